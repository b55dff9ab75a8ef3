"""The warnings for all in a table that gives no fact: rows, columns, titles and marks."""

from commands.readers.remarks import quoted, rows_named
from commands.readers.tables.blocks import MONTH
from commands.readers.tables.fitting import Fitting
from commands.readers.tables.sums import check_row_totals
from commands.readers.tables.table import name_marked_rows, name_titles
from commands.readers.tables.uses import spare_columns
from commands.readers.words import key
from ledger.errors import count, some
from ledger.facts.trading import AuctionResult

_HEADINGS_OF_TOTALS = ("total", "grandtotal", "sum")
_KINDS_NOT_SUMMED_ACROSS = ("deal", AuctionResult.kind.name)
_MOST_COLUMNS_NAMED = 20


def name_unused(fitting: Fitting) -> None:
    """Warn of everything that is not used. A column of totals is first held against its rows."""
    name = fitting.name
    block = fitting.block
    recipe = fitting.recipe
    remarks = fitting.remarks
    _name_rows(fitting)
    spare = spare_columns(block, fitting.uses)
    _check_columns_of_totals(fitting, spare)
    _name_columns(fitting, spare)
    if not recipe.labels:
        titles = [(row, text) for row, text in block.titles() if text not in fitting.sources.used_titles]
        name_titles(name, titles, remarks)
    live = []
    if block.grid.has_marks:
        rows = block.rows
        live = [rows[index] for index in fitting.live_rows()]
    name_marked_rows(name, block.grid, live, remarks)
    if recipe.cells:
        below = block.filled_rows_below()
        if below:
            remarks.warn(name, f"{rows_named(below)} not used: below the recipe's cells, {recipe.cells}")


def _name_rows(fitting: Fitting) -> None:
    rows = fitting.rows

    def warn(indexes: list[int], why: str) -> None:
        numbers = fitting.block.rows
        named = rows_named([numbers[index] for index in indexes])
        fitting.remarks.warn(fitting.name, f"{named} not used: {why}")

    notes = [index for index in rows.labels if index not in fitting.sources.used_labels]
    if notes:
        warn(notes, f"a remark, {quoted(rows.labels[notes[0]])}")
    for why in dict.fromkeys(rows.skipped.values()):
        warn([index for index in sorted(rows.skipped) if rows.skipped[index] == why], why)
    if rows.totals:
        warn(sorted(rows.totals), "totals")


def _check_columns_of_totals(fitting: Fitting, spare: list[int]) -> None:
    if len(fitting.uses.spread) != 1 or fitting.kind.name in _KINDS_NOT_SUMMED_ACROSS:
        return
    for at in spare:
        if key(fitting.block.heading(at)) in _HEADINGS_OF_TOTALS:
            check_row_totals(
                fitting.name,
                fitting.block,
                at,
                series=fitting.series,
                kept=fitting.kept,
                remarks=fitting.remarks,
            )


def _name_columns(fitting: Fitting, spare: list[int]) -> None:
    block = fitting.block
    listed = []
    for at in spare:
        if block.parts[at]:
            listed.append(quoted(block.names[at].replace(MONTH, "a month")))
        elif any(block.text(index, at) for index in fitting.kept):
            listed.append(f"{block.letter(at)} (no heading)")
    if listed:
        columns = count(len(listed), "column")
        names = some(dict.fromkeys(listed), _MOST_COLUMNS_NAMED)
        fitting.remarks.warn(fitting.name, f"{columns} not used by {fitting.kind.name}: {names}")

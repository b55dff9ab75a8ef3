"""The sheet "Summary Table" of NYISO's ICAP Market Report: each area's cleared MW and requirement."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from commands.readers.formats.grid import Cell, Grid, text_of
from commands.readers.remarks import Remarks, quoted, rows_named
from commands.readers.tables.table import Table, name_marked_rows
from commands.readers.values import mentions
from commands.readers.values.numbers import figure_in
from commands.readers.values.spelling import respell
from commands.readers.words import key
from ledger import forms
from ledger.calendar import period_of
from ledger.errors import some
from ledger.facts.load import Requirement
from ledger.facts.trading import SPOT, AuctionResult
from ledger.kinds import Kind

# The keys of two sheets' names.
PRICES = "mcptable"
SUMMARY = "summarytable"
_FIELDS = {
    "mwcleared": (AuctionResult.kind, "cleared_mw"),
    "requirements": (Requirement.kind, "ucap_mw"),
    "requirement": (Requirement.kind, "ucap_mw"),
}
# The report lacks these. They only carry its rows through validation: the ledger's own replace them.
_STAND_INS: Mapping[Kind, dict[str, str]] = {
    AuctionResult.kind: {"price": "0"},
    Requirement.kind: {"requirement_pct": "100"},
}


class _Series(NamedTuple):
    """What one column of the sheet gives."""

    kind: Kind
    column: str  # of the kind
    area: str


def summary_tables(name: str, grid: Grid, remarks: Remarks) -> list[Table]:
    """Give the sheet's cleared MW and requirements, or nothing where it has another layout."""
    for index, headings in grid.head():
        if not index or "mwcleared" not in map(key, headings):
            continue
        places = _find_series(grid.line(index - 1), headings)
        if places:
            _warn_of_unused(name, headings, places.values(), remarks)
            months = _months(name, grid, index + 1, remarks)
            return list(_tables(name, grid, months, places, remarks))
    return []


def _find_series(above: list[str], headings: list[str]) -> dict[_Series, int]:
    """Find the column of each series, by its heading and the area above that."""
    # A heading over several columns has its text in the first of them.
    carried: Iterator[str] = accumulate(above, lambda left, text: text or left)
    areas = [respell(forms.PRICED_AREA, text) for text in carried]
    places = {}
    # Stray columns after the last area repeat its fields, so the leftmost overwrites them.
    for at in reversed(range(1, len(areas))):
        heading = key(headings[at])
        if areas[at] in forms.PRICED_AREA.choices and heading in _FIELDS:
            kind, column = _FIELDS[heading]
            places[_Series(kind, column, areas[at])] = at
    return dict(reversed(places.items()))


def _warn_of_unused(name: str, headings: list[str], used: Collection[int], remarks: Remarks) -> None:
    unused = [text for at, text in enumerate(headings) if at and text and at not in used]
    if unused:
        listed = some(map(quoted, dict.fromkeys(unused)), 20)
        remarks.warn(name, f"columns not used: {listed}")


def _months(name: str, grid: Grid, start: int, remarks: Remarks) -> dict[int, str]:
    """Give the month of each row from `start` on, by its index. Warn of filled rows that have none."""
    months = {}
    undated = []
    for index in range(start, len(grid.rows)):
        month = respell(forms.MONTH, text_of(grid.columns[0][index]))
        if mentions.is_month(month):
            months[index] = month
        elif any(grid.line(index)):
            undated.append(grid.rows[index])
    if undated:
        remarks.warn(name, f"{rows_named(undated)} not used: no month in column A")
    return months


def _tables(
    name: str, grid: Grid, months: dict[int, str], places: dict[_Series, int], remarks: Remarks
) -> Iterator[Table]:
    """Give a table for each kind of fact of which the sheet has figures."""
    figure_columns = {series.kind: series.column for series in places}
    for kind, figure_column in figure_columns.items():
        rows = []
        records: list[dict[str, Cell]] = []
        for index, month in months.items():
            for series, at in places.items():
                cell = grid.columns[at][index]
                if series.kind is kind and _has_figure(cell):
                    labels = {"period": period_of(month), "month": month, "auction": SPOT}
                    records.append({**labels, "area": series.area, figure_column: cell})
                    rows.append(grid.rows[index])
        if not records:
            continue
        cells: dict[str, Sequence[Cell]] = {}
        for column in kind.names:
            if column in records[0]:
                cells[column] = [record[column] for record in records]
        name_marked_rows(name, grid, rows, remarks)
        yield Table(
            kind=kind,
            name=name,
            rows=rows,
            cells=cells,
            constants=dict(_STAND_INS[kind]),
            delimiter=grid.delimiter,
            silent=tuple(column for column in kind.names if column not in cells),
        )


def _has_figure(cell: Cell) -> bool:
    """Say whether a cell is filled. An area shows a blank, a dash or a zero before it existed."""
    return bool(text_of(cell).strip("-")) and figure_in(cell) != 0

"""Months across the columns, turned into a row for each month."""

import re
from collections.abc import Sequence

from commands.files import limits
from commands.files.grids.grid import Cell, Grid, letters, text_of
from commands.files.layouts.month_headings import Across
from commands.files.remarks import Remarks, Unreadable, quoted, rows_named
from commands.files.tables.sums import rounding
from commands.files.tables.totals import names_a_total
from commands.files.values.numbers import figure_in
from commands.files.words import key
from ledger.calendar import is_period
from ledger.errors import count, some

_NO_FACT = re.compile(r"(?i)average|avg\.?|mean|min(?:imum)?|max(?:imum)?")


def by_month(name: str, grid: Grid, across: Across, remarks: Remarks) -> tuple[Grid, list[str]]:
    """The same table with a column `month`, and the notes among its rows. Rows keep their numbers."""
    places = [at for under in across.months.values() for at in under.values()]
    body, notes = _body(name, grid, across, places, remarks)
    limits.check_extent(len(body) * len(across.months), 1)
    measures = list(dict.fromkeys(heading for under in across.months.values() for heading in under))
    sums = [at for at, text in across.others.items() if names_a_total(text) or _NO_FACT.fullmatch(text)]
    labels = across.labels | {at: text for at, text in across.others.items() if at not in sums}
    limits.check_cells(len(body) * len(across.months) * (len(labels) + len(measures)))
    lines: list[Sequence[Cell]] = [[" ".join(filter(None, grid.line(index)))] for index in range(across.top)]
    lines.append([*labels.values(), "period" if all(map(is_period, across.months)) else "month", *measures])
    rows, blanks = list(grid.rows[: across.top + 1]), list[str]()
    totals = {i for i in body if _is_total([text_of(grid.columns[at][i]) for at in across.labels or labels])}
    for month, under in across.months.items():
        filled = {i for i in body if any(text_of(grid.columns[at][i]) for at in under.values())}
        if filled <= totals:
            continue  # a month still to come
        unfilled = sorted(set(body) - filled - totals)
        blanks += (f"{letters(min(under.values()))}{grid.rows[i]}" for i in unfilled)
        for index in sorted(filled):
            figures = [grid.columns[under[name]][index] if name in under else "" for name in measures]
            own = [grid.columns[at][index] for at in labels]
            lines.append([*own, "" if index in totals else month, *figures])
            rows.append(grid.rows[index])
    if blanks:
        remarks.warn(
            name, f"{count(len(blanks), 'blank cell')} under the months made no fact: {some(blanks)}"
        )
    for at in sums:
        _check_sums(name, grid, across, at, body if len(measures) == 1 else [], places, remarks)
    turned = Grid.of(lines, grid.sheet)
    turned.rows, turned.delimiter = rows, grid.delimiter
    turned.hidden_rows, turned.struck_rows = grid.hidden_rows, grid.struck_rows
    return turned, notes


def _is_total(labels: Sequence[str]) -> bool:
    filled = list(filter(None, labels))
    return not filled or (any(map(names_a_total, filled)) and (len(filled) < len(labels) or len(labels) == 1))


def _body(
    name: str, grid: Grid, across: Across, places: list[int], remarks: Remarks
) -> tuple[list[int], list[str]]:
    body, idle, notes = [], [], []
    for index in range(across.start, len(grid.rows)):
        line = grid.line(index)
        if grid.widths and any(line[(width := grid.widths[across.start - 1]) :]):
            cause = f"has {count(grid.widths[index], 'cell')} where the header has {width}"
            raise Unreadable(
                f"{cause}; put quotes round a value that holds {grid.delimiter!r}", grid.rows[index]
            )
        if any(line[at].strip("-=") for at in places) and not any(
            _NO_FACT.fullmatch(line[at]) for at in across.labels
        ):
            body.append(index)
        elif any(line):
            idle.append(grid.rows[index])
            notes += ["".join(line)] if sum(map(bool, line)) == 1 else []
    if idle:
        remarks.warn(name, f"{rows_named(idle)} not used: no figures of their own under the months")
    return body, notes


def _check_sums(
    name: str, grid: Grid, across: Across, at: int, body: list[int], places: list[int], remarks: Remarks
) -> None:
    remarks.warn(name, f"column {quoted(across.others[at])} not used: worked out from the months")
    for index in body if key(across.others[at]) in ("total", "grandtotal", "sum") else ():
        total = figure_in(grid.columns[at][index])
        found = sum(figure_in(grid.columns[place][index]) or 0 for place in places)
        if total is not None and abs(total - found) > rounding(str(total)):
            cause = f"the total is {total:,}, but its months sum to {found:,}"
            remarks.wrong_total(name, cause, grid.rows[index], is_money=True)

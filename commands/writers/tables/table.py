"""Reports as tables for people: grouped, totalled, and no wider than the page.

Laid out here because Rich's tables take many seconds over a whole market's statement.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from itertools import chain, islice
from operator import itemgetter
from types import NoneType
from typing import Any, NamedTuple

from commands.writers.report import Cell, Field, Report, Style, total_of
from commands.writers.tables.layout import Column, PageLayout
from commands.writers.tables.plain_names import PLAIN_NAME, names_in
from commands.writers.tables.terminal import cell_width, inert, wrapped
from ledger.calendar import NEW_YORK
from ledger.errors import count
from ledger.grouping import grouped

_PLACES = {"money": Decimal("0.01"), "mw": Decimal("0.001"), "ratio": Decimal("0.000001")}
_inert = lru_cache(maxsize=4096)(inert)
_ROUNDING = Context(prec=100, rounding=ROUND_HALF_UP)


def for_people(cell: Cell, style: Style) -> str:
    """Write a cell with thousands separators, and as many decimals as its column needs."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Decimal):
        return _figures([cell], style)[0]
    if isinstance(cell, datetime):
        return f"{cell.astimezone(NEW_YORK):%Y-%m-%d %H:%M:%S %Z}"
    return f"{cell:,}" if isinstance(cell, int) else str(cell)


def table_lines(report: Report, page: int, most_rows: int | None = None) -> Iterator[str]:
    if isinstance(report.for_people, Report):
        yield from _table(report.for_people, page, names_in(report), most_rows)
    elif report.for_people is None:
        yield from _table(report, page, names_in(report), most_rows)
    else:
        for line in report.for_people:
            margin = " " * (len(line) - len(line.lstrip()))
            yield from wrapped(inert(line.lstrip()), page, margin, margin + "    ")
    if report.notes and report.for_people != []:
        yield ""
    for note in report.notes:
        yield from wrapped(inert(note), page)


def _table(report: Report, page: int, names: Mapping[str, str], most_rows: int | None) -> Iterator[str]:
    yield from wrapped(inert(report.title), page)
    if not report.rows:
        yield "(no rows)"
        return
    table = Table(report, most_rows)
    has_names_beside = table.name_charges(names, page)
    yield from table.lines(page)
    if names and not has_names_beside:
        width = max(map(len, names))
        yield ""
        for charge, name in names.items():
            yield f"{table.indent}{charge:<{width}}  {name}"


class Section(NamedTuple):
    """The rows of one group, or of a table that has no groups."""

    heading: str | None
    rows: Iterable[Sequence[str]]
    total: Sequence[str] | None


class Table:
    """A report's rows as text, in groups, with their totals and the columns that are worth showing.

    Rows past `most_rows` are only counted, and added into the total.
    """

    def __init__(self, report: Report, most_rows: int | None = None) -> None:
        self._report = report
        self._is_grouped = bool(report.group)
        self.indent = "  " if self._is_grouped else ""
        self._groups: Mapping[Cell, Sequence[Sequence[Cell]]] = {None: report.rows}
        if report.group:
            self._groups = grouped(report.rows, itemgetter(report.columns.index(report.group)))
        self.headings = report.columns
        in_order = chain.from_iterable(self._groups.values())
        shown = list(islice(in_order, most_rows))
        self._hidden = list(in_order)
        self._by_column = _texts(shown, report.fields)
        self._totals = self._totals_as_text()
        self.columns = list(self._shown_columns())
        first = self.columns[0] if self._totals else None
        if first and not first.field.summed:
            first.width = max(first.width, len("Total"))
            for row in self._totals:
                row[first.index] = "Total"

    def _totals_as_text(self) -> list[list[str]]:
        """Give each group's total, and then that of all. A table with nothing to add up has none."""
        fields = self._report.fields
        summed = [index for index, field in enumerate(fields) if field.summed]
        if all(row[index] is None for index in summed for row in self._report.rows):
            return []
        sums = [total_of(fields, rows) for rows in self._groups.values()]
        by_column = _texts([*sums, total_of(fields, sums)], fields)
        return [list(row) for row in zip(*by_column, strict=True)]

    def _shown_columns(self) -> Iterator[Column]:
        """Leave out the columns that are blank, or that the title or the groups' headings give."""
        report = self._report
        for index, field in enumerate(report.fields):
            distinct = set(self._by_column[index])
            if field.name == report.group or field.name in report.implied:
                continue
            if not any(distinct) and all(row[index] in (None, "") for row in self._hidden):
                continue
            if field.name == "month":
                months = distinct | {str(row[index]) for row in self._hidden}
                if len(months) == 1 and min(months) in report.title:
                    continue
            cells = [field.name, *distinct, *(row[index] for row in self._totals)]
            width_of = len if "".join(cells).isascii() else cell_width
            yield Column(index, field, max(map(width_of, cells)))

    def name_charges(self, names: Mapping[str, str], page: int) -> bool:
        """Add a column of plain names after the ids if each row still takes one line, and say if it did."""
        shown = [column.field.name for column in self.columns]
        if not names or "charge" not in shown:
            return False
        width = max(map(len, [PLAIN_NAME.name, *names.values()]))
        taken = len(self.indent) + sum(column.width + 2 for column in self.columns)
        if taken + width > page:
            return False
        at = shown.index("charge")
        index = self.columns[at].index
        self.columns.insert(at + 1, Column(len(self.headings), PLAIN_NAME, width))
        self.headings.append(PLAIN_NAME.name)
        self._by_column.append([names.get(charge, "") for charge in self._by_column[index]])
        for row in self._totals:
            row.append(names.get(row[index], ""))
        return True

    def sections(self) -> Iterator[Section]:
        """Give the groups that are shown. One that is cut short has no total, which its rows would belie."""
        texts = zip(*self._by_column, strict=True)
        room = len(self._report.rows) - len(self._hidden)
        for number, (name, rows) in enumerate(self._groups.items()):
            if room <= 0:
                return
            heading = inert(str(name)) if self._is_grouped else None
            has_total = self._totals and self._is_grouped and len(rows) <= room
            total = self._totals[number] if has_total else None
            yield Section(heading, islice(texts, len(rows)), total)
            room -= len(rows)

    @property
    def total(self) -> Sequence[str] | None:
        """The total of every row, unless it would only repeat the line above."""
        parts = self._groups if self._is_grouped else self._report.rows
        if self._totals and (len(parts) > 1 or self._hidden):
            return self._totals[-1]
        return None

    @property
    def left_out(self) -> str:
        """The line that counts the rows which are not shown, if there are any."""
        if not self._hidden:
            return ""
        line = f"... and {count(len(self._hidden), 'more row')}"
        return f"{line}, which the total includes" if self._totals else line

    def lines(self, page: int) -> Iterator[str]:
        layout = PageLayout(self.columns, page, self.indent)
        rule = "-" * layout.width
        yield ""
        yield from layout.lines(self.headings)
        yield rule
        for number, section in enumerate(self.sections()):
            if number:
                yield ""
            if section.heading is not None:
                yield section.heading
            yield from layout.rows(section.rows)
            if section.total:
                yield from layout.total(section.total)
        if self.left_out:
            yield self.left_out
        if self.total:
            yield rule
            yield from layout.total(self.total)


def _texts(rows: Sequence[Sequence[Cell]], fields: Sequence[Field]) -> list[list[str]]:
    """Give the rows' cells as text, column by column."""
    return [_column(cells, field.style) for cells, field in zip(zip(*rows, strict=True), fields, strict=True)]


def _column(cells: Sequence[Any], style: Style) -> list[str]:
    """Write a column's cells. One of only text, or only figures, spares a call for each cell."""
    types = set(map(type, cells))
    if types == {str}:
        return list(map(_inert, cells))
    if types <= {Decimal, NoneType}:
        return _figures(cells, style)
    return [_inert(cell) if isinstance(cell, str) else for_people(cell, style) for cell in cells]


def _figures(cells: Sequence[Decimal | None], style: Style) -> list[str]:
    if style not in _PLACES:
        return ["" if cell is None else f"{cell:,f}" for cell in cells]
    places = _PLACES[style]
    rounded = _ROUNDING.quantize
    return ["" if cell is None else f"{rounded(cell, places):,f}" for cell in cells]

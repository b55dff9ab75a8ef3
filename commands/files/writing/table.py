"""Reports as tables for people: grouped, totalled, and no wider than the page.

Laid out here because Rich's tables take many seconds over a whole market's statement.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import ROUND_HALF_UP, Context, Decimal

from commands.files.writing.report import NUMERIC, Cell, Field, Report, Style, total_of
from commands.files.writing.terminal import cell_width, inert, wrapped
from ledger.calendar import NEW_YORK
from ledger.grouping import grouped

# Text longer than this goes under its row when the table is too wide.
PROSE_WIDTH = 24
_PLACES = {"money": Decimal("0.01"), "mw": Decimal("0.001"), "ratio": Decimal("0.000001")}
_ROUNDING = Context(prec=100, rounding=ROUND_HALF_UP)


def for_people(cell: Cell, style: Style) -> str:
    """A cell with thousands separators, and as many decimals as its column needs."""
    if cell is None:
        return ""
    if isinstance(cell, Decimal):
        if style in _PLACES:
            cell = _ROUNDING.quantize(cell, _PLACES[style])
        return f"{cell:,f}"
    if isinstance(cell, datetime):
        return f"{cell.astimezone(NEW_YORK):%Y-%m-%d %H:%M:%S %Z}"
    return f"{cell:,}" if isinstance(cell, int) else str(cell)


@dataclass
class _Column:
    index: int
    field: Field
    width: int

    def padded(self, text: str) -> str:
        room = " " * (self.width - cell_width(text))
        return room + text if self.field.style in NUMERIC else text + room


class _Layout:
    """Columns side by side where they fit; else long text under its row, and then rows over several lines."""

    def __init__(self, columns: list[_Column], page: int, indent: str) -> None:
        self.page, self.indent = page, indent
        self.below: list[_Column] = []
        columns = list(columns)
        while self._span(columns, 1) > page:
            prose = [c for c in columns[1:] if c.field.style == "text" and c.width > PROSE_WIDTH]
            if not prose:
                break
            self.below.append(widest := max(prose, key=lambda c: c.width))
            columns.remove(widest)
        self.below.sort(key=lambda c: c.index)
        self.gap = 2 if self._span(columns, 2) <= page or self._span(columns, 1) > page else 1
        # Filled from the right, so that the amounts stay together on the last line.
        self.bands: list[list[_Column]] = [[]]
        for column in reversed(columns):
            if self.bands[0] and self._span([column, *self.bands[0]], self.gap) > page:
                self.bands.insert(0, [])
            self.bands[0].insert(0, column)
        words = [c for c in columns if c.field.style not in NUMERIC]
        numbers = [c for c in columns if c.field.style in NUMERIC]
        if len(self.bands) > 1 and max(self._span(words, 2), self._span(numbers, 2)) <= page:
            self.bands = [words, numbers]
        self.width = max(self._span(band, self.gap) for band in self.bands)
        if len(self.bands) > 1:
            self.width = max(self.width, min(page, self.width + 4))

    def _span(self, columns: list[_Column], gap: int) -> int:
        return len(self.indent) + sum(c.width for c in columns) + gap * (len(columns) - 1)

    def lines(self, texts: Sequence[str]) -> Iterator[str]:
        for number, band in enumerate(self.bands):
            shift = " " * (self.width - self._span(band, self.gap)) if number else ""
            line = (
                self.indent + shift + (" " * self.gap).join([c.padded(texts[c.index]) for c in band])
            ).rstrip()
            if line:
                yield line

    def total(self, texts: Sequence[str]) -> Iterator[str]:
        """Where a row takes several lines, the label moves down beside its figures."""
        first, *rest = self.lines(texts)
        if rest and first.strip() == "Total" and rest[0].startswith(" " * (len(first) + 1)):
            first = first + rest.pop(0)[len(first) :]
        yield from (first, *rest)

    def row(self, texts: Sequence[str]) -> Iterator[str]:
        yield from self.lines(texts)
        for c in self.below:
            if texts[c.index]:
                margin = self.indent + "    "
                yield from wrapped(texts[c.index], self.page, f"{margin}{c.field.name}: ", margin + "  ")


def table_lines(report: Report, page: int) -> Iterator[str]:
    if isinstance(report.for_people, Report):
        yield from _table(report.for_people, page)
    elif report.for_people is None:
        yield from _table(report, page)
    else:
        for line in report.for_people:
            margin = " " * (len(line) - len(line.lstrip()))
            yield from wrapped(inert(line.lstrip()), page, margin, margin + "    ")
    if report.notes and report.for_people != []:
        yield ""
    for note in report.notes:
        yield from wrapped(inert(note), page)


def _table(report: Report, page: int) -> Iterator[str]:
    yield from wrapped(inert(report.title), page)
    if not report.rows:
        yield "(no rows)"
        return
    fields = report.fields
    by = report.columns.index(report.group) if report.group else None
    rows = report.rows
    groups = list(grouped(rows, lambda row: None if by is None else row[by]).items())
    texts = [[_texts(row, fields) for row in found] for _, found in groups]
    summed = any(f.summed and row[i] is not None for i, f in enumerate(fields) for row in rows)
    totals = [_texts(total_of(fields, found), fields) for found in (*(g for _, g in groups), rows) if summed]
    columns = []
    for index, field in enumerate(fields):
        distinct = {row[index] for found in texts for row in found}
        in_title = field.name == "month" and len(distinct) == 1 and min(distinct) in report.title
        if index != by and any(distinct) and not in_title and field.name not in report.implied:
            cells = [field.name, *distinct, *(row[index] for row in totals)]
            columns.append(_Column(index, field, max(map(cell_width, cells))))
    if summed and not columns[0].field.summed:
        columns[0].width = max(columns[0].width, len("Total"))
        for row in totals:
            row[columns[0].index] = "Total"
    layout = _Layout(columns, page, "" if by is None else "  ")
    rule = "-" * layout.width
    yield from ("", *layout.lines([field.name for field in fields]), rule)
    for number, (name, _) in enumerate(groups):
        if by is not None:
            yield from ([""] if number else []) + [inert(str(name))]
        for row in texts[number]:
            yield from layout.row(row)
        if summed and by is not None:
            yield from layout.total(totals[number])
    if summed and len(groups if by is not None else rows) > 1:
        yield from (rule, *layout.total(totals[-1]))


def _texts(row: Sequence[Cell], fields: Sequence[Field]) -> list[str]:
    return [
        inert(cell) if isinstance(cell, str) else for_people(cell, field.style)
        for cell, field in zip(row, fields, strict=True)
    ]

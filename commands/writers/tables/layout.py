"""Fitting a table's columns to the page."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from commands.writers.report import NUMERIC, Field
from commands.writers.tables.terminal import cell_width, wrapped

# Text longer than this goes under its row when the table is too wide.
PROSE_WIDTH = 24


@dataclass
class Column:
    """A column of a table, and the width that it takes."""

    index: int
    field: Field
    width: int

    def padded(self, text: str) -> str:
        room = " " * (self.width - cell_width(text))
        return room + text if self.field.style in NUMERIC else text + room


class PageLayout:
    """Columns side by side where they fit; else long text under its row, and then rows over several lines."""

    def __init__(self, columns: list[Column], page: int, indent: str) -> None:
        self.page = page
        self.indent = indent
        self.below: list[Column] = []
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
        self.bands: list[list[Column]] = [[]]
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

        self._patterns = [self._pattern(number, band) for number, band in enumerate(self.bands)]

    def _margin(self, number: int, band: list[Column]) -> str:
        return self.indent + (" " * (self.width - self._span(band, self.gap)) if number else "")

    def _pattern(self, number: int, band: list[Column]) -> str:
        """Make a row's format for plain ASCII, whose width is its length."""
        cells = (f"{{{c.index}:{'>' if c.field.style in NUMERIC else '<'}{c.width}}}" for c in band)
        return self._margin(number, band) + (" " * self.gap).join(cells)

    def _span(self, columns: list[Column], gap: int) -> int:
        return len(self.indent) + sum(c.width for c in columns) + gap * (len(columns) - 1)

    def lines(self, texts: Sequence[str]) -> Iterator[str]:
        for number, band in enumerate(self.bands):
            line = self._patterns[number].format(*texts)
            if not line.isascii():
                line = self._margin(number, band) + (" " * self.gap).join(
                    c.padded(texts[c.index]) for c in band
                )
            line = line.rstrip()
            if line:
                yield line

    def total(self, texts: Sequence[str]) -> Iterator[str]:
        """Lay out a total. Where a row takes several lines, the label moves down beside its figures."""
        first, *rest = self.lines(texts)
        if rest and first.strip() == "Total" and rest[0].startswith(" " * (len(first) + 1)):
            first = first + rest.pop(0)[len(first) :]
        yield from (first, *rest)

    def rows(self, rows: Iterable[Sequence[str]]) -> Iterator[str]:
        is_one_line = len(self.bands) == 1 and not self.below
        pattern = self._patterns[0]
        for texts in rows:
            # Most rows are one line of ASCII, and need no more than their pattern.
            line = pattern.format(*texts) if is_one_line else ""
            if line.strip() and line.isascii():
                yield line.rstrip()
                continue
            yield from self.lines(texts)
            for c in self.below:
                if texts[c.index]:
                    margin = self.indent + "    "
                    yield from wrapped(texts[c.index], self.page, f"{margin}{c.field.name}: ", margin + "  ")

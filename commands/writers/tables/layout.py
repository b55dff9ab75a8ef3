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
        beside, self.below = self._without_long_text(columns)
        only_fits_tightly = self._span(beside, 1) <= page < self._span(beside, 2)
        self.gap = 1 if only_fits_tightly else 2
        self.bands = self._in_bands(beside)
        self.width = max(self._span(band, self.gap) for band in self.bands)
        if len(self.bands) > 1:
            self.width = max(self.width, min(page, self.width + 4))
        self._patterns = [self._pattern(number, band) for number, band in enumerate(self.bands)]

    def _without_long_text(self, columns: list[Column]) -> tuple[list[Column], list[Column]]:
        """Take out columns of long text, widest first, until the rest fit. Give the rest, and those."""
        beside = list(columns)
        below = []
        while self._span(beside, 1) > self.page:
            prose = [c for c in beside[1:] if c.field.style == "text" and c.width > PROSE_WIDTH]
            if not prose:
                break
            widest = max(prose, key=lambda column: column.width)
            beside.remove(widest)
            below.append(widest)
        return beside, sorted(below, key=lambda column: column.index)

    def _in_bands(self, columns: list[Column]) -> list[list[Column]]:
        """Share the columns among the lines of a row: the words and then the numbers, if each fit."""
        # Filled from the right, so that the amounts stay together on the last line.
        bands: list[list[Column]] = [[]]
        for column in reversed(columns):
            if bands[0] and self._span([column, *bands[0]], self.gap) > self.page:
                bands.insert(0, [])
            bands[0].insert(0, column)
        words = [column for column in columns if column.field.style not in NUMERIC]
        numbers = [column for column in columns if column.field.style in NUMERIC]
        if len(bands) > 1 and max(self._span(words, 2), self._span(numbers, 2)) <= self.page:
            return [words, numbers]
        return bands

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
                cells = [column.padded(texts[column.index]) for column in band]
                line = self._margin(number, band) + (" " * self.gap).join(cells)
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

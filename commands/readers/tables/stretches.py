"""Finding a sheet's headers by its figures. A header is the text that stands above figures."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

from commands.readers import limits
from commands.readers.formats.grid import Grid
from commands.readers.tables.lines import count_filled, first_text, sort_of
from commands.readers.values.sorts import figure_of, is_nothing
from commands.readers.values.units import is_unit
from commands.readers.words import says

ROWS_SEARCHED = 5_000  # a table that runs on beyond them is the sheet's last
_ROWS_SAMPLED = 5
_MOST_HEADER_ROWS = 4
_LONGEST_HEADING = 70
_LONGEST_CORNER = 34
_YEAR_OR_MONTH = re.compile(r"20[0-4][0-9](?:0[1-9]|1[0-2])?|[01]?[0-9]\.20[0-4][0-9]")
_THOUSANDS = re.compile(r"\$?'?000s?")
_STAMPS = "updated|printed|as of|run|page|prepared"

# The steps between headings that are numbers: 1 2 3, 100 200, 45 100 115, 30 100 130, and 23 24 1.
_COUNTING_STEPS = ({1}, {100}, {15, 55}, {30, 70}, {1, -23})
_LEAST_COUNTED = 12
_OPENING_MONTHS = ([11, 12, 1, 2], [5, 6, 7, 8])  # of a winter, and of a summer
_MONTH_STEPS = {1, -11}


@dataclass
class Stretch:
    """A header, and the rows of figures found under it so far."""

    top: int  # the header's first row
    start: int  # the first row under the header
    places: list[int] = field(default_factory=list)  # of the figures in its first row
    figure_rows: list[int] = field(default_factory=list)

    @property
    def header_rows(self) -> range:
        return range(self.top, self.start)


def stretches_of(grid: Grid) -> list[Stretch]:
    """Find each header of a sheet, with the rows of figures under it."""
    return _Sheet(grid).stretches()


class _Sheet:
    """The opening rows of a sheet, in which headers are looked for."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._lines: dict[int, list[str]] = {}
        head = [line for _, line in grid.head()]
        self.head_rows = len(head)
        self.margin = _first_filled_column(head)

    def line(self, index: int) -> list[str]:
        if index not in self._lines:
            self._lines[index] = self.grid.line(index)
        return self._lines[index]

    def filled(self, index: int) -> list[int]:
        return [at for at, text in enumerate(self.line(index)) if text]

    def figure_places(self, index: int) -> list[int]:
        """Find where a row has figures. Years, months and hours in a run are headings, and no figures."""
        filled = self.filled(index)
        figures = {}
        for at in filled:
            figure = figure_of(self.grid.columns[at][index])
            if figure is not None:
                figures[at] = figure
        line = self.line(index)
        texts = [line[at] for at in figures]
        if _are_numbered_headings(list(figures.values())) or all(map(_THOUSANDS.fullmatch, texts)):
            return []
        # In a full row, one figure like 2026 may well be a quantity.
        is_dated = all(map(_YEAR_OR_MONTH.fullmatch, texts))
        if is_dated and (len(figures) > 1 or len(filled) < 3):
            return []
        return list(figures)

    def stretches(self) -> list[Stretch]:
        found: list[Stretch] = []
        waiting: list[int] = []  # the rows since the last that had figures
        for index in range(min(len(self.grid.rows), ROWS_SEARCHED)):
            if not found and index > self.head_rows:
                break
            if found and not waiting and self._goes_on(found[-1], index):
                found[-1].figure_rows.append(index)
                continue
            places = self.figure_places(index)
            if not places:
                waiting.append(index)
                continue
            above = None
            if found and self._is_table(found[-1]):
                above = found[-1]
            opened = self._opened_by(index, places, waiting, above)
            if opened:
                found.append(opened)
            if found:
                found[-1].figure_rows.append(index)
            waiting = []
        tables = [stretch for stretch in found if self._is_table(stretch)]
        return tables or found[-1:]

    def _goes_on(self, stretch: Stretch, index: int) -> bool:
        """Say, from one cell alone, whether a row has figures as those above it do."""
        return bool(figure_of(self.grid.columns[stretch.places[-1]][index]))

    def _opened_by(
        self, index: int, places: list[int], waiting: list[int], above: Stretch | None
    ) -> Stretch | None:
        """Give the stretch whose first figures are in this row, unless they belong to the table above."""
        header = self._header(waiting[-limits.HEADER_ROWS :], index, places, above)
        if header:
            if self._only_repeats(header, waiting, above):
                return None
            return Stretch(top=header[0], start=header[-1] + 1, places=places)
        if waiting and not above and self._opens_a_list(index, places):
            return Stretch(top=index, start=index, places=places)
        return None

    def _opens_a_list(self, index: int, places: list[int]) -> bool:
        """Say whether a row, with the next, is a place and a figure under a mere title."""
        if not 0 < index < len(self.grid.rows) - 1 or self.figure_places(index + 1) != places:
            return False
        labels = [first_text(self.line(index)), first_text(self.line(index + 1))]
        return all(sort_of(text) in ("place", "utility") for text in labels)

    def _is_table(self, stretch: Stretch) -> bool:
        """Tell a table from lines like `Account: 123` above one."""
        lines = [self.line(index) for index in stretch.figure_rows[:_ROWS_SAMPLED]]
        if any(text.endswith(":") for text in lines[0]):
            return False
        if any(count_filled(line) > 2 for line in lines):
            return True
        labels = list(map(first_text, lines))
        return len(labels) > 1 and all(sort_of(text) or figure_of(text) is not None for text in labels)

    def _only_repeats(self, header: list[int], waiting: list[int], above: Stretch | None) -> bool:
        """Say whether it is the same header again, with no title of its own, as after a page break."""
        if not above or any(self.filled(index) for index in waiting if index < header[0]):
            return False
        return list(map(self.line, header)) == list(map(self.line, above.header_rows))

    def _header(self, waiting: list[int], first: int, places: list[int], above: Stretch | None) -> list[int]:
        """Find the rows that head the figures of the row `first`."""
        heads = [index for index in waiting if self._heads(index, places, above)]
        if not heads:
            return []
        # A later one that is like the figures' own row is a row that lacks its figures.
        heads[1:] = [index for index in heads[1:] if not self._is_like(index, first)]
        fullest = max(len(self.filled(index)) for index in heads)
        main = max(index for index in heads if 2 * len(self.filled(index)) > fullest)
        top = bottom = main
        while main - top + 1 < _MOST_HEADER_ROWS and top - 1 in waiting and self._is_group(top - 1):
            top -= 1
        while bottom + 1 in waiting and self._completes(bottom + 1, first, places):
            bottom += 1
        return list(range(top, bottom + 1))

    def _heads(self, index: int, places: list[int], above: Stretch | None) -> bool:
        """Say whether a row can be the heading of figures in these columns."""
        line = self.line(index)
        filled = self.filled(index)
        if not filled or _is_ruled(line):
            return False
        is_title = filled == [self.margin] and places != [self.margin]
        opening = line[filled[0]]
        is_stamp = opening.endswith(":") or (len(filled) == 2 and says(opening, _STAMPS))
        if is_title or is_stamp or not self._covers(index, places):
            return False
        return not above or not self._is_a_row_of(index, above, places)

    def _covers(self, index: int, places: list[int]) -> bool:
        """Say whether a row has texts over half of the figures. A lone text must be over them all."""
        line = self.line(index)
        texts = len(self.filled(index))
        covered = 0
        for at in places:
            is_corner = at == self.margin and texts > 2
            if is_corner or not is_nothing(line[at]):
                covered += 1
        if texts == 1:
            return covered == len(places)
        return 2 * covered >= len(places)

    def _is_a_row_of(self, index: int, stretch: Stretch, places: list[int]) -> bool:
        """Say whether a row belongs to the table above, though it has words in place of its figures."""
        line = self.line(index)
        first = stretch.figure_rows[0]
        last = stretch.figure_rows[-1]
        if any(line == self.line(own) for own in stretch.header_rows):
            return False
        headings = [at for at in places if sort_of(line[at]) in ("date", "place", "utility")]
        if len(headings) > 1:
            return False
        if index == last + 1 and not any(says(text, "total|subtotal") for text in self.line(last)):
            return True
        return self._is_like(index, first) or self._is_like(index, last)

    def _is_like(self, index: int, other: int) -> bool:
        """Say whether two rows have a date, a time, a utility or a place in the same column."""
        for one, another in zip(self.line(index), self.line(other), strict=True):
            if not one:
                continue
            sort = sort_of(one)
            if sort and sort == sort_of(another):
                return True
        return False

    def _is_group(self, index: int) -> bool:
        """Say whether a row holds headings over those of the next, and is no title."""
        line = self.line(index)
        filled = self.filled(index)
        if filled in ([], [self.margin]) or any(text.endswith(":") for text in line):
            return False
        if max(map(len, line)) > _LONGEST_HEADING or _is_ruled(line):
            return False
        corner = line[self.margin]
        under_corner = self.line(index + 1)[self.margin]
        if not corner or under_corner in ("", corner):
            return True
        is_pair = filled == [self.margin, self.margin + 1]
        is_stamped = any(says(text, _STAMPS) for text in line) or _gives_a_period(line)
        return not is_pair and not is_stamped and len(corner) <= _LONGEST_CORNER

    def _completes(self, index: int, first: int, places: list[int]) -> bool:
        """Say whether a row finishes the headings above it, as a row of units does."""
        line = self.line(index)
        filled = self.filled(index)
        # The first of several figures may be a label, such as an account's number.
        is_over_figures = not set(filled).isdisjoint(places[1:] or places)
        if not is_over_figures or _is_ruled(line):
            return False
        if all(is_nothing(line[at]) for at in places) or self._is_like(index, first):
            return False
        above = self.line(index - 1)
        labels = [line[at] for at in filled if at < places[0] and line[at] != above[at]]
        return not any(sort_of(text) for text in labels if not is_unit(text))


def _first_filled_column(lines: Sequence[Sequence[str]]) -> int:
    """Find the first column that has anything in it."""
    for at, texts in enumerate(zip(*lines, strict=True)):
        if any(texts):
            return at
    return 0


def _gives_a_period(line: Sequence[str]) -> bool:
    """Say whether a row is a label like Billing period, with a first and a last day beside it."""
    label, *others = filter(None, line)
    days = [text for text in others if sort_of(text) == "date"]
    return len(days) == 2 and says(label, "(billing|invoice|service) period")


def _is_ruled(line: Sequence[str]) -> bool:
    return not "".join(line).strip("-=_+ ")


def _are_numbered_headings(values: list[Decimal]) -> bool:
    """Say whether a row's numbers only count hours, days or months."""
    steps = {later - earlier for earlier, later in pairwise(values)}
    if len(values) >= _LEAST_COUNTED and steps in _COUNTING_STEPS:
        return True
    return values[:4] in _OPENING_MONTHS and steps <= _MONTH_STEPS

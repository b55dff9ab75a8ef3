"""What a table's columns hold, judged from a sample of its rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from statistics import median

from commands.readers.formats.grid import Cell, as_shown
from commands.readers.tables.blocks import Block
from commands.readers.tables.captions import Caption
from commands.readers.tables.totals import names_a_total
from commands.readers.values.sorts import figure_of, is_nothing
from commands.readers.values.statuses import DEAD
from commands.readers.words import says

# The sample.
_FIRST_ROWS = 600
_LAST_ROWS = 200

_MOST_CODES = 50  # a column with more different texts in the sample holds names or figures
_MOST_UNUSUAL = 200
_CALLS_OFF = re.compile(rf"(?i)\b(?:{DEAD})\b")
_LETTER = re.compile("[A-Za-z]")

_MOSTLY = 0.6
_SHOWN_ROWS = 20
_MOST_NOTES = 100

# A total's label is short, and stands near the left. Where most rows have one, they are the facts.
_TOTAL_LABEL_COLUMNS = 4
_TOTAL_LABEL_LENGTH = 60
_TOO_MANY_TOTALS = 0.7

_ROW_NUMBER = re.compile("[0-9]{1,12}")
_FEWEST_NUMBERED_ROWS = 5
_NUMBERED_ROWS_CHECKED = 50


def _calling_off(cells: set[Cell]) -> set[Cell]:
    texts = [cell for cell in cells if type(cell) is str]
    # One search of all the texts rules out a column of figures.
    if not _LETTER.search("".join(texts)):
        return set()
    return {text for text in texts if _CALLS_OFF.search(text)}


class ColumnLooks:
    """A sample of a table's rows. `at` is a column's place, and `index` a row's."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self._left_out: set[int] = set()
        self._texts: dict[int, list[str]] = {}

    @cached_property
    def _lines(self) -> dict[int, list[str]]:
        """By index, the texts of the sample's rows, but for blank rows and repeats of the header."""
        size = len(self.block)
        first = range(min(size, _FIRST_ROWS))
        last = range(max(0, size - _LAST_ROWS), size)
        sample = sorted({*first, *last, *self._unusual_rows([*first, *last])})
        lines = {index: self.block.line(index) for index in sample}
        header = [self.block.grid.line(index) for index in range(self.block.top, self.block.start)]
        return {index: line for index, line in lines.items() if any(line) and line not in header}

    def _unusual_rows(self, sampled: list[int]) -> set[int]:
        """Find, outside a sample, the first row with each new code or status, or with a word like void."""
        block = self.block
        found: set[int] = set()
        if len(sampled) >= len(block):
            return found
        for at in block.places:
            cells = block.cells(at)
            seen = {cells[index] for index in sampled}
            unseen = block.distinct(at) - seen
            if len(seen) > _MOST_CODES:
                unseen = _calling_off(unseen)
            if unseen:
                first_row = dict(zip(reversed(cells), reversed(range(len(cells))), strict=True))
                found.update(sorted(first_row[cell] for cell in unseen)[:_MOST_UNUSUAL])
        return found

    @cached_property
    def labels(self) -> dict[int, str]:
        """The rows that hold only a text or two, and no figure: notes, and the labels of sections."""
        counts = {index: len(set(filter(None, line))) for index, line in self._lines.items()}
        usual = median(counts.values()) if counts else 0
        if usual <= 1:
            return {}
        # In a narrow table, two texts may be a fact that only lacks its figure.
        most_texts = max(1, min(2, usual - 2))
        labels = {}
        for index, line in self._lines.items():
            if counts[index] <= most_texts and not self._has_figure(index):
                distinct = dict.fromkeys(filter(None, line))
                labels[index] = " ".join(distinct)
        return labels

    def _has_figure(self, index: int) -> bool:
        return any(figure_of(self.block.cells(at)[index]) is not None for at in self.block.places)

    @cached_property
    def totals(self) -> dict[int, str]:
        """The rows whose labels call them totals."""
        labelled = {}
        for index, line in self._lines.items():
            for text in line[:_TOTAL_LABEL_COLUMNS]:
                if len(text) < _TOTAL_LABEL_LENGTH and names_a_total(text):
                    labelled[index] = text
        return labelled if len(labelled) < _TOO_MANY_TOTALS * len(self._lines) else {}

    @property
    def rows(self) -> list[int]:
        """The rows of the sample that seem to be facts."""
        others = self._left_out.union(self.labels, self.totals)
        return [index for index in self._lines if index not in others]

    def leave_out(self, rows: set[int]) -> None:
        """Take some rows out of the sample."""
        self._left_out |= rows
        self._texts.clear()

    def texts(self, at: int) -> list[str]:
        """Give a column's texts, without those that stand for nothing."""
        if at not in self._texts:
            texts = (self._lines[index][at] for index in self.rows)
            self._texts[at] = [text for text in texts if not is_nothing(text)]
        return self._texts[at]

    def shown(self, at: int) -> list[str]:
        """Give a column's first few cells as they are shown, with any unit or $ that their format adds."""
        filled = [index for index in self.rows[:_SHOWN_ROWS] if self._lines[index][at]]
        return [as_shown(self.block.cells(at)[index]) for index in filled]

    def share(self, at: int, parse: Callable[[str], object]) -> float:
        """Say what part of a column's texts a parser finds a value in."""
        texts = self.texts(at)
        if not texts:
            return 0
        fitting = {text for text in set(texts) if parse(text) not in (None, False, 0, "")}
        return sum(text in fitting for text in texts) / len(texts)

    def fullness(self, at: int) -> float:
        """Say what part of the rows have a text in a column."""
        rows = self.rows
        return len(self.texts(at)) / len(rows) if rows else 0

    def variety(self, at: int) -> float:
        """Say what part of a column's texts differ from one another."""
        texts = self.texts(at)
        return len(set(texts)) / len(texts) if texts else 0

    def figures(self, at: int) -> list[Decimal | None]:
        """Give a column's figure in each row, or None where it has none."""
        return [figure_of(self.block.cells(at)[index]) for index in self.rows]

    def is_numeric(self, at: int) -> bool:
        """Say whether a column's texts are mostly figures."""
        found = sum(figure is not None for figure in self.figures(at))
        return found > 0 and found >= _MOSTLY * len(self.texts(at))

    @cached_property
    def numeric(self) -> list[int]:
        """The columns of figures."""
        return [at for at in self.block.places if self.is_numeric(at)]

    @cached_property
    def worded(self) -> list[int]:
        """The columns of words, but for those of notes."""
        others = (at for at in self.block.places if at not in self.numeric)
        return [at for at in others if self.texts(at) and not self.says(at, "note")]

    def says(self, at: int, pattern: str) -> bool:
        """Say whether a column's heading has these words."""
        return says(self.block.heading(at), pattern)

    def headed(self, pattern: str, among: Sequence[int] | None = None, *, but: str = "") -> list[int]:
        """Find the columns whose headings have some words, and lack others."""
        places = self.block.places if among is None else among
        found = [at for at in places if self.says(at, pattern)]
        if but:
            return [at for at in found if not self.says(at, but)]
        return found

    def counts_up(self, at: int) -> bool:
        """Say whether a column only numbers its rows."""
        texts = self.texts(at)
        if len(texts) < _FEWEST_NUMBERED_ROWS or not all(map(_ROW_NUMBER.fullmatch, texts)):
            return False
        numbers = map(int, texts[:_NUMBERED_ROWS_CHECKED])
        return all(later == earlier + 1 for earlier, later in pairwise(numbers))

    @cached_property
    def caption(self) -> Caption:
        """The table's titles and names, with the notes among its rows."""
        caption = self.block.caption
        notes = [*caption.notes, *dict.fromkeys(self.labels.values())]
        return replace(caption, notes=notes[:_MOST_NOTES])

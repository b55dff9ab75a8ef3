"""What a table's columns hold, judged from a sample of its rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from statistics import median

from commands.files.grids.grid import as_shown
from commands.files.tables.blocks import Block
from commands.files.tables.captions import Caption
from commands.files.tables.totals import names_a_total
from commands.files.values.sorts import figure_of, is_nothing
from commands.files.words import says

_FIRST_ROWS, _LAST_ROWS = 600, 200
_MOSTLY = 0.6


class Looks:
    def __init__(self, block: Block) -> None:
        self.block = block
        self._left_out: set[int] = set()
        self._texts: dict[int, list[str]] = {}

    @cached_property
    def _lines(self) -> dict[int, list[str]]:
        size = len(self.block)
        sample = sorted({*range(min(size, _FIRST_ROWS)), *range(max(0, size - _LAST_ROWS), size)})
        lines = {index: self.block.line(index) for index in sample}
        header = [self.block.grid.line(index) for index in range(self.block.top, self.block.start)]
        return {index: line for index, line in lines.items() if any(line) and line not in header}

    @cached_property
    def labels(self) -> dict[int, str]:
        """The rows that hold only a text or two, and no figure: notes, and the labels of sections."""
        counts = {index: len(set(filter(None, line))) for index, line in self._lines.items()}
        usual = median(counts.values()) if counts else 0
        return {
            index: " ".join(dict.fromkeys(filter(None, line)))
            for index, line in self._lines.items()
            if counts[index] <= max(1, min(2, usual - 2)) and usual > 1 and not self._has_figure(index)
        }

    def _has_figure(self, index: int) -> bool:
        return any(figure_of(self.block.cells(at)[index]) is not None for at in self.block.places)

    @cached_property
    def totals(self) -> dict[int, str]:
        """The rows whose labels call them totals."""
        labelled = {
            index: text
            for index, line in self._lines.items()
            for text in line[:4]
            if len(text) < 60 and names_a_total(text)
        }
        return labelled if len(labelled) < 0.7 * len(self._lines) else {}

    @property
    def rows(self) -> list[int]:
        """The rows of the sample that seem to be facts."""
        others = self._left_out.union(self.labels, self.totals)
        return [index for index in self._lines if index not in others]

    def leave_out(self, rows: set[int]) -> None:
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
        return [as_shown(self.block.cells(at)[index]) for index in self.rows[:20] if self._lines[index][at]]

    def share(self, at: int, parse: Callable[[str], object]) -> float:
        """Say what part of a column's texts a parser finds a value in."""
        texts = self.texts(at)
        fits = {text: parse(text) not in (None, False, 0, "") for text in set(texts)}
        return sum(map(fits.__getitem__, texts)) / len(texts) if texts else 0

    def fullness(self, at: int) -> float:
        return len(self.texts(at)) / (len(self.rows) or 1)

    def variety(self, at: int) -> float:
        """Say what part of a column's texts differ from one another."""
        return len(set(self.texts(at))) / (len(self.texts(at)) or 1)

    def figures(self, at: int) -> list[Decimal | None]:
        return [figure_of(self.block.cells(at)[index]) for index in self.rows]

    def is_numeric(self, at: int) -> bool:
        found = sum(figure is not None for figure in self.figures(at))
        return found > 0 and found >= _MOSTLY * len(self.texts(at))

    @cached_property
    def numeric(self) -> list[int]:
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
        return [at for at in places if self.says(at, pattern) and not (but and self.says(at, but))]

    def counts_up(self, at: int) -> bool:
        """Say whether a column only numbers its rows."""
        texts = self.texts(at)
        if len(texts) < 5 or not all(re.fullmatch("[0-9]{1,12}", text) for text in texts):
            return False
        return all(int(later) == int(earlier) + 1 for earlier, later in zip(texts, texts[1:50], strict=False))

    @cached_property
    def caption(self) -> Caption:
        """The table's titles and names, with the notes among its rows."""
        caption = self.block.caption
        return replace(caption, notes=[*caption.notes, *dict.fromkeys(self.labels.values())][:100])

"""Cells as places in one run of bytes. Making a string of each would take most of the time."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commands.readers.formats.grid import trimmed
from projections.meter.loads import Integers

_WORD = 8
_SHORT = 2  # bytes, as of an hour or a flag
_MANY = 5_000
_LONGEST_COMPARED = 8 * _WORD
_MASKS = np.array([256**size - 1 for size in range(_WORD + 1)], np.uint64)


class Cells(NamedTuple):
    """A block's rows and columns, or one column of it."""

    data: bytes  # UTF-8, with room to read past the last cell
    starts: Integers
    lengths: Integers

    @classmethod
    def of(cls, columns: Sequence[Sequence[str]]) -> "Cells":
        """Pack columns of texts, which are all of one length."""
        encoded = [text.encode(errors="replace") for text in chain.from_iterable(columns)]
        lengths = np.fromiter(map(len, encoded), np.int64, len(encoded))
        starts = lengths.cumsum() - lengths
        height = len(columns[0]) if columns else 0
        shape = (len(columns), height)
        data = b"".join([*encoded, bytes(_LONGEST_COMPARED)])
        return cls(data, starts.reshape(shape).T, lengths.reshape(shape).T)

    @classmethod
    def split(cls, text: str, delimiter: str) -> "Cells | None":
        """Split text into cells. Give None unless its rows are even, and its quotes protect nothing."""
        if not text.endswith("\n") or not delimiter.isascii():
            return None
        data = text.encode() + bytes(_LONGEST_COMPARED)
        codes = np.frombuffer(data, np.uint8)
        cuts = np.flatnonzero((codes == ord(delimiter)) | (codes == ord("\n")))
        ends_row = codes[cuts] == ord("\n")
        width = int(ends_row.argmax()) + 1
        if np.count_nonzero(ends_row) * width != len(cuts) or not ends_row[width - 1 :: width].all():
            return None
        starts = np.zeros(len(cuts), np.int64)
        np.add(cuts[:-1], 1, out=starts[1:])
        lengths = cuts - starts
        if '"' in text:
            wrapped = (codes[starts] == ord('"')) & (codes[cuts - 1] == ord('"')) & (lengths > 1)
            if 2 * wrapped.sum() != text.count('"'):
                return None
            starts = starts + wrapped
            lengths = lengths - 2 * wrapped
        return cls(data, starts.reshape(-1, width), lengths.reshape(-1, width))

    def columns(self, places: Sequence[int]) -> "Cells":
        """Give some columns' cells in one line, row by row. A column beyond the last is blank."""
        starts = self.starts
        lengths = self.lengths
        width = starts.shape[1]
        if len(places) == 1 and places[0] < width:
            return Cells(self.data, starts[:, places[0]].copy(), lengths[:, places[0]].copy())
        missing = max(places, default=0) + 1 - width
        if missing > 0:
            padding = ((0, 0), (0, missing))
            starts = np.pad(starts, padding)
            lengths = np.pad(lengths, padding)
        return Cells(self.data, starts[:, places].ravel(), lengths[:, places].ravel())

    def from_column(self, left: int) -> "Cells":
        return Cells(self.data, self.starts[:, left:], self.lengths[:, left:])

    def rows(self, chosen: NDArray[np.bool_] | slice) -> "Cells":
        return Cells(self.data, self.starts[chosen], self.lengths[chosen])

    def line(self, index: int) -> list[str]:
        """Give the texts of one row."""
        return [trimmed(text) for text in Cells(self.data, self.starts[index], self.lengths[index]).texts()]

    def with_text(self, index: int, at: int, text: str) -> "Cells":
        """Put a text in place of one cell's."""
        encoded = text.encode(errors="replace")
        starts = self.starts.copy()
        lengths = self.lengths.copy()
        starts[index, at] = len(self.data)
        lengths[index, at] = len(encoded)
        return Cells(self.data + encoded + bytes(_LONGEST_COMPARED), starts, lengths)

    def filled_down(self, at: int, above: str) -> "Cells":
        """Give each blank of a column the text above it. `above` is the last from the rows before these."""
        if at >= self.starts.shape[1]:
            return self
        first = above.encode(errors="replace")
        starts = self.starts.copy()
        lengths = self.lengths.copy()
        filled = np.where(lengths[:, at] > 0, np.arange(len(starts)), -1)
        last = np.maximum.accumulate(filled)
        starts[:, at] = np.where(last < 0, len(self.data), starts[last, at])
        lengths[:, at] = np.where(last < 0, len(first), lengths[last, at])
        return Cells(self.data + first + bytes(_LONGEST_COMPARED), starts, lengths)

    def text(self, index: int) -> str:
        start = self.starts[index]
        return self.data[start : start + self.lengths[index]].decode()

    def texts(self, indexes: Integers | slice = slice(None)) -> list[str]:
        places = zip(self.starts[indexes].tolist(), self.lengths[indexes].tolist(), strict=True)
        return [self.data[start : start + length].decode() for start, length in places]

    def byte(self, position: int) -> NDArray[np.uint8]:
        """Give each cell's byte at a position, or zero past its end."""
        return np.frombuffer(self.data, np.uint8)[position:].take(self.starts) * (self.lengths > position)

    def distinct(self) -> tuple[Integers, Integers]:
        """Give the index at which each distinct text first comes, and which of those each cell is."""
        every = np.arange(len(self.starts))
        longest = int(self.lengths.max(initial=0))
        if longest > _LONGEST_COMPARED:
            return every, every
        # The eight bytes that begin at each byte of the data, as one number.
        word_at = np.ndarray(len(self.data) - _WORD + 1, "<u8", self.data, strides=(1,))
        if longest <= _SHORT and len(every) > _MANY:
            return _distinct_short((word_at[self.starts] & _MASKS[self.lengths]).astype(np.intp))
        words = []
        for offset in range(0, longest or 1, _WORD):
            within_cell = _MASKS.take(self.lengths - offset, mode="clip")
            words.append(word_at[offset:][self.starts] & within_cell)
        # Ids and days come in runs, so only the first cell of each run is sorted.
        opens_run = every == 0
        for word in words:
            opens_run[1:] |= word[1:] != word[:-1]
        heads = np.flatnonzero(opens_run)
        if len(heads) == 1:
            return heads, np.zeros(len(every), np.int64)
        _, ranks = np.unique(words[0][heads], return_inverse=True)
        for word in words[1:]:
            values, which = np.unique(word[heads], return_inverse=True)
            _, ranks = np.unique(ranks * len(values) + which, return_inverse=True)
        firsts = np.empty(ranks.max(initial=-1) + 1, np.int64)
        firsts[ranks[::-1]] = heads[::-1]
        return firsts, ranks[opens_run.cumsum() - 1]


def _distinct_short(values: Integers) -> tuple[Integers, Integers]:
    """Do the work of `distinct` with no sorting, for texts so short that a table has room for each."""
    firsts = np.full(256**_SHORT, -1)
    firsts[values[::-1]] = np.arange(len(values))[::-1]
    present = np.flatnonzero(firsts >= 0)
    ranks = np.empty(len(firsts), np.int64)
    ranks[present] = np.arange(len(present))
    return firsts[present], ranks[values]

"""Rows of a meter file as arrays, small enough to hold until the whole file has been seen."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commands.readers.meter.cells import Cells
from projections.meter.loads import NO_LOAD, Integers

Compact = NDArray[np.integer]
Mask = NDArray[np.bool_]
Texts = tuple[str, ...]

_BLANK = np.iinfo(np.int32).min


class Distinct(NamedTuple):
    """The distinct texts of some columns, taken together."""

    texts: list[Texts]
    firsts: list[int]  # the index at which each first comes
    which: Integers  # for each row, or one for all

    @classmethod
    def of(cls, columns: Sequence[Cells]) -> "Distinct":
        if not columns:
            return cls.only(())
        firsts, which = columns[0].distinct()
        for column in columns[1:]:
            others, other = column.distinct()
            if len(others) > 1:
                _, firsts, which = np.unique(
                    which * len(others) + other, return_index=True, return_inverse=True
                )
        texts = list(zip(*(column.texts(firsts) for column in columns), strict=True))
        return cls(texts, firsts.tolist(), which)

    @classmethod
    def only(cls, texts: Texts) -> "Distinct":
        return cls([texts], [0], np.zeros(1, np.int64))

    def spread(self, chosen: Sequence[bool], rows: int) -> Mask:
        """Turn a choice among the texts into a choice among the rows."""
        return np.broadcast_to(np.array(chosen, bool)[self.which], rows)


class Codes(dict[Texts, int]):
    """A number for each distinct text, in the order of their coming, and the row in which it first came."""

    def __init__(self) -> None:
        self.rows: list[int] = []

    def of(self, found: Distinct, rows: Sequence[int], width: int = 1) -> Compact:
        """Give a column of codes, with one row where all agree. The cells may be `width` to a row."""
        if not all(map(self.__contains__, found.texts)):
            for first, texts in sorted(zip(found.firsts, found.texts, strict=True)):
                if texts not in self:
                    self[texts] = len(self)
                    self.rows.append(rows[first // width])
        codes = np.fromiter(map(self.__getitem__, found.texts), np.min_scalar_type(len(self)))
        if len(codes) == 1:
            return codes.reshape(1, 1)
        return codes[found.which].reshape(-1, width)


class Readings(NamedTuple):
    """One entry for each cell that has a load, in the file's order."""

    row: Integers
    series: Integers
    day: Integers
    clock: Integers
    end: Integers
    load: Integers


class Coded(NamedTuple):
    """The codes of a chunk. Each array has a row for each row or one for all, and likewise columns."""

    series: Compact
    day: Compact
    clock: Compact
    end: Compact


class Chunk:
    """A run of rows: their codes, and their loads held as multiples of a common step."""

    def __init__(self, rows: Sequence[int], codes: Coded, loads: Integers) -> None:
        self.rows = rows
        self.codes = codes
        self.flags: dict[int, Compact] = {}  # by the place of each among the table's flags
        self.totals: Integers | None = None  # those that its rows state
        given = loads != NO_LOAD
        figures = loads.ravel() if given.all() else loads[given]
        self.lowest = int(figures.min(initial=0))
        self.highest = int(figures.max(initial=0))
        # Meters give few decimals, so loads nearly always fit in half the bytes.
        self._step = max(1, int(np.gcd.reduce(figures)))
        fits = max(self.highest, -self.lowest) // self._step < -_BLANK
        self._blank = _BLANK if fits else NO_LOAD
        dtype = np.int32 if fits else np.int64
        self._steps = np.where(given, loads // self._step, self._blank).astype(dtype)

    @property
    def given(self) -> Mask:
        """Which cells have a load."""
        given: Mask = self._steps != self._blank
        return given

    def loads(self) -> Integers:
        """Give each cell's load, and zero where it has none."""
        return np.where(self.given, self._steps, 0).astype(np.int64) * self._step

    def for_each_cell(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(values, self._steps.shape)

    def blank_out(self, cells: Mask) -> None:
        self._steps[np.broadcast_to(cells, self._steps.shape)] = self._blank

    def readings(self) -> Readings:
        rows = self.rows
        numbers = np.arange(rows.start, rows.stop) if isinstance(rows, range) else np.array(rows)
        arrays = [self.for_each_cell(values) for values in (numbers[:, None], *self.codes, self._steps)]
        given = self.given
        if not given.all():
            arrays = [values[given] for values in arrays]
        found = Readings(*(values.astype(np.int64, order="C").ravel() for values in arrays))
        return found._replace(load=found.load * self._step)

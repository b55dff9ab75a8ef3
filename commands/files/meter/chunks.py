"""Rows of a meter file as arrays, small enough to hold until the whole file has been seen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commands.files.meter.cells import Cells
from projections.meter.loads import NO_LOAD, Integers

Compact = NDArray[np.integer]
_BLANK = np.iinfo(np.int32).min


class Codes(dict[str, int]):
    """A number for each distinct text, and the row in which it first came."""

    def __init__(self) -> None:
        self.rows: list[int] = []

    def of(self, cells: Cells, rows: Sequence[int], suffixes: Cells | None = None) -> Compact:
        """`suffixes` are another column, whose text is joined on after a line feed."""
        firsts, which = cells.distinct()
        if suffixes:
            _, firsts, which = np.unique(which * len(which) + suffixes.distinct()[1], True, True)
        texts = cells.texts(firsts)
        if suffixes:
            texts = list(map("\n".join, zip(texts, suffixes.texts(firsts), strict=True)))
        for first, text in sorted(
            (f, t) for f, t in zip(firsts.tolist(), texts, strict=True) if t not in self
        ):
            if text not in self:
                self[text] = len(self)
                self.rows.append(rows[first])
        return np.array([self[text] for text in texts], np.min_scalar_type(len(self)))[which]


class Readings(NamedTuple):
    """One entry for each cell that has a load, in the file's order."""

    row: Integers
    scr: Integers
    day: Integers
    clock: Integers
    load: Integers

    def where(self, chosen: NDArray[np.bool_] | Integers) -> "Readings":
        return Readings(*(values[chosen] for values in self))


class Chunk:
    """Each array has a row for each row of the file or one for all, and likewise columns."""

    def __init__(
        self, rows: Sequence[int], scr: Compact, day: Compact, clock: Compact, load: Integers
    ) -> None:
        self.rows, self.codes = rows, (scr, day, clock)
        given = load != NO_LOAD
        # Meters give few decimals, so loads nearly always fit in half the bytes.
        self._step = max(1, int(np.gcd.reduce(load[given])))
        steps = load // self._step
        fits = np.abs(steps[given]).max(initial=0) < -_BLANK
        self._blank = _BLANK if fits else NO_LOAD
        self._load = np.where(given, steps, self._blank).astype(np.int32 if fits else np.int64)

    def readings(self) -> Readings:
        rows = self.rows
        numbers = np.arange(rows.start, rows.stop) if isinstance(rows, range) else np.array(rows)
        given = self._load != self._blank
        arrays = np.broadcast_arrays(numbers[:, None], *self.codes, self._load)
        row, scr, day, clock, steps = (values[given].astype(np.int64) for values in arrays)
        return Readings(row, scr, day, clock, steps * self._step)

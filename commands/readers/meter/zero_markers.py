"""Watching the columns that a recipe does not use, for a text that comes only beside loads of zero."""

from collections import defaultdict

import numpy as np

from commands.readers.formats.grid import trimmed
from commands.readers.meter.blocks import Rows
from commands.readers.meter.chunks import Compact, Distinct
from commands.readers.meter.plan import Plan
from commands.readers.meter.vocabulary import units_in
from projections.meter.loads import Integers

_MOST_TEXTS = 8  # a column with more in one run of rows is no flag


class ZeroMarkers:
    """The texts of unused columns that stand only beside zeros.

    It looks only at the runs of rows that have a zero, so that most files cost it nothing.
    """

    def __init__(self, plan: Plan) -> None:
        block = plan.block
        self._places = [at for at in plan.unexplained() if not units_in(block.heading(at))]
        self._beside_zeros: dict[tuple[int, str], list[int]] = defaultdict(list)
        self._beside_loads: set[tuple[int, str]] = set()

    def watch(self, rows: Rows, loads: Integers, series: Compact) -> None:
        """Take a run of rows, with a row of loads and of their series for each."""
        if not self._places:
            return
        is_zero = (loads == 0).all(axis=1)
        has_load = (loads > 0).any(axis=1)
        if not is_zero.any() or not has_load.any():
            return
        # The labels of a meter that has only zeros say nothing of single readings.
        owners = np.broadcast_to(series, loads.shape)[:, 0]
        is_zero &= np.isin(owners, owners[has_load])
        for at in list(self._places):
            column = Distinct.of([rows.cells.columns([at])])
            if len(column.texts) > _MOST_TEXTS:
                self._places.remove(at)
                continue
            for number, (text,) in enumerate(column.texts):
                is_own = column.which == number
                if (is_own & has_load).any():
                    self._beside_loads.add((at, trimmed(text)))
                elif (is_own & is_zero).any():
                    self._beside_zeros[at, trimmed(text)] += np.asarray(rows.numbers)[is_own].tolist()

    def found(self) -> dict[tuple[int, str], list[int]]:
        """Give the rows of each such text, by the place of its column and the text."""
        return {
            (at, text): rows
            for (at, text), rows in self._beside_zeros.items()
            if text and at in self._places and (at, text) not in self._beside_loads
        }

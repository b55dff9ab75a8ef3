"""Holding a table's readings against the totals that it states itself."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from commands.readers.meter.chunks import Mask
from commands.readers.meter.intervals import Intervals
from commands.readers.meter.job import MeterTable
from commands.readers.meter.series import Series
from commands.readers.values.clocks import HOUR
from ledger.exact import Q, plain
from projections.meter.loads import NO_LOAD, Integers


class OwnTotal(NamedTuple):
    stated: Q
    agrees: bool


def own_total(
    table: MeterTable, rows: Intervals, series: Sequence[Series | None], lengths: Integers
) -> OwnTotal | None:
    """Find the total that a table states for its readings, and warn if they do not come to it."""
    is_used = np.array([each is not None for each in series])
    stated = _in_a_column(rows, is_used)
    if not stated and is_used.all() and not rows.strangers:
        stated = _in_rows(rows)
    if not stated:
        return None
    summed = 0
    by_minutes = 0
    for chunk in rows.chunks:
        loads = chunk.loads().astype(object)
        summed += int(loads.sum())
        by_minutes += int((loads * lengths[chunk.codes.series]).sum())
    scale = 10**rows.places
    # Demands may be totalled as the energy that they come to.
    for total in stated:
        if any(abs(total - own) <= max(abs(own) // 1000, scale) for own in (summed, by_minutes // HOUR)):
            return OwnTotal(Q(total, scale), agrees=True)
    said = plain(Q(stated[0], scale), commas=True)
    own = plain(Q(summed, scale), commas=True)
    table.warn(f"its own total is {said}, but the readings that are used come to {own}")
    return OwnTotal(Q(stated[0], scale), agrees=False)


def _in_a_column(rows: Intervals, is_used: Mask) -> list[int]:
    total = 0
    for chunk in rows.chunks:
        if chunk.totals is None:
            return []
        counts = chunk.for_each_cell(is_used[chunk.codes.series])[:, 0] & (chunk.totals != NO_LOAD)
        total += sum(chunk.totals[counts].tolist())
    return [total]


def _in_rows(rows: Intervals) -> list[int]:
    """List what the rows of totals may come to: all together, or one alone as a grand total."""
    totals = [total for total in map(rows.total_of, rows.asides.totals) if total is not None]
    return [sum(totals), *totals] if totals else []

"""How far an estimate is likely to move, once its assumed prices are known."""

from collections.abc import Iterable
from typing import NamedTuple

from ledger.exact import ZERO, Q, cents
from projections.estimates.estimate import Estimate
from projections.estimates.prices import Spread
from projections.lines import Line


class Likely(NamedTuple):
    low: Q
    high: Q


def likely_range(estimate: Estimate, lines: Iterable[Line]) -> Likely:
    """Add up an estimate's lines with every assumed price low, and then high. The MW stay as they are."""
    if_cheap = ZERO
    if_dear = ZERO
    for line in lines:
        spread = _spread(estimate, line)
        if_cheap += cents(line.amount * spread.low)
        if_dear += cents(line.amount * spread.high)
    # A seller's amount falls as prices rise.
    return Likely(min(if_cheap, if_dear), max(if_cheap, if_dear))


def _spread(estimate: Estimate, line: Line) -> Spread:
    """Give the spread of a line's assumed price. A load shift's payment has several, and takes the widest."""
    spreads = estimate.facts.stand_ins.spreads_behind(line.why).values()
    low = min((spread.low for spread in spreads), default=Q(1))
    high = max((spread.high for spread in spreads), default=Q(1))
    return Spread(low, high)

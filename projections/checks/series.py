"""A figure beside the same figure in the other months of its Capability Period."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from ledger.calendar import add_months, months_of
from ledger.exact import Q
from ledger.facts.trading import SPOT, Award
from ledger.grouping import grouped
from ledger.kinds import F
from projections.checks.stakes import in_mw
from projections.month import Month
from projections.settlement import Settlement

T = TypeVar("T")

# With fewer other months than these, nothing is usual yet.
ENOUGH_MONTHS = 3
SHIFTED_POINT = {Q(10) ** places for places in (-3, -2, -1, 1, 2, 3)}
STANDS_OUT = 3
# With its point moved back, a figure may lie this far outside those of the other months.
FIT = Q(5, 4)


class Series(NamedTuple, Generic[F]):
    """The rows about one thing, in the month that is checked and in the rest of its period."""

    now: list[F]
    others: dict[str, list[F]]  # by month, in order

    @property
    def other_rows(self) -> list[F]:
        return [row for rows in self.others.values() for row in rows]

    def around(self, month: str) -> list[F]:
        """Give the rows of the month before and the month after, if there are some in both."""
        before = self.others.get(add_months(month, -1))
        after = self.others.get(add_months(month, 1))
        if before and after:
            return before + after
        return []


def period_series(month: Month, cls: type[F], key: Callable[[F], Hashable]) -> list[Series[F]]:
    """Gather the rows of a month's Capability Period into a series for each key."""
    by_key: dict[Hashable, Series[F]] = {}
    for name in months_of(month.period):
        for label, rows in grouped(month.facts.about(cls, name), key).items():
            series = by_key.setdefault(label, Series([], {}))
            if name == month.name:
                series.now.extend(rows)
            else:
                series.others[name] = rows
    return list(by_key.values())


def must_balance(settlement: Settlement) -> bool:
    """Say whether a wrong trade shows as an auction that does not balance."""
    month = settlement.month
    if month.own is not None:
        return False
    return any(award.auction == SPOT for award in month.facts.about(Award, month.name))


class Outlier(NamedTuple):
    """A figure, the one that was likely meant, and the range of the other months."""

    mw: Q
    meant: Q
    low: Q
    high: Q

    def __str__(self) -> str:
        usual = in_mw(self.low)
        if self.high > self.low:
            usual += f" to {in_mw(self.high)}"
        return (
            f"{in_mw(self.mw)}, against {usual} in the period's other months; "
            f"the dollars suppose that {in_mw(self.meant)} was meant"
        )


def find_outlier(mw: Q, others: Sequence[Q]) -> Outlier | None:
    """Describe a figure if it stands out from the others, and would not with its point moved."""
    others = [other for other in others if other]
    if not mw or len(others) < ENOUGH_MONTHS:
        return None
    low = min(others)
    high = max(others)
    if low < mw * STANDS_OUT and mw < high * STANDS_OUT:
        return None
    moved = [mw * factor for factor in sorted(SHIFTED_POINT)]
    fitting = [value for value in moved if low / FIT <= value <= high * FIT]
    if not fitting:
        return None
    least_moved = min(fitting, key=lambda value: max(value / mw, mw / value))
    return Outlier(mw, least_moved, low, high)


def swapped_pairs(rows: Sequence[tuple[T, Q, Q]]) -> Iterator[tuple[T, T]]:
    """Find the pairs in which each has the figure that is expected of the other.

    Each row holds a thing, its figure, and the figure expected of it.
    """
    waiting: dict[tuple[Q, Q], T] = {}
    for thing, figure, expected in rows:
        if (expected, figure) in waiting:
            yield waiting.pop((expected, figure)), thing
        elif figure != expected:
            waiting[figure, expected] = thing

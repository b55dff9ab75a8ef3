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
    now: list[F]
    others: dict[str, list[F]]  # by month, in order

    @property
    def other_rows(self) -> list[F]:
        return [row for rows in self.others.values() for row in rows]

    def around(self, month: str) -> list[F]:
        """The rows of the month before and the month after, if there are some in both."""
        before, after = (self.others.get(add_months(month, step)) for step in (-1, 1))
        return before + after if before and after else []


def series_of(month: Month, cls: type[F], key: Callable[[F], Hashable]) -> list[Series[F]]:
    found: dict[Hashable, Series[F]] = {}
    for name in months_of(month.period):
        for label, rows in grouped(month.facts.about(cls, name), key).items():
            series = found.setdefault(label, Series([], {}))
            if name == month.name:
                series.now.extend(rows)
            else:
                series.others[name] = rows
    return list(found.values())


def must_balance(s: Settlement) -> bool:
    """Whether a wrong trade shows as an auction that does not balance."""
    return s.month.own is None and any(a.auction == SPOT for a in s.month.facts.about(Award, s.month.name))


class Outlier(NamedTuple):
    mw: Q
    meant: Q
    low: Q
    high: Q

    def __str__(self) -> str:
        usual = in_mw(self.low) + (f" to {in_mw(self.high)}" if self.high > self.low else "")
        return (
            f"{in_mw(self.mw)}, against {usual} in the period's other months; "
            f"the dollars suppose that {in_mw(self.meant)} was meant"
        )


def outlier(mw: Q, others: Sequence[Q]) -> Outlier | None:
    """A figure that stands out from all the others, and would not with its decimal point moved."""
    others = [other for other in others if other]
    if not mw or len(others) < ENOUGH_MONTHS:
        return None
    low, high = min(others), max(others)
    if low < mw * STANDS_OUT and mw < high * STANDS_OUT:
        return None
    fitting = (mw * shift for shift in sorted(SHIFTED_POINT) if low / FIT <= mw * shift <= high * FIT)
    meant = min(fitting, key=lambda value: max(value / mw, mw / value), default=None)
    return Outlier(mw, meant, low, high) if meant else None


def crosswise(rows: Sequence[tuple[T, Q, Q]]) -> Iterator[tuple[T, T]]:
    """Of things with a figure and the one expected of them, the pairs in which each has the other's."""
    waiting: dict[tuple[Q, Q], T] = {}
    for thing, figure, expected in rows:
        if (expected, figure) in waiting:
            yield waiting.pop((expected, figure)), thing
        elif figure != expected:
            waiting[figure, expected] = thing

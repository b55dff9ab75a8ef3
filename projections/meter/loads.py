"""SCRs' metered load in each hour of a Capability Period, and the hours that lack it."""

from collections.abc import Iterator, Sequence
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from ledger.calendar import NEW_YORK, add_months, first_day, midnight, months_of
from ledger.exact import Q, rounded
from ledger.facts.metering import HOUR
from projections.once import once

Integers = NDArray[np.int64]

KW_PLACES = 6
# Loads are whole numbers of this part of a kW, so that the mean of an hour's intervals is exact.
PARTS_OF_A_KW = 12 * 10**KW_PLACES
NO_LOAD = np.iinfo(np.int64).min


class PeriodHours:
    """A period's hours, numbered from 0 in elapsed time."""

    def __init__(self, period: str) -> None:
        self.period = period
        self.months = months_of(period)
        self.start = midnight(first_day(self.months[0]))
        self.of_month = {month: self._hours_in(month) for month in self.months}
        self.count = self.of_month[self.months[-1]].stop

    def _hours_in(self, month: str) -> range:
        start = midnight(first_day(month))
        end = midnight(first_day(add_months(month, 1)))
        return range(self.number(start), self.number(end))

    def number(self, moment: datetime) -> int:
        return (moment - self.start) // HOUR

    def moment(self, number: int) -> datetime:
        return self.start + number * HOUR

    @once
    def name(self, number: int) -> str:
        return f"the hour from {self.moment(number).astimezone(NEW_YORK):%Y-%m-%d %H:%M %Z}"

    def month(self, number: int) -> str | None:
        for month, hours in self.of_month.items():
            if number in hours:
                return month
        return None


def _kw(parts: int) -> Q:
    return rounded(Q(parts, PARTS_OF_A_KW), KW_PLACES)


class HourlyLoad:
    """One SCR's load. An hour with no reading, or with only some of its intervals, has None."""

    def __init__(self, parts: Integers) -> None:
        self._parts = parts

    def kw(self, hour: int) -> Q | None:
        parts = int(self._parts[hour])
        return None if parts == NO_LOAD else _kw(parts)

    def highest_kw(self, hours: Sequence[int], count: int) -> Q | None:
        """Sum so many of the highest loads in these hours. Give None unless every hour is there."""
        ranked = sorted(self._parts[hours].tolist())
        return None if ranked[0] == NO_LOAD else _kw(sum(ranked[-count:]))

    def lacking(self, hours: range) -> int:
        """Count the hours that have no load."""
        return int(np.count_nonzero(self._parts[hours.start : hours.stop] == NO_LOAD))

    def greatest_kw(self, hours: range) -> Q | None:
        """Give the greatest load, or None if an hour is missing, since that one may be the greatest."""
        if self.lacking(hours):
            return None
        return self.kw(hours.start + int(self._parts[hours.start : hours.stop].argmax()))

    def gaps(self) -> Iterator[range]:
        """Give each unbroken run of hours that have no load."""
        is_missing = self._parts == NO_LOAD
        # A gap starts at one edge, and stops at the next.
        edges = np.flatnonzero(np.diff(is_missing, prepend=False, append=False)).tolist()
        return map(range, edges[::2], edges[1::2])

"""From a table's days and labels to the minute of the period at which each interval begins."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from commands.readers.meter.chunks import Mask, Readings
from commands.readers.meter.clock_changes import NO_SUCH_TIME, on_a_long_day, on_a_short_day
from commands.readers.meter.plan import LENGTHS, Plan
from commands.readers.meter.stamps import MINUTE
from commands.readers.meter.times import LOCAL, SHORTEST_INTERVAL, UNSTATED, Times, offset_of
from commands.readers.remarks import Unreadable
from commands.readers.values.clocks import DAY_MINUTES, HOUR
from ledger.calendar import DAY, day_of, midnight
from ledger.messages import Give, Message
from projections.meter.loads import Integers, PeriodHours


class Placed(NamedTuple):
    """Loads, each with its row, its series, and its interval in minutes since the period began."""

    row: Integers
    series: Integers
    start: Integers
    length: Integers
    load: Integers

    def where(self, chosen: Mask | Integers) -> "Placed":
        if chosen.dtype == bool and chosen.all():
            return self
        return Placed(*(values[chosen] for values in self))

    @classmethod
    def joined(cls, parts: list["Placed"]) -> "Placed":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


@cache
def _opening(period: str, ordinal: int) -> tuple[int, int]:
    """Give the minute of the period at which a day begins, and the day's length."""
    day = date.fromordinal(ordinal)
    start = midnight(day) - PeriodHours(period).start
    return start // MINUTE, (midnight(day + DAY) - midnight(day)) // MINUTE


def series_lengths(times: Times, count: int) -> Integers:
    """Work out each series' interval from its times: one file may hold hourly meters beside others."""
    if times.step == HOUR:
        return np.full(count, HOUR)
    seen = np.zeros((count, HOUR), bool)
    for chunk in times.table.chunks:
        series, minute = np.broadcast_arrays(chunk.codes.series, times.moments(chunk) % HOUR)
        odd = minute % SHORTEST_INTERVAL > 0
        if odd.any():
            cause = "has a time that is not on the hour, or a multiple of five minutes after"
            raise Unreadable(Message("unclear_time", cause), chunk.rows[int(odd.any(axis=1).argmax())])
        seen[series, minute] = True
    lengths: Integers = np.gcd.reduce(np.where(seen, np.arange(HOUR), HOUR), axis=1, initial=HOUR)
    return lengths


class Placing:
    def __init__(self, times: Times, plan: Plan, hours: PeriodHours, lengths: Integers) -> None:
        """`lengths` serve the series whose rows do not state their own."""
        self.times = times
        self.lengths = lengths
        self.ending = plan.setting("stamps") == "ending" and not times.has_ends
        self.ends_are_read = plan.setting("stamps") == "ending" and times.has_ends  # of a register
        self.clock_minute = times.clock_minute
        if self.ending and times.midnight_closes_day:
            self.clock_minute = np.where(times.clock_minute == 0, DAY_MINUTES, times.clock_minute)
        self.offset = np.where(times.offset == UNSTATED, offset_of(plan.setting("time_zone")), times.offset)
        self._changing: list[Placed] = []
        self._changing_days: list[Integers] = []
        # An interval that ends at 00:00 belongs to the day before.
        ordinals, places = np.unique(np.stack([times.day, times.day - 1]), return_inverse=True)
        self._places = places.reshape(2, -1)
        self._opens, self._spans = np.array([_opening(hours.period, day) for day in ordinals.tolist()]).T
        self._utc_opens = (
            times.day - day_of(hours.start).toordinal()
        ) * DAY_MINUTES - hours.start.hour * HOUR

    def spans(self) -> list[range]:
        """Give the minutes that each series has rows for, with or without loads, to within a clock change."""
        opens = np.where(self.offset == LOCAL, self._opens[self._places[0]], self._utc_opens - self.offset)
        firsts = np.full(len(self.lengths), np.iinfo(np.int32).max)
        lasts = -firsts
        for chunk in self.times.table.chunks:
            labels = (opens + self.times.day_minute)[chunk.codes.day] + self.clock_minute[chunk.codes.clock]
            series, labels = (each.ravel() for each in np.broadcast_arrays(chunk.codes.series, labels))
            np.minimum.at(firsts, series, labels)
            np.maximum.at(lasts, series, labels)
        shift = self.lengths * self.ending
        return list(map(range, (firsts - shift).tolist(), (lasts - shift + self.lengths).tolist()))

    def placed(self) -> Iterator[Placed]:
        """Let each chunk go once it is used. The days on which the clocks change come last, whole."""
        chunks = self.times.table.chunks
        chunks.reverse()
        while chunks:
            yield self._place(chunks.pop().readings())
        if self._changing:
            yield self._across_changes(Placed.joined(self._changing), np.concatenate(self._changing_days))

    def _place(self, found: Readings) -> Placed:
        label = self.times.day_minute[found.day] + self.clock_minute[found.clock]
        length = self._lengths(found, label)
        start = label - length if self.ending else label
        is_eve = start < 0
        place = self._places[is_eve.astype(np.int64), found.day]
        minute = start + is_eve * DAY_MINUTES
        by_the_clock = Placed(found.row, found.series, minute, length, found.load)
        elapsed = self._opens[place] + minute
        is_odd = (self._spans != DAY_MINUTES)[place]
        if (self.offset != LOCAL).any():
            offset = self.offset[found.day]
            elapsed = np.where(offset == LOCAL, elapsed, self._utc_opens[found.day] + start - offset)
            is_odd &= offset == LOCAL
        if is_odd.any():
            self._changing.append(by_the_clock.where(is_odd))
            self._changing_days.append(place[is_odd])
        is_beyond = ~is_odd & (minute >= DAY_MINUTES)
        _refuse_any(by_the_clock, is_beyond)
        return by_the_clock._replace(start=elapsed).where(~(is_odd | is_beyond))

    def _lengths(self, found: Readings, label: Integers) -> Integers:
        times = self.times
        usual: Integers = self.lengths[found.series]
        if times.stated_length is not None:
            stated = times.stated_length[found.end]
        elif times.has_ends:
            stated = self._until_ends(found, label)
        else:
            return usual
        length = np.where(stated == UNSTATED, usual, stated)
        is_wrong = ~np.isin(length, LENGTHS)
        if is_wrong.any():
            at = int(is_wrong.argmax())
            cause = f"has an interval of {length[at]} minutes; expected 5, 10, 15, 20, 30 or 60"
            raise Unreadable(Message("unclear_time", cause), int(found.row[at]))
        return length

    def _until_ends(self, found: Readings, label: Integers) -> Integers:
        times = self.times
        end = np.maximum(times.clock_end[found.clock], times.day_end[found.day])
        if times.end_minute is not None:
            end = times.end_minute[found.end]
        length = (end - label - 1) % DAY_MINUTES + 1
        # An interval may end with its last minute, as in 14:00 to 14:14.
        length += length % SHORTEST_INTERVAL == SHORTEST_INTERVAL - 1
        changes = (self._spans[self._places[0, found.day]] != DAY_MINUTES) & (label <= 3 * HOUR)
        length = np.where(changes, (length - 1) % HOUR + 1, length)
        return np.where(end == UNSTATED, UNSTATED, length)

    def _across_changes(self, found: Placed, days: Integers) -> Placed:
        """Place intervals that have their start by the clock, and the place of their day among the days."""
        order = np.lexsort((days, found.series))
        found = found.where(order)
        days = days[order]
        turns = np.diff(found.series, prepend=-1, append=-1) | np.diff(days, prepend=-1, append=-1)
        minutes: list[int] = []
        for first, stop in pairwise(np.flatnonzero(turns).tolist()):
            resolve = on_a_long_day if self._spans[days[first]] > DAY_MINUTES else on_a_short_day
            minutes += resolve(tuple(found.start[first:stop].tolist()), int(found.length[first]), self.ending)
        start = np.array(minutes)
        _refuse_any(found, start == NO_SUCH_TIME)
        return found._replace(start=self._opens[days] + start).where(start != NO_SUCH_TIME)


def _refuse_any(found: Placed, impossible: Mask) -> None:
    """Refuse a load at a time that does not exist. A zero there only fills out a row."""
    loaded = impossible & (found.load != 0)
    if loaded.any():
        raise Unreadable(
            Message(
                "unclear_time",
                "has a load at a time that its day does not have in New York; if the file keeps standard "
                "time all year, ",
                Give(constants={"time_zone": "EST"}),
            ),
            int(found.row[loaded.argmax()]),
        )

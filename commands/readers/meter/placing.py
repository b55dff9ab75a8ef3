"""From a table's days and labels to the minute of the period at which each interval begins."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from commands.readers.meter.chunks import Mask, Readings
from commands.readers.meter.plan import LENGTHS, Plan
from commands.readers.meter.stamps import MINUTE
from commands.readers.meter.times import LOCAL, SHORTEST_INTERVAL, UNSTATED, TableTimes, offset_of
from commands.readers.remarks import Unreadable
from commands.readers.values.clocks import DAY_MINUTES, HOUR
from ledger.calendar import DAY, day_of, midnight
from ledger.messages import Give, Message
from projections.meter.loads import Integers, PeriodHours

NO_SUCH_TIME = -1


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


def series_lengths(times: TableTimes, count: int) -> Integers:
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


class IntervalPlacer:
    """Places a table's intervals in the period, across the days on which the clocks change."""

    def __init__(self, times: TableTimes, plan: Plan, hours: PeriodHours, lengths: Integers) -> None:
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
            resolve = _on_a_long_day if self._spans[days[first]] > DAY_MINUTES else _on_a_short_day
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


@lru_cache(maxsize=256)
def _on_a_long_day(starts: tuple[int, ...], length: int, ending: bool) -> list[int]:
    """Turn starts by the clock, in the file's order, into minutes since midnight on the day of 25 hours."""
    if _run_backwards(starts):
        return _on_a_long_day(starts[::-1], length, ending)[::-1]
    if starts and starts[-1] >= DAY_MINUTES and max(starts) < DAY_MINUTES + HOUR:
        return list(starts)  # numbered straight through
    repeated = _repeated_hour(starts, length, ending)
    seen: Counter[int] = Counter()
    minutes = []
    for start in starts:
        is_second_time = start in repeated and seen[start] % 2 == 1
        if start >= DAY_MINUTES:
            minutes.append(2 * HOUR + start % HOUR)
        elif start >= repeated.stop or is_second_time:
            minutes.append(start + HOUR)
        else:
            minutes.append(start)
        seen[start] += 1
    return minutes


def _run_backwards(starts: tuple[int, ...]) -> bool:
    falls = sum(earlier > later for earlier, later in pairwise(starts))
    return falls > len(starts) // 2


def _repeated_hour(starts: tuple[int, ...], length: int, ending: bool) -> range:
    """Give the starts by the clock that come twice on the day of 25 hours."""
    if ending and starts.count(HOUR - length) == 2 and starts.count(2 * HOUR - length) < 2:
        # Stamps that end by the true clock show 01:00 twice, and 02:00 only in standard time.
        return range(HOUR - length, 2 * HOUR - length)
    return range(HOUR, 2 * HOUR)


@lru_cache(maxsize=256)
def _on_a_short_day(starts: tuple[int, ...], length: int, ending: bool) -> list[int]:
    """Turn starts by the clock into minutes since midnight on the day of 23 hours.

    A start that the clocks skip gives NO_SUCH_TIME.
    """
    skipped = range(2 * HOUR, 3 * HOUR)
    if skipped.start in starts and skipped.start - length in starts and max(starts) // HOUR == 22:
        return list(starts)  # numbered straight through
    bridge = None
    if ending and skipped.start - length not in starts:
        # By the true clock, the last interval of standard time ends at 03:00.
        bridge = skipped.stop - length
    found = []
    for start in starts:
        if start >= DAY_MINUTES or (start in skipped and start != bridge):
            found.append(NO_SUCH_TIME)
        elif start >= skipped.start:
            found.append(start - HOUR)
        else:
            found.append(start)
    return found

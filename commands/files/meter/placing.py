"""From a table's days and labels to the minute of the period at which each interval begins."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commands.files.grids.grid import trimmed
from commands.files.meter.chunks import Readings
from commands.files.meter.intervals import Intervals
from commands.files.meter.layouts import Stamps
from commands.files.meter.stamps import (
    HOUR,
    MINUTE,
    NO_SUCH_TIME,
    is_numbered,
    labels_minutes,
    on_a_long_day,
    on_a_short_day,
    stamp_of,
)
from commands.files.remarks import Unreadable, quoted
from commands.files.values.clocks import DAY_MINUTES, OFFSETS
from commands.files.words import key
from ledger.calendar import DAY, day_of, midnight
from projections.meter.loads import Integers, PeriodHours

SHORTEST_INTERVAL = 5
_LOCAL = 10**6


class Placed(NamedTuple):
    readings: Readings
    start: Integers  # minutes since the period began
    length: Integers


@cache
def _opening(period: str, ordinal: int) -> tuple[int, int]:
    """The minute of the period at which a day begins, and the day's length."""
    day, start = date.fromordinal(min(max(ordinal, 2), date.max.toordinal() - 2)), PeriodHours(period).start
    return (midnight(day) - start) // MINUTE, (midnight(day + DAY) - midnight(day)) // MINUTE


class Placing:
    def __init__(self, table: Intervals, hours: PeriodHours, stamps: Stamps | None, time_zone: str) -> None:
        """`stamps` and `time_zone` serve where the table itself does not say."""
        self.table, self.hours, self.time_zone = table, hours, table.layout.time_zone or time_zone
        self._read_clocks()
        self._read_days()
        self.ending = (table.layout.stamps or self._shown() or stamps or self._unsaid()) == "ending"
        if self.ending and table.layout.clocks and self.clock_minute[-1] == 0:
            self.clock_minute[-1] = DAY_MINUTES
        if self.ending and self.numbered and 0 in self.clock_minute:
            row = table.clocks.rows[int(self.clock_minute.argmin())]
            raise Unreadable("has hour 0, but no hour ends then; hours ending run from 1 to 24", row)
        self.lengths = self._lengths()

    def _read_clocks(self) -> None:
        labels = tuple(self.table.clocks)
        self.has_clock = labels != ("",) or {"date", "time"} <= set(self.table.layout.places)
        self.numbered = self.has_clock and is_numbered(labels)
        minutes: list[int | None] = labels_minutes(labels) if self.has_clock else [0]
        if None in minutes:
            at = minutes.index(None)
            cause = f"time {quoted(labels[at])}: expected an hour like 14, or a time like 14:15"
            raise Unreadable(cause, self.table.clocks.rows[at])
        self.clock_minute = np.array(minutes, np.int64)

    def _read_days(self) -> None:
        texts, rows = [text.partition("\n") for text in self.table.days], self.table.days.rows
        # Only the day says which of its numbers comes first.
        days = {trimmed(text).partition(" ")[0]: row for (text, _, _), row in zip(texts, rows, strict=True)}
        style, found = self.table.style("day", list(days), list(days.values())), []
        for (text, _, zone), row in zip(texts, rows, strict=True):
            try:
                day, minute, offset = stamp_of(text, style)
            except ValueError as error:
                raise Unreadable(f"day {quoted(text)}: {error}", row) from None
            if (name := key(zone) or self.time_zone) not in OFFSETS:
                raise Unreadable(f"time zone {quoted(zone or name.upper())}: expected EDT, EST or UTC", row)
            if self.has_clock and minute:
                raise Unreadable(
                    f'day {quoted(text)} has a time too; pass the other over with --map "HEADING="',
                    row,
                )
            if offset is None or self.has_clock:
                offset = _LOCAL if (fixed := OFFSETS[name]) is None else fixed
            found.append((day, minute or 0, offset))
        self.day, self.day_minute, self.offset = np.array(found, np.int64).T
        if not self.has_clock and not self.day_minute.any():
            raise Unreadable('has days, but no times; name their column with --map "HEADING=hour_beginning"')

    def _shown(self) -> Stamps | None:
        """A day's labels that start at 0 begin their intervals; those that run to 24 end them."""
        minutes = self.clock_minute
        if self.table.layout.clocks and minutes[-1] == 0:
            return "ending"
        if 0 in minutes:
            return "beginning" if self.numbered or self.table.layout.clocks else None
        return "ending" if DAY_MINUTES in minutes else None

    def _unsaid(self) -> Stamps:
        raise Unreadable(
            "does not say whether its times begin or end their intervals; give --stamps beginning or "
            "--stamps ending"
        )

    def _lengths(self) -> Integers:
        """Each SCR's interval: one file may hold hourly meters beside quarter-hourly ones."""
        seen = np.zeros((len(self.table.scrs), HOUR), bool)
        if not (self.clock_minute % HOUR).any() and not (self.day_minute % HOUR).any():
            return np.full(len(seen), HOUR)
        for chunk in self.table.chunks:
            scr, day, clock = np.broadcast_arrays(*chunk.codes)
            minute = (self.day_minute[day] + self.clock_minute[clock]) % HOUR
            if (odd := minute % SHORTEST_INTERVAL > 0).any():
                row = chunk.rows[int(odd.any(axis=1).argmax())]
                raise Unreadable(
                    "has a time that is not on the hour, or a multiple of five minutes after", row
                )
            seen[scr, minute] = True
        lengths: Integers = np.gcd.reduce(np.where(seen, np.arange(HOUR), HOUR), axis=1, initial=HOUR)
        return lengths

    def placed(self) -> Iterator[Placed]:
        """Each chunk is let go once it is used. The days on which the clocks change come last, whole."""
        # An interval that ends at 00:00 belongs to the day before.
        ordinals, places = np.unique(np.stack([self.day, self.day - 1]), return_inverse=True)
        opens, spans = np.array([_opening(self.hours.period, day) for day in ordinals.tolist()]).T
        first = day_of(self.hours.start).toordinal()
        utc_opens = (self.day - first) * DAY_MINUTES - self.hours.start.hour * HOUR
        changing, before, self.table.chunks = [], (-1, -1, -1), self.table.chunks[::-1]
        while self.table.chunks:
            found = self.table.chunks.pop().readings()
            length, label = (
                self.lengths[found.scr],
                self.day_minute[found.day] + self.clock_minute[found.clock],
            )
            if self.ending and self.has_clock and len(label):
                # 00:00 that follows the day's last interval, under the same date, is its 24:00.
                now = np.stack([found.scr, found.day, label])
                scr, day, last = np.column_stack([before, now[:, :-1]])
                label[
                    (label == 0) & (last == DAY_MINUTES - length) & (day == found.day) & (scr == found.scr)
                ] = DAY_MINUTES
                before = tuple(now[:, -1])
            start = label - length * self.ending
            offset = self.offset[found.day]
            local, eve = offset == _LOCAL, start < 0
            place = places.reshape(2, -1)[eve.astype(np.int64), found.day]
            minute = start + eve * DAY_MINUTES
            elapsed = np.where(local, opens[place] + minute, utc_opens[found.day] + start - offset)
            if (odd := local & (spans[place] != DAY_MINUTES)).any():
                changing.append(found._replace(day=place, clock=minute).where(odd))
            self._refuse_any(found, beyond := ~odd & (minute >= DAY_MINUTES))
            kept = ~(odd | beyond)
            yield (
                Placed(found, elapsed, length)
                if kept.all()
                else Placed(found.where(kept), elapsed[kept], length[kept])
            )
        if changing:
            yield self._across_changes(
                Readings(*map(np.concatenate, zip(*changing, strict=True))), opens, spans
            )

    def _across_changes(self, found: Readings, opens: Integers, spans: Integers) -> Placed:
        """`found` has each day's place among `opens`, and each interval's start by the clock."""
        found = found.where(np.lexsort((found.day, found.scr)))
        edges = np.flatnonzero(
            np.diff(found.scr, prepend=-1, append=-1) | np.diff(found.day, prepend=-1, append=-1)
        )
        minutes: list[int] = []
        for first, end in pairwise(edges.tolist()):
            resolve = on_a_long_day if spans[found.day[first]] > DAY_MINUTES else on_a_short_day
            minutes += resolve(
                tuple(found.clock[first:end].tolist()), int(self.lengths[found.scr[first]]), self.ending
            )
        start = np.array(minutes)
        self._refuse_any(found, start == NO_SUCH_TIME)
        found, start = found.where(start != NO_SUCH_TIME), start[start != NO_SUCH_TIME]
        return Placed(found, opens[found.day] + start, self.lengths[found.scr])

    @staticmethod
    def _refuse_any(found: Readings, impossible: NDArray[np.bool_]) -> None:
        """A zero there only fills out a row."""
        if (loaded := impossible & (found.load != 0)).any():
            raise Unreadable(
                "has a load at a time that its day does not have in New York; if the file keeps standard "
                "time all year, end its time's heading with EST",
                int(found.row[loaded.argmax()]),
            )

"""A table's days and times of day as numbers, and what they show of how they are meant."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from itertools import islice

import numpy as np

from commands.readers.formats.grid import trimmed
from commands.readers.meter.blocks import shown_text
from commands.readers.meter.chunks import Chunk
from commands.readers.meter.intervals import Intervals
from commands.readers.meter.plan import FieldColumn
from commands.readers.meter.stamps import Stamp, glance, is_counted, stamp_of
from commands.readers.meter.vocabulary import Stamps
from commands.readers.remarks import Unreadable, quoted
from commands.readers.values.clocks import (
    DAY_MINUTES,
    HOUR,
    Label,
    clock_minutes,
    is_numbered,
    label_of,
    labels_of,
    utc_offset,
    zone_after,
)
from ledger.errors import message_of
from ledger.messages import Message, Using, phrase
from projections.meter.loads import Integers

LOCAL = 10**6  # as an offset: New York's clock
UNSTATED = -(10**6)
SHORTEST_INTERVAL = 5

_DURATION = re.compile(r"(?i)(?:pt)?([0-9]{1,6}(?:\.[0-9]{1,6})?)[- ]?(?:([smh])[a-z.]{0,6})?")
_IN_MINUTES = {"s": Decimal(1) / 60, "m": Decimal(1), "h": Decimal(60)}
_STAMPS_SEARCHED = 700
_FIXED_ZONES = ("est", "utc", "gmt", "z")


class TableTimes:
    """Arrays by the codes of a table's days, clocks and ends. Raises Unreadable for a text that is none."""

    def __init__(self, table: Intervals, year: int, counted_minutes: int | None) -> None:
        """`year` is the Capability Year of days that have none."""
        self.table = table
        self.has_clock = table.plan.has_clock
        self._read_days(year)
        self._read_clocks(counted_minutes)
        # Some meters stamp an interval with its last minute, like 14:14.
        minutes = self.clock_minute if self.has_clock else self.day_minute
        self.are_last_minutes = bool((minutes % SHORTEST_INTERVAL == SHORTEST_INTERVAL - 1).all())
        minutes += self.are_last_minutes
        minutes[minutes == DAY_MINUTES - 1] = DAY_MINUTES  # for want of a 24:00

    def _read_days(self, year: int) -> None:
        texts = [self.table.day_text(cells) for cells in self.table.days]
        stamps = self._day_stamps(texts, year)
        self.day = np.array([stamp.day for stamp in stamps], np.int64)
        self.day_minute = np.array([stamp.minute or 0 for stamp in stamps], np.int64)
        self.day_end = _stated([stamp.end for stamp in stamps])
        self.lacks_year = not all(stamp.has_year for stamp in stamps)
        is_serial_number = is_counted(texts[0]) and len(texts[0]) != len("20260721")
        self.is_written_plainly = not self.lacks_year and not is_serial_number
        if self.has_clock:
            # Programs write a plain day as midnight, often marked UTC.
            offsets = _stated([None] * len(stamps))
        else:
            offsets = _stated([stamp.offset for stamp in stamps])
        self.offset: Integers = np.where(offsets == UNSTATED, self._zones(), offsets)
        if not self.has_clock and not self.day_minute.any():
            cause = "has days, but no times; name their column with "
            remedy = Using(renames={"HEADING": "hour_beginning"})
            raise Unreadable(Message("missing_column", cause, remedy))

    def _day_stamps(self, texts: list[str], year: int) -> list[Stamp]:
        """Read each distinct day. Refuse one that has a time of day where another column does too."""
        rows = self.table.days.rows
        # Only the day says which of its numbers comes first.
        days = {text.partition(" ")[0]: row for text, row in zip(texts, rows, strict=True)}
        style = self.table.style("day", list(days), list(days.values()))
        stamps = []
        for text, row in zip(texts, rows, strict=True):
            try:
                stamp = stamp_of(text, style, year)
            except ValueError as error:
                cause = Message("bad_value", f"day {quoted(text)}: ", message_of(error))
                raise Unreadable(cause, row) from None
            if self.has_clock and stamp.minute:
                remedy = phrase("pass the other over with ", Using(renames={"HEADING": ""}))
                cause = Message("unclear_time", f"day {quoted(text)} has a time too; ", remedy)
                raise Unreadable(cause, row)
            stamps.append(stamp)
        return stamps

    def _zones(self) -> Integers:
        """Give the offset that each day's own row states."""
        plan = self.table.plan
        found = plan.column("time_zone")
        if found and not plan.column("day") and not plan.setting("time_zone"):
            self._refuse_other_zones(found)
        if not found or not plan.column("day"):
            return np.full(len(self.day), UNSTATED)
        offsets = []
        for cells, row in zip(self.table.days, self.table.days.rows, strict=True):
            text = zone_after(cells[-1]) if found.source.within else trimmed(cells[-1])
            text = found.source.means.get(text, text)
            try:
                offsets.append(offset_of(text) if text else None)
            except ValueError as error:
                raise Unreadable(Message("bad_value", f"time zone {quoted(text)}: {error}"), row) from None
        return _stated(offsets)

    def _refuse_other_zones(self, found: FieldColumn) -> None:
        """Refuse a column of zones that cannot be used, for want of a day in each row."""
        for cell in self.table.plan.block.distinct(found.at):
            text = trimmed(shown_text(cell))
            zone = zone_after(text) if found.source.within else text
            if zone.lower() in _FIXED_ZONES:
                cause = f"its rows name the clock {quoted(zone)}; give it with "
                raise Unreadable(Message("unclear_time", cause, Using(constants={"time_zone": ...})))

    def _read_clocks(self, counted_minutes: int | None) -> None:
        texts = tuple(self.table.clock_text(cells) for cells in self.table.clocks)
        self._refuse_unread_zones(texts)
        self.is_numbered = self.has_clock and is_numbered(texts)
        labels: list[Label | None] = labels_of(texts, counted_minutes) if self.has_clock else [Label(0)]
        if None in labels:
            at = labels.index(None)
            cause = f"time {quoted(texts[at])}: expected an hour like 14, or a time like 14:15"
            raise Unreadable(Message("bad_value", cause), self.table.clocks.rows[at])
        self.clock_minute = np.array([label.minute for label in labels if label], np.int64)
        self.clock_end = _stated([label.end for label in labels if label])

    def _refuse_unread_zones(self, texts: tuple[str, ...]) -> None:
        plan = self.table.plan
        if not plan.column("time") or plan.column("time_zone") or plan.setting("time_zone"):
            return
        for text, row in zip(texts, self.table.clocks.rows, strict=True):
            if text[-1:].isalpha() and zone_after(text).lower() in _FIXED_ZONES:
                cause = f"time {quoted(text)} names a clock; give it with "
                raise Unreadable(Message("unclear_time", cause, Using(constants={"time_zone": ...})), row)

    @cached_property
    def end_minute(self) -> Integers | None:
        """The minute of the day at which an interval ends, by the code of its column of ends."""
        if not self.table.plan.column("end"):
            return None
        texts = [trimmed(cells[0]) for cells in self.table.ends]
        clocks = tuple(text for text in texts if text and label_of(text) and not _is_moment(text))
        labels = dict(zip(clocks, labels_of(clocks), strict=True))
        minutes: list[int | None] = []
        for text, row in zip(texts, self.table.ends.rows, strict=True):
            found = labels.get(text) or glance(text)
            if text and not found:
                raise Unreadable(Message("bad_value", f"end {quoted(text)}: expected a time like 14:15"), row)
            minutes.append((found.minute or 0) if found else None)
        return _stated(minutes)

    @cached_property
    def stated_length(self) -> Integers | None:
        """The minutes that an interval lasts, by the code of its column of lengths."""
        found = self.table.plan.column("minutes")
        if not found or self.table.plan.column("end"):
            return None
        minutes = []
        for cells, row in zip(self.table.ends, self.table.ends.rows, strict=True):
            text = trimmed(cells[0])
            minutes.append(duration_of(found.source.means.get(text, text), found.source.unit))
            if text and minutes[-1] is None:
                cause = f"length {quoted(text)}: expected minutes, like 15"
                raise Unreadable(Message("bad_value", cause), row)
        return _stated(minutes)

    @property
    def has_ends(self) -> bool:
        """Whether the intervals are given from one time to another."""
        ranges = (self.clock_end != UNSTATED).any() or (self.day_end != UNSTATED).any()
        return bool(ranges) or self.end_minute is not None

    @property
    def is_hourly(self) -> bool:
        """Whether every interval lasts an hour, as far as the rows say."""
        ends = [self.clock_end, self.day_end, self.end_minute, self.stated_length]
        stated = np.concatenate([each[each != UNSTATED] for each in ends if each is not None])
        return self.step == HOUR and bool(np.isin(stated % HOUR, (0, HOUR - 1)).all())

    @cached_property
    def step(self) -> int:
        """The most minutes of which every time is a multiple."""
        return int(np.gcd.reduce(np.concatenate([self.clock_minute, self.day_minute, [HOUR]])))

    def moments(self, chunk: Chunk) -> Integers:
        """Give a chunk's times as minutes since the calendar began, by the file's own clock."""
        days = self.day * DAY_MINUTES + self.day_minute
        moments: Integers = days[chunk.codes.day] + self.clock_minute[chunk.codes.clock]
        return moments

    @cached_property
    def extent(self) -> tuple[int, int]:
        """The first and the last of the table's moments."""
        ends = [(int(each.min()), int(each.max())) for each in map(self.moments, self.table.chunks)]
        return min(first for first, _ in ends), max(last for _, last in ends)

    def shown(self) -> Stamps | None:
        """Say what the labels of a day prove: from 0 they begin their intervals, and to 24 they end them."""
        is_across = self.table.plan.has_times_across
        if self.are_last_minutes or self.midnight_closes_day:
            return "ending"
        if not self.has_clock:
            return None
        if 0 in self.clock_minute:
            return "beginning" if self.is_numbered or is_across else None
        return "ending" if DAY_MINUTES in self.clock_minute else None

    def suggested(self, shift: int = 0) -> Stamps | None:
        """Say which reading makes whole days of the table, once its times are moved on by `shift` minutes."""
        first, last = ((moment + shift) % DAY_MINUTES for moment in self.extent)
        if (first, last) == (0, DAY_MINUTES - self.step):
            return "beginning"
        return "ending" if (first, last) == (self.step, 0) else None

    @cached_property
    def midnight_closes_day(self) -> bool:
        """Whether 00:00 follows a day's last interval under that same date, and so is its 24:00."""
        if not self.has_clock or 0 not in self.clock_minute:
            return False
        if self.table.plan.has_times_across:
            return len(self.clock_minute) > 1 and bool(self.clock_minute[-1] == 0)
        stamps = list(dict.fromkeys(islice(self._first_series(), _STAMPS_SEARCHED)))
        for order in (stamps, stamps[::-1]):
            for earlier, last, (day, minute) in zip(order, order[1:], order[2:], strict=False):
                is_evening = 22 * HOUR <= earlier[1] < last[1] < DAY_MINUTES
                if minute == 0 and is_evening and earlier[0] == last[0] == day:
                    return True
        return False

    def _first_series(self) -> Iterator[tuple[int, int]]:
        """Go through the days and minutes of the table's first series, in the file's order."""
        for chunk in self.table.chunks:
            series, day, clock = (chunk.for_each_cell(codes)[:, 0] for codes in chunk.codes[:3])
            own = np.flatnonzero(series == 0)[:_STAMPS_SEARCHED]
            yield from zip(self.day[day[own]].tolist(), self.clock_minute[clock[own]].tolist(), strict=True)


def offset_of(zone: str) -> int:
    offset = utc_offset(zone)
    return LOCAL if offset is None else offset


def duration_of(text: str, unit: str = "") -> int | None:
    """Read 15, 15 min, 00:15, PT15M or 900 as minutes. `unit` serves a bare number."""
    found = _DURATION.fullmatch(text)
    if not found:
        return clock_minutes(text)
    number = Decimal(found[1])
    usual = "s" if number >= 300 else "m"
    return round(number * _IN_MINUTES.get((found[2] or unit[:1] or usual).lower(), Decimal(1)))


def _is_moment(text: str) -> bool:
    return len(text) > len("1415") and not text.startswith(("1899", "1900")) and glance(text) is not None


def _stated(values: list[int | None]) -> Integers:
    return np.array([UNSTATED if value is None else value for value in values], np.int64)

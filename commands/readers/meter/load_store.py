"""Every meter's loads, interval by interval, as the files bring them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from math import gcd

import numpy as np

from commands.readers.meter.chunks import Mask
from commands.readers.meter.placing import Placed
from commands.readers.meter.series import Meter, Series
from commands.readers.questions import Choice, Question, Undecided
from commands.readers.remarks import Unreadable
from commands.readers.values.clocks import HOUR
from ledger.exact import Q, plain
from ledger.messages import Message, Using, phrase
from projections.meter.loads import KW_PLACES, NO_LOAD, PARTS_OF_A_KW, Integers, PeriodHours

_ZERO = 1  # as it is held
_LEAST_PAGE = 16
_PARTS = PARTS_OF_A_KW // 10**KW_PLACES


def one_meter_or_two(cause: str) -> Question:
    """Ask about files that give an SCR different loads, and do not name different meters."""
    text = f"{cause}. If they are of one meter, leave out the file that is wrong. Is each of its own meter?"
    return Question("files-are-meters", text, (Choice("yes", "their loads add up"),))


@dataclass
class HeldMeter:
    scr: str
    meter: Meter
    name: str
    is_listed: bool
    tables: dict[str, None] = field(default_factory=dict)  # that gave it rows
    span: range | None = None  # the minutes for which it has rows, where it has a name to be told by


class LoadStore:
    """The loads of every meter of a run, in pages of arrays."""

    def __init__(self, hours: PeriodHours, scrs: int) -> None:
        self.hours = hours
        self.meters: list[HeldMeter] = []
        self.reach: dict[str, set[range]] = {}  # by SCR, the hours that each table's rows span
        self._numbers: dict[tuple[str, Meter], int] = {}
        self._page_rows = max(scrs, _LEAST_PAGE)
        # By page and length of interval, a row for each meter. A load is held as twice itself plus one, so
        # that zero means none, and the system gives memory only to the rows in use.
        self._pages: dict[tuple[int, int], Integers] = {}
        self._lengths: dict[int, set[int]] = {}  # by page, those that the files gave

    def number(self, series: Series, table: str, span: range | None) -> int:
        """Give the number of a series' meter, which other tables may share."""
        number = self._numbers.setdefault((series.scr, series.meter), len(self.meters))
        if number == len(self.meters):
            self.meters.append(HeldMeter(series.scr, series.meter, series.meter_name, series.is_listed))
        held = self.meters[number]
        held.tables[table] = None
        if span and held.span:
            span = range(min(span.start, held.span.start), max(span.stop, held.span.stop))
        held.span = span or held.span
        return number

    def hold(self, placed: Placed, minutes: int) -> None:
        """Take loads in kW, of one length, whose `series` are meters' numbers."""
        if len(self.meters) <= self._page_rows:
            self._hold(placed, 0, minutes)
            return
        pages = placed.series // self._page_rows
        for page in range(int(pages.min()), int(pages.max()) + 1):
            self._hold(placed.where(pages == page), page, minutes)

    def _page(self, page: int, minutes: int) -> Integers:
        if (page, minutes) not in self._pages:
            shape = (self._page_rows, self.hours.count, HOUR // minutes)
            self._pages[page, minutes] = np.zeros(shape, np.int64)
        return self._pages[page, minutes]

    def _hold(self, placed: Placed, page: int, minutes: int) -> None:
        """Keep loads for their hours. A load may be given twice, but not in two ways."""
        self._lengths.setdefault(page, set()).add(minutes)
        held = self._page(page, minutes).reshape(-1)
        slots = self.hours.count * HOUR // minutes
        at = (placed.series - page * self._page_rows) * slots + placed.start // minutes
        coded = placed.load * 2 + 1
        before = held[at]
        held[at[::-1]] = np.where(before == 0, coded, before)[::-1]
        differs = held[at] != coded
        if differs.any():
            index = int(differs.argmax())
            raise self._conflict(placed, index, int(held[at[index]]) >> 1)

    def _conflict(self, placed: Placed, index: int, other: int) -> Unreadable:
        meter = self.meters[placed.series[index]]
        here, there = (plain(Q(load, 10**KW_PLACES)) for load in (int(placed.load[index]), other))
        when = self.hours.name(int(placed.start[index]) // HOUR)
        row = int(placed.row[index])
        cause = f"gives {here} kW for {meter.scr} in {when}, but another row or file gives {there}"
        if len(meter.tables) > 1 and not meter.meter.file:
            return Undecided(one_meter_or_two(cause), row)
        remedy = phrase(
            "if they are of two meters, name the column that tells them apart with ",
            Using(renames={"HEADING": "meter"}),
        )
        return Unreadable(
            Message("conflicting_rows", f"{cause}; ", remedy, ", and if not, keep the right one"), row
        )

    def _intervals(self, number: int) -> dict[int, Integers]:
        """Give a meter's loads as they are held, shortest first, with a row for each hour."""
        page, row = divmod(number, self._page_rows)
        return {minutes: self._pages[page, minutes][row] for minutes in sorted(self._lengths.get(page, ()))}

    def dips(self, number: int, hours: Sequence[int]) -> set[int]:
        """Find, among some hours, those in which a meter reads zero or less for a part of the hour."""
        found = set()
        for minutes, coded in self._intervals(number).items():
            if minutes != HOUR:
                own = coded[list(hours)]
                found |= set(compress(hours, ((own == _ZERO) | (own < 0)).any(axis=1)))
        return found

    def hourly(self, number: int) -> Integers:
        """Work out a meter's hours, once: each is the mean of its intervals, where it has them all."""
        held = self._intervals(number)
        parts = np.full(self.hours.count, NO_LOAD)
        for minutes, coded in held.items():
            means = _means(coded)
            if minutes != min(held):
                self._check_agreement(number, parts, means)
            np.copyto(parts, means, where=parts == NO_LOAD)
        if len(held) > 1:
            np.copyto(parts, _means(_by_shortest(held)), where=parts == NO_LOAD)
        page, row = divmod(number, self._page_rows)
        kept: Integers = self._page(page, min(held, default=HOUR))[row].reshape(-1)[: len(parts)]
        kept[:] = parts  # in place, or the memory would double
        return kept

    def _check_agreement(self, number: int, finer: Integers, coarser: Integers) -> None:
        differs = disagree(finer, coarser)
        if differs.any():
            meter = self.meters[number]
            when = self.hours.name(int(differs.argmax()))
            cause = f"intervals of two lengths give {meter.scr} two loads in {when}"
            if len(meter.tables) > 1:
                raise Undecided(one_meter_or_two(cause))
            raise Unreadable(Message("conflicting_rows", f"{cause}; keep the right one"))


def disagree(first: Integers, second: Integers) -> Mask:
    """Say in which hours two meters' loads differ by more than rounding: half a kW, and one part in 200."""
    both = (first != NO_LOAD) & (second != NO_LOAD)
    sizes = np.abs(np.where(both, first, 0))
    slack = np.minimum(sizes // 200, PARTS_OF_A_KW // 2)
    differs: Mask = both & (np.abs(np.where(both, first - second, 0)) > slack)
    return differs


def _means(coded: Integers) -> Integers:
    """Give the mean of each hour that has all its intervals."""
    count = coded.shape[1]
    summed = np.zeros(len(coded), np.int64)
    is_whole = np.ones(len(coded), bool)
    # Column by column, since numpy is slow along so short an axis.
    for interval in coded.T:
        summed += interval >> 1
        is_whole &= interval != 0
    return np.where(is_whole, summed * (_PARTS // count), NO_LOAD)


def _by_shortest(held: dict[int, Integers]) -> Integers:
    """Lay intervals of several lengths side by side, for an hour in which the length changes."""
    shortest = gcd(*held)
    slots = np.zeros(1, np.int64)
    for minutes, coded in held.items():
        slots = np.where(slots == 0, np.repeat(coded, minutes // shortest, axis=1), slots)
    return slots

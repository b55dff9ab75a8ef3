"""The last step of a recipe: a table's readings, as kW, go to their meters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from commands.readers.meter.amounts import TOO_HIGH, scaled
from commands.readers.meter.chunks import Mask
from commands.readers.meter.job import MeterTable
from commands.readers.meter.load_store import LoadStore
from commands.readers.meter.placing import IntervalPlacer, Placed
from commands.readers.meter.plan import LENGTHS
from commands.readers.meter.series import Series
from commands.readers.meter.vocabulary import UNITS, Unit
from commands.readers.remarks import Unreadable
from commands.readers.values.clocks import HOUR
from ledger.errors import count
from ledger.exact import Q
from ledger.messages import Message
from projections.meter.loads import KW_PLACES, Integers

_MOST_KW = 10**9


@dataclass
class ReadingSummary:
    """What the readings of some tables come to."""

    readings: int = 0
    first: int | None = None  # minutes since the period began
    last: int | None = None
    highest: int | None = None  # millionths of a kW
    lengths: set[int] = field(default_factory=set)
    meters: set[int] = field(default_factory=set)
    reaches_a_call: bool = False  # whether their rows, with loads or without, span an hour of an event

    def add(self, placed: Placed, minutes: int) -> None:
        """Count in some loads, of which there is at least one."""
        self.readings += len(placed.load)
        self.lengths.add(minutes)
        first = int(placed.start.min())
        if self.first is None or first < self.first:
            self.first = first
        self.last = int(placed.start.max(initial=self.last or 0))
        highest = int(placed.load.max())
        if self.highest is None or highest > self.highest:
            self.highest = highest


@dataclass
class LoadConverter:
    """Turns a table's readings into kW, and stores them under their meters."""

    table: MeterTable
    series: Sequence[Series | None]  # None for one that is not used, and has no readings left
    places: int  # the decimals of the readings
    store: LoadStore
    summary: ReadingSummary

    def take(self, placing: IntervalPlacer, *, is_register: bool) -> None:
        spans = placing.spans()
        self._note_reach(spans)
        numbers = self._meter_numbers(spans)
        scales = [series and (series.unit, series.multiplier) for series in self.series]
        kinds = {scale: number for number, scale in enumerate(dict.fromkeys(filter(None, scales)))}
        kind_of = np.array([kinds[scale] if scale else 0 for scale in scales])
        outside = 0
        runs = self._differences(placing) if is_register else placing.placed()
        for placed in runs:
            is_inside = (placed.start >= 0) & (placed.start < self.store.hours.count * HOUR)
            outside += len(is_inside) - int(is_inside.sum())
            for minutes, part in _by_length(placed.where(is_inside)):
                for (unit, multiplier), kind in kinds.items():
                    own = part.where(kind_of[part.series] == kind) if len(kinds) > 1 else part
                    factor = multiplier * self._to_kw(UNITS[unit], minutes)
                    self._hold(own._replace(series=numbers[own.series]), minutes, factor)
        if outside:
            self.table.warn(f"not used: {count(outside, 'load')} outside {self.store.hours.period}")

    def _note_reach(self, spans: Sequence[range]) -> None:
        for series, span in zip(self.series, spans, strict=True):
            if series and span:
                hours = range(span.start // HOUR, (span.stop - 1) // HOUR + 1)
                self.store.reach.setdefault(series.scr, set()).add(hours)
                called = self.table.job.directory.sites[series.scr].event_hours
                self.summary.reaches_a_call |= any(hour in hours for hour in called)

    def _meter_numbers(self, spans: Sequence[range]) -> Integers:
        """Give the number of each series' meter, or -1 for a series that is not used."""
        is_named = any(series and any(series.meter) for series in self.series)
        numbers = []
        for series, span in zip(self.series, spans, strict=True):
            if series:
                named_span = span if is_named else None
                numbers.append(self.store.number(series, self.table.origin, named_span))
            else:
                numbers.append(-1)
        self.summary.meters |= set(numbers) - {-1}
        return np.array(numbers)

    def _to_kw(self, unit: Unit, minutes: int) -> Q:
        """Give what turns a reading into millionths of a kW."""
        per_hour = HOUR // minutes if unit.is_energy else 1
        return per_hour * Q(10) ** (unit.power + KW_PLACES - self.places)

    def _hold(self, placed: Placed, minutes: int, factor: Q) -> None:
        if not len(placed.load):
            return
        most = min(int(_MOST_KW * 10**KW_PLACES / abs(factor)), 2**62)
        if max(placed.load.max(), -placed.load.min()) > most or abs(factor) > _MOST_KW:
            cause = f"its load {TOO_HIGH}"
            raise Unreadable(Message("bad_value", cause), int(placed.row[np.abs(placed.load).argmax()]))
        if factor != 1:
            placed = placed._replace(load=scaled(placed.load, factor))
        self.store.hold(placed, minutes)
        self.summary.add(placed, minutes)

    def _differences(self, placing: IntervalPlacer) -> Iterator[Placed]:
        """Turn a register's readings into the energy between each and the next."""
        found = Placed.joined(list(placing.placed()))
        if placing.ending or placing.ends_are_read:
            found = found._replace(start=found.start + found.length)
        found = found.where(np.lexsort((found.start, found.series)))
        # A register that has once run does not come back to zero: its logger had no reading.
        found = found.where((found.load != 0) | _opens_from_zero(found))
        used = _steps(found.load)
        is_next = (np.diff(found.series) == 0) & (np.diff(found.start) == found.length[:-1])
        if (is_next & (used < 0)).any():
            row = found.row[1:][is_next & (used < 0)][0]
            self.table.warn(f"row {row}: the register runs backwards, so that interval is read as a gap")
        earlier = found.where(np.arange(len(used)))
        yield earlier._replace(load=used).where(is_next & (used >= 0))


def _steps(readings: Integers) -> Integers:
    """Give what a register adds from each reading to the next, though it turns over from 99999 to 0."""
    steps = np.diff(readings)
    for at in np.flatnonzero(steps < 0).tolist():
        before = int(readings[at])
        full = 10 ** len(str(before))
        if 0 < 100 * (full + int(steps[at])) < full and full > 10**KW_PLACES * 1000:
            steps[at] += full
    return steps


def _opens_from_zero(found: Placed) -> Mask:
    """Mark each series' first reading, where its second is no more than its later steps would make it."""
    is_first: Mask = np.diff(found.series, prepend=-1) != 0
    following = np.append(found.load, [0, 0])
    second = following[1:-1]
    third = following[2:]
    is_plausible: Mask = second <= 10 * (third - second)
    return is_first & is_plausible


def _by_length(placed: Placed) -> Iterator[tuple[int, Placed]]:
    if not len(placed.load):
        return
    shortest = int(placed.length.min())
    longest = int(placed.length.max())
    for minutes in LENGTHS:
        if shortest <= minutes <= longest:
            part = placed if shortest == longest else placed.where(placed.length == minutes)
            is_astride = part.start % minutes != 0
            if is_astride.any():
                cause = f"has an interval of {minutes} minutes that does not begin on a multiple of {minutes}"
                raise Unreadable(Message("unclear_time", cause), int(part.row[is_astride.argmax()]))
            yield minutes, part

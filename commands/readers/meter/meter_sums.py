"""An SCR's load from its meters. They add up, but a site's total and a meter given twice count once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from commands.readers.meter.chunks import Mask
from commands.readers.meter.job import Job
from commands.readers.meter.load_store import HeldMeter, disagree, one_meter_or_two
from commands.readers.meter.series import Meter
from commands.readers.meter.sites import account_key
from commands.readers.meter.vocabulary import CHECK_METER, has, measure_in
from commands.readers.questions import Choice, Question, Undecided
from commands.readers.remarks import quoted
from commands.readers.values.clocks import HOUR
from commands.readers.words import key
from ledger.errors import count, some
from projections.meter.loads import NO_LOAD, Integers

ORIGIN = "meter data"
_LEAST_PROOF = 6  # distinct loads in which two meters agree, to show that they are one
_NEAR = 50  # two meters on one supply agree to one part in so many
_MOST_COMPARED = 40  # meters of one SCR


@dataclass(eq=False)
class _MeterHours:
    meter: Meter
    name: str
    tables: set[str]
    span: range
    parts: Integers
    is_listed: bool

    @property
    def known(self) -> Mask:
        known: Mask = self.parts != NO_LOAD
        return known

    def joined(self, other: "_MeterHours") -> "_MeterHours":
        """Make one meter of two. The other only fills in what this one lacks."""
        start = min(self.span.start, other.span.start)
        stop = max(self.span.stop, other.span.stop)
        return _MeterHours(
            meter=Meter(*(own or its for own, its in zip(self.meter, other.meter, strict=True))),
            name=self.name,
            tables=self.tables | other.tables,
            span=range(start, stop),
            parts=np.where(self.known, self.parts, other.parts),
            is_listed=self.is_listed,
        )


@dataclass
class MeterAdder:
    """Works out one SCR's load from those of its meters."""

    job: Job
    scr: str

    def load(self, meters: Sequence[tuple[HeldMeter, Integers]]) -> Integers:
        """Give the SCR's load in each hour. Raises Undecided."""
        self._name_absent_accounts([held for held, _ in meters])
        if len(meters) == 1:
            return meters[0][1]
        found = [_meter_hours(held, parts) for held, parts in meters]
        eras = _eras([each for each in found if each.span])
        if len(eras) > 1 and any(a.meter[:-1] != b.meter[:-1] for a, b in combinations(found, 2)):
            names = some(dict.fromkeys(quoted(era[0].name) for era in eras))
            self._warn(f"has meters that follow one another, and each is read as its whole load: {names}")
        load = np.full(self.job.hours.count, NO_LOAD)
        for era in eras:
            np.copyto(load, self._together(era), where=load == NO_LOAD)
        return load

    def _warn(self, text: str) -> None:
        self.job.remarks.warn(ORIGIN, f"{self.scr} {text}")

    def _name_absent_accounts(self, meters: Sequence[HeldMeter]) -> None:
        given = {label for held in meters for label in (held.meter.account, held.meter.number)}
        accounts = self.job.directory.sites[self.scr].accounts
        absent = [account for account in accounts if account_key(account) not in given]
        if absent and len(absent) < len(accounts):
            self._warn(f"may have more load than is read: no file is of its account {some(absent)}")

    def _together(self, meters: list[_MeterHours]) -> Integers:
        total = self._total(meters)
        if total is not None:
            return total
        meters = self._without_twins(meters)
        meters = self._without_extras(self._main_alone(_in_succession(meters)))
        if len(meters) > 1:
            names = some(quoted(each.name) for each in meters)
            self._warn(f"has {count(len(meters), 'meter')}, which add up; an hour needs them all: {names}")
        return _sum(meters)

    def _total(self, meters: list[_MeterHours]) -> Integers | None:
        """Give the site's total, where one meter is named so, or is the sum of all the others."""
        if not 1 < len(meters) <= _MOST_COMPARED:
            return None
        for total in meters:
            others = [each for each in meters if each is not total and measure_in(each.name) != "total"]
            if not others:
                continue
            summed = _sum(others)
            both = total.known & (summed != NO_LOAD)
            is_sum = len(others) > 1 and summed[both].any() and not disagree(total.parts, summed).any()
            is_sum = is_sum and all(each.parts[both].any() for each in others)
            if is_sum or self._is_named_total(total, others):
                self._warn(f"has a total, {quoted(total.name)}, beside its meters; it counts once")
                # A spreadsheet's total takes a missing part for zero.
                present = sum(np.where(each.known, each.parts, 0) for each in others)
                is_partial = (summed == NO_LOAD) & ~disagree(total.parts, np.asarray(present))
                fallback = summed if is_sum else NO_LOAD
                return np.where(total.known & ~is_partial, total.parts, fallback)
        return None

    @staticmethod
    def _is_named_total(total: _MeterHours, others: list[_MeterHours]) -> bool:
        is_less = any((total.known & each.known & (total.parts < each.parts)).any() for each in others)
        return measure_in(total.name) == "total" and not is_less

    def _without_twins(self, meters: list[_MeterHours]) -> list[_MeterHours]:
        kept: list[_MeterHours] = []
        for each in meters:
            twin = next((other for other in kept if self._are_one(other, each)), None)
            if twin:
                kept[kept.index(twin)] = twin.joined(each)
            else:
                kept.append(each)
        return kept

    def _are_one(self, first: _MeterHours, second: _MeterHours) -> bool:
        if first.tables & second.tables:
            return False
        differs = disagree(first.parts, second.parts)
        names = f"{some(sorted(first.tables), 1)} and {some(sorted(second.tables), 1)}"
        if not first.meter.differs_from(second.meter):
            if differs.any():
                when = self.job.hours.name(int(differs.argmax()))
                raise Undecided(one_meter_or_two(f"{names} give {self.scr} different loads in {when}"))
            return True
        if differs.any() or len(np.unique(first.parts[first.known & second.known])) < _LEAST_PROOF:
            return False
        text = f"{names} give {self.scr} the very same loads, as different meters. Are they one meter?"
        choices = (Choice("yes", "it counts once"), Choice("no", "they add up"))
        return self._settle(Question("same-meter", text, choices)) == "yes"

    def _main_alone(self, meters: list[_MeterHours]) -> list[_MeterHours]:
        """Ask whether a meter that is called the main one already includes the others."""
        mains = [each for each in meters if has(each.name, "main|mains|master")]
        if len(mains) != 1 or len(meters) == 1:
            return meters
        [main] = mains
        summed = _sum([each for each in meters if each is not main])
        if (main.known & (main.parts < summed)).any():
            return meters
        text = f"{self.scr} has other meters beside {quoted(main.name)}. Does that one include them?"
        choices = (Choice("yes", "it alone is read"), Choice("no", "they add up"))
        answer = self._settle(Question("main-includes-others", text, choices))
        return mains if answer == "yes" else meters

    def _without_extras(self, meters: list[_MeterHours]) -> list[_MeterHours]:
        """Ask about each meter whose name or loads suggest that it is not to be added to the others."""
        kept = list(meters)
        if len(meters) > _MOST_COMPARED:
            return kept
        for each in reversed(meters):
            doubt = _doubt_about(each, [other for other in kept if other is not each])
            if not doubt:
                continue
            text = f"{self.scr} has the meter {quoted(each.name)}, {doubt}. Does it add to the others?"
            choices = (Choice("load", "it adds"), Choice("other", "to be passed over"))
            if self._settle(Question(f"meter-{key(each.name)}", text, choices)) == "other":
                self._warn(f"has the meter {quoted(each.name)}, which is passed over, as you say")
                kept.remove(each)
        return kept

    def _settle(self, question: Question) -> str:
        return self.job.answers.obtain(self.scr, question)


def _doubt_about(meter: _MeterHours, others: Sequence[_MeterHours]) -> str:
    """Say why a meter may not add to the others, if there is a reason."""
    if not meter.is_listed and _is_named_extra(meter) and not all(map(_is_named_extra, others)):
        return "whose name suggests no supply of its own from the grid"
    for other in others:
        both = meter.known & other.known
        own = meter.parts[both]
        differences = np.abs(own - other.parts[both])
        is_near = differences.any() and (differences <= np.abs(own) // _NEAR).all()
        if is_near and not meter.tables & other.tables and len(np.unique(own)) >= _LEAST_PROOF:
            return f"whose loads are nearly those of {quoted(other.name)}"
    return ""


def _is_named_extra(meter: _MeterHours) -> bool:
    is_other = measure_in(meter.name) in ("part", "generation", "export")
    return is_other or has(meter.name, CHECK_METER)


def _meter_hours(held: HeldMeter, parts: Integers) -> _MeterHours:
    return _MeterHours(
        meter=held.meter,
        name=held.name or next(iter(held.tables)),
        tables=set(held.tables),
        span=held.span or _span_with_loads(parts),
        parts=parts,
        is_listed=held.is_listed,
    )


def _span_with_loads(parts: Integers) -> range:
    """Give the minutes from the first hour that has a load to the end of the last."""
    known = np.flatnonzero(parts != NO_LOAD)
    if not len(known):
        return range(0)
    return range(known[0] * HOUR, (known[-1] + 1) * HOUR)


def _eras(meters: list[_MeterHours]) -> list[list[_MeterHours]]:
    """Group the meters whose rows overlap in time."""
    eras: list[list[_MeterHours]] = []
    stop = 0
    for each in sorted(meters, key=lambda each: each.span.start):
        if not eras or each.span.start >= stop:
            eras.append([])
            stop = each.span.stop
        eras[-1].append(each)
        stop = max(stop, each.span.stop)
    return eras


def _in_succession(meters: list[_MeterHours]) -> list[_MeterHours]:
    """Join each meter to the one that it replaced, which stopped within a day before it began."""
    kept: list[_MeterHours] = []
    for each in meters:
        before = [other for other in kept if 0 <= each.span.start - other.span.stop <= 24 * HOUR]
        if before:
            kept[kept.index(before[0])] = replace(before[0].joined(each), name=each.name)
        else:
            kept.append(each)
    return kept


def _sum(meters: Sequence[_MeterHours]) -> Integers:
    is_whole = np.all([each.known for each in meters], axis=0)
    loads = [np.where(is_whole, each.parts, 0) for each in meters]
    return np.where(is_whole, np.sum(loads, axis=0), NO_LOAD)

"""Each SCR's reductions, greatest loads and ACL. The definitions are our readings of 5.12.11.1."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ledger.calendar import day_of
from ledger.exact import Q
from ledger.facts.metering import ScrEvent, ScrPeakHour, covers
from ledger.facts.scr import ScrEnrollment
from ledger.lookup import Facts
from projections.meter.enrolled import SECTION, net_acl, scrs_to_meter
from projections.meter.loads import HourlyLoad, PeriodHours
from projections.missing import MissingInputs
from projections.once import once
from projections.shortfalls.scr_period import ScrPeriod
from projections.trace import Step, rule

PEAK_HOURS, HIGHEST_LOADS = 40, 20

_reduction = rule(SECTION, "kW", "Net ACL {net_acl} - metered load {load}")
_acl = rule(SECTION, "kW", f"the sum of the highest loads in the peak hours {{loads}} / {HIGHEST_LOADS}")


class EventHour(NamedTuple):
    """One SCR in one hour of an event or test. Its load is None where the data have a gap."""

    hour: int
    event: ScrEvent
    enrollment: ScrEnrollment
    net_acl: Step
    load_kw: Q | None
    reduction: Step | None


@dataclass
class Metered:
    """What one SCR's data come to. `enrollment` is its last."""

    enrollment: ScrEnrollment
    load: HourlyLoad
    enrolled: dict[str, ScrEnrollment]  # by month
    event_hours: list[EventHour] = field(default_factory=list)
    greatest_kw: dict[str, Q | None] = field(default_factory=dict)
    peak_hours: list[int] = field(default_factory=list)
    acl: Step | None = None


class Meter:
    def __init__(self, facts: Facts, hours: PeriodHours) -> None:
        self.facts = facts
        self.hours = hours
        self.period = ScrPeriod(facts, hours.period)

    def results(self, loads: Mapping[str, HourlyLoad]) -> dict[str, Metered]:
        missing, found = MissingInputs(), {}
        for scr, enrollment in scrs_to_meter(self.facts, self.hours.period).items():
            with missing:
                found[scr] = self._metered(enrollment, loads[scr])
        missing.check()
        return found

    @once
    def event_hours(self, zone: str) -> list[tuple[int, str, date, ScrEvent]]:
        """Each hour once, with its month and day, though two calls may cover it."""
        found = {}
        for event in sorted(self.facts.about(ScrEvent, self.period.span), key=ScrEvent.key):
            for moment in event.hours() if covers(event.zones, zone) else ():
                hour = self.hours.number(moment)
                if month := self.hours.month(hour):
                    found[hour] = (hour, month, day_of(moment), event)
        return [found[hour] for hour in sorted(found)]

    @once
    def peak_hours(self, zone: str) -> dict[int, ScrPeakHour]:
        rows = self.facts.about(ScrPeakHour, self.period.span)
        return {self.hours.number(row.peak_hour): row for row in rows if covers(row.zones, zone)}

    def _metered(self, last: ScrEnrollment, load: HourlyLoad) -> Metered:
        enrolled = {m: e for m in self.hours.months if (e := self.period.enrollments(m).get(last.scr))}
        metered = Metered(last, load, enrolled, peak_hours=sorted(self.peak_hours(last.zone)))
        metered.greatest_kw = {month: load.greatest_kw(self.hours.of_month[month]) for month in enrolled}
        for zone in sorted({e.zone for e in enrolled.values()}):
            for hour, month, day, event in self.event_hours(zone):
                if (e := enrolled.get(month)) and e.zone == zone:
                    acl, kw, reduction = net_acl(self.period, e, day), load.kw(hour), None
                    if kw is not None:
                        label = f"reduction of {e.scr} in {self.hours.name(hour)}"
                        reduction = _reduction(label, (e.rip,), [event], net_acl=acl, load=kw)
                    metered.event_hours.append(EventHour(hour, event, e, acl, kw, reduction))
        metered.acl = self._acl(last, load)
        return metered

    def _acl(self, e: ScrEnrollment, load: HourlyLoad) -> Step | None:
        """Only from all 40 hours: one that is missing may be among the highest."""
        peaks = self.peak_hours(e.zone)
        if len(peaks) != PEAK_HOURS or (highest := load.highest_kw(list(peaks), HIGHEST_LOADS)) is None:
            return None
        return _acl(f"ACL of {e.scr}", (e.rip,), list(peaks.values()), loads=highest)

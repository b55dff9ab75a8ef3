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

PEAK_HOURS = 40
HIGHEST_LOADS = 20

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
        missing = MissingInputs()
        results = {}
        for scr, enrollment in scrs_to_meter(self.facts, self.hours.period).items():
            with missing:
                results[scr] = self._metered(enrollment, loads[scr])
        missing.check()
        return results

    @once
    def event_hours(self, zone: str) -> list[tuple[int, str, date, ScrEvent]]:
        """List each called hour with its month, day and event: once, though two calls may cover it."""
        called = {}
        for event in sorted(self.facts.about(ScrEvent, self.period.span), key=ScrEvent.key):
            if not covers(event.zones, zone):
                continue
            for moment in event.hours():
                hour = self.hours.number(moment)
                month = self.hours.month(hour)
                if month:
                    called[hour] = (hour, month, day_of(moment), event)
        return [called[hour] for hour in sorted(called)]

    @once
    def peak_hours(self, zone: str) -> dict[int, ScrPeakHour]:
        rows = self.facts.about(ScrPeakHour, self.period.span)
        return {self.hours.number(row.peak_hour): row for row in rows if covers(row.zones, zone)}

    def _metered(self, last: ScrEnrollment, load: HourlyLoad) -> Metered:
        enrolled = {}
        for month in self.hours.months:
            enrollment = self.period.enrollments(month).get(last.scr)
            if enrollment:
                enrolled[month] = enrollment
        return Metered(
            enrollment=last,
            load=load,
            enrolled=enrolled,
            peak_hours=sorted(self.peak_hours(last.zone)),
            greatest_kw={month: load.greatest_kw(self.hours.of_month[month]) for month in enrolled},
            event_hours=self._reductions(enrolled, load),
            acl=self._acl(last, load),
        )

    def _reductions(self, enrolled: dict[str, ScrEnrollment], load: HourlyLoad) -> list[EventHour]:
        """Work out an SCR's reduction in each hour that its zone was called while it was enrolled."""
        event_hours = []
        for zone in sorted({enrollment.zone for enrollment in enrolled.values()}):
            for hour, month, day, event in self.event_hours(zone):
                enrollment = enrolled.get(month)
                if enrollment is None or enrollment.zone != zone:
                    continue
                acl = net_acl(self.period, enrollment, day)
                kw = load.kw(hour)
                reduction = None
                if kw is not None:
                    label = f"reduction of {enrollment.scr} in {self.hours.name(hour)}"
                    reduction = _reduction(label, (enrollment.rip,), [event], net_acl=acl, load=kw)
                event_hours.append(
                    EventHour(hour, event, enrollment, net_acl=acl, load_kw=kw, reduction=reduction)
                )
        return event_hours

    def _acl(self, enrollment: ScrEnrollment, load: HourlyLoad) -> Step | None:
        """Work out the ACL, but only from all 40 hours: one that is missing may be among the highest."""
        peaks = self.peak_hours(enrollment.zone)
        if len(peaks) != PEAK_HOURS:
            return None
        highest = load.highest_kw(list(peaks), HIGHEST_LOADS)
        if highest is None:
            return None
        label = f"ACL of {enrollment.scr}"
        return _acl(label, (enrollment.rip,), list(peaks.values()), loads=highest)

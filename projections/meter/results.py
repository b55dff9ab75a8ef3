"""Each SCR's reductions, greatest loads and ACL. The definitions are our readings of 5.12.11.1."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ledger.calendar import day_of, period_span
from ledger.errors import SettlementError
from ledger.exact import ZERO, Q
from ledger.facts.metering import ScrEvent, ScrPeakHour, covers
from ledger.facts.scr import ScrEnrollment
from ledger.lookup import Facts
from projections.meter.loads import HourlyLoad, PeriodHours
from projections.missing import MissingInputs
from projections.once import once
from projections.shortfalls.scr_period import ScrPeriod
from projections.trace import Step, cell, rule, sum_of

SECTION = "5.12.11.1"
PEAK_HOURS, HIGHEST_LOADS = 40, 20

_reduction = rule(SECTION, "kW", "Net ACL {net_acl} - metered load {load}")
_net_acl = rule(SECTION, "kW", "ACL {acl} + increment {increment} - reported reductions {reduced}")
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


def scrs_to_meter(facts: Facts, period: str) -> dict[str, ScrEnrollment]:
    """Those enrolled in the period, or in the like period a year on, whose ACL this one's peak hours give."""
    found: dict[str, ScrEnrollment] = {}
    for name in (f"{int(period[:4]) + 1}{period[4:]}", period):
        rows = facts.about(ScrEnrollment, period_span(name))
        found |= {row.scr: row for row in sorted(rows, key=lambda row: row.month or "")}
    if not found:
        raise SettlementError(f"no scr_enrollment is recorded for {period}; import the enrollments first")
    return dict(sorted(found.items()))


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
                    net_acl, kw, reduction = self._net_acl(e, month, day), load.kw(hour), None
                    if kw is not None:
                        label = f"reduction of {e.scr} in {self.hours.name(hour)}"
                        reduction = _reduction(label, (e.rip,), [event], net_acl=net_acl, load=kw)
                    metered.event_hours.append(EventHour(hour, event, e, net_acl, kw, reduction))
        metered.acl = self._acl(last, load)
        return metered

    def _net_acl(self, e: ScrEnrollment, month: str, day: date) -> Step:
        changes = [
            change
            for change in self.period.changes(month).get(e.scr, ())
            if change.start <= day <= (change.end or day) and self.period.is_reported(change)
        ]
        if blank := [change for change in changes if change.reduction_kw is None]:
            raise SettlementError(*(f"{change} was reported, but has no reduction_kw" for change in blank))
        return _net_acl(
            f"Net ACL of {e.scr}",
            (e.rip,),
            acl=cell(e, "acl_kw"),
            increment=cell(e, "incremental_kw") if e.incremental_kw else ZERO,
            reduced=sum_of(changes, "reduction_kw"),
        )

    def _acl(self, e: ScrEnrollment, load: HourlyLoad) -> Step | None:
        """Only from all 40 hours: one that is missing may be among the highest."""
        peaks = self.peak_hours(e.zone)
        if len(peaks) != PEAK_HOURS or (highest := load.highest_kw(list(peaks), HIGHEST_LOADS)) is None:
            return None
        return _acl(f"ACL of {e.scr}", (e.rip,), list(peaks.values()), loads=highest)

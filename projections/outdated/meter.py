"""What the results of `meter` read of the ledger: called hours, Net ACLs, peak hours and accounts."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import cache, cached_property
from typing import cast

from ledger.calendar import NEW_YORK, day_of, month_of
from ledger.facts.metering import ScrEvent, ScrPeakHour, covers
from ledger.facts.scr import ScrEnrollment, ScrMetering, ScrPerformance, ScrSite, ScrVerification
from ledger.kinds import F
from projections.meter.enrolled import net_acl, scrs_to_meter
from projections.once import once
from projections.outdated.inputs import Inputs, Reader
from projections.shortfalls.scr_period import ScrPeriod


class _MeterReader(Reader[F]):
    @cached_property
    def period(self) -> ScrPeriod:
        return ScrPeriod(self.facts, self.subject)

    @once
    def called(self, zone: str, month: str) -> frozenset[datetime]:
        """Give the hours of a month in which a zone was called."""
        hours: list[datetime] = []
        for event in self.facts.about(ScrEvent, self.period.span):
            if covers(event.zones, zone):
                hours += event.hours()
        return frozenset(hour for hour in hours if _hour_month(hour) == month)

    @once
    def _credited(self) -> set[tuple[str, str, str | None, datetime]]:
        rows = self.facts.about(ScrPerformance, self.period.span)
        return {(row.rip, row.zone, row.scr, row.hour) for row in rows}

    @once
    def accounts(self) -> dict[str, set[str]]:
        return {site.scr: set(site.account_numbers()) for site in self.facts.about(ScrSite)}

    def other_accounts(self, scr: str, then: "_MeterReader[F]") -> list[str]:
        """Say so if an SCR's accounts have changed.

        An SCR that had no accounts was found by its id, so its first ones change nothing.
        """
        before = then.accounts().get(scr)
        if before and before != self.accounts().get(scr):
            return [f"the accounts of {scr} have changed"]
        return []

    def news(self, scr: str, month: str, then: Reader[F]) -> list[str]:
        """Name an SCR's changed accounts, and its hours that have been called since."""
        earlier = cast("_MeterReader[F]", then)
        return [*self.other_accounts(scr, earlier), *self.new_calls(scr, month, earlier)]

    @once
    def new_calls(self, scr: str, month: str, then: "_MeterReader[F]") -> list[str]:
        """Name the hours of a metered month that have been called since, and have no reduction."""
        enrolled = self.period.enrollments(month).get(scr)
        if enrolled is None:
            return []
        portfolio = (enrolled.rip, enrolled.zone)
        before = then.period.enrollments(month).get(scr)
        hours = self.called(enrolled.zone, month)
        if before and (before.rip, before.zone) == portfolio:
            hours -= then.called(before.zone, month)
        faults = []
        for hour in sorted(hours):
            credited = self._credited()
            # A reduction that names no SCR is the whole portfolio's.
            if (*portfolio, scr, hour) not in credited and (*portfolio, None, hour) not in credited:
                faults.append(f"{scr} has no reduction for {_name_hour(hour)}, which is newly called")
        return faults


class ReductionReader(_MeterReader[ScrPerformance]):
    def inputs(self, row: ScrPerformance) -> Inputs:
        day = day_of(row.hour)
        inputs = self._on_day(str(row.scr), day)
        if row.hour in self.called(row.zone, month_of(day)):
            return {**inputs, _name_call(row.zone, row.hour): {}}
        return inputs

    @once
    def _on_day(self, scr: str, day: date) -> Inputs:
        enrolled = self.period.enrollments(month_of(day)).get(scr)
        if enrolled is None:
            return {}
        kw = net_acl(self.period, enrolled, day).value
        return {f"{scr} on {day}": {"rip": enrolled.rip, "zone": enrolled.zone, "Net ACL": kw}}

    def faults(self, row: ScrPerformance, then: Reader[ScrPerformance]) -> list[str]:
        return self.news(str(row.scr), _hour_month(row.hour), then)


class GreatestLoadReader(_MeterReader[ScrMetering]):
    """The inputs of a greatest load. It rests on no figure, but shows that the files held the month."""

    def inputs(self, row: ScrMetering) -> Inputs:
        return {}

    def faults(self, row: ScrMetering, then: Reader[ScrMetering]) -> list[str]:
        return self.news(row.scr, row.month, then)


class AclReader(_MeterReader[ScrVerification]):
    @once
    def _enrolled(self) -> dict[str, ScrEnrollment]:
        return scrs_to_meter(self.facts, self.subject)

    @once
    def _peak_hours(self, zone: str) -> Inputs:
        rows = self.facts.about(ScrPeakHour, self.period.span)
        return {f"the peak in {_name_hour(row.peak_hour)}": {} for row in rows if covers(row.zones, zone)}

    def inputs(self, row: ScrVerification) -> Inputs:
        enrolled = self._enrolled().get(row.scr)
        return self._peak_hours(enrolled.zone) if enrolled else {}

    def faults(self, row: ScrVerification, then: Reader[ScrVerification]) -> Iterator[str]:
        yield from self.other_accounts(row.scr, cast(AclReader, then))
        if row.scr in self._incremental():
            yield f"{row.scr} now has an Incremental ACL, which Monthly ACLs verify"

    @once
    def _incremental(self) -> set[str]:
        return {row.scr for row in self.facts.about(ScrEnrollment, self.period.span) if row.incremental_kw}


def _hour_month(hour: datetime) -> str:
    return month_of(day_of(hour))


@cache
def _name_hour(hour: datetime) -> str:
    return f"the hour from {hour.astimezone(NEW_YORK):%Y-%m-%d %H:%M %Z}"


def _name_call(zone: str, hour: datetime) -> str:
    return f"the call of zone {zone} in {_name_hour(hour)}"

"""The facts that record what interval data come to. The intervals themselves are never stored."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ledger import origins
from ledger.calendar import period_span
from ledger.errors import count, some
from ledger.exact import ZERO
from ledger.facts.scr import ScrEnrollment, ScrMetering, ScrPerformance, ScrVerification
from ledger.kinds import F, Fact
from ledger.results import Result, results_in
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from ledger.validation import sheet_of
from projections.meter.loads import PeriodHours
from projections.meter.results import Metered
from projections.outdated.results import changed

Record = dict[str, object]


class Results(NamedTuple):
    sheets: list[Sheet]
    replaced: list[Fact]
    warnings: list[str]


def results_as_facts(
    facts: Snapshot, hours: PeriodHours, metered: Mapping[str, Metered], reach: Mapping[str, set[range]]
) -> Results:
    """Give the facts that record the results, and those of an earlier run that they replace."""
    origin = f"{origins.METER} {hours.period}"
    span = period_span(hours.period)
    reductions, warnings = _reductions(facts.about(ScrPerformance, span), hours, metered)
    verified, not_verified = _verified_acls(facts.about(ScrEnrollment, span), hours.period, metered)
    earlier = EarlierResults(facts, origin, hours, metered, reach)
    replaced, standing = earlier.reductions()
    replaced += earlier.acls({str(record["scr"]) for record in verified})
    greatest = list(_greatest_loads(facts.about(ScrMetering, span), metered))
    for row in earlier.greatest_loads():
        if row.demand_kw is None:
            replaced.append(row)
        else:
            greatest.append({"month": row.month, "scr": row.scr, "demand_kw": row.demand_kw})
    if standing:
        names = some(map(str, standing), 3)
        warnings.append(f"recorded reductions still count in hours that these files do not reach: {names}")
    tables = {ScrPerformance.kind: reductions, ScrMetering.kind: greatest, ScrVerification.kind: verified}
    sheets = [sheet_of(kind, origin, rows) for kind, rows in tables.items() if rows]
    return Results(sheets, replaced, [*warnings, *not_verified])


def _reductions(
    recorded: Iterable[ScrPerformance], hours: PeriodHours, metered: Mapping[str, Metered]
) -> tuple[list[Record], list[str]]:
    """Give each SCR's reductions, and a warning for each hour in which a recorded total stands instead."""
    totals = {(row.rip, row.zone, hours.number(row.hour)) for row in recorded if row.scr is None}
    reductions: list[Record] = []
    totalled = set()
    for scr, results in metered.items():
        for event in results.event_hours:
            if not event.reduction:
                continue
            rip = event.enrollment.rip
            zone = event.enrollment.zone
            if (rip, zone, event.hour) in totals:
                totalled.add((rip, zone, event.hour))
            else:
                place = {"rip": rip, "zone": zone, "hour": hours.moment(event.hour), "scr": scr}
                reductions.append({**place, "reduction_kw": event.reduction.value})
    warnings = [
        f"{rip} has a recorded total for zone {zone} in {hours.name(hour)}, which stands in place of "
        "its SCRs' reductions"
        for rip, zone, hour in sorted(totalled)
    ]
    return reductions, warnings


def _verified_acls(
    enrollments: Iterable[ScrEnrollment], period: str, metered: Mapping[str, Metered]
) -> tuple[list[Record], list[str]]:
    """Give the ACLs that count as verified, and warnings of the others."""
    incremental = {row.scr for row in enrollments if row.incremental_kw}
    acls = {scr: results.acl.value for scr, results in metered.items() if results.acl}
    verified: list[Record] = []
    for scr, kw in acls.items():
        if scr not in incremental and kw >= 0:
            verified.append({"period": period, "scr": scr, "verified_acl_kw": kw})
    warnings = []
    increased = sorted(incremental & set(acls))
    if increased:
        warnings.append(
            f"the ACL is not taken as verified for {count(len(increased), 'SCR')} with an Incremental ACL, "
            f"which Monthly ACLs verify: {some(increased)}"
        )
    exporting = [scr for scr, kw in acls.items() if kw < 0]
    if exporting:
        warnings.append(f"an ACL below zero is not taken as verified: {some(exporting)}")
    return verified, warnings


def _greatest_loads(recorded: Iterable[ScrMetering], metered: Mapping[str, Metered]) -> Iterable[Record]:
    """Give the records of each month's greatest load.

    A metered demand that is already recorded stays. A site that only exported had no load.
    """
    demand = {(row.month, row.scr): row.demand_kw for row in recorded}
    for scr, results in metered.items():
        for month, kw in results.greatest_kw.items():
            if kw is not None:
                demand_kw = demand.get((month, scr))
                yield {"month": month, "scr": scr, "max_load_kw": max(kw, ZERO), "demand_kw": demand_kw}


@dataclass(frozen=True)
class EarlierResults:
    """What an earlier run of `meter` recorded, and this one no longer works out.

    Files may come a month at a time, so a gap takes a result away only in an hour that one of them reaches.
    """

    snapshot: Snapshot
    origin: str
    hours: PeriodHours
    metered: Mapping[str, Metered]
    reach: Mapping[str, set[range]]

    def reductions(self) -> tuple[list[Fact], list[Fact]]:
        """Give the reductions that go, and those that stand though the files have no load for them."""
        called = {}
        for scr, results in self.metered.items():
            for event in results.event_hours:
                called[scr, event.enrollment.rip, event.enrollment.zone, event.hour] = event
        gone: list[Fact] = []
        standing: list[Fact] = []
        for row in self.snapshot.about(ScrPerformance, period_span(self.hours.period)):
            if row.source.file != self.origin or row.scr is None:
                continue
            found = called.get((row.scr, row.rip, row.zone, self.hours.number(row.hour)))
            if found is None or self._has_gap(row.scr, [found.hour]):
                gone.append(row)
            elif found.reduction is None:
                standing.append(row)
        return gone, standing

    def greatest_loads(self) -> list[ScrMetering]:
        """Give the greatest loads whose month now has a gap."""
        gone = []
        for result in self._results(ScrMetering):
            row = result.fact
            metered = self.metered.get(row.scr)
            if metered is None or metered.greatest_kw.get(row.month) is not None:
                continue
            if self._has_gap_in_month(row.scr, self.hours.of_month[row.month]):
                gone.append(row)
        return gone

    def acls(self, verified: Collection[str]) -> list[Fact]:
        """Give the ACLs that are not `verified` again, and are outdated or contradicted by the files."""
        results = [result for result in self._results(ScrVerification) if result.fact.scr not in verified]
        outdated = {change.result.fact.scr for change in changed(self.snapshot.unwatched(), results)}
        acls = [result.fact for result in results]
        return [acl for acl in acls if acl.scr in outdated or self._contradicts_acl(acl.scr)]

    def _results(self, cls: type[F]) -> list[Result[F]]:
        return results_in(self.snapshot.unwatched(), cls, period_span(self.hours.period))

    def _contradicts_acl(self, scr: str) -> bool:
        metered = self.metered[scr]
        return metered.acl is not None or self._has_gap(scr, metered.peak_hours)

    def _has_gap_in_month(self, scr: str, month: range) -> bool:
        """Say whether the data have a gap in a month.

        A neighbouring month's file often has one row beyond its own month, which makes no gap here.
        """
        for span in self.reach.get(scr, ()):
            shared = range(max(span.start, month.start), min(span.stop, month.stop))
            is_spill = len(shared) == 1 and len(span) > 1
            if not is_spill and self._has_gap(scr, shared):
                return True
        return False

    def _has_gap(self, scr: str, hours: Iterable[int]) -> bool:
        spans = self.reach.get(scr, ())
        load = self.metered[scr].load
        for hour in hours:
            is_reached = any(hour in span for span in spans)
            if is_reached and load.kw(hour) is None:
                return True
        return False

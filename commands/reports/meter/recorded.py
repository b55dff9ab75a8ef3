"""The facts that record what interval data come to. The intervals themselves are never stored."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from commands.reports.meter.earlier import EarlierResults
from ledger import origins
from ledger.calendar import period_span
from ledger.errors import count, some
from ledger.exact import ZERO
from ledger.facts.scr import ScrEnrollment, ScrMetering, ScrPerformance, ScrVerification
from ledger.kinds import Fact
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from ledger.validation import sheet_of
from projections.meter.loads import PeriodHours
from projections.meter.results import Metered

Record = dict[str, object]


class Results(NamedTuple):
    sheets: list[Sheet]
    replaced: list[Fact]
    warnings: list[str]


def results_as_facts(
    facts: Snapshot, hours: PeriodHours, metered: Mapping[str, Metered], reach: Mapping[str, set[range]]
) -> Results:
    origin, span = f"{origins.METER} {hours.period}", period_span(hours.period)
    performances = facts.about(ScrPerformance, span)
    totals = {(row.rip, row.zone, hours.number(row.hour)) for row in performances if row.scr is None}
    reductions, totalled = list[Record](), set()
    for scr, its in metered.items():
        for found in its.event_hours:
            rip, zone = found.enrollment.rip, found.enrollment.zone
            if found.reduction and (rip, zone, found.hour) in totals:
                totalled.add((rip, zone, found.hour))
            elif found.reduction:
                place = {"rip": rip, "zone": zone, "hour": hours.moment(found.hour), "scr": scr}
                reductions.append({**place, "reduction_kw": found.reduction.value})
    enrollments = facts.about(ScrEnrollment, span)
    incremental = {row.scr for row in enrollments if row.incremental_kw}
    acls = {scr: its.acl.value for scr, its in metered.items() if its.acl}
    verified: list[Record] = [
        {"period": hours.period, "scr": scr, "verified_acl_kw": kw}
        for scr, kw in acls.items()
        if scr not in incremental and kw >= 0
    ]
    earlier = EarlierResults(facts, origin, hours, metered, reach)
    replaced, standing = earlier.reductions()
    replaced += earlier.acls({str(record["scr"]) for record in verified})
    greatest = list(_greatest_loads(facts.about(ScrMetering, span), metered))
    for row in earlier.greatest_loads():
        if row.demand_kw is None:
            replaced.append(row)
        else:
            greatest.append({"month": row.month, "scr": row.scr, "demand_kw": row.demand_kw})
    tables = {
        ScrPerformance.kind: reductions,
        ScrMetering.kind: greatest,
        ScrVerification.kind: verified,
    }
    warnings = [
        f"{rip} has a recorded total for zone {zone} in {hours.name(hour)}, which stands in place of "
        "its SCRs' reductions"
        for rip, zone, hour in sorted(totalled)
    ]
    if standing:
        names = some(map(str, standing), 3)
        warnings.append(f"recorded reductions still count in hours that these files do not reach: {names}")
    if kept := sorted(incremental & set(acls)):
        warnings.append(
            f"the ACL is not taken as verified for {count(len(kept), 'SCR')} with an Incremental ACL, which "
            f"Monthly ACLs verify: {some(kept)}"
        )
    if exporting := [scr for scr, kw in acls.items() if kw < 0]:
        warnings.append(f"an ACL below zero is not taken as verified: {some(exporting)}")
    return Results(
        [sheet_of(kind, origin, rows) for kind, rows in tables.items() if rows], replaced, warnings
    )


def _greatest_loads(recorded: Iterable[ScrMetering], metered: Mapping[str, Metered]) -> Iterable[Record]:
    """A metered demand that is already recorded stays. A site that only exported had no load."""
    demand = {(row.month, row.scr): row.demand_kw for row in recorded}
    return (
        {"month": month, "scr": scr, "max_load_kw": max(kw, ZERO), "demand_kw": demand.get((month, scr))}
        for scr, its in metered.items()
        for month, kw in its.greatest_kw.items()
        if kw is not None
    )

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
    return (
        {"month": month, "scr": scr, "max_load_kw": max(kw, ZERO), "demand_kw": demand.get((month, scr))}
        for scr, its in metered.items()
        for month, kw in its.greatest_kw.items()
        if kw is not None
    )

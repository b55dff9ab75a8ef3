"""Special Case Resources: charges that wait, charges that overlap, and sales that disagree (5.14.2.3)."""

from collections.abc import Container, Iterator

from ledger.calendar import LATEST, add_months
from ledger.errors import some
from ledger.exact import KW_PER_MW, ZERO, Q, plain, total
from ledger.facts.scr import ScrDeadline, ScrEnrollment, ScrPerformance
from ledger.facts.shortfalls import Shortfall
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Observation, check, note_if, warning_if
from projections.checks.rows import about_scr, zone_location
from projections.checks.sales import (
    Sale,
    by_rip_and_area,
    by_seller_and_area,
    month_sales,
    sale_facts,
    scr_sales_mw,
    sold_mw,
)
from projections.checks.stakes import deficiency_cost, if_known, in_mw
from projections.settlement import Settlement
from projections.shortfalls.scr_period import ScrPeriod
from projections.shortfalls.scr_waiting import PORTFOLIO, waiting_charges

MOST_UCAP_FACTOR = Q(3, 2)
# A load measured at so many times its ACL, or so small a part of it, is more likely mistyped.
FAR = 5


@check("waiting", "warning", "5.14.2.3", personal=True)
def charges_that_wait(settlement: Settlement) -> Iterator[Observation]:
    charges = waiting_charges(settlement.scrs)
    if not charges:
        return
    is_overdue = _deadline_is_overdue(settlement)
    for charge in charges:
        if charge.measure == PORTFOLIO:
            subject = f"the portfolio of {charge.rip} in zone {charge.zone}"
            data = "performance"
            ref = charge.zone
        else:
            subject = f"the {charge.measure} measure of {charge.scr}"
            data = "verification"
            ref = f"{charge.scr} {charge.measure}"
        what = f"{subject} is not charged until the {data} deadline of {settlement.month.period} has passed"
        if charge.mw is not None:
            what += f": with no more data, it comes to {in_mw(charge.mw)} short"
        yield Observation(
            what,
            f"record the {data} data, or the scr_deadline once it has passed",
            facts=charge.facts,
            amount=charge.amount,
            participant=charge.rip,
            location=zone_location(settlement, charge.zone),
            ref=ref,
            severity=note_if(not is_overdue),
        )


def _deadline_is_overdue(settlement: Settlement) -> bool:
    """Say whether a later period's deadline has passed, and so this one's, with no waiver on record."""
    month = settlement.month
    next_period = add_months(settlement.scrs.period.span[1], 1)
    later = month.facts.about(ScrDeadline, (next_period, LATEST))
    return any(row.passed for row in later) and not month.facts.about(ScrDeadline, month.name)


@check("charged_twice", "warning", "5.14.2.1, 5.14.2.3", personal=True)
def scrs_charged_twice(settlement: Settlement) -> Iterator[Observation]:
    rows = settlement.month.facts.about(Shortfall, settlement.month.name)
    if not rows:
        return
    by_resource = grouped(rows, lambda row: (row.supplier, row.resource))
    for assessment in settlement.scrs.assessments():
        enrollment = assessment.enrollment
        shortfalls = by_resource.get((enrollment.rip, enrollment.scr))
        if not shortfalls:
            continue
        charged_kw = assessment.charged_kw()
        if not charged_kw or not charged_kw.value:
            continue
        location = zone_location(settlement, enrollment.zone)
        amount = deficiency_cost(settlement, location, charged_kw.value / KW_PER_MW)
        billed = _billed_for(settlement, enrollment.rip, shortfalls)
        if amount:
            amount = min(amount, billed)
        yield about_scr(
            settlement,
            enrollment,
            f"{enrollment.scr} is charged both by its {assessment.counted} measure and by "
            f"{some(map(str, shortfalls))}",
            "void the finding if both are for the same MW",
            facts=[*shortfalls, enrollment],
            amount=amount,
        )


def _billed_for(settlement: Settlement, rip: str, shortfalls: list[Shortfall]) -> Q:
    ids = {shortfall.id for shortfall in shortfalls}
    lines = if_known(settlement.deficiencies) or ()
    return total(line.amount for line in lines if line.key.participant == rip and line.key.ref in ids)


@check("scr_sales", "error", "5.14.2.3.4", personal=True)
def rips_paid_for_other_mw(settlement: Settlement) -> Iterator[Observation]:
    """Find a RIP whose trades do not match its SCR sales.

    A portfolio is measured against its SCR sales, so UCAP sold beyond those is never tested.
    """
    month = settlement.month
    period = settlement.scrs.period
    enrolled = period.enrollments(month.name)
    if not enrolled:
        return
    step = month.edition.figure("shortfall_step_mw")
    scr_sales = period.sales(month.name)
    rated = settlement.shortfalls.ratings()
    trades = by_seller_and_area(month_sales(settlement))
    for (rip, area), enrollments in by_rip_and_area(month, enrolled.values()).items():
        named, possible = _scr_trades(trades.get((rip, area), []), enrolled, rated)
        if not possible or not month.gets_lines(rip):
            continue
        due_mw = scr_sales_mw(period, month.name, enrollments)
        is_certain = bool(named) and sold_mw(named) > due_mw
        counted = named if is_certain else possible
        traded_mw = sold_mw(counted)
        # Each sale is cut to a step, so less than a step for each may go unsold.
        if -step * len(counted) < traded_mw - due_mw < step:
            continue
        facts: list[Fact] = [*sale_facts(counted)]
        for enrollment in enrollments:
            facts += scr_sales.get(enrollment.scr, ())
        yield Observation(
            f"{rip} sold {in_mw(traded_mw)} at {area.location} by award or certification, but its "
            f"SCR sales there, on which its portfolio is measured, come to {in_mw(due_mw)}",
            "correct the scr_sale rows or the trades; a resource that is no SCR needs a resource_rating",
            facts=facts,
            amount=deficiency_cost(settlement, area.location, traded_mw - due_mw),
            participant=rip,
            location=area.location,
            severity=warning_if(not is_certain),
        )


def _scr_trades(
    trades: list[Sale], scrs: Container[str], rated: Container[tuple[str, str]]
) -> tuple[list[Sale], list[Sale]]:
    """Give the trades that name an SCR, and all that may be of SCRs.

    A resource that is neither an SCR nor rated may be an aggregation of SCRs.
    """
    named = []
    possible = []
    for trade in trades:
        if not trade.resource:
            continue
        if trade.resource in scrs:
            named.append(trade)
            possible.append(trade)
        elif (trade.seller, trade.resource) not in rated:
            possible.append(trade)
    return named, possible


@check("scr_range", "warning", "5.14.2.3", personal=True)
def unlikely_scr_figures(settlement: Settlement) -> Iterator[Observation]:
    portfolios = settlement.scrs.portfolios()
    if not portfolios:
        return
    period = settlement.scrs.period
    rows = settlement.month.facts.about(ScrPerformance, period.span)
    reductions = grouped(rows, lambda row: (row.rip, row.zone))
    for (rip, zone), enrollments in portfolios.items():
        for enrollment in enrollments:
            yield from _unlikely_scr(settlement, enrollment)
        if (rip, zone) not in reductions:
            continue
        best = max(reductions[rip, zone], key=lambda row: row.reduction_kw)
        if best.reduction_kw <= 2 * total(map(_acl_kw, enrollments)):
            continue
        acl_kw = _acls_in_period(period, rip, zone)
        if best.reduction_kw > 2 * acl_kw:
            yield Observation(
                f"{rip} shows a reduction of {_in_kw(best.reduction_kw)} in zone {zone}, where its "
                f"ACLs sum to {_in_kw(acl_kw)}",
                "check reduction_kw",
                facts=[best],
                participant=rip,
                location=zone_location(settlement, zone),
                ref=zone,
            )


def _acls_in_period(period: ScrPeriod, rip: str, zone: str) -> Q:
    """Sum the ACLs of every SCR that was in a portfolio in any month."""
    latest = {}
    for month in period.months:
        for enrollment in period.enrollments(month).values():
            if (enrollment.rip, enrollment.zone) == (rip, zone):
                latest[enrollment.scr] = enrollment
    return total(map(_acl_kw, latest.values()))


def _acl_kw(enrollment: ScrEnrollment) -> Q:
    return enrollment.acl_kw + (enrollment.incremental_kw or ZERO)


def _in_kw(value: Q) -> str:
    return f"{plain(value, 1, commas=True)} kW"


def _unlikely_scr(settlement: Settlement, enrollment: ScrEnrollment) -> Iterator[Observation]:
    period = settlement.scrs.period
    month = settlement.month.name
    scr = enrollment.scr
    sales = period.sales(month).get(scr, [])
    verified = period.verifications().get(scr)
    changes = period.changes(month).get(scr, [])
    # Only a Change of Status puts the metered load to use.
    metered = period.metering(month).get(scr) if changes else None
    doubt = _first_doubt(
        enrollment,
        sold=period.icap_sold(month, enrollment).value,
        verified=verified.verified_acl_kw if verified else None,
        fall=total(change.reduction_kw or ZERO for change in changes),
        peak=metered.max_load_kw if metered else None,
    )
    if doubt is None:
        return
    what, kw = doubt
    location = zone_location(settlement, enrollment.zone)
    yield about_scr(
        settlement,
        enrollment,
        f"{scr} {what}",
        "check those figures and their units",
        facts=[enrollment, *sales, *changes, *filter(None, [verified, metered])],
        amount=deficiency_cost(settlement, location, kw / KW_PER_MW),
    )


def _first_doubt(
    enrollment: ScrEnrollment, *, sold: Q, verified: Q | None, fall: Q, peak: Q | None
) -> tuple[str, Q] | None:
    """Say which of an SCR's figures in kW is unlikely, and how many kW of UCAP rest on it."""
    acl = _acl_kw(enrollment)
    factor = enrollment.ucap_factor
    if sold > acl:
        return f"sells {_in_kw(sold)}, above its ACL of {_in_kw(acl)}", (sold - acl) * factor
    if factor > MOST_UCAP_FACTOR:
        return f"has a ucap_factor of {plain(factor)}", sold * (factor - 1)
    if verified and not acl / FAR < verified < acl * FAR:
        return f"is verified at {_in_kw(verified)}, against an ACL of {_in_kw(acl)}", sold * factor
    if fall > acl:
        return f"reports a fall of {_in_kw(fall)}, above its ACL of {_in_kw(acl)}", sold * factor
    if peak and not acl / FAR < peak < acl * FAR / 2:
        return f"is metered at {_in_kw(peak)}, against an ACL of {_in_kw(acl)}", sold * factor
    return None

"""Special Case Resources, held against their other months and their last enrollment (5.14.2.3)."""

from collections.abc import Iterator

from ledger.calendar import add_months, period_of
from ledger.exact import KW_PER_MW
from ledger.facts.scr import ScrEnrollment
from projections.checks.finding import Observation, check
from projections.checks.rows import about_scr, zone_location
from projections.checks.sales import by_rip_and_area, by_seller_and_area, month_sales, scr_sales_mw, sold_mw
from projections.checks.stakes import deficiency_cost, in_mw
from projections.settlement import Settlement


@check("scr_sale_gap", "warning", "5.14.2.3")
def scr_sales_that_skip_a_month(settlement: Settlement) -> Iterator[Observation]:
    """Find an SCR that is sold in the months before and after, and whose MW were sold in this one.

    An SCR may go unsold for a month, but then its RIP has that much less to sell.
    """
    month = settlement.month
    period = settlement.scrs.period
    before = add_months(month.name, -1)
    after = add_months(month.name, 1)
    if period_of(before) != month.period or period_of(after) != month.period:
        return
    skipped = _skipped_scrs(settlement, before, after)
    if not skipped:
        return
    portfolios = by_rip_and_area(month, period.enrollments(month.name).values())
    rated = settlement.shortfalls.ratings()
    named = (sale for sale in month_sales(settlement) if sale.resource)
    trades = by_seller_and_area(sale for sale in named if (sale.seller, sale.resource) not in rated)
    for (rip, area), enrollments in by_rip_and_area(month, skipped).items():
        traded_mw = sold_mw(trades.get((rip, area), ()))
        oversold = traded_mw - scr_sales_mw(period, month.name, portfolios[rip, area])
        # Rounding to the nearest step explains half of one.
        if oversold <= month.edition.figure("shortfall_step_mw") / 2:
            continue
        for enrollment in enrollments:
            scr = enrollment.scr
            usual_mw = scr_sales_mw(period, before, [enrollment])
            yield about_scr(
                settlement,
                enrollment,
                f"{scr} is sold in the months before and after, but not in {month.name}, and {rip} "
                f"sold {in_mw(oversold)} more at {area.location} than its SCR sales come to",
                "record the scr_sale, if there was one",
                facts=[enrollment, *period.sales(before)[scr], *period.sales(after)[scr]],
                amount=deficiency_cost(settlement, area.location, min(oversold, usual_mw)),
            )


def _skipped_scrs(settlement: Settlement, before: str, after: str) -> list[ScrEnrollment]:
    """List the SCRs that are unsold in the month, but sold in both of these."""
    month = settlement.month
    period = settlement.scrs.period
    enrolled = period.enrollments(month.name)
    sold = period.sales(month.name)
    skipped = []
    for scr, enrollment in enrolled.items():
        if scr in sold or not month.gets_lines(enrollment.rip):
            continue
        if scr in period.sales(before) and scr in period.sales(after):
            skipped.append(enrollment)
    return skipped


@check("scr_moved", "warning", "5.14.2.3")
def scrs_in_another_zone(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month
    period = settlement.scrs.period
    enrolled = period.enrollments(month.name)
    if not enrolled:
        return
    last_period = month.facts.about(ScrEnrollment, add_months(period.span[0], -1))
    in_order = sorted(last_period, key=lambda row: row.month or "")
    earlier = {row.scr: row for row in in_order if row.scr in enrolled}
    moved = [row for row in earlier.values() if row.zone != enrolled[row.scr].zone]
    # Where most have moved, the names were given out anew and are not the same sites.
    if 2 * len(moved) >= len(earlier):
        return
    for then in moved:
        now = enrolled[then.scr]
        if month.gets_lines(now.rip):
            what = f"{now.scr} is enrolled in zone {now.zone}, but was in zone {then.zone} in {then.period}"
            advice = "check both zones: a site does not move"
            yield about_scr(settlement, now, what, advice, facts=[now, then])


@check("scr_unverified", "note", "5.14.2.3.1, 5.14.2.3.2", personal=True)
def scrs_charged_for_want_of_data(settlement: Settlement) -> Iterator[Observation]:
    """Find the SCRs that are charged because no verification is recorded.

    A verification that was never sent cannot be told from one that was not imported.
    """
    period = settlement.scrs.period
    for assessment in settlement.scrs.assessments():
        enrollment = assessment.enrollment
        scr = enrollment.scr
        if assessment.counted not in ("provisional", "incremental"):
            continue
        if scr in period.verifications() or scr in period.monthly_acls():
            continue
        charged_kw = assessment.charged_kw()
        if not charged_kw or not charged_kw.value:
            continue
        deadline = period.deadline(enrollment.rip, "verification")
        location = zone_location(settlement, enrollment.zone)
        yield about_scr(
            settlement,
            enrollment,
            f"{scr} has no Verified ACL, so its {assessment.counted} measure takes it to be zero",
            "record the scr_verification, if one was sent",
            facts=list(filter(None, [enrollment, deadline])),
            amount=deficiency_cost(settlement, location, charged_kw.value / KW_PER_MW),
        )

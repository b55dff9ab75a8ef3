"""Special Case Resources, held against their other months and their last enrollment (5.14.2.3)."""

from collections.abc import Iterator

from ledger.calendar import add_months, period_of
from ledger.exact import KW_PER_MW, total
from ledger.facts.scr import ScrEnrollment
from ledger.grouping import grouped
from projections.checks.finding import Found, check
from projections.checks.sales import sales_of
from projections.checks.stakes import as_deficiency, in_mw
from projections.settlement import Settlement


@check("scr_sale_gap", "warning", "5.14.2.3")
def scr_sales_that_skip_a_month(s: Settlement) -> Iterator[Found]:
    """An SCR may go unsold for a month, but then its RIP has that much less to sell."""
    month, period = s.month, s.scrs.period
    around = [add_months(month.name, step) for step in (-1, 1)]
    if any(period_of(name) != month.period for name in around):
        return
    enrolled, sold = period.enrollments(month.name), period.sales(month.name)
    unsold = [e for e in enrolled.values() if e.scr not in sold and month.gets_lines(e.rip)]
    if not (skipped := [e for e in unsold if all(e.scr in period.sales(name) for name in around)]):
        return
    portfolios = grouped(enrolled.values(), lambda e: (e.rip, month.areas.of_zone(e.zone)))
    rated = s.shortfalls.ratings()
    trades = grouped(
        (t for t in sales_of(s) if t.resource and (t.seller, t.resource) not in rated),
        lambda t: (t.seller, t.area),
    )
    for (rip, area), scrs in grouped(skipped, lambda e: (e.rip, month.areas.of_zone(e.zone))).items():
        paid = total(t.mw for t in trades.get((rip, area), ()))
        due = total(row.icap_kw * e.ucap_factor for e in portfolios[rip, area] for row in sold.get(e.scr, ()))
        # Rounding to the nearest step explains half of one.
        step, over = month.edition.figure("shortfall_step_mw"), paid - due / KW_PER_MW
        for e in scrs if over > step / 2 else ():
            usual = total(row.icap_kw for row in period.sales(around[0])[e.scr]) * e.ucap_factor / KW_PER_MW
            yield Found(
                f"{e.scr} is sold in the months before and after, but not in {month.name}, and {rip} sold "
                f"{in_mw(over)} more at {area.location} than its SCR sales come to",
                "record the scr_sale, if there was one",
                [e, *(row for name in around for row in period.sales(name)[e.scr])],
                *(as_deficiency(s, area.location, min(over, usual)), rip, area.location, e.scr),
            )


@check("scr_moved", "warning", "5.14.2.3")
def scrs_in_another_zone(s: Settlement) -> Iterator[Found]:
    period = s.scrs.period
    if not (enrolled := period.enrollments(s.month.name)):
        return
    last = s.month.facts.about(ScrEnrollment, add_months(period.span[0], -1))
    before = {e.scr: e for e in sorted(last, key=lambda e: e.month or "") if e.scr in enrolled}
    moved = [(enrolled[scr], then) for scr, then in before.items() if enrolled[scr].zone != then.zone]
    # Where most have moved, the names were given out anew and are not the same sites.
    for e, then in moved if 2 * len(moved) < len(before) else ():
        if s.month.gets_lines(e.rip):
            what = f"{e.scr} is enrolled in zone {e.zone}, but was in zone {then.zone} in {then.period}"
            location = s.month.areas.of_zone(e.zone).location
            yield Found(
                what, "check both zones: a site does not move", [e, then], None, e.rip, location, e.scr
            )


@check("scr_unverified", "note", "5.14.2.3.1, 5.14.2.3.2", personal=True)
def scrs_charged_for_want_of_data(s: Settlement) -> Iterator[Found]:
    """A verification that was never sent cannot be told from one that was not imported."""
    period = s.scrs.period
    for assessment in s.scrs.assessments():
        e = assessment.enrollment
        if assessment.counted not in ("provisional", "incremental") or e.scr in period.verifications():
            continue
        if e.scr not in period.monthly_acls() and (kw := assessment.charged_kw()) and kw.value:
            location = s.month.areas.of_zone(e.zone).location
            yield Found(
                f"{e.scr} has no Verified ACL, so its {assessment.counted} measure takes it to be zero",
                "record the scr_verification, if one was sent",
                [e, *filter(None, [period.deadline(e.rip, "verification")])],
                *(as_deficiency(s, location, kw.value / KW_PER_MW), e.rip, location, e.scr),
            )

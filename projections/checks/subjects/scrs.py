"""Special Case Resources: charges that wait, charges that overlap, and sales that disagree (5.14.2.3)."""

from collections.abc import Iterator

from ledger.calendar import LATEST, add_months
from ledger.errors import some
from ledger.exact import KW_PER_MW, ZERO, Q, plain, total
from ledger.facts.scr import ScrDeadline, ScrEnrollment, ScrPerformance
from ledger.facts.shortfalls import Shortfall
from ledger.grouping import grouped
from projections.checks.finding import Found, check
from projections.checks.sales import sales_of
from projections.checks.stakes import as_deficiency, if_known, in_mw
from projections.settlement import Settlement
from projections.shortfalls.scr_waiting import PORTFOLIO, waiting_charges

MOST_UCAP_FACTOR = Q(3, 2)
# A load measured at so many times its ACL, or so small a part of it, is more likely mistyped.
FAR = 5


@check("waiting", "warning", "5.14.2.3", personal=True)
def charges_that_wait(s: Settlement) -> Iterator[Found]:
    if not (waiting := waiting_charges(s.scrs)):
        return
    later = s.month.facts.about(ScrDeadline, (add_months(s.scrs.period.span[1], 1), LATEST))
    # A later period's deadline has passed, so this one's has too, unless a waiver is on record.
    overdue = any(row.passed for row in later) and not s.month.facts.about(ScrDeadline, s.month.name)
    for w in waiting:
        whole = w.measure == PORTFOLIO
        subject = (
            f"the portfolio of {w.rip} in zone {w.zone}" if whole else f"the {w.measure} measure of {w.scr}"
        )
        data = "performance" if whole else "verification"
        size = "" if w.mw is None else f": with no more data, it comes to {in_mw(w.mw)} short"
        yield Found(
            f"{subject} is not charged until the {data} deadline of {s.month.period} has passed{size}",
            f"record the {data} data, or the scr_deadline once it has passed",
            *(w.facts, w.amount, w.rip, s.month.areas.of_zone(w.zone).location),
            w.zone if whole else f"{w.scr} {w.measure}",
            severity=None if overdue else "note",
        )


@check("charged_twice", "warning", "5.14.2.1, 5.14.2.3", personal=True)
def scrs_charged_twice(s: Settlement) -> Iterator[Found]:
    findings = grouped(s.month.facts.about(Shortfall, s.month.name), lambda f: (f.supplier, f.resource))
    for assessment in s.scrs.assessments() if findings else ():
        e = assessment.enrollment
        if (found := findings.get((e.rip, e.scr))) and (kw := assessment.charged_kw()) and kw.value:
            location, ids = s.month.areas.of_zone(e.zone).location, {f.id for f in found}
            measured, lines = as_deficiency(s, location, kw.value / KW_PER_MW), if_known(s.deficiencies) or ()
            billed = total(n.amount for n in lines if n.key.participant == e.rip and n.key.ref in ids)
            yield Found(
                f"{e.scr} is charged both by its {assessment.counted} measure and by {some(map(str, found))}",
                "void the finding if both are for the same MW",
                *([*found, e], measured and min(measured, billed), e.rip, location, e.scr),
            )


@check("scr_sales", "error", "5.14.2.3.4", personal=True)
def rips_paid_for_other_mw(s: Settlement) -> Iterator[Found]:
    """A portfolio is measured against its SCR sales, so UCAP sold beyond those is never tested."""
    month, period = s.month, s.scrs.period
    if not (enrolled := period.enrollments(month.name)):
        return
    step = month.edition.figure("shortfall_step_mw")
    sold, rated = period.sales(month.name), s.shortfalls.ratings()
    trades = grouped(sales_of(s), lambda sale: (sale.seller, sale.area))
    for (rip, area), scrs in grouped(
        enrolled.values(), lambda e: (e.rip, month.areas.of_zone(e.zone))
    ).items():
        there = [t for t in trades.get((rip, area), ()) if t.resource]
        named = [t for t in there if t.resource in enrolled]
        # A resource that is neither an SCR nor rated may be an aggregation of SCRs.
        possible = [t for t in there if t.resource in enrolled or (rip, t.resource) not in rated]
        if not possible or not month.gets_lines(rip):
            continue
        rows = [(sale, e) for e in scrs for sale in sold.get(e.scr, ())]
        due = total(sale.icap_kw * e.ucap_factor for sale, e in rows) / KW_PER_MW
        counted = named if named and total(t.mw for t in named) > due else possible
        paid = total(t.mw for t in counted)
        # Each sale is cut to a step, so less than a step for each may go unsold.
        if not -step * len(counted) < paid - due < step:
            yield Found(
                f"{rip} sold {in_mw(paid)} at {area.location} by award or certification, but its SCR "
                "sales there, "
                f"on which its portfolio is measured, come to {in_mw(due)}",
                "correct the scr_sale rows or the trades; a resource that is no SCR needs a resource_rating",
                [*(t.fact for t in counted), *(sale for sale, _ in rows)],
                *(as_deficiency(s, area.location, paid - due), rip, area.location),
                severity=None if counted is named else "warning",
            )


@check("scr_range", "warning", "5.14.2.3", personal=True)
def unlikely_scr_figures(s: Settlement) -> Iterator[Found]:
    period = s.scrs.period
    if not (portfolios := s.scrs.portfolios()):
        return
    hours = grouped(s.month.facts.about(ScrPerformance, period.span), lambda row: (row.rip, row.zone))
    for (rip, zone), enrollments in portfolios.items():
        for e in enrollments:
            yield from _unlikely(s, e)
        rows = hours.get((rip, zone), [])
        if (best := max(rows, key=lambda row: row.reduction_kw, default=None)) is None:
            continue
        if best.reduction_kw > 2 * total(map(_acl_kw, enrollments)):
            ever = {
                e.scr: e
                for m in period.months
                for e in period.enrollments(m).values()
                if (e.rip, e.zone) == (rip, zone)
            }
            if best.reduction_kw > 2 * (acl := total(map(_acl_kw, ever.values()))):
                what = (
                    f"{rip} shows a reduction of {_kw(best.reduction_kw)} in zone {zone}, where its ACLs "
                    f"sum to {_kw(acl)}"
                )
                yield Found(
                    what, "check reduction_kw", [best], None, rip, s.month.areas.of_zone(zone).location, zone
                )


def _acl_kw(e: ScrEnrollment) -> Q:
    return e.acl_kw + (e.incremental_kw or ZERO)


def _kw(value: Q) -> str:
    return f"{plain(value, 1, commas=True)} kW"


def _unlikely(s: Settlement, e: ScrEnrollment) -> Iterator[Found]:
    sales, acl = s.scrs.period.sales(s.month.name)[e.scr], _acl_kw(e)
    sold, verified = total(sale.icap_kw for sale in sales), s.scrs.period.verifications().get(e.scr)
    changes = s.scrs.period.changes(s.month.name).get(e.scr, [])
    reduced = total(change.reduction_kw or ZERO for change in changes)
    # Only a Change of Status puts the metered load to use.
    metered = s.scrs.period.metering(s.month.name).get(e.scr) if changes else None
    peak = metered.max_load_kw if metered else None
    if sold > acl:
        what, kw = f"sells {_kw(sold)}, above its ACL of {_kw(acl)}", (sold - acl) * e.ucap_factor
    elif e.ucap_factor > MOST_UCAP_FACTOR:
        what, kw = f"has a ucap_factor of {plain(e.ucap_factor)}", sold * (e.ucap_factor - 1)
    elif verified and verified.verified_acl_kw and not acl / FAR < verified.verified_acl_kw < acl * FAR:
        what, kw = (
            f"is verified at {_kw(verified.verified_acl_kw)}, against an ACL of {_kw(acl)}",
            sold * e.ucap_factor,
        )
    elif reduced > acl:
        what, kw = f"reports a fall of {_kw(reduced)}, above its ACL of {_kw(acl)}", sold * e.ucap_factor
    elif peak and not acl / FAR < peak < acl * FAR / 2:
        what, kw = f"is metered at {_kw(peak)}, against an ACL of {_kw(acl)}", sold * e.ucap_factor
    else:
        return
    location = s.month.areas.of_zone(e.zone).location
    facts = [e, *sales, *changes, *filter(None, [verified, metered])]
    amount = as_deficiency(s, location, kw / KW_PER_MW)
    yield Found(
        f"{e.scr} {what}", "check those figures and their units", facts, amount, e.rip, location, e.scr
    )

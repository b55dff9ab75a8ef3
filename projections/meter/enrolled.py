"""The SCRs whose interval data count in a period, and each one's Net ACL (5.12.11.1)."""

from datetime import date

from ledger.calendar import month_of, period_span
from ledger.errors import SettlementError
from ledger.exact import ZERO
from ledger.facts.scr import ScrEnrollment
from ledger.lookup import Facts
from ledger.messages import Message
from projections.shortfalls.scr_period import ScrPeriod
from projections.trace import Step, cell, rule, sum_of

SECTION = "5.12.11.1"

_net_acl = rule(SECTION, "kW", "ACL {acl} + increment {increment} - reported reductions {reduced}")


def scrs_to_meter(facts: Facts, period: str) -> dict[str, ScrEnrollment]:
    """Those enrolled in the period, or in the like period a year on, whose ACL this one's peak hours give."""
    found: dict[str, ScrEnrollment] = {}
    for name in (f"{int(period[:4]) + 1}{period[4:]}", period):
        rows = facts.about(ScrEnrollment, period_span(name))
        found |= {row.scr: row for row in sorted(rows, key=lambda row: row.month or "")}
    if not found:
        raise SettlementError(
            Message(
                "missing_fact", f"no scr_enrollment is recorded for {period}; import the enrollments first"
            )
        )
    return dict(sorted(found.items()))


def net_acl(period: ScrPeriod, e: ScrEnrollment, day: date) -> Step:
    changes = [
        change
        for change in period.changes(month_of(day)).get(e.scr, ())
        if change.start <= day <= (change.end or day) and period.is_reported(change)
    ]
    if blank := [change for change in changes if change.reduction_kw is None]:
        raise SettlementError(
            *(Message("missing_fact", f"{change} was reported, but has no reduction_kw") for change in blank)
        )
    return _net_acl(
        f"Net ACL of {e.scr}",
        (e.rip,),
        acl=cell(e, "acl_kw"),
        increment=cell(e, "incremental_kw") if e.incremental_kw else ZERO,
        reduced=sum_of(changes, "reduction_kw"),
    )

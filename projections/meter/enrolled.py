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
    """Give the SCRs enrolled in a period, or in the like period a year on.

    This period's peak hours give the ACLs of that one.
    """
    year, _, season = period.partition("-")
    year_later = f"{int(year) + 1}-{season}"
    latest: dict[str, ScrEnrollment] = {}
    for name in (year_later, period):
        rows = facts.about(ScrEnrollment, period_span(name))
        latest |= {row.scr: row for row in sorted(rows, key=lambda row: row.month or "")}
    if not latest:
        cause = f"no scr_enrollment is recorded for {period}; import the enrollments first"
        raise SettlementError(Message("missing_fact", cause))
    return dict(sorted(latest.items()))


def net_acl(period: ScrPeriod, enrollment: ScrEnrollment, day: date) -> Step:
    changes = []
    causes = []
    for change in period.changes(month_of(day)).get(enrollment.scr, ()):
        if change.start <= day <= (change.end or day) and period.is_reported(change):
            changes.append(change)
            if change.reduction_kw is None:
                causes.append(Message("missing_fact", f"{change} was reported, but has no reduction_kw"))
    if causes:
        raise SettlementError(*causes)
    increment = cell(enrollment, "incremental_kw") if enrollment.incremental_kw else ZERO
    return _net_acl(
        f"Net ACL of {enrollment.scr}",
        (enrollment.rip,),
        acl=cell(enrollment, "acl_kw"),
        increment=increment,
        reduced=sum_of(changes, "reduction_kw"),
    )

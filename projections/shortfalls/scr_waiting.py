"""What RIPs would be charged if their deadlines passed with no more data (5.14.2.3)."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ledger.errors import SettlementError
from ledger.exact import KW_PER_MW, ZERO, Q, cents
from ledger.facts.scr import ScrDeadline, ScrEnrollment
from ledger.facts.trading import SPOT
from ledger.kinds import Fact, Source
from projections.shortfalls.scr_charges import ScrCharges
from projections.shortfalls.scr_measures import ScrMonth
from projections.shortfalls.scr_period import ScrPeriod
from projections.shortfalls.suppliers import multiplier
from projections.trace import facts_behind

PORTFOLIO = "portfolio"
_SUPPOSED = Source(None, "supposed")


class Waiting(NamedTuple):
    """A charge that waits for a deadline.

    MW, price and amount are None where an input that they need is not recorded yet.
    """

    rip: str
    zone: str
    scr: str  # blank for a portfolio
    measure: str
    mw: Q | None
    price: Q | None
    amount: Q | None
    facts: list[Fact]


class _Overdue(ScrPeriod):
    """The period as it would be if every deadline had passed."""

    def deadline(self, rip: str, data: str) -> ScrDeadline:
        return super().deadline(rip, data) or ScrDeadline.of(
            _SUPPOSED, period=self.name, data=data, rip=rip, passed=self.last_day
        )


def waiting_charges(scrs: ScrCharges) -> list[Waiting]:
    month = scrs.month
    overdue = _Overdue(month.facts, month.period, month.edition)
    overdue_charges = ScrCharges(month, scrs.auctions, overdue)
    return [*_measures(scrs, overdue), *_portfolios(scrs, overdue_charges)]


def _measures(scrs: ScrCharges, overdue: ScrPeriod) -> Iterator[Waiting]:
    for assessment in scrs.assessments():
        enrollment = assessment.enrollment
        charged = assessment.charged_kw()
        charged_kw = charged.value if charged else ZERO
        for measure in assessment.waiting:
            mw = None
            facts: list[Fact] = [enrollment]
            with suppress(SettlementError):
                kw = ScrMonth(overdue, scrs.month.name, enrollment).ucap_kw(measure)
                # Only an SCR's greatest measure is charged, so this one can add no more than the difference.
                mw = max(ZERO, kw.value - charged_kw) / KW_PER_MW
                facts += facts_behind([kw])
            yield _priced(scrs, enrollment, scr=enrollment.scr, measure=measure, mw=mw, facts=facts)


def _portfolios(scrs: ScrCharges, overdue: ScrCharges) -> Iterator[Waiting]:
    for portfolio, enrollments in scrs.portfolios().items():
        if scrs.period.deadline(portfolio.rip, "performance") is None:
            short = overdue.portfolio_shortfall(portfolio, enrollments)
            if short and short.value:
                facts = list(facts_behind([short]))
                yield _priced(scrs, enrollments[0], scr="", measure=PORTFOLIO, mw=short.value, facts=facts)


def _priced(
    scrs: ScrCharges, enrollment: ScrEnrollment, *, scr: str, measure: str, mw: Q | None, facts: list[Fact]
) -> Waiting:
    location = scrs.month.areas.of_zone(enrollment.zone).location
    price = None
    amount = None
    if mw is not None and scrs.auctions.has_price(location):
        price = scrs.auctions.price(SPOT, location).value
        amount = cents(multiplier(scrs.month) * mw * KW_PER_MW * price)
    return Waiting(
        rip=enrollment.rip,
        zone=enrollment.zone,
        scr=scr,
        measure=measure,
        mw=mw,
        price=price,
        amount=amount,
        facts=[fact for fact in facts if fact.source is not _SUPPOSED],
    )

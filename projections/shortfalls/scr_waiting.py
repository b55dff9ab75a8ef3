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
    """MW, price and amount are None where an input that they need is not recorded yet."""

    rip: str
    zone: str
    scr: str  # blank for a portfolio
    measure: str
    mw: Q | None
    price: Q | None
    amount: Q | None
    facts: list[Fact]


class _Overdue(ScrPeriod):
    def deadline(self, rip: str, data: str) -> ScrDeadline:
        return super().deadline(rip, data) or ScrDeadline.of(
            _SUPPOSED, period=self.name, data=data, rip=rip, passed=self.last_day
        )


def waiting_charges(scrs: ScrCharges) -> list[Waiting]:
    month = scrs.month
    overdue = _Overdue(month.facts, month.period, month.edition)
    return [*_measures(scrs, overdue), *_portfolios(scrs, ScrCharges(month, scrs.auctions, overdue))]


def _measures(scrs: ScrCharges, overdue: ScrPeriod) -> Iterator[Waiting]:
    for assessment in scrs.assessments():
        e, charged = assessment.enrollment, assessment.charged_kw()
        for measure in assessment.waiting:
            mw, facts = None, list[Fact]([e])
            with suppress(SettlementError):
                kw = ScrMonth(overdue, scrs.month.name, e).ucap_kw(measure)
                # Only an SCR's greatest measure is charged, so this one can add no more than the difference.
                mw = max(ZERO, kw.value - (charged.value if charged else ZERO)) / KW_PER_MW
                facts += facts_behind([kw])
            yield _priced(scrs, e, e.scr, measure, mw, facts)


def _portfolios(scrs: ScrCharges, overdue: ScrCharges) -> Iterator[Waiting]:
    for portfolio, enrollments in scrs.portfolios().items():
        if scrs.period.deadline(portfolio.rip, "performance") is None:
            short = overdue.portfolio_shortfall(portfolio, enrollments)
            if short and short.value:
                yield _priced(scrs, enrollments[0], "", PORTFOLIO, short.value, list(facts_behind([short])))


def _priced(
    scrs: ScrCharges, e: ScrEnrollment, scr: str, measure: str, mw: Q | None, facts: list[Fact]
) -> Waiting:
    location, price, amount = scrs.month.areas.of_zone(e.zone).location, None, None
    if mw is not None and scrs.auctions.has_price(location):
        price = scrs.auctions.price(SPOT, location).value
        amount = cents(multiplier(scrs.month) * mw * KW_PER_MW * price)
    recorded = [fact for fact in facts if fact.source is not _SUPPOSED]
    return Waiting(e.rip, e.zone, scr, measure, mw, price, amount, recorded)

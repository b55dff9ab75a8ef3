"""What a RIP sold from all its SCRs in a zone together, and each SCR's share of that (5.14.2.3.4)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ledger.exact import ZERO
from ledger.facts.scr import ScrAggregation, ScrEnrollment, ScrSale
from ledger.facts.trading import Award, Certification
from ledger.kinds import Fact
from ledger.lookup import Facts
from projections.trace import Figure, Step, cell, passed_on, rule, sum_of
from projections.trading.holdings import is_late

SECTION = "5.14.2.3.4"
TRADED = rule(SECTION, "kW", "awarded or certified {mw} x 1,000")
# The tariff does not say which SCRs a zone's sales come from, so the sharing is our reading.
SHARE = rule("5.14.2.3", "kW", "{own} x {sold} / {whole}")


class Portfolio(NamedTuple):
    rip: str
    zone: str


class ScrTrade(NamedTuple):
    """A sale that names an SCR or an aggregation of its seller's, with the fact that places it in a zone."""

    sale: Award | Certification
    source: ScrEnrollment | ScrAggregation
    counts: bool  # a late certification does not

    @property
    def portfolio(self) -> Portfolio:
        return Portfolio(self.source.rip, self.source.zone)


def scr_trades(
    facts: Facts, month: str, enrolled: Mapping[str, ScrEnrollment], spot_day: date
) -> Iterator[ScrTrade]:
    """Give a month's awards and certifications that RIPs made from their SCRs."""
    sources: dict[tuple[str, str | None], ScrEnrollment | ScrAggregation] = {}
    for enrollment in enrolled.values():
        sources[enrollment.rip, enrollment.scr] = enrollment
    for aggregation in facts.about(ScrAggregation, month):
        sources[aggregation.rip, aggregation.aggregation] = aggregation
    for award in facts.about(Award, month):
        source = sources.get((award.participant, award.resource))
        if source and award.side == "sell":
            yield ScrTrade(award, source, counts=True)
    for deal in facts.about(Certification, month):
        source = sources.get((deal.seller, deal.resource))
        if source:
            yield ScrTrade(deal, source, counts=not is_late(deal, spot_day))


@dataclass
class ZoneSales:
    """A month's sales of a portfolio that is sold as a whole. They take the place of its SCRs' own."""

    portfolio: Portfolio
    month: str
    trades: list[ScrTrade]
    enrollments: list[ScrEnrollment]
    own_sales: Mapping[str, Sequence[ScrSale]]

    @cached_property
    def ucap_kw(self) -> Step:
        sales = [trade.sale for trade in self.trades if trade.counts]
        sources = dict.fromkeys(trade.source for trade in self.trades)
        return TRADED("UCAP sold", (self.portfolio.rip,), [*sales, *sources], mw=sum_of(sales, "ucap_mw"))

    @cached_property
    def is_shared_by_acl(self) -> bool:
        """Whether no SCR has any kW in an scr_sale, so that ACLs weigh the shares instead."""
        return not any(self._own_kw(enrollment).value for enrollment in self.enrollments)

    @cached_property
    def sharing(self) -> list[ScrEnrollment]:
        """The SCRs that have a share."""
        if not self.ucap_kw.value or not self._whole.value:
            return []
        return [enrollment for enrollment in self.enrollments if self._weight(enrollment).value]

    def icap_kw(self, enrollment: ScrEnrollment) -> Step | Figure:
        """Give an SCR's share in ICAP. In UCAP, the shares add up to what was sold."""
        if not self.sharing:
            return sum_of([])
        label = f"ICAP sold of {enrollment.scr} in {self.month}, as our reading shares its zone's"
        own = self._weight(enrollment)
        return SHARE(label, (enrollment.rip,), own.parts, own=own, sold=self.ucap_kw, whole=self._whole)

    def _own_kw(self, enrollment: ScrEnrollment) -> Figure:
        return sum_of(self.own_sales.get(enrollment.scr, ()), "icap_kw")

    def _weight(self, enrollment: ScrEnrollment) -> Figure:
        if self.is_shared_by_acl:
            return cell(enrollment, "acl_kw")
        return self._own_kw(enrollment)

    @cached_property
    def _whole(self) -> Step:
        """The sum of the weights, in UCAP."""
        column = "acl_kw" if self.is_shared_by_acl else "icap_kw"
        parts: list[Step | Fact] = []
        factors = []
        kw = ZERO
        for enrollment in self.enrollments:
            weight = self._weight(enrollment)
            parts += weight.parts
            factors += [enrollment] * len(weight.parts)
            kw += weight.value * enrollment.ucap_factor
        summed = passed_on(SECTION, "kW", f"the sum of {column} x ucap_factor")
        label = f"UCAP of the SCRs in zone {self.portfolio.zone} in {self.month}"
        basis = list(dict.fromkeys([*factors, *parts]))
        figure = Figure(kw, parts, column, times=(factors, "ucap_factor"))
        return summed(label, (self.portfolio.rip,), basis, figure=figure)


def zone_sales(
    month: str,
    trades: Sequence[ScrTrade],
    enrolled: Mapping[str, ScrEnrollment],
    own_sales: Mapping[str, Sequence[ScrSale]],
) -> dict[Portfolio, ZoneSales]:
    """Give the sales of each portfolio in which some trade names an aggregation."""
    traded = defaultdict(list)
    for trade in trades:
        traded[trade.portfolio].append(trade)
    members = defaultdict(list)
    for enrollment in enrolled.values():
        members[Portfolio(enrollment.rip, enrollment.zone)].append(enrollment)
    found = {}
    for portfolio, own in traded.items():
        if any(isinstance(trade.source, ScrAggregation) for trade in own):
            found[portfolio] = ZoneSales(portfolio, month, own, members[portfolio], own_sales)
    return found

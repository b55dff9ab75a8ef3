"""What a RIP would be charged if its deadlines passed today (5.14.2.3), shared among its SCRs.

The charges are the settlement's own, worked out on the ledger's facts with the results laid on top.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from math import floor
from typing import cast

from ledger.calendar import Span
from ledger.exact import ZERO, Q, total
from ledger.facts.scr import ScrDeadline, ScrEnrollment, ScrPerformance, ScrSale
from ledger.facts.settings import OWN, Setting
from ledger.facts.trading import SPOT, AuctionResult
from ledger.grouping import grouped
from ledger.kinds import F, Fact, Source
from ledger.lookup import ALWAYS, Facts
from projections.estimates.prices import price_guides
from projections.inputs.auction_results import Auctions
from projections.lines import Line
from projections.missing import MissingInputs
from projections.month import Month
from projections.shortfalls.scr_charges import ScrCharges
from projections.shortfalls.scr_period import ScrPeriod


class PastDeadlines:
    """The facts as if every deadline had passed, with a forward price for each spot price still unknown."""

    def __init__(self, facts: Facts, period: str) -> None:
        self._facts = facts
        day = ScrPeriod(facts, period).last_day
        self._deadline = ScrDeadline.of(Source(None, "assumed"), 1, period=period, passed=day)

    @property
    def first_edition(self) -> int:
        return self._facts.first_edition

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        rows: Sequence[Fact] = self._facts.about(cls, months)
        if issubclass(cls, ScrDeadline):
            rows = [self._deadline]
        elif issubclass(cls, Setting):
            rows = [row for row in self._facts.about(Setting, months) if row.name != OWN]
        elif issubclass(cls, AuctionResult):
            rows = [replace(row, auction=SPOT) for row in self.prices(months).values()]
        return cast("Sequence[F]", rows)

    def prices(self, months: str | Span) -> dict[tuple[str, str], AuctionResult]:
        """Give the result that prices each month and area."""
        results = self._facts.about(AuctionResult, months)
        by_area = grouped(results, lambda row: (row.month, row.area))
        return {(month, area): _best_price(month, rows) for (month, area), rows in by_area.items()}


def _best_price(month: str, results: list[AuctionResult]) -> AuctionResult:
    """Choose the spot auction's result, else the latest Monthly Auction's, else the strip's."""
    for result in results:
        if result.auction == SPOT:
            return result
    return next(price_guides(month, results)).result


@dataclass
class ScrExposure:
    """One SCR in a month in which it was sold. `exposed` is None where the charge is not known."""

    enrollment: ScrEnrollment
    sold_kw: Q
    delivered_kw: Q | None  # in the portfolio's best hour; None: no data
    exposed: Q | None = None

    @property
    def short_kw(self) -> Q:
        """Give the kW not delivered. Data that are not received count as no reduction (5.14.2.3.4)."""
        return max(ZERO, self.sold_kw - (self.delivered_kw or ZERO))


@dataclass
class ZoneExposure:
    """One RIP's portfolio in one zone and month."""

    month: str
    rip: str
    zone: str
    area: str
    price: AuctionResult | None
    best_hour: datetime | None
    delivered_kw: Q | None
    scrs: list[ScrExposure]
    lines: list[Line] = field(default_factory=list)

    @property
    def sold_kw(self) -> Q:
        return total(scr.sold_kw for scr in self.scrs)

    @property
    def short_kw(self) -> Q:
        return max(ZERO, self.sold_kw - max(ZERO, self.delivered_kw or ZERO))


def exposures(facts: Facts, period: str, missing: MissingInputs) -> list[ZoneExposure]:
    """List each portfolio's exposure in each month. What a charge lacks goes to `missing`."""
    assumed = PastDeadlines(facts, period)
    scr_period = ScrPeriod(facts, period)
    best_hours = _best_hours(facts.about(ScrPerformance, scr_period.span))
    every_zone = []
    for name in scr_period.months:
        month = Month(assumed, name)
        prices = assumed.prices(name)
        charges = ScrCharges(month, Auctions(assumed, name, month.edition))
        zones = []
        for (rip, zone), enrollments in sorted(charges.portfolios().items()):
            area = month.areas.of_zone(zone).name
            best_rows = best_hours.get((rip, zone), [])
            delivered = {row.scr: row.reduction_kw for row in best_rows}
            exposure = ZoneExposure(
                month=name,
                rip=rip,
                zone=zone,
                area=area,
                price=prices.get((name, area)),
                best_hour=None,
                delivered_kw=None,
                scrs=_scr_exposures(enrollments, scr_period.sales(name), delivered),
            )
            if best_rows:
                exposure.best_hour = best_rows[0].hour
                exposure.delivered_kw = total(delivered.values())
            zones.append(exposure)
        with missing:
            _share_charges(charges, zones, missing)
        every_zone += zones
    return every_zone


def _scr_exposures(
    enrollments: Sequence[ScrEnrollment],
    sales: Mapping[str, Sequence[ScrSale]],
    delivered: Mapping[str | None, Q],
) -> list[ScrExposure]:
    scrs = []
    for enrollment in sorted(enrollments, key=lambda row: row.scr):
        icap_kw = total(sale.icap_kw for sale in sales[enrollment.scr])
        sold_kw = icap_kw * enrollment.ucap_factor
        scrs.append(ScrExposure(enrollment, sold_kw, delivered.get(enrollment.scr)))
    return scrs


def _best_hours(rows: Sequence[ScrPerformance]) -> dict[tuple[str, str], list[ScrPerformance]]:
    """Give the rows of each portfolio's best hour; of equal hours, the first."""
    best = {}
    for portfolio, own in grouped(rows, lambda row: (row.rip, row.zone)).items():
        by_hour = grouped(own, lambda row: row.hour)
        in_order = [by_hour[hour] for hour in sorted(by_hour)]
        best[portfolio] = max(in_order, key=_total_reduction)
    return best


def _total_reduction(rows: list[ScrPerformance]) -> Q:
    return total(row.reduction_kw for row in rows)


def _share_charges(charges: ScrCharges, zones: list[ZoneExposure], missing: MissingInputs) -> None:
    """Give each zone its lines, and each SCR its share of them."""
    measured_kw = {}
    for assessment in charges.assessments():
        charged_kw = assessment.charged_kw()
        if charged_kw:
            measured_kw[assessment.enrollment.scr] = charged_kw.value
    lines = grouped(charges.lines(missing), lambda line: (line.key.participant, line.key.ref))
    for zone in zones:
        names = [scr.enrollment.scr for scr in zone.scrs]
        weights = {
            "portfolio_deficiency": _portfolio_weights(zone.scrs),
            "scr_deficiency": {name: measured_kw.get(name, ZERO) for name in names},
        }
        if zone.price is None and (zone.short_kw or any(weights["scr_deficiency"].values())):
            continue
        zone.lines = lines.get((zone.rip, zone.zone), [])
        charged = [line for line in zone.lines if line.amount]
        shares = [_shares(line.amount, weights[line.key.charge]) for line in charged]
        for scr in zone.scrs:
            scr.exposed = total(share[scr.enrollment.scr] for share in shares)


def _portfolio_weights(scrs: Sequence[ScrExposure]) -> dict[str, Q]:
    """Give the kW short. If none is, an unsold SCR's load has dragged the total down: give the kW sold."""
    if any(scr.short_kw for scr in scrs):
        return {scr.enrollment.scr: scr.short_kw for scr in scrs}
    return {scr.enrollment.scr: scr.sold_kw for scr in scrs}


def _shares(amount: Q, weights: Mapping[str, Q]) -> dict[str, Q]:
    """Share an amount in proportion, to the cent.

    The spare cents go to the largest remainders, so that the parts add up.
    """
    cents_a_kw = amount * 100 / total(weights.values())
    exact = {scr: weight * cents_a_kw for scr, weight in weights.items()}
    whole_cents = {scr: floor(cents) for scr, cents in exact.items()}
    spare = amount * 100 - sum(whole_cents.values())
    by_remainder = sorted(exact, key=lambda scr: exact[scr] - whole_cents[scr], reverse=True)
    for rank, scr in enumerate(by_remainder):
        if rank < spare:
            whole_cents[scr] += 1
    return {scr: Q(cents, 100) for scr, cents in whole_cents.items()}

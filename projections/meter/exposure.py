"""What a RIP would be charged if its deadlines passed today (5.14.2.3), shared among its SCRs.

The charges are the settlement's own, worked out on the ledger's facts with the results laid on top.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TypeVar, cast

from ledger.calendar import Span, period_span
from ledger.exact import ZERO, Q, total
from ledger.facts.scr import ScrDeadline, ScrEnrollment, ScrPerformance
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
from projections.sharing import share_cents
from projections.shortfalls.scr_charges import ScrCharges
from projections.shortfalls.scr_period import ScrPeriod
from projections.shortfalls.scr_zone_sales import ZoneSales

K = TypeVar("K")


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
            rows = [_as_spot(row) for row in self.prices(months).values()]
        return cast("Sequence[F]", rows)

    def prices(self, months: str | Span) -> dict[tuple[str, str], AuctionResult]:
        """Give the result that prices each month and area."""
        results = self._facts.about(AuctionResult, months)
        by_area = grouped(results, lambda row: (row.month, row.area))
        return {(month, area): _best_price(month, rows) for (month, area), rows in by_area.items()}


def _as_spot(result: AuctionResult) -> AuctionResult:
    """Let a result stand in for the spot auction's. Its day does not, or certifications would seem late."""
    if result.auction == SPOT:
        return result
    return replace(result, auction=SPOT, held=None)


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
    declared_kw: Q | None  # of its own scr_sale rows, if it has any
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
    sold_whole: ZoneSales | None  # None: it is sold SCR by SCR
    lines: list[Line] = field(default_factory=list)

    @property
    def sold_kw(self) -> Q:
        return total(scr.sold_kw for scr in self.scrs)

    @property
    def short_kw(self) -> Q:
        return max(ZERO, self.sold_kw - max(ZERO, self.delivered_kw or ZERO))


def exposures(facts: Facts, period: str, months: Sequence[str], missing: MissingInputs) -> list[ZoneExposure]:
    """List each portfolio's exposure in some months of a period. What a charge lacks goes to `missing`."""
    assumed = PastDeadlines(facts, period)
    best_hours = _best_hours(facts.about(ScrPerformance, period_span(period)))
    every_zone = []
    for name in months:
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
                scrs=_scr_exposures(charges.period, name, enrollments, delivered),
                sold_whole=charges.period.zone_sales_of(name, enrollments[0]),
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
    period: ScrPeriod,
    month: str,
    enrollments: Sequence[ScrEnrollment],
    delivered: Mapping[str | None, Q],
) -> list[ScrExposure]:
    scrs = []
    for enrollment in sorted(enrollments, key=lambda row: row.scr):
        own_sales = period.sales(month).get(enrollment.scr, ())
        exposure = ScrExposure(
            enrollment=enrollment,
            declared_kw=total(sale.icap_kw for sale in own_sales) or None,
            sold_kw=period.icap_sold(month, enrollment).value * enrollment.ucap_factor,
            delivered_kw=delivered.get(enrollment.scr),
        )
        scrs.append(exposure)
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
        parts = [shares(line.amount, weights[line.key.charge]) for line in charged]
        for scr in zone.scrs:
            scr.exposed = total(share[scr.enrollment.scr] for share in parts)


def _portfolio_weights(scrs: Sequence[ScrExposure]) -> dict[str, Q]:
    """Give the kW short. If none is, an unsold SCR's load has dragged the total down: give the kW sold."""
    if any(scr.short_kw for scr in scrs):
        return {scr.enrollment.scr: scr.short_kw for scr in scrs}
    return {scr.enrollment.scr: scr.sold_kw for scr in scrs}


def shares(amount: Q, weights: Mapping[K, Q]) -> dict[K, Q]:
    """Share an amount in proportion, so that the cents add up."""
    parts = share_cents(int(amount * 100), list(weights.values()))
    return {name: Q(cents, 100) for name, cents in zip(weights, parts, strict=True)}

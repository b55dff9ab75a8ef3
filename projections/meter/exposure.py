"""What a RIP would be charged if its deadlines passed today (5.14.2.3), shared among its SCRs.

The charges are the settlement's own, worked out on the ledger's facts with the results laid on top.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from math import floor
from typing import cast

from ledger.calendar import Span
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
        """By month and area: the spot auction's, else the latest Monthly Auction's, else the strip's."""
        results = grouped(self._facts.about(AuctionResult, months), lambda row: (row.month, row.area))
        return {
            (month, area): next((r for r in rows if r.auction == SPOT), None)
            or next(price_guides(month, rows)).result
            for (month, area), rows in results.items()
        }


@dataclass
class ScrExposure:
    """One SCR in a month in which it was sold. `exposed` is None where the charge cannot be told."""

    enrollment: ScrEnrollment
    sold_kw: Q
    delivered_kw: Q | None  # in the portfolio's best hour; None: no data
    exposed: Q | None = None

    @property
    def short_kw(self) -> Q:
        """5.14.2.3.4: data that are not received count as no reduction."""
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
    """What keeps a charge from being told goes to `missing`."""
    assumed, found = PastDeadlines(facts, period), list[ZoneExposure]()
    scrs = ScrPeriod(facts, period)
    best = _best_hours(facts.about(ScrPerformance, scrs.span))
    for name in scrs.months:
        month, prices = Month(assumed, name), assumed.prices(name)
        charges, zones = ScrCharges(month, Auctions(assumed, name, month.edition)), []
        for (rip, zone), enrollments in sorted(charges.portfolios().items()):
            rows, area = best.get((rip, zone), []), month.areas.of_zone(zone).name
            delivered = {row.scr: row.reduction_kw for row in rows}
            members = [
                ScrExposure(
                    e, total(s.icap_kw for s in scrs.sales(name)[e.scr]) * e.ucap_factor, delivered.get(e.scr)
                )
                for e in sorted(enrollments, key=lambda e: e.scr)
            ]
            hour, kw = (rows[0].hour, total(delivered.values())) if rows else (None, None)
            zones.append(ZoneExposure(name, rip, zone, area, prices.get((name, area)), hour, kw, members))
        with missing:
            _share_charges(charges, zones, missing)
        found += zones
    return found


def _best_hours(rows: Sequence[ScrPerformance]) -> dict[tuple[str, str], list[ScrPerformance]]:
    """The rows of each portfolio's best hour; of equal hours, the first."""
    return {
        portfolio: max(
            grouped(sorted(its, key=lambda row: row.hour), lambda row: row.hour).values(),
            key=lambda hour: total(row.reduction_kw for row in hour),
        )
        for portfolio, its in grouped(rows, lambda row: (row.rip, row.zone)).items()
    }


def _share_charges(charges: ScrCharges, zones: list[ZoneExposure], missing: MissingInputs) -> None:
    measured = {a.enrollment.scr: kw.value for a in charges.assessments() if (kw := a.charged_kw())}
    lines = grouped(charges.lines(missing), lambda line: (line.key.participant, line.key.ref))
    for zone in zones:
        weights = {
            "portfolio_deficiency": _portfolio_weights(zone.scrs),
            "scr_deficiency": {s.enrollment.scr: measured.get(s.enrollment.scr, ZERO) for s in zone.scrs},
        }
        if zone.price is None and (zone.short_kw or any(weights["scr_deficiency"].values())):
            continue
        zone.lines = lines.get((zone.rip, zone.zone), [])
        shares = [dict(_shares(line.amount, weights[line.key.charge])) for line in zone.lines if line.amount]
        for scr in zone.scrs:
            scr.exposed = total(share[scr.enrollment.scr] for share in shares)


def _portfolio_weights(scrs: Sequence[ScrExposure]) -> dict[str, Q]:
    """Give the kW short. If none is, an unsold SCR's load has dragged the total down: give the kW sold."""
    if any(scr.short_kw for scr in scrs):
        return {scr.enrollment.scr: scr.short_kw for scr in scrs}
    return {scr.enrollment.scr: scr.sold_kw for scr in scrs}


def _shares(amount: Q, weights: Mapping[str, Q]) -> Iterator[tuple[str, Q]]:
    """In proportion, to the cent. The spare cents go to the largest remainders, so that the parts add up."""
    cents_a_kw = amount * 100 / total(weights.values())
    exact = {scr: weight * cents_a_kw for scr, weight in weights.items()}
    spare = amount * 100 - sum(map(floor, exact.values()))
    for rank, scr in enumerate(sorted(exact, key=lambda scr: floor(exact[scr]) - exact[scr])):
        yield scr, Q(floor(exact[scr]) + (rank < spare), 100)

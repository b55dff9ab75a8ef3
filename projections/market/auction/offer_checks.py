"""Offers that break the tariff's rules (5.14.1.1). They clear as recorded, and each gets a warning."""

from collections.abc import Iterator, Sequence
from math import floor

from ledger.areas import Area
from ledger.calendar import Span, add_months, month_of
from ledger.errors import SettlementError, some
from ledger.exact import ZERO, Q, dollars, plain, total
from ledger.facts.offers import AWARD_STEP_MW, InterimService, Offer
from ledger.facts.trading import SPOT, Award, Certification
from ledger.grouping import grouped
from ledger.kinds import F
from ledger.lookup import ALWAYS, Facts
from ledger.messages import phrase
from projections.market.auction.spot import SpotAuction
from projections.settlement import Settlement
from projections.trading.holdings import is_late


def offer_warnings(auction: SpotAuction) -> list[str]:
    month = auction.settlement.month
    return [
        *_doubtful_inputs(auction),
        *sorted(_interim_service(auction.settlement, auction.offers)),
        *sorted(_resales(Settlement(_BeforeSpot(month.facts), month.name), auction.offers)),
    ]


class _BeforeSpot:
    """The facts without spot awards, which would count a recorded resale twice."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts

    @property
    def first_edition(self) -> int:
        return self._facts.first_edition

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        facts = self._facts.about(cls, months)
        return [fact for fact in facts if not (isinstance(fact, Award) and fact.auction == SPOT)]


def _doubtful_inputs(auction: SpotAuction) -> Iterator[str]:
    month = auction.settlement.month
    if not auction.offers:
        yield f"no offer is recorded for {month.name}, so only UCAP that was certified or sold earlier counts"
    if month_of(auction.held) != add_months(month.name, -1):
        yield f"the auction's day, {auction.held}, is not in the month before {month.name}"
    deals = month.facts.about(Certification, month.name)
    late = [deal.id for deal in deals if is_late(deal, auction.held)]
    if late:
        yield f"certified after the auction's day, {auction.held}, and so not counted: {some(sorted(late))}"
    if month.own is not None:
        yield "this is one company's ledger: prices are right only with the whole market's sales and offers"
    for area, start in auction.start.items():
        if start.value < 0:
            yield (
                f"{area.name} starts at {plain(start.value)} MW: more is resold or found short there than "
                "was certified or sold from a resource"
            )


def _interim_service(settlement: Settlement, offers: Sequence[Offer]) -> Iterator[str]:
    """Check that each Interim Service Provider offers all its UCAP at $0.00.

    It need not offer what it sold under a Preexisting Capacity Bilateral.
    """
    month = settlement.month
    rows = sorted(month.facts.about(InterimService, month.name), key=lambda row: row.first_month)
    in_force = {(row.supplier, row.resource): row for row in rows}
    by_resource = grouped(offers, lambda offer: (offer.supplier, offer.resource))
    for key, status in in_force.items():
        who = f"{status.supplier} is an Interim Service Provider for {status.resource}"
        free = []
        for offer in by_resource.get(key, []):
            if offer.price:
                yield f"{offer} asks {dollars(offer.price)}, but {who} and must offer at $0.00"
            else:
                free.append(offer)
        rating = settlement.shortfalls.ratings().get(key)
        if rating is None:
            yield f"{who}, but with no resource_rating the MW that it must offer cannot be checked"
            continue
        due = floor((rating.ucap_mw - status.preexisting_mw) / AWARD_STEP_MW) * AWARD_STEP_MW
        offered = _offered_mw(free)
        if offered < due:
            named = f" ({some(map(str, free))})" if free else ""
            yield (
                f"{who} and must offer {plain(due)} MW at $0.00 (rated {plain(rating.ucap_mw)}, less "
                f"{plain(status.preexisting_mw)} preexisting), but offers {plain(offered)} MW{named}"
            )


def _offered_mw(offers: Sequence[Offer]) -> Q:
    return total(offer.ucap_mw for offer in offers)


def _resales(before: Settlement, offers: Sequence[Offer]) -> Iterator[str]:
    areas = before.month.areas
    resales = [offer for offer in offers if offer.resource is None and offer.ucap_mw]
    for lse, own in grouped(resales, lambda offer: offer.supplier).items():
        by_area = grouped(own, lambda offer: areas.of_location(offer.location))
        for area in by_area:
            try:
                yield from _above_excess(before, lse, area, by_area)
            except SettlementError as error:
                yield phrase(f"the resales of {lse} cannot be checked against its excess: ", error.causes[0])


def _above_excess(
    before: Settlement, lse: str, area: Area, resales: dict[Area, list[Offer]]
) -> Iterator[str]:
    """Check that an LSE offers only what it holds beyond its requirement in the location's own area."""
    here = before.holdings().at(lse, area)
    held_here = here.value if here else ZERO
    offered = _offered_mw(resales[area])
    if offered > held_here:
        yield (
            f"{lse} offers {plain(offered)} MW for resale at {area.location} "
            f"({some(map(str, resales[area]))}), above any excess: it holds {plain(held_here)} MW there"
        )
        return
    inside = []
    for inner in before.month.areas.within(area):
        inside += resales.get(inner, [])
    offered = _offered_mw(inside)
    held = total(step.value for step in before.holdings().within(lse, area))
    shares = before.shares()
    required = shares.requirement(lse, area).value if lse in shares.loads_in(area) else ZERO
    if offered > held - required:
        yield (
            f"{lse} offers {plain(offered)} MW for resale in {area.name} ({some(map(str, inside))}), above "
            f"its excess of {plain(max(ZERO, held - required))} MW: it holds {plain(held)} MW, and needs "
            f"{plain(required)} MW"
        )

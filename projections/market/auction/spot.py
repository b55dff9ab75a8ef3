"""A month's spot auction from its facts: the curves, the UCAP already in each area, and the offers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from ledger.areas import Area
from ledger.exact import Q
from ledger.facts.load import EXPORT
from ledger.facts.offers import Offer
from ledger.facts.shortfalls import Shortfall
from ledger.facts.trading import SPOT, Award, Certification
from ledger.kinds import Fact
from ledger.lookup import Facts
from projections.market.auction.clearing import Clearing, Supply, clear
from projections.market.curves.in_force import Curve, Curves, UcapCurve
from projections.missing import MissingInputs
from projections.month import Month
from projections.settlement import Settlement
from projections.shortfalls.suppliers import in_steps
from projections.trace import CONFIDENTIAL, PUBLIC, Step, passed_on, rule, sum_of
from projections.trading.holdings import is_late

SECTION = "5.14.1.1"
# What counts toward an area's MW before the auction, in an explanation's words.
_SOLD = "certified or sold"
_EXPORTED = "resold for export"
_RESALE = "offered for resale"
_SHORT = "found short in advance"
# Their names in the formula, which takes the others from the first.
_TERMS = {"sold": _SOLD, "exported": _EXPORTED, "resale": _RESALE, "short": _SHORT}


@dataclass(frozen=True)
class SpotAuction:
    """A cleared auction, with its inputs.

    `clearing` lists accepted MW and awards in the order of `offers`. An offer is its supplier's secret.
    """

    settlement: Settlement
    held: date
    curves: Mapping[Area, UcapCurve]
    icap_curves: Sequence[Curve]
    start: Mapping[Area, Step]
    offers: Sequence[Offer]
    clearing: Clearing
    warnings: Sequence[str]

    def awards(self) -> Iterator[tuple[Offer, Q]]:
        """Pair every offer with its award, which may be zero."""
        return zip(self.offers, self.clearing.award_mw, strict=True)

    def award_mw(self) -> dict[tuple[str, str, str | None, str | None], Q]:
        """Give the awards above zero, by participant, location, resource and id."""
        awards: dict[tuple[str, str, str | None, str | None], Q] = {}
        for offer, mw in self.awards():
            if mw:
                awards[offer.supplier, offer.location, offer.resource, offer.id] = mw
        return awards

    def price_setter(self, area: Area) -> Area:
        """Give the area whose own price this one has: itself, or one around it."""
        around = self.settlement.month.areas.around(area)
        return next(outer for outer in around if self.clearing.points[outer].set_by != "outer area")


def spot_auction(facts: Facts, month: str, held: date | None = None) -> SpotAuction:
    """Clear a month's spot auction.

    Recorded spot prices and awards play no part, so recording the outcome does not change it.
    """
    settlement = Settlement(facts, month)
    areas = settlement.month.areas
    curves = Curves(settlement.requirements)
    held = held or settlement.auctions.spot_day()
    offers = sorted(facts.about(Offer, month), key=lambda offer: offer.id)
    missing = MissingInputs()
    # 5.14.1.1: the auction accounts for all UCAP certified for use in the NYCA, or bought earlier.
    counted = [
        *_certified(settlement.month, held),
        *_awarded(settlement.month),
        *_offered_for_resale(offers),
        *_found_short(settlement, held, missing),
    ]
    ucap_curves = {}
    for area in areas.outer_first:
        with missing:
            ucap_curves[area] = curves.ucap(area)
    missing.check()
    start = {}
    for area in areas.outer_first:
        inside = set(areas.within(area))
        parts = [part for part in counted if areas.of_location(part.location) in inside]
        start[area] = _mw_before_auction(area, parts)
    demand = {area: curve.demand for area, curve in ucap_curves.items()}
    start_mw = {area: step.value for area, step in start.items()}
    supply = [Supply(areas.of_location(offer.location), offer.ucap_mw, offer.price) for offer in offers]
    return SpotAuction(
        settlement=settlement,
        held=held,
        curves=ucap_curves,
        icap_curves=list(map(curves.icap, ucap_curves)),
        start=start,
        offers=offers,
        clearing=clear(areas, demand, start_mw, supply),
        warnings=list(curves.warnings(list(ucap_curves))),
    )


class _Counted(NamedTuple):
    """Some MW that are added to an area's before the auction, or taken off."""

    heading: str
    location: str
    why: Step | Fact  # a fact with ucap_mw, or a shortfall in steps


def _certified(month: Month, held: date) -> Iterator[_Counted]:
    for deal in month.facts.about(Certification, month.name):
        if is_late(deal, held):
            continue
        if deal.resource is not None and deal.buyer != EXPORT:
            yield _Counted(_SOLD, deal.location, deal)
        elif deal.resource is None and deal.buyer == EXPORT:
            yield _Counted(_EXPORTED, deal.location, deal)


def _awarded(month: Month) -> Iterator[_Counted]:
    for award in month.facts.about(Award, month.name):
        if award.auction != SPOT and award.side == "sell" and award.resource is not None:
            yield _Counted(_SOLD, award.location, award)
        elif award.side == "buy" and award.participant == EXPORT:
            yield _Counted(_EXPORTED, award.location, award)


def _offered_for_resale(offers: Sequence[Offer]) -> Iterator[_Counted]:
    for offer in offers:
        if offer.resource is None:
            yield _Counted(_RESALE, offer.location, offer)


def _found_short(settlement: Settlement, held: date, missing: MissingInputs) -> Iterator[_Counted]:
    month = settlement.month
    for shortfall in month.facts.about(Shortfall, month.name):
        if shortfall.found <= held:
            with missing:
                mw = in_steps(month, settlement.shortfalls.ucap(shortfall))
                yield _Counted(_SHORT, shortfall.location, mw)


def _mw_before_auction(area: Area, counted: Sequence[_Counted]) -> Step:
    terms = {}
    for name, heading in _TERMS.items():
        parts = [part.why for part in counted if part.heading == heading]
        if parts:
            added_up = passed_on(SECTION, "MW", "the sum of these")
        elif heading == _SOLD:
            added_up = passed_on(SECTION, "MW", "none is recorded")
        else:
            continue
        column = "value" if heading == _SHORT else "ucap_mw"
        label = f"UCAP {heading} in {area.name}"
        terms[name] = added_up(label, CONFIDENTIAL, parts, figure=sum_of(parts, column))
    first_less_the_rest = rule(SECTION, "MW", " - ".join(f"{{{name}}}" for name in terms))
    return first_less_the_rest(f"{area.name} MW before the auction", PUBLIC, **terms)

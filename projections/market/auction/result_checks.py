"""A month's recorded spot results, held against its demand curves (5.14.1.2)."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ledger import origins
from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.exact import ZERO, Q, cents, dollars, plain
from ledger.facts.offers import AWARD_STEP_MW
from ledger.facts.trading import SPOT, AuctionResult, Award
from ledger.messages import Call, Message
from projections.inputs.auction_results import Cleared
from projections.market.curves.in_force import Curves
from projections.month import Month
from projections.settlement import Settlement

# A requirement that is worked out from NYISO's rounded postings is good to about this part of itself.
REQUIREMENT_SLACK = Q(1, 1000)
CENT = Q(1, 100)


class OffCurve(NamedTuple):
    """A spot result that does not lie on its demand curve."""

    area: Area
    result: AuctionResult
    cleared_mw: Q
    curve_price: Q  # at those MW, or the price of the area around where that is higher
    detail: str


class DefaultFactor(NamedTuple):
    """A spot result that was cleared with no price factor."""

    area: Area
    result: AuctionResult
    detail: str


def results_off_curve(settlement: Settlement) -> list[OffCurve]:
    """List the spot results that lie off their curves.

    An area is passed over where its curve, price factor, requirement or cleared MW are not known.
    """
    curves = Curves(settlement.requirements)
    results: list[OffCurve] = []
    for area in settlement.month.areas.outer_first:
        if not curves.lacks_factor(area):
            with suppress(SettlementError):
                results += _off_curve(settlement, curves, area)
    return results


def _off_curve(settlement: Settlement, curves: Curves, area: Area) -> Iterator[OffCurve]:
    month = settlement.month
    auctions = settlement.auctions
    result = auctions.result(SPOT, area.name)
    demand = curves.ucap(area).demand
    mw = Cleared(auctions, settlement.requirements).mw(area).value
    outer = month.areas.parent.get(area)
    floor = auctions.result(SPOT, outer.name).price if outer else ZERO
    slack = demand.requirement_mw * REQUIREMENT_SLACK + _rounding_mw(month, result)
    lowest = max(floor, demand.price_at(mw + slack))
    highest = max(floor, demand.price_at(mw - slack))
    if lowest - CENT <= result.price <= highest + CENT:
        return
    price = demand.price_at(mw)
    why = "it gives"
    if outer and floor > price:
        price = floor
        why = f"the {outer.name} price makes it"
    detail = (
        f"the {area.name} spot result of {month.name}, {dollars(result.price)} at {plain(mw, 1)} MW, "
        f"lies off its demand curve ({curves.icap(area).source}), where {why} {dollars(price)}: "
        "check the price, the cleared MW, the requirement and its price_factor"
    )
    yield OffCurve(area, result, mw, cents(price), detail)


def _rounding_mw(month: Month, result: AuctionResult) -> Q:
    """Give how far rounding may have moved a result's cleared MW.

    Each award that our own clearing cut moved them by less than a step.
    """
    origin = origins.of_auction(month.name)
    awards = month.facts.about(Award, month.name)
    if not origins.came_from(result, origin):
        return AWARD_STEP_MW
    cut = [award for award in awards if origins.came_from(award, origin)]
    return len(cut) * AWARD_STEP_MW


def results_on_default_factor(settlement: Settlement) -> list[DefaultFactor]:
    """List what `auction` recorded for a month from May 2025, where the area has no price factor."""
    month = settlement.month
    curves = Curves(settlement.requirements)
    results = []
    for area in filter(curves.understates_prices, month.areas.outer_first):
        result = settlement.auctions.results.get((SPOT, area.name))
        if result and origins.came_from(result, origins.of_auction(month.name)):
            detail = Message(
                "default_price_factor",
                f"{result} was cleared on the default price factor: ",
                curves.default_factor_warning([area]),
                "; then run ",
                Call("record_auction", month.name, correct=True, reason="TEXT"),
            )
            results.append(DefaultFactor(area, result, detail))
    return results

"""A month's recorded spot results, held against its demand curves (5.14.1.2)."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ledger import origins
from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.exact import ZERO, Q, cents, dollars, plain
from ledger.facts.trading import SPOT, AuctionResult, Award
from ledger.messages import Call, Message
from projections.inputs.auction_results import Cleared
from projections.market.clearing import AWARD_STEP_MW
from projections.market.curves import Curves
from projections.settlement import Settlement

# A requirement that is worked out from NYISO's rounded postings is good to about this part of itself.
REQUIREMENT_SLACK = Q(1, 1000)
CENT = Q(1, 100)


class OffCurve(NamedTuple):
    area: Area
    result: AuctionResult
    cleared_mw: Q
    curve_price: Q  # at those MW, or the price of the area around where that is higher
    detail: str


class DefaultFactor(NamedTuple):
    area: Area
    result: AuctionResult
    detail: str


def results_off_curve(settlement: Settlement) -> list[OffCurve]:
    """An area is passed over where its curve, price factor, requirement or cleared MW are not known."""
    curves, found = Curves(settlement.requirements), list[OffCurve]()
    for area in settlement.month.areas.outer_first:
        if not curves.lacks_factor(area):
            with suppress(SettlementError):
                found += _off_curve(settlement, curves, area)
    return found


def _off_curve(settlement: Settlement, curves: Curves, area: Area) -> Iterator[OffCurve]:
    month, auctions = settlement.month, settlement.auctions
    result, demand = auctions.result(SPOT, area.name), curves.ucap(area).demand
    mw, outer = Cleared(auctions, settlement.requirements).mw(area).value, month.areas.parent.get(area)
    floor = auctions.result(SPOT, outer.name).price if outer else ZERO
    # Each award that our own clearing cut moved the cleared MW by less than a step.
    origin, awards = origins.of_auction(month.name), month.facts.about(Award, month.name)
    cuts = sum(origins.came_from(a, origin) for a in awards) if origins.came_from(result, origin) else 1
    slack = demand.requirement_mw * REQUIREMENT_SLACK + cuts * AWARD_STEP_MW
    lowest, price, highest = (max(floor, demand.price_at(mw + more)) for more in (slack, ZERO, -slack))
    if not lowest - CENT <= result.price <= highest + CENT:
        by = f"the {outer.name} price makes it" if outer and floor > demand.price_at(mw) else "it gives"
        detail = (
            f"the {area.name} spot result of {month.name}, {dollars(result.price)} at {plain(mw, 1)} MW, "
            f"lies off its demand curve ({curves.icap(area).source}), where {by} {dollars(price)}: check the "
            "price, the cleared MW, the requirement and its price_factor"
        )
        yield OffCurve(area, result, mw, cents(price), detail)


def results_on_default_factor(settlement: Settlement) -> list[DefaultFactor]:
    """Results that `auction` recorded for a month from May 2024, where the area has no price factor."""
    month, curves, found = settlement.month, Curves(settlement.requirements), []
    for area in filter(curves.lacks_factor, month.areas.outer_first):
        result = settlement.auctions.results.get((SPOT, area.name))
        if result and origins.came_from(result, origins.of_auction(month.name)):
            detail = Message(
                "default_price_factor",
                f"{result} was cleared on the default price factor: ",
                curves.default_factor_warning([area]),
                "; then run ",
                Call("record_auction", month.name, correct=True, reason="TEXT"),
            )
            found.append(DefaultFactor(area, result, detail))
    return found

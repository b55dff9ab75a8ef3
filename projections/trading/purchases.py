"""Auction awards, spot purchases and supplemental supply fees (5.11.2, 5.14.1.1, 5.14.1.3)."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from ledger.areas import Area
from ledger.facts.trading import SPOT, Award
from projections.inputs.auction_results import Auctions
from projections.lines import Line, LineKey, line, priced
from projections.load.shares import Shares
from projections.missing import MissingInputs
from projections.month import Month
from projections.trace import Step, passed_on, sum_of
from projections.trading.cascade import fee_mw, spot_mw
from projections.trading.holdings import Holdings

AWARDED = passed_on("5.11.2", "MW", "the sum of these")


def award_lines(month: Month, auctions: Auctions, missing: MissingInputs) -> Iterator[Line]:
    """Bill the awards: their MW x 1,000 x that auction's price, negative for a sale."""
    groups: dict[tuple[str, str, str, str], list[Award]] = defaultdict(list)
    for award in month.facts.about(Award, month.name):
        if award.ucap_mw and month.gets_lines(award.participant):
            location = month.areas.line_location(award.location)
            groups[award.participant, award.side, location, award.auction].append(award)
    for (participant, side, location, auction), awards in groups.items():
        mw = AWARDED("MW awarded", (participant,), awards, figure=sum_of(awards, "ucap_mw"))
        with missing:
            if side == "buy":
                key = LineKey(participant, "auction_purchase", location, auction)
                yield priced(key, mw, auctions.buyers_price(auction, location))
            else:
                key = LineKey(participant, "auction_sale", location, auction)
                yield priced(key, mw, auctions.sellers_price(auction, location), times=-1)


def spot_lines(
    shares: Shares, holdings: Holdings, auctions: Auctions, missing: MissingInputs
) -> Iterator[Line]:
    """Bill each LSE's spot purchases and supplemental supply fees."""
    for lse in filter(shares.month.buys_spot, shares.lses):
        with missing:
            for charge, bought in _spot_and_fee_mw(lse, shares, holdings).items():
                price = auctions.buyers_price if charge == "spot_purchase" else auctions.price
                for area, mw in bought.items():
                    key = LineKey(lse, charge, area.location, "")
                    if not mw.value:
                        yield line(key, "nothing to buy: {mw}", mw=mw)
                        continue
                    with missing:
                        yield priced(key, mw, price(SPOT, area.location))


def _spot_and_fee_mw(lse: str, shares: Shares, holdings: Holdings) -> dict[str, dict[Area, Step]]:
    """Give an LSE's MW at each location, for each of the two charges."""
    areas = shares.month.areas
    missing = MissingInputs()
    obligations = {}
    requirements = {}
    for area in areas.inner_first:
        with missing:
            holdings.at(lse, area)
        if lse in shares.loads_in(area):
            with missing:
                obligations[area] = shares.obligation(lse, area)
            with missing:
                requirements[area] = shares.requirement(lse, area)
    missing.check()
    held_before_spot = partial(holdings.within, lse)
    spot = spot_mw(shares.month, obligations, held_before_spot, "spot MW", (lse,))

    def held_after_spot(area: Area) -> list[Step]:
        bought = [spot[inner] for inner in areas.within(area) if inner in spot]
        return held_before_spot(area) + bought

    fee = fee_mw(shares.month, requirements, held_after_spot, (lse,))
    return {"spot_purchase": spot, "supplemental_fee": fee}

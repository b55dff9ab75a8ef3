"""Auction awards, spot purchases and supplemental supply fees (5.11.2, 5.14.1.1, 5.14.1.3)."""

from collections.abc import Iterator

from ledger.areas import Area
from ledger.facts.trading import SPOT, Award
from ledger.grouping import grouped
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
    """award MW x 1,000 x that auction's price, negative for a sale"""
    awards = (
        a for a in month.facts.about(Award, month.name) if a.ucap_mw and month.gets_lines(a.participant)
    )
    groups = grouped(
        awards, lambda a: (a.participant, a.side, month.areas.line_location(a.location), a.auction)
    )
    for (participant, side, location, auction), found in groups.items():
        mw = AWARDED("MW awarded", (participant,), found, figure=sum_of(found, "ucap_mw"))
        with missing:
            if side == "buy":
                key = LineKey(participant, "auction_purchase", location, auction)
                yield priced(key, mw, auctions.buyers_price(auction, location))
            else:
                key = LineKey(participant, "auction_sale", location, auction)
                yield priced(key, mw, auctions.sellers_price(auction, location), -1)


def spot_lines(
    shares: Shares, holdings: Holdings, auctions: Auctions, missing: MissingInputs
) -> Iterator[Line]:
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
    areas, missing = shares.month.areas, MissingInputs()
    obligations, requirements = {}, {}
    for area in areas.inner_first:
        with missing:
            holdings.at(lse, area)
        if lse in shares.loads_in(area):
            with missing:
                obligations[area] = shares.obligation(lse, area)
            with missing:
                requirements[area] = shares.requirement(lse, area)
    missing.check()
    spot = spot_mw(shares.month, obligations, lambda area: holdings.within(lse, area), "spot MW", (lse,))

    def held_after_spot(area: Area) -> list[Step]:
        return holdings.within(lse, area) + [spot[inner] for inner in areas.within(area) if inner in spot]

    fee = fee_mw(shares.month, requirements, held_after_spot, (lse,))
    return {"spot_purchase": spot, "supplemental_fee": fee}

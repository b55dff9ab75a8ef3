"""Auction awards, spot purchases and supplemental supply fees (5.11.2, 5.14.1.1, 5.14.1.3)."""

from collections.abc import Callable, Iterator, Mapping

from ledger.areas import Area, AreaTree
from ledger.exact import ZERO, total
from ledger.facts.trading import SPOT, Award
from ledger.grouping import grouped
from projections.lines import Line, line, priced
from projections.load.shares import Shares
from projections.missing import MissingInputs
from projections.month import Month
from projections.posted.auction_results import Auctions
from projections.trace import Audience, Step
from projections.trading.holdings import Holdings


def award_lines(month: Month, auctions: Auctions, missing: MissingInputs) -> Iterator[Line]:
    """award MW x 1,000 x that auction's price, negative for a sale"""
    awards = (
        a for a in month.facts.about(Award, month.name) if a.ucap_mw and month.gets_lines(a.participant)
    )
    groups = grouped(
        awards, lambda a: (a.participant, a.side, month.areas.line_location(a.location), a.auction)
    )
    for (participant, side, location, auction), found in groups.items():
        charge, sign = ("auction_purchase", 1) if side == "buy" else ("auction_sale", -1)
        awarded = total(a.ucap_mw for a in found)
        mw = Step("MW awarded", awarded, "MW", (participant,), "5.11.2", "the sum of these", (), found)
        with missing:
            yield priced(
                (participant, charge, location, auction), mw, auctions.price(auction, location), sign
            )


def cascade(
    areas: AreaTree,
    targets: Mapping[Area, Step],
    held: Callable[[Area], list[Step]],
    name: str,
    audience: Audience,
    section: str,
) -> dict[Area, Step]:
    """From the innermost area outward: what the target still lacks is found at the area's own location."""
    found: dict[Area, Step] = {}
    for area in areas.inner_first:
        if area in targets:
            holdings, inside = held(area), [found[inner] for inner in areas.within(area) if inner in found]
            terms = (targets[area], total(h.value for h in holdings), total(i.value for i in inside))
            value = max(ZERO, targets[area].value - terms[1] - terms[2])
            formula = "max(0, {} - held {} - found inside {})"
            label = f"{name} at {area.location}"
            found[area] = Step(label, value, "MW", audience, section, formula, terms, holdings + inside)
    return found


def spot_lines(
    shares: Shares, holdings: Holdings, auctions: Auctions, missing: MissingInputs
) -> Iterator[Line]:
    for lse in filter(shares.month.buys_spot, shares.lses):
        with missing:
            for charge, bought in _spot_and_fee_mw(lse, shares, holdings).items():
                for area, mw in bought.items():
                    key = (lse, charge, area.location, "")
                    if not mw.value:
                        yield line(key, ZERO, "nothing to buy: {}", (mw,))
                        continue
                    with missing:
                        yield priced(key, mw, auctions.price(SPOT, area.location))


def _spot_and_fee_mw(lse: str, shares: Shares, holdings: Holdings) -> dict[str, dict[Area, Step]]:
    """5.14.1.1: the spot auction buys the obligation. 5.14.1.3: the fee is on the requirement still unmet."""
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
    spot = cascade(areas, obligations, lambda area: holdings.within(lse, area), "spot MW", (lse,), "5.14.1.1")

    def held_after_spot(area: Area) -> list[Step]:
        return holdings.within(lse, area) + [spot[inner] for inner in areas.within(area) if inner in spot]

    fee = cascade(areas, requirements, held_after_spot, "fee MW", (lse,), "5.14.1.3")
    return {"spot_purchase": spot, "supplemental_fee": fee}

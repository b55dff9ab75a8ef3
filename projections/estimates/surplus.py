"""Capacity that a participant holds beyond its obligations, which earns nothing unless it is sold."""

from collections import defaultdict

from ledger.areas import Area
from ledger.exact import ZERO, Q, total
from ledger.facts.trading import SPOT
from projections.settlement import Settlement


def surplus_mw(settlement: Settlement) -> dict[tuple[str, Area], Q]:
    """Give the MW that each participant could sell at each location, and buy no more at spot."""
    month = settlement.month
    bought: dict[str, dict[Area, Q]] = defaultdict(dict)
    for line in settlement.parts().lines:
        if line.key.charge == "spot_purchase":
            bought[line.key.participant][month.areas.of_location(line.key.location)] = line.mw or ZERO
    holders = {participant for participant, _ in settlement.holdings().bought}
    surplus = {}
    for holder in sorted(filter(month.buys_spot, holders)):
        for area, mw in _sellable(settlement, holder, bought[holder]).items():
            surplus[holder, area] = mw
    return surplus


def _sellable(settlement: Settlement, holder: str, bought: dict[Area, Q]) -> dict[Area, Q]:
    """Sell from the dearest location first. A MW there also counts in each area around it."""
    areas = settlement.month.areas
    held = {}
    for area in areas.inner_first:
        net = settlement.holdings().net(holder, area)
        held[area] = net.value if net else ZERO
    spare = {}
    for area in areas.inner_first:
        has = total(held[inner] + bought.get(inner, ZERO) for inner in areas.within(area))
        spare[area] = has - _obligation(settlement, holder, area)
    sellable = {}
    for area in sorted(areas.inner_first, key=lambda area: -_price(settlement, area)):
        around = areas.around(area)
        mw = min(held[area], *(spare[outer] for outer in around))
        if mw > 0:
            sellable[area] = mw
            for outer in around:
                spare[outer] -= mw
    return sellable


def _obligation(settlement: Settlement, holder: str, area: Area) -> Q:
    shares = settlement.shares()
    if holder not in shares.loads_in(area):
        return ZERO
    return shares.obligation(holder, area).value


def _price(settlement: Settlement, area: Area) -> Q:
    """Give the spot price, only to rank the areas. One that has none goes last."""
    result = settlement.auctions.results.get((SPOT, area.name))
    return result.price if result else ZERO

"""An auction's outcome as steps, from the values that clearing used."""

from ledger.areas import Area
from ledger.exact import Q, total
from projections.market.clearing import AWARD_STEP_MW
from projections.market.spot import SECTION, SpotAuction
from projections.once import once
from projections.trace import CONFIDENTIAL, PUBLIC, Step

_DEMAND_PRICE = "{0} x ({1}% x {2} - {3}) / (({1}% - 100%) x {2}), not below 0 or above {4}"


class SpotSteps:
    def __init__(self, auction: SpotAuction) -> None:
        self.auction = auction
        self.areas = auction.settlement.month.areas
        self.points = auction.clearing.points

    @once
    def price(self, area: Area) -> Step:
        label, price, own = f"{area.name} price", self.points[area].price, self._own_price(area)
        if area is self.areas.root:
            return Step(label, price, "$/kW-month", PUBLIC, SECTION, "{}, to the cent", (own,))
        formula, terms = "the greater of {} and {}, to the cent", (own, self.price(self.areas.parent[area]))
        return Step(label, price, "$/kW-month", PUBLIC, SECTION, formula, terms)

    @once
    def cleared(self, area: Area) -> Step:
        inside, offers = set(self.areas.within(area)), enumerate(self.auction.awards())
        awards = [
            self.award(i) for i, (o, mw) in offers if mw and self.areas.of_location(o.location) in inside
        ]
        mw = total(award.value for award in awards)
        awarded = Step(f"awards in {area.name}", mw, "MW", PUBLIC, SECTION, "the sum of these", (), awards)
        label, terms = f"{area.name} cleared MW", (self.auction.start[area], awarded)
        return Step(label, self.points[area].cleared_mw, "MW", PUBLIC, SECTION, "{} + {}", terms)

    @once
    def award(self, index: int) -> Step:
        offer, clearing = self.auction.offers[index], self.auction.clearing
        terms = (clearing.accepted_mw[index], offer.ucap_mw, AWARD_STEP_MW)
        label, formula = f"award of offer {offer.id}", "accepted {} of {}, cut to steps of {}"
        return Step(
            label, clearing.award_mw[index], "MW", (offer.supplier,), SECTION, formula, terms, [offer]
        )

    def _own_price(self, area: Area) -> Step:
        requirement, maximum, reference, zero = self.auction.curves[area]
        start, point = self.auction.start[area], self.points[area]
        terms = (start, self._accepted(area, point.own_mw - start.value))
        mw = Step(f"{area.name} MW on its own curve", point.own_mw, "MW", PUBLIC, SECTION, "{} + {}", terms)
        label, parts = f"{area.name} demand price", (reference, zero, requirement, mw, maximum)
        return Step(label, point.own_price, "$/kW-month", PUBLIC, SECTION, _DEMAND_PRICE, parts)

    def _accepted(self, area: Area, mw: Q) -> Step:
        # The dearest come first, since they stopped the buying and a long list is folded.
        taken = [i for inner in self.areas.within(area) for i in self.points[inner].accepted]
        offers = [self.auction.offers[i] for i in dict.fromkeys(reversed(taken))]
        label = f"accepted by {area.name} and the areas inside it"
        formula = "offers, cheapest first, while the demand price is at least theirs"
        return Step(label, mw, "MW", CONFIDENTIAL, SECTION, formula, (), offers)

"""An auction's outcome as steps, from the values that clearing used."""

from ledger.areas import Area
from ledger.exact import Q
from ledger.facts.offers import AWARD_STEP_MW
from projections.market.auction.spot import SECTION, SpotAuction
from projections.once import once
from projections.trace import CONFIDENTIAL, PUBLIC, Step, passed_on, rule, sum_of

_on_the_slope = rule(
    SECTION, "$/kW-month", "{reference} x ({zero}% x {required} - {mw}) / (({zero}% - 100%) x {required})"
)
_within_the_curve = rule(SECTION, "$/kW-month", "min({maximum}, max(0, {sloped}))")
_outermost_price = rule(SECTION, "$/kW-month", "{own}, to the cent")
_inner_price = rule(SECTION, "$/kW-month", "max({own}, {outer}), to the cent")
_start_and_bought = rule(SECTION, "MW", "{start} + {bought}")
_awarded = passed_on(SECTION, "MW", "the sum of these")
_award = rule(SECTION, "MW", "accepted {accepted} in steps of {step} (down)")
_accepted = passed_on(SECTION, "MW", "offers, cheapest first, while the demand price is at least theirs")


class SpotSteps:
    def __init__(self, auction: SpotAuction) -> None:
        self.auction = auction
        self.areas = auction.settlement.month.areas
        self.points = auction.clearing.points

    @once
    def price(self, area: Area) -> Step:
        label = f"{area.name} price"
        own = self._own_price(area)
        if area is self.areas.root:
            return _outermost_price(label, PUBLIC, own=own)
        return _inner_price(label, PUBLIC, own=own, outer=self.price(self.areas.parent[area]))

    @once
    def cleared(self, area: Area) -> Step:
        inside = set(self.areas.within(area))
        awards = []
        for index, (offer, mw) in enumerate(self.auction.awards()):
            if mw and self.areas.of_location(offer.location) in inside:
                awards.append(self.award(index))
        awarded = _awarded(f"awards in {area.name}", PUBLIC, awards, figure=sum_of(awards))
        label = f"{area.name} cleared MW"
        return _start_and_bought(label, PUBLIC, start=self.auction.start[area], bought=awarded)

    @once
    def award(self, index: int) -> Step:
        offer = self.auction.offers[index]
        accepted = self.auction.clearing.accepted_mw[index]
        label = f"award of offer {offer.id}"
        return _award(label, (offer.supplier,), [offer], accepted=accepted, step=AWARD_STEP_MW)

    def _own_price(self, area: Area) -> Step:
        required, maximum, reference, zero = self.auction.curves[area]
        start = self.auction.start[area]
        label = f"{area.name} demand price"
        bought = self._accepted(area, self.points[area].own_mw - start.value)
        mw = _start_and_bought(f"{area.name} MW on its own curve", PUBLIC, start=start, bought=bought)
        terms = {"reference": reference, "zero": zero, "required": required, "mw": mw}
        price = _on_the_slope(label, PUBLIC, [maximum], **terms)
        if 0 <= price.value <= maximum.value:
            return price
        sloped = _on_the_slope(f"{area.name} price if the slope went on", PUBLIC, **terms)
        return _within_the_curve(label, PUBLIC, maximum=maximum, sloped=sloped)

    def _accepted(self, area: Area, mw: Q) -> Step:
        taken: list[int] = []
        for inner in self.areas.within(area):
            taken += self.points[inner].accepted
        # The dearest come first, since they stopped the buying and a long list is folded.
        offers = [self.auction.offers[index] for index in dict.fromkeys(reversed(taken))]
        label = f"accepted by {area.name} and the areas inside it"
        return _accepted(label, CONFIDENTIAL, offers, figure=mw)

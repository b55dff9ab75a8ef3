"""The total cost of capacity at the prescribed level of excess (5.11.4(a))."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from ledger.areas import Area, AreaTree
from ledger.calendar import year_span
from ledger.errors import SettlementError
from ledger.exact import Q
from ledger.facts.curve_update import PeakingPlant
from ledger.facts.lcr import LcrCost, LcrExcess
from ledger.kinds import Fact
from ledger.lookup import Facts
from ledger.messages import Message
from projections.market.lcr.floors import SECTION
from projections.trace import PUBLIC, Figure, Step, Term, cell, passed_on, rule, sum_of, summed, value_of

_capacity = rule(SECTION, "MW", "{load} x {pct}% + peaking plant {plant}")
_between = rule(SECTION, "$/kW-year", "{cost} + ({next_cost} - {cost}) x ({pct} - {at}) / ({next_at} - {at})")
_cost = rule(SECTION, "$", "({mw} - inner areas {inner}) x 1,000 x {price}")


@dataclass(frozen=True)
class AreaCost:
    """One area's load, peaking plant and curve of net costs."""

    area: Area
    load: Step | Figure
    plant: Figure
    curve: list[LcrCost]  # from the lowest percentage

    def basis(self) -> list[Step | Fact]:
        if isinstance(self.load, Figure):
            return [*self.load.parts, *self.plant.parts]
        return list(self.plant.parts)

    def covers(self, pct: Q) -> bool:
        """Say whether the curve reaches a percentage. A curve of one point is flat, and reaches any."""
        if len(self.curve) == 1:
            return True
        return self.curve[0].requirement_pct <= pct <= self.curve[-1].requirement_pct

    def price(self, pct: Term) -> Step:
        """Read the net cost off the curve."""
        label = f"net cost in {self.area.location}"
        if len(self.curve) == 1:
            flat = passed_on(SECTION, "$/kW-year", "as recorded")
            return flat(label, PUBLIC, self.curve, figure=cell(self.curve[0], "net_cost"))
        low, high = self._stretch(value_of(pct))
        return _between(
            label,
            PUBLIC,
            [low, high],
            pct=pct,
            at=cell(low, "requirement_pct"),
            next_at=cell(high, "requirement_pct"),
            cost=cell(low, "net_cost"),
            next_cost=cell(high, "net_cost"),
        )

    def _stretch(self, pct: Q) -> tuple[LcrCost, LcrCost]:
        """Give the points on either side of a percentage. Past either end, the last stretch runs on."""
        for low, high in pairwise(self.curve):
            if pct <= high.requirement_pct:
                return low, high
        return self.curve[-2], self.curve[-1]


def cost_curve(facts: Facts, year: int, area: Area) -> list[LcrCost]:
    points = [row for row in facts.about(LcrCost, year_span(year)) if row.area == area.name]
    if not points:
        cause = f"no lcr_cost is recorded for {area.name} in {year}"
        raise SettlementError(Message("missing_fact", cause))
    return sorted(points, key=lambda row: row.requirement_pct)


def plant_size(facts: Facts, year: int, area: Area) -> Figure:
    """Give the MW of an area's peaking plant: from its lcr_excess, or else from the review."""
    span = year_span(year)
    excesses = [row for row in facts.about(LcrExcess, span) if row.area == area.name]
    plants = [row for row in facts.about(PeakingPlant, span) if row.area == area.name]
    if excesses:
        return cell(excesses[0], "plant_mw")
    if plants:
        return cell(plants[0], "capacity_mw")
    cause = f"neither an lcr_excess nor a peaking_plant is recorded for {area.name} in {year}"
    raise SettlementError(Message("missing_fact", cause))


def total_cost(areas: AreaTree, costs: Mapping[Area, AreaCost], pcts: Mapping[Area, Term]) -> Step:
    """Give a year's cost of capacity.

    Each location has its area's MW less those of the areas inside, at its own area's price.
    """
    mw = {}
    for area, cost in costs.items():
        label = f"{area.name} at the level of excess"
        mw[area] = _capacity(label, PUBLIC, cost.basis(), load=cost.load, pct=pcts[area], plant=cost.plant)
    parts = []
    for area, cost in costs.items():
        inner = [mw[child] for child in areas.children[area]]
        price = cost.price(pcts[area])
        label = f"cost of capacity in {area.location}"
        parts.append(_cost(label, PUBLIC, mw=mw[area], inner=sum_of(inner), price=price))
    return summed("total cost of capacity for the year", parts, "$", PUBLIC, SECTION)

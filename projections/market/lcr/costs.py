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
    area: Area
    load: Step | Figure
    plant: Figure
    curve: list[LcrCost]  # from the lowest percentage

    def basis(self) -> list[Step | Fact]:
        return [*(self.load.parts if isinstance(self.load, Figure) else ()), *self.plant.parts]

    def covers(self, pct: Q) -> bool:
        return len(self.curve) == 1 or self.curve[0].requirement_pct <= pct <= self.curve[-1].requirement_pct

    def price(self, pct: Term) -> Step:
        """Past either end, the last stretch runs on."""
        label = f"net cost in {self.area.location}"
        if len(self.curve) == 1:
            flat = passed_on(SECTION, "$/kW-year", "as recorded")
            return flat(label, PUBLIC, self.curve, figure=cell(self.curve[0], "net_cost"))
        stretches = list(pairwise(self.curve))
        low, high = next((s for s in stretches if value_of(pct) <= s[1].requirement_pct), stretches[-1])
        at, next_at = cell(low, "requirement_pct"), cell(high, "requirement_pct")
        cost, next_cost = cell(low, "net_cost"), cell(high, "net_cost")
        return _between(
            label, PUBLIC, [low, high], pct=pct, at=at, next_at=next_at, cost=cost, next_cost=next_cost
        )


def curve_of(facts: Facts, year: int, area: Area) -> list[LcrCost]:
    if points := [row for row in facts.about(LcrCost, year_span(year)) if row.area == area.name]:
        return sorted(points, key=lambda row: row.requirement_pct)
    raise SettlementError(Message("missing_fact", f"no lcr_cost is recorded for {area.name} in {year}"))


def plant_of(facts: Facts, year: int, area: Area) -> Figure:
    span = year_span(year)
    given = [cell(row, "plant_mw") for row in facts.about(LcrExcess, span) if row.area == area.name]
    given += [cell(row, "capacity_mw") for row in facts.about(PeakingPlant, span) if row.area == area.name]
    if not given:
        raise SettlementError(
            Message(
                "missing_fact",
                f"neither an lcr_excess nor a peaking_plant is recorded for {area.name} in {year}",
            )
        )
    return given[0]


def total_cost(areas: AreaTree, costs: Mapping[Area, AreaCost], pcts: Mapping[Area, Term]) -> Step:
    """A year's. Each location has its area's MW less those of the areas inside, at its own area's price."""
    mw = {
        area: _capacity(
            f"{area.name} at the level of excess",
            PUBLIC,
            its.basis(),
            load=its.load,
            pct=pcts[area],
            plant=its.plant,
        )
        for area, its in costs.items()
    }
    parts = []
    for area, its in costs.items():
        inner = [mw[child] for child in areas.children[area]]
        label = f"cost of capacity in {area.location}"
        parts.append(_cost(label, PUBLIC, mw=mw[area], inner=sum_of(inner), price=its.price(pcts[area])))
    return summed("total cost of capacity for the year", parts, "$", PUBLIC, SECTION)

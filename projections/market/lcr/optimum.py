"""The LCRs of least total cost that keep the LOLE within 0.1 days a year, and respect the floors (5.11.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ledger.areas import Area
from ledger.calendar import Span, year_span
from ledger.errors import SettlementError
from ledger.exact import Q, plain
from ledger.facts.lcr import WITHOUT, LcrLimit, LcrRun
from ledger.lookup import Facts
from ledger.messages import Message
from projections.inputs.requirements import Requirements
from projections.market.lcr.costs import AreaCost, cost_curve, plant_size, total_cost
from projections.market.lcr.floors import SECTION, STEP_PCT, find_limit, security_floor, udr_cases
from projections.market.lcr.solver import Search
from projections.market.lcr.surface import MOST_LOG_LOLE, Surface, fit
from projections.missing import MissingInputs
from projections.month import Month
from projections.trace import PUBLIC, Figure, Step, Term, cell, passed_on, rule, value_of

SECURITY = "transmission_security"
RELIABILITY = "reliability"
COST = "cost"
_REASONS = {
    SECURITY: "its floor, below which the least cost may not go",
    RELIABILITY: "of least total cost; a step lower, the LOLE would pass 0.1",
    COST: "of least total cost, with no constraint in the way",
}
_point_cost = rule(SECTION, "$", "{higher} - {least}, to the cent")


class Lcr(NamedTuple):
    area: Area
    limit: LcrLimit
    pct: Step
    floor: Step
    set_by: str
    point_cost: Step  # of one more point, the others held


@dataclass(frozen=True)
class Optimum:
    months: Span
    udrs: str
    lcrs: list[Lcr]
    surface: Surface
    log_lole: Step
    cost: Step

    @property
    def pcts(self) -> list[Q]:
        return [lcr.pct.value for lcr in self.lcrs]


def optima(facts: Facts, year: int) -> list[Optimum]:
    """Find the year's LCRs; or under an election, May's without the UDRs and the other months'."""
    missing = MissingInputs()
    results = []
    for udrs, months in udr_cases(facts, year).items():
        with missing:
            results.append(_Case(facts, year, udrs, months).optimum())
    missing.check()
    return results


class _Case:
    """The inputs of the search with the UDRs, or without them."""

    def __init__(self, facts: Facts, year: int, udrs: str, months: Span) -> None:
        month = Month(facts, months[0])
        self.udrs = udrs
        self.months = months
        self.tree = month.areas
        self.localities = [area for area in self.tree.outer_first if area is not self.tree.root]
        self.runs_name = f"the lcr_run rows of {year}"
        if udrs == WITHOUT:
            self.runs_name += " with udrs without"
        missing = MissingInputs()
        loads: dict[Area, Step | Figure] = {}
        with missing:
            requirements = Requirements(month)
            self.root_pct = cell(requirements.row(self.tree.root), "requirement_pct")
            loads[self.tree.root] = requirements.peak_load(self.tree.root)
        self.limits = {}
        for area in self.localities:
            with missing:
                self.limits[area] = find_limit(facts, year, area.name, udrs)
                loads[area] = cell(self.limits[area], "load_forecast_mw")
        curves = {}
        plants = {}
        for area in self.tree.outer_first:
            with missing:
                curves[area] = cost_curve(facts, year, area)
            with missing:
                plants[area] = plant_size(facts, year, area)
        with missing:
            runs = [run for run in facts.about(LcrRun, year_span(year)) if run.udrs == udrs]
            runs.sort(key=LcrRun.key)
            self.surface = fit(runs, [area.name for area in self.localities], self.runs_name)
        missing.check()
        self.floors = [security_floor(facts, self.limits[area], udrs) for area in self.localities]
        self.costs = {area: AreaCost(area, loads[area], plants[area], curves[area]) for area in curves}

    def optimum(self) -> Optimum:
        pcts = self._cheapest_reliable()
        self._check_costs(pcts)
        cost = self._cost(pcts)
        return Optimum(
            months=self.months,
            udrs=self.udrs,
            lcrs=[self._lcr(index, pcts, cost) for index in range(len(pcts))],
            surface=self.surface,
            log_lole=self.surface.explained(pcts),
            cost=cost,
        )

    def _cheapest_reliable(self) -> list[Q]:
        """Judge the solver's proposals exactly, and give the best."""
        floors = [floor.value for floor in self.floors]
        search = Search(self.tree, self.costs, self.root_pct.value, self.surface, floors)
        reliable = list(filter(self._is_reliable, search.proposals()))
        if not reliable:
            cause = (
                f"no LCRs near {self.runs_name} give a LOLE of 0.1 days a year; add runs with more capacity"
            )
            raise SettlementError(Message("missing_fact", cause))
        pcts = min(reliable, key=lambda pcts: (self._cost(pcts).value, pcts))
        if not search.among_the_runs(pcts):
            cause = (
                f"the least cost lies outside {self.runs_name}, toward {self._named(pcts)}, where "
                "the fit cannot be trusted; add runs around that point"
            )
            raise SettlementError(Message("missing_fact", cause))
        return pcts

    def _lcr(self, index: int, pcts: Sequence[Q], cost: Step) -> Lcr:
        area = self.localities[index]
        floor = self.floors[index]

        def moved_by(points: Q) -> list[Q]:
            moved = list(pcts)
            moved[index] += points
            return moved

        if pcts[index] - STEP_PCT < floor.value:
            set_by = SECURITY
        elif self._is_reliable(moved_by(-STEP_PCT)):
            set_by = COST
        else:
            set_by = RELIABILITY
        with_reason = passed_on(SECTION, "%", _REASONS[set_by])
        higher = self._cost(moved_by(Q(1))).value
        label = f"cost of one more point in {area.name}"
        return Lcr(
            area=area,
            limit=self.limits[area],
            pct=with_reason(f"{area.name} LCR", PUBLIC, [floor], figure=pcts[index]),
            floor=floor,
            set_by=set_by,
            point_cost=_point_cost(label, PUBLIC, higher=higher, least=cost.value),
        )

    def _is_reliable(self, pcts: Sequence[Q]) -> bool:
        return self.surface.log_lole(pcts) <= MOST_LOG_LOLE

    def _by_area(self, pcts: Sequence[Q]) -> dict[Area, Term]:
        return {self.tree.root: self.root_pct, **dict(zip(self.localities, pcts, strict=True))}

    def _cost(self, pcts: Sequence[Q]) -> Step:
        return total_cost(self.tree, self.costs, self._by_area(pcts))

    def _check_costs(self, pcts: Sequence[Q]) -> None:
        """Refuse LCRs that lie off a cost curve, or that leave a location with less than no MW."""
        causes = []
        for area, term in self._by_area(pcts).items():
            pct = value_of(term)
            if not self.costs[area].covers(pct):
                cause = f"the lcr_cost of {area.name} does not reach {plain(pct)}%; add a point"
                causes.append(Message("missing_fact", cause))
        for part in self._cost(pcts).basis:
            if isinstance(part, Step) and part.value < 0:
                cause = (
                    f"the {part.label} is below zero at {self._named(pcts)}: its area has fewer MW "
                    "than those inside it; check the loads"
                )
                causes.append(Message("conflicting_facts", cause))
        if causes:
            raise SettlementError(*causes)

    def _named(self, pcts: Sequence[Q]) -> str:
        pairs = zip(self.localities, pcts, strict=True)
        return ", ".join(f"{area.name} {plain(pct, least=1)}%" for area, pct in pairs)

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
from projections.market.lcr.costs import AreaCost, curve_of, plant_of, total_cost
from projections.market.lcr.floors import SECTION, STEP_PCT, cases_of, floor_of, limit_of
from projections.market.lcr.solver import Search
from projections.market.lcr.surface import MOST_LOG_LOLE, Surface, fit
from projections.missing import MissingInputs
from projections.month import Month
from projections.trace import PUBLIC, Figure, Step, Term, cell, passed_on, rule, value_of

SECURITY, RELIABILITY, COST = "transmission_security", "reliability", "cost"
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
    """One for the year; or under an election, one for May without the UDRs and one for the other months."""
    missing, found = MissingInputs(), []
    for udrs, months in cases_of(facts, year).items():
        with missing:
            found.append(_Case(facts, year, udrs, months).optimum())
    missing.check()
    return found


class _Case:
    def __init__(self, facts: Facts, year: int, udrs: str, months: Span) -> None:
        month, missing = Month(facts, months[0]), MissingInputs()
        self.udrs, self.months, self.tree = udrs, months, month.areas
        self.localities = [area for area in self.tree.outer_first if area is not self.tree.root]
        self.what = f"the lcr_run rows of {year}{' with udrs without' * (udrs == WITHOUT)}"
        self.limits, loads, plants, curves = {}, dict[Area, Step | Figure](), {}, {}
        with missing:
            requirements = Requirements(month)
            self.root_pct = cell(requirements.row(self.tree.root), "requirement_pct")
            loads[self.tree.root] = requirements.peak_load(self.tree.root)
        for area in self.localities:
            with missing:
                self.limits[area] = limit_of(facts, year, area.name, udrs)
                loads[area] = cell(self.limits[area], "load_forecast_mw")
        for area in self.tree.outer_first:
            with missing:
                curves[area] = curve_of(facts, year, area)
            with missing:
                plants[area] = plant_of(facts, year, area)
        with missing:
            runs = sorted((r for r in facts.about(LcrRun, year_span(year)) if r.udrs == udrs), key=LcrRun.key)
            self.surface = fit(runs, [area.name for area in self.localities], self.what)
        missing.check()
        self.floors = [floor_of(facts, self.limits[area], udrs) for area in self.localities]
        self.costs = {a: AreaCost(a, loads[a], plants[a], curves[a]) for a in self.tree.outer_first}

    def optimum(self) -> Optimum:
        floors = [floor.value for floor in self.floors]
        search = Search(self.tree, self.costs, self.root_pct.value, self.surface, floors)
        if not (sound := [pcts for pcts in search.proposals() if self._is_reliable(pcts)]):
            raise SettlementError(
                Message(
                    "missing_fact",
                    f"no LCRs near {self.what} give a LOLE of 0.1 days a year; add runs with more capacity",
                )
            )
        pcts = min(sound, key=lambda pcts: (self._cost(pcts).value, pcts))
        if not search.among_the_runs(pcts):
            raise SettlementError(
                Message(
                    "missing_fact",
                    f"the least cost lies outside {self.what}, toward {self._named(pcts)}, where the fit "
                    "cannot be trusted; add runs around that point",
                )
            )
        self._check_costs(pcts)
        cost, log_lole = self._cost(pcts), self.surface.explained(pcts)
        lcrs = [self._lcr(at, pcts, cost) for at in range(len(pcts))]
        return Optimum(self.months, self.udrs, lcrs, self.surface, log_lole, cost)

    def _lcr(self, at: int, pcts: Sequence[Q], cost: Step) -> Lcr:
        area, floor = self.localities[at], self.floors[at]

        def moved(points: Q) -> list[Q]:
            return [pct + points * (place == at) for place, pct in enumerate(pcts)]

        if pcts[at] - STEP_PCT < floor.value:
            set_by = SECURITY
        else:
            set_by = COST if self._is_reliable(moved(-STEP_PCT)) else RELIABILITY
        pct = passed_on(SECTION, "%", _REASONS[set_by])(f"{area.name} LCR", PUBLIC, [floor], figure=pcts[at])
        higher = self._cost(moved(Q(1))).value
        point = _point_cost(f"cost of one more point in {area.name}", PUBLIC, higher=higher, least=cost.value)
        return Lcr(area, self.limits[area], pct, floor, set_by, point)

    def _is_reliable(self, pcts: Sequence[Q]) -> bool:
        return self.surface.log_lole(pcts) <= MOST_LOG_LOLE

    def _by_area(self, pcts: Sequence[Q]) -> dict[Area, Term]:
        return {self.tree.root: self.root_pct, **dict(zip(self.localities, pcts, strict=True))}

    def _cost(self, pcts: Sequence[Q]) -> Step:
        return total_cost(self.tree, self.costs, self._by_area(pcts))

    def _check_costs(self, pcts: Sequence[Q]) -> None:
        causes = [
            Message(
                "missing_fact",
                f"the lcr_cost of {area.name} does not reach {plain(value_of(pct))}%; add a point",
            )
            for area, pct in self._by_area(pcts).items()
            if not self.costs[area].covers(value_of(pct))
        ]
        causes += (
            Message(
                "conflicting_facts",
                f"the {part.label} is below zero at {self._named(pcts)}: its area has fewer MW than those "
                "inside it; check the loads",
            )
            for part in self._cost(pcts).basis
            if isinstance(part, Step) and part.value < 0
        )
        if causes:
            raise SettlementError(*causes)

    def _named(self, pcts: Sequence[Q]) -> str:
        return ", ".join(f"{a.name} {plain(p, least=1)}%" for a, p in zip(self.localities, pcts, strict=True))

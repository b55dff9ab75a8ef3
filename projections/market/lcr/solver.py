"""The search for the least cost, in floats. It only proposes: the caller judges each proposal exactly."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import ceil, floor, prod
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledger.areas import Area, AreaTree
from ledger.errors import LedgerError
from ledger.exact import KW_PER_MW, Q
from ledger.messages import Message
from projections.market.lcr.costs import AreaCost
from projections.market.lcr.floors import STEP_PCT
from projections.market.lcr.surface import MOST_LOG_LOLE, Surface

Floats = NDArray[np.float64]

# The search runs this far past the runs, so that an answer beyond them is seen, and not cut off at the edge.
MARGIN_PCT = 1
# Along the limit of reliability the cost is nearly level, so the best posted point may be many steps away.
REACH_STEPS = 25
_PROPOSALS = 20
_NOISE = 1e-9


def _optimize() -> ModuleType:
    try:
        from scipy import optimize
    except ImportError:
        cause = "lcr needs the solver SciPy: pip install '.[solver]'"
        raise LedgerError(Message("missing_package", cause)) from None
    module: ModuleType = optimize
    return module


class Search:
    """A search among the posted steps. A point has a percentage for each Locality on its first axis."""

    def __init__(
        self,
        tree: AreaTree,
        costs: Mapping[Area, AreaCost],
        root_pct: Q,
        surface: Surface,
        floors: Sequence[Q],
    ) -> None:
        self.tree = tree
        self.costs = costs
        self.root_pct = root_pct
        self.surface = surface
        points = [surface.point(run) for run in surface.runs]
        self.runs = np.array(points, float)
        # Each Locality's bounds, in steps.
        low = []
        high = []
        for index, floor_pct in enumerate(floors):
            tried = [point[index] for point in points]
            low.append(ceil(max(floor_pct, min(tried) - MARGIN_PCT) / STEP_PCT))
            high.append(floor((max(floor_pct, *tried) + MARGIN_PCT) / STEP_PCT))
        self.low = np.array(low)
        self.high = np.array(high)

    def proposals(self) -> Iterator[list[Q]]:
        """Give posted points that seem to meet the constraints, from the cheapest."""
        costs: dict[tuple[int, ...], float] = {}
        waiting = set(self._optima())
        searched = set()
        while waiting:
            centre = waiting.pop()
            searched.add(centre)
            costs |= self._cheapest_near(centre)
            if costs and not waiting:
                cheapest = min(costs, key=costs.__getitem__)
                waiting = {cheapest} - searched
        for steps in sorted(costs, key=costs.__getitem__)[:_PROPOSALS]:
            yield [step * STEP_PCT for step in steps]

    def among_the_runs(self, pcts: Sequence[Q]) -> bool:
        """Say whether a point is a weighted mean of runs: within their convex hull."""
        mixes = np.vstack([self.runs.T, np.ones(len(self.runs))])
        wanted = [*map(float, pcts), 1]
        return bool(_optimize().linprog(np.zeros(len(self.runs)), A_eq=mixes, b_eq=wanted).success)

    def _optima(self) -> Iterator[tuple[int, ...]]:
        """Run SLSQP from each corner and the middle, since neither cost nor surface need be convex."""
        bounds = np.column_stack([self.low, self.high]) * float(STEP_PCT)
        middle = bounds.mean(axis=1)
        scale = max(1.0, abs(self._cost(middle + 1) - self._cost(middle)))
        for start in [middle, *map(np.array, product(*bounds))]:
            result = _optimize().minimize(
                lambda point: (self._cost(point) - self._cost(middle)) / scale,
                start,
                method="SLSQP",
                bounds=bounds,
                constraints={"type": "ineq", "fun": self._slack},
                options={"ftol": _NOISE},
            )
            # Where it stops short of an optimum, as it may at a kink of a curve, the steps nearby mend that.
            steps = np.rint(np.nan_to_num(result.x) / float(STEP_PCT)).astype(int)
            yield tuple(np.clip(steps, self.low, self.high).tolist())

    def _cheapest_near(self, centre: Sequence[int]) -> dict[tuple[int, ...], float]:
        """Cost every reliable point within reach of one, and give the cheapest few."""
        sides = []
        for middle, low, high in zip(centre, self.low, self.high, strict=True):
            first = max(low, middle - REACH_STEPS)
            last = min(high, middle + REACH_STEPS)
            sides.append(np.arange(first, last + 1))
        steps = np.stack(np.meshgrid(*sides)).reshape(len(sides), -1)
        is_reliable = self._slack(steps * float(STEP_PCT)) >= -_NOISE
        steps = steps[:, is_reliable]
        cost = self._cost(steps * float(STEP_PCT))
        cheapest = cost.argsort()[:_PROPOSALS]
        return {tuple(steps[:, index].tolist()): float(cost[index]) for index in cheapest}

    def _slack(self, point: Floats) -> Any:
        """Give how far the logarithm of the LOLE lies below its limit."""
        away = [pct - float(mean) for pct, mean in zip(point, self.surface.centre, strict=True)]
        terms = []
        for monomial, coefficient in self.surface.coefficients.items():
            distances = [away[index] for index in monomial]
            terms.append(prod(distances, start=float(coefficient)))
        return float(MOST_LOG_LOLE) - sum(terms)

    def _cost(self, point: Floats) -> Any:
        """Do as `total_cost` does, in floats."""
        by_name = dict(zip(self.surface.areas, point, strict=True))
        pcts = {}
        mw = {}
        for area, cost in self.costs.items():
            pcts[area] = by_name.get(area.name, float(self.root_pct))
            mw[area] = float(cost.load.value) * pcts[area] / 100 + float(cost.plant.value)
        parts = []
        for area, cost in self.costs.items():
            own_mw = mw[area] - sum(mw[inner] for inner in self.tree.children[area])
            parts.append(own_mw * KW_PER_MW * _price(cost, pcts[area]))
        return sum(parts)


def _price(cost: AreaCost, pct: Any) -> Any:
    """Do as `AreaCost.price` does, in floats."""
    at, prices = np.array([(point.requirement_pct, point.net_cost) for point in cost.curve], float).T
    if len(at) == 1:
        return prices[0]
    stretch = np.searchsorted(at[1:-1], pct)
    slopes = np.diff(prices) / np.diff(at)
    return prices[stretch] + slopes[stretch] * (pct - at[stretch])

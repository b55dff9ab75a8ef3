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
        raise LedgerError(
            Message("missing_package", "lcr needs the solver SciPy: pip install '.[solver]'")
        ) from None
    module: ModuleType = optimize
    return module


class Search:
    """A point has a percentage for each Locality on its first axis."""

    def __init__(
        self,
        tree: AreaTree,
        costs: Mapping[Area, AreaCost],
        root_pct: Q,
        surface: Surface,
        floors: Sequence[Q],
    ) -> None:
        self.tree, self.costs, self.root_pct, self.surface = tree, costs, root_pct, surface
        self.runs = np.array([surface.point(run) for run in surface.runs], float)
        columns = list(zip(*map(surface.point, surface.runs), strict=True))
        pairs = list(zip(floors, columns, strict=True))
        self.low = np.array([ceil(max(f, min(pcts) - MARGIN_PCT) / STEP_PCT) for f, pcts in pairs])
        self.high = np.array([floor((max(f, *pcts) + MARGIN_PCT) / STEP_PCT) for f, pcts in pairs])

    def proposals(self) -> Iterator[list[Q]]:
        """Posted points that seem to meet the constraints, from the cheapest."""
        found: dict[tuple[int, ...], float] = {}
        waiting, searched = set(self._optima()), set()
        while waiting:
            searched.add(centre := waiting.pop())
            found |= self._cheapest_near(centre)
            if found and not waiting:
                waiting = {min(found, key=found.__getitem__)} - searched
        for steps in sorted(found, key=found.__getitem__)[:_PROPOSALS]:
            yield [step * STEP_PCT for step in steps]

    def among_the_runs(self, pcts: Sequence[Q]) -> bool:
        """Whether the point is a weighted mean of runs: within their convex hull."""
        mixes = np.vstack([self.runs.T, np.ones(len(self.runs))])
        wanted = [*map(float, pcts), 1]
        return bool(_optimize().linprog(np.zeros(len(self.runs)), A_eq=mixes, b_eq=wanted).success)

    def _optima(self) -> Iterator[tuple[int, ...]]:
        """SLSQP from each corner and the middle, since neither the cost nor the surface need be convex."""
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
        sides = [
            np.arange(max(low, at - REACH_STEPS), min(high, at + REACH_STEPS) + 1)
            for at, low, high in zip(centre, self.low, self.high, strict=True)
        ]
        steps = np.stack(np.meshgrid(*sides)).reshape(len(sides), -1)
        steps = steps[:, self._slack(steps * float(STEP_PCT)) >= -_NOISE]
        cost = self._cost(steps * float(STEP_PCT))
        return {tuple(steps[:, at].tolist()): float(cost[at]) for at in cost.argsort()[:_PROPOSALS]}

    def _slack(self, point: Floats) -> Any:
        away = [pct - float(mean) for pct, mean in zip(point, self.surface.centre, strict=True)]
        terms = self.surface.coefficients.items()
        return float(MOST_LOG_LOLE) - sum(prod((away[at] for at in t), start=float(c)) for t, c in terms)

    def _cost(self, point: Floats) -> Any:
        named = dict(zip(self.surface.areas, point, strict=True))
        pcts = {area: named.get(area.name, float(self.root_pct)) for area in self.costs}
        mw = {a: float(c.load.value) * pcts[a] / 100 + float(c.plant.value) for a, c in self.costs.items()}
        return sum(
            (mw[area] - sum(mw[inner] for inner in self.tree.children[area]))
            * KW_PER_MW
            * _price(its, pcts[area])
            for area, its in self.costs.items()
        )


def _price(cost: AreaCost, pct: Any) -> Any:
    at, prices = np.array([(point.requirement_pct, point.net_cost) for point in cost.curve], float).T
    if len(at) == 1:
        return prices[0]
    stretch = np.searchsorted(at[1:-1], pct)
    return prices[stretch] + (np.diff(prices) / np.diff(at))[stretch] * (pct - at[stretch])

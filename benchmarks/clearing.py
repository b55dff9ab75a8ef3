"""Clearing 5,000 offers, beside HiGHS on the same market. The tests use the same solver as a check."""

import random
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import highspy
import numpy as np

from benchmarks.ground import Ground
from benchmarks.results import Result, Timed, compared
from benchmarks.timing import Cost, Failed, cost_of_call, take_turns
from ledger.areas import Area, AreaTree, areas_in
from ledger.exact import Q, total
from projections.market.auction.clearing import Supply, clear
from projections.market.curves.in_force import Demand

OFFERS = 5000


class Market(NamedTuple):
    areas: AreaTree
    demand: Mapping[Area, Demand]
    start_mw: Mapping[Area, Q]
    offers: Sequence[Supply]


class Solved(NamedTuple):
    prices: dict[Area, float]
    accepted_mw: list[float]
    cost: Cost  # inside the solver alone


def random_market(rng: random.Random, areas: AreaTree, prices: Sequence[Q], spread: int = 10) -> Market:
    """An offer at each price. Requirements lie within `spread` percent of where they would meet supply."""
    offers = [Supply(rng.choice(areas.outer_first), Q(rng.randint(1, 2000), 100), price) for price in prices]
    certified = {area: Q(rng.randint(10, 400) * max(1, len(offers) // 50)) for area in areas.outer_first}
    demand, start_mw = {}, {}
    for area in areas.outer_first:
        inside = areas.within(area)
        start_mw[area] = total(certified[inner] for inner in inside)
        likely = start_mw[area] + total(offer.mw for offer in offers if offer.area in inside) / 2
        required = Q(round(likely * rng.randint(100 - spread, 100 + spread) / 100))
        reference = Q(rng.randint(500, 2000), 100)
        maximum, zero = reference * rng.randint(110, 200) / 100, Q(rng.choice((112, 115, 118)), 100)
        demand[area] = Demand(required, maximum, reference, zero)
    return Market(areas, demand, start_mw, offers)


def solve(market: Market) -> Solved:
    """Each area, innermost first, maximises the area under its curve less the cost of the offers taken.

    What an inner area took is a lower bound for the next. The prices are the balance rows' duals. One
    program cannot do for all, since a Locality's curve gives its whole price, not a premium on NYCA's.
    """
    accepted = np.zeros(len(market.offers))
    own = {}
    cost = Cost()
    for area in market.areas.inner_first:
        inside = set(market.areas.within(area))
        chosen = [i for i, offer in enumerate(market.offers) if offer.area in inside]
        solver = _welfare(market, area, [market.offers[i] for i in chosen], accepted[chosen].tolist())
        solving = cost_of_call(solver.run)
        cost.processor += solving.processor
        cost.elapsed += solving.elapsed
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS ended with {solver.getModelStatus()} in {area.name}")
        solution = solver.getSolution()
        accepted[chosen], own[area] = solution.col_value[2:], solution.row_dual[0]
    prices = {area: max(own[outer] for outer in market.areas.around(area)) for area in own}
    return Solved(prices, accepted.tolist(), cost)


def _welfare(market: Market, area: Area, offers: Sequence[Supply], least: Sequence[float]) -> highspy.Highs:
    """Columns: MW bought along the slope, MW bought at the maximum, then each offer."""
    curve = market.demand[area]
    required, maximum = float(curve.requirement_mw), float(curve.max_price)
    slope = float(curve.reference_price) / (float(curve.zero_crossing - 1) * required)
    flat_mw = float(curve.zero_crossing) * required - maximum / slope
    count = len(offers) + 2
    columns = np.arange(count, dtype=np.int32)
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("qp_regularization_value", 0.0)
    upper = [maximum / slope, flat_mw, *(float(offer.mw) for offer in offers)]
    solver.addVars(count, np.array([0, 0, *least], dtype=float), np.array(upper))
    solver.changeColsCost(count, columns, np.array([-maximum, -maximum, *(float(o.price) for o in offers)]))
    signs = np.array([-1.0, -1.0, *[1.0] * len(offers)])
    solver.addRow(-float(market.start_mw[area]), highspy.kHighsInf, count, columns, signs)
    starts, rows = np.minimum(np.arange(count + 1), 1).astype(np.int32), np.zeros(1, dtype=np.int32)
    solver.passHessian(count, 1, int(highspy.HessianFormat.kTriangular), starts, rows, np.array([slope]))
    return solver


def measure(ground: Ground) -> Iterator[Result]:
    rng = random.Random(2021)
    prices = [Q(rng.randint(0, 3000), 100) for _ in range(round(OFFERS * ground.size))]
    market = random_market(rng, areas_in("2021-06"), prices)
    points = clear(*market).points

    def solving() -> Cost:
        solved = solve(market)
        if any(abs(float(points[area].price) - price) > 0.006 for area, price in solved.prices.items()):
            raise Failed("clearing and HiGHS disagree on a price")
        return solved.cost

    costs = take_turns(ground.turns, ours=lambda: cost_of_call(lambda: clear(*market)), highs=solving)
    work = Timed(f"Clearing {len(prices):,} offers", costs["ours"])
    yield compared(work, Timed("HiGHS", costs["highs"]), 1)

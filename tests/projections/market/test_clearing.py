import random

import pytest

from benchmarks.clearing import random_market, solve
from ledger.areas import Area, AreaTree
from ledger.exact import Q, cents
from projections.market.auction.clearing import Supply, clear
from projections.market.curves.in_force import Demand

ONLY = Area("ONLY", "ONLY", frozenset("A"))
# $10 at 100 MW, falling $0.50 a MW to zero at 120 MW; $15 at 90 MW and below.
CURVE = Demand(Q(100), Q(15), Q(10), Q("1.2"))


def alone(start_mw, offers, curve=CURVE):
    supply = [Supply(ONLY, Q(mw), Q(price)) for mw, price in offers]
    clearing = clear(AreaTree([ONLY], "2021-06"), {ONLY: curve}, {ONLY: Q(start_mw)}, supply)
    point = clearing.points[ONLY]
    return point.price, point.cleared_mw, point.set_by, list(clearing.award_mw)


@pytest.mark.parametrize(
    ("start", "offers", "price", "cleared", "set_by", "awards"),
    [
        (90, [(30, 8)], 8, 104, "offer", [14]),
        (90, [(12, 1), (30, "9.5")], 9, 102, "demand curve", [12, 0]),
        (50, [(10, 1), (10, "15.01")], 15, 60, "maximum price", [10, 0]),
        (50, [(100, 15)], 15, 90, "offer", [40]),
        (100, [(500, 0), (5, "0.01")], 0, 600, "zero crossing", [500, 0]),
        (100, [(10, 10)], 10, 100, "demand curve", [0]),
        (100, [], 10, 100, "demand curve", []),
        # 10 MW shared 2 to 1, and each part cut; the price is that before the cut.
        (100, [(20, 5), (10, 5)], 5, "109.9", "offer", ["6.6", "3.3"]),
        (100, [("0.19", 0)], "9.91", "100.1", "demand curve", ["0.1"]),
    ],
)
def test_one_area_on_paper(start, offers, price, cleared, set_by, awards):
    assert alone(start, offers) == (Q(price), Q(cleared), set_by, [Q(mw) for mw in awards])


def test_a_curve_at_zero_buys_only_free_offers():
    assert alone(0, [(5, 0), (5, 1)], Demand(Q(100), Q(15), Q(0), Q("1.2"))) == (
        0,
        5,
        "zero crossing",
        [5, 0],
    )


def test_what_an_inner_area_leaves_is_shared_by_open_mw():
    inner = Area("INNER", "INNER", frozenset("A"), inside="ONLY")
    demand = {ONLY: CURVE, inner: Demand(Q(10), Q(15), Q(10), Q(2))}
    offers = [Supply(inner, Q(25), Q(5)), Supply(ONLY, Q(30), Q(5))]
    clearing = clear(AreaTree([ONLY, inner], "2021-06"), demand, {ONLY: Q(75), inner: Q(0)}, offers)
    # INNER takes 15 and leaves 10. ONLY wants 110 - 90 = 20 more, of 10 + 30 open.
    assert clearing.award_mw == [20, 15]
    assert [(p.price, p.cleared_mw) for p in clearing.points.values()] == [(5, 110), (5, 20)]


def random_tree(rng):
    areas = [Area("0", "0", frozenset())]
    for n in range(1, rng.randint(1, 7)):
        areas.append(Area(str(n), str(n), frozenset(), inside=rng.choice(areas).name))
    return AreaTree(areas, "2021-06")


@pytest.mark.parametrize("tied", [False, True])
def test_agrees_with_a_welfare_maximising_solver(tied):
    causes = set()
    for seed in range(150):
        rng = random.Random(seed)
        count = rng.randint(0, 40)
        drawn = rng.choices(range(0, 3000, 250), k=count) if tied else rng.sample(range(1, 3000), count)
        market = random_market(rng, random_tree(rng), [Q(price, 100) for price in drawn], spread=25)
        clearing, solved = clear(*market), solve(market)
        for area, point in clearing.points.items():
            assert float(point.price) == pytest.approx(solved.prices[area], abs=0.00501), seed
            causes.add(point.set_by)
        # Among equal prices the solver may choose any split.
        if not tied:
            assert list(map(float, clearing.accepted_mw)) == pytest.approx(solved.accepted_mw, abs=1e-4), seed
    assert causes == {"offer", "demand curve", "maximum price", "zero crossing", "outer area"}


def test_the_outcome_is_an_equilibrium_in_any_order_of_offers():
    for seed in range(150):
        rng = random.Random(seed)
        market = random_market(rng, random_tree(rng), [Q(rng.randrange(0, 30, 3)) for _ in range(30)])
        areas, clearing, exact = market.areas, clear(*market), {}
        taken = list(zip(market.offers, clearing.accepted_mw, strict=True))
        for area in areas.outer_first:
            mw = market.start_mw[area] + sum(mw for offer, mw in taken if offer.area in areas.within(area))
            exact[area] = max(market.demand[area].price_at(mw), exact.get(areas.parent.get(area), 0))
            assert clearing.points[area].price == cents(exact[area]), seed
        for offer, mw in taken:
            assert mw == offer.mw or offer.price >= exact[offer.area], seed
            assert mw == 0 or offer.price <= exact[offer.area], seed
        assert clear(*market._replace(offers=market.offers[::-1])).award_mw == clearing.award_mw[::-1]

"""Every step of the market follows from its terms, and agrees with the clearing that it explains."""

import random

import pytest

from ledger.store.store import Store
from projections.market.auction.spot import spot_auction
from projections.market.auction.spot_steps import SpotSteps
from projections.market.curves.update import Update
from projections.market.exchange import exchange_mw
from projections.trace import Figure, Step, value_of
from tests.projections.market.inputs import INDEX, OFFER, PLANT, available, one_index


def evaluated(steps):
    """The labels of the steps, each checked. Those of the settlement have tests of their own."""
    seen, waiting = set(), list(steps)
    while waiting:
        if isinstance(step := waiting.pop(), Step) and step not in seen:
            seen.add(step)
            if step.label.endswith(("requirement", "derating factor")):
                continue
            assert step.formula.value(*map(value_of, step.terms)) == step.value, step.label
            for term in step.terms:
                if isinstance(term, Figure):
                    assert sum(getattr(part, term.column) for part in term.parts) == term.value
            waiting += step.parts()
    return {step.label for step in seen}


@pytest.mark.parametrize("seed", range(8))
def test_the_steps_of_an_auction(market, seed):
    draw = random.Random(seed)
    offers = (
        f"X-{n},2021-06,GEN,{draw.choice(['NYC', 'GHI', 'LI', 'ROS', 'HQ'])},{draw.choice(['R', 'R', ''])},"
        f"{draw.randrange(6000) / 100},{draw.choice([0, 5, 5, 15, 40])}"
        for n in range(3 * seed + 1)
    )
    market.record(offer=OFFER + "\n".join(offers))
    with Store(market.ledger) as store:
        auction = spot_auction(store.snapshot(), "2021-06")
    steps, points = SpotSteps(auction), auction.clearing.points
    awards = [steps.award(index) for index in range(len(auction.offers))]
    assert [step.value for step in awards] == list(auction.clearing.award_mw)
    for area, point in points.items():
        assert (steps.price(area).value, steps.cleared(area).value) == (point.price, point.cleared_mw)
    assert "LI demand price" in evaluated([*awards, *map(steps.price, points), *map(steps.cleared, points)])


@pytest.mark.parametrize("year", [2017, 2018, 2021, 2023, 2025])
def test_the_steps_of_an_update(desk, year):
    review = year - (year - 2017) % 4
    monthly = (f"ALL,,,{y}-0{m},{y}-09-01,yes,{y - 1900 + m}" for y in range(2016, 2025) for m in (4, 5, 6))
    desk.record(
        peaking_plant=PLANT + f"{review},NYC,{'200' if year == 2025 else ''},100,95,110,102,120,2",
        cost_index=one_index(review, {})["cost_index"],
        index_value=INDEX + "\n".join(monthly),
        net_revenue="year,area,net_energy,posted_offset\n2018,NYC,37,\n2023,NYC,,41\n2025,NYC,30,",
        available_capacity=available(year),
        capacity_change="resource,month,change,zone,summer_mw,winter_mw\n"
        f"A,{year - 1}-03,entry,J,6,12\nB,{year - 1}-06,retired,J,5,7",
    )
    with Store(desk.ledger) as store:
        curves = Update(store.snapshot(), year).curves()
    labels = evaluated(step for curve in curves for step in (curve.reference_price, curve.max_price))
    assert f"NYC ICAP available in {year - 1}-01" in labels


def test_the_steps_of_an_exchange(market):
    market.record(
        shift_factor="year,area,neighbor,to_neighbor,from_rest_of_state\n2021,G-J,NE,0.3,0.9",
        locational_export="month,resource,area,neighbor,supplier,notice_mw,cris_mw,dmnc_mw\n"
        "2021-06,A,G-J,NE,GEN,40,160,155",
    )
    with Store(market.ledger) as store:
        assert "export of A to NE" in evaluated(exchange_mw(store.snapshot(), "2021-06").values())

from fractions import Fraction

import pytest

from tests.desk import SCENARIOS, expected_lines
from tests.model.book import Book, read_tables
from tests.model.comparison import compare
from tests.model.random_history import random_history
from tests.model.random_market import random_market
from tests.model.reach import RULES, TURNS, reached
from tests.model.replay import replay
from tests.model.statement import statement

SEEDS = range(50)
# Between them they reach every turn. If the histories' dice change, choose others.
HISTORIES = (13, 30, 36, 48, 52, 56, 106, 122)
CHARGES = {
    *("auction_purchase", "auction_sale", "spot_purchase", "supplemental_fee"),
    *("load_shift", "load_shift_rebate", "adjustment", "energy_recovery"),
    *("shortfall_purchase", "deficiency", "retro_deficiency", "external_deficiency"),
    *("scr_deficiency", "portfolio_deficiency", "procurement", "rebate", "rebate_interest"),
}


@pytest.mark.parametrize(
    "path", sorted(SCENARIOS.glob("*/expected*.csv")), ids=lambda p: f"{p.parent.name}-{p.stem}"
)
def test_the_model_gives_every_scenario_to_the_cent(path):
    edition = {
        "setting": [{"name": "rules", "month": "1990-01", "value": "1" if "rules-1" in path.name else "2"}]
    }
    steps = [read_tables(folder) for folder in sorted(path.parent.glob("step-*"))]
    books = {number: Book(edition, *steps[:number]) for number in range(1, len(steps) + 1)}
    for (step, month), expected in expected_lines(path.parent.name, path.name).items():
        lines = statement(books[step], month)
        assert {str(key): lines[key] for key in lines} == {key: Fraction(expected[key]) for key in expected}


def test_the_product_agrees_with_the_model_on_random_markets():
    """`python -m tests.model SEED` shrinks a market on which they differ."""
    markets = {seed: random_market(seed) for seed in SEEDS}
    outcomes = [(seed, outcome) for seed in SEEDS for outcome in compare(*markets[seed])]
    assert [(seed, o.month, o.difference) for seed, o in outcomes if o.difference] == []

    settled = [(markets[seed][0], o) for seed, o in outcomes if all(o.settled)]
    refusals = [o.model for _, o in outcomes if not any(o.settled)]
    assert len(settled) >= 80
    assert {key.charge for _, o in settled for key in o.model} == CHARGES
    assert len(refusals) >= 25
    assert len(set(refusals)) >= 7

    # That one is too rare for so few seeds, and has a case of its own.
    unreached = RULES - {"undoing without a filing day"}
    for tables, outcome in settled:
        if unreached:
            unreached -= reached(tables, outcome.month, outcome.model)
    assert unreached == set()


def test_the_product_agrees_with_the_model_on_random_histories():
    """`python -m tests.model histories SEED` prints one's steps."""
    replays = {seed: replay(*random_history(seed)) for seed in HISTORIES}
    assert {seed: difference for seed, (_, difference) in replays.items() if difference} == {}
    assert {turn for turns, _ in replays.values() for turn in turns} == TURNS

from fractions import Fraction

import pytest

from tests.desk import SCENARIO_NAMES, SCENARIOS, expected_lines
from tests.model.book import Book, read_tables
from tests.model.comparison import compare
from tests.model.random_market import random_market
from tests.model.statement import statement

SEEDS = range(50)
CHARGES = {
    *("auction_purchase", "auction_sale", "spot_purchase", "supplemental_fee"),
    *("load_shift", "load_shift_rebate", "adjustment", "energy_recovery"),
    *("shortfall_purchase", "deficiency", "retro_deficiency", "external_deficiency"),
    *("scr_deficiency", "portfolio_deficiency", "procurement", "rebate", "rebate_interest"),
}


@pytest.mark.parametrize("scenario", SCENARIO_NAMES)
def test_the_model_gives_every_scenario_to_the_cent(scenario):
    steps = [read_tables(SCENARIOS / scenario / f"step-{number}") for number in (1, 2, 3)]
    for (step, month), expected in expected_lines(scenario).items():
        assert statement(Book(*steps[:step]), month) == {k: Fraction(v) for k, v in expected.items()}


def test_the_product_agrees_with_the_model_on_random_markets():
    """`python -m tests.model SEED` shrinks a market on which they differ."""
    outcomes = [(seed, outcome) for seed in SEEDS for outcome in compare(*random_market(seed))]
    assert [(seed, o.month, o.difference) for seed, o in outcomes if o.difference] == []

    statements = [o.model for _, o in outcomes if all(o.settled)]
    refusals = [o.model for _, o in outcomes if not any(o.settled)]
    assert len(statements) >= 80
    assert {key.split()[1] for lines in statements for key in lines} == CHARGES
    assert len(refusals) >= 25
    assert len(set(refusals)) >= 7

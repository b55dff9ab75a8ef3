from fractions import Fraction

import pytest

from tests.desk import SCENARIO_NAMES, SCENARIOS, expected_lines
from tests.model.book import Book, read_tables
from tests.model.statement import statement


@pytest.mark.parametrize("scenario", SCENARIO_NAMES)
def test_the_model_gives_every_scenario_to_the_cent(scenario):
    steps = [read_tables(SCENARIOS / scenario / f"step-{number}") for number in (1, 2, 3)]
    for (step, month), expected in expected_lines(scenario).items():
        assert statement(Book(*steps[:step]), month) == {k: Fraction(v) for k, v in expected.items()}

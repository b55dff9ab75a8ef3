import pytest

from tests.desk import SCENARIO_NAMES, expected_lines


@pytest.mark.parametrize("scenario", SCENARIO_NAMES)
def test_every_statement_to_the_cent_as_of_each_step(desk, scenario):
    desk.steps(scenario, 1, 2, 3)
    for (step, month), expected in expected_lines(scenario).items():
        assert desk.lines(f"statement {month} --as-of {step}") == expected

import pytest

from tests.desk import SCENARIO_NAMES, SCENARIOS, expected_lines

FIRST = "expected-rules-1.csv"


@pytest.mark.parametrize("scenario", SCENARIO_NAMES)
def test_every_statement_to_the_cent_as_of_each_step(desk, scenario):
    desk.steps(scenario)
    for (step, month), expected in expected_lines(scenario).items():
        assert desk.lines(f"statement {month} --as-of {step}") == expected


@pytest.mark.parametrize("scenario", sorted(path.parent.name for path in SCENARIOS.glob(f"*/{FIRST}")))
@pytest.mark.slow
def test_edition_1_still_gives_the_figures_of_its_release(desk, scenario):
    desk.on_edition(1).steps(scenario)
    for (step, month), expected in expected_lines(scenario, FIRST).items():
        assert desk.lines(f"statement {month} --as-of {step + 1}") == expected

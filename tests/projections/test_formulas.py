import re
from functools import cache
from math import floor

import pytest

from ledger.exact import Q
from ledger.store.store import Store
from projections.formulas import Formula
from projections.settlement import Settlement
from projections.trace import Figure, Step, value_of
from tests.desk import SCENARIO_NAMES, expected_lines


@pytest.mark.parametrize(
    ("text", "terms", "value", "shown", "cell"),
    [
        ("{mw} x 1,000 x {price}", ["2", "1.5"], "3000", "A x 1,000 x B", "A*1000*B"),
        ("max(0, {a} - held {b})", ["1", "3"], "0", "max(0, A - held B)", "MAX(0,A-B)"),
        ("-{a} x {days} days / 3", ["1", "1"], "-1/3", "-A x B days / 3", "-A*B/3"),
        ("({a} left + {b}) / {a}", ["4", "1"], "1.25", "(A left + B) / A", "(A+B)/A"),
        ("{a} x {b}%", ["50", "110"], "55", "A x B%", "A*B%"),
        ("{a} / 8, to the cent", ["-1"], "-0.13", "A / 8, to the cent", "ROUND(ROUND(A/8,7),2)"),
        ("{a}, as 3 - 1 is a remark", ["7"], "7", "A, as 3 - 1 is a remark", "A"),
        (
            "{a} in steps of {b} (down)",
            ["4.79", "0.1"],
            "4.7",
            "A in steps of B (down)",
            "INT(ROUND(A/B,9))*B",
        ),
    ],
)
def test_one_text_gives_the_value_the_words_and_the_cell(text, terms, value, shown, cell):
    formula = Formula(text)
    assert formula.value(*map(Q, terms)) == Q(value)
    assert formula.format("A", "B") == shown
    assert formula.cell(["A", "B"]) == cell


@pytest.mark.parametrize(("text", "says"), [("{a}, less {b}", None), ("{a} + {b}", "as recorded")])
def test_words_may_not_hide_arithmetic(text, says):
    with pytest.raises(ValueError, match="hide part of its arithmetic"):
        Formula(text, says)


def steps_under(lines):
    seen, waiting = set(), [line.why for line in lines]
    while waiting:
        if (step := waiting.pop()) not in seen:
            seen.add(step)
            waiting += (part for part in step.parts() if isinstance(part, Step))
    return seen


def summed_again(figure):
    facts, column = figure.times or ([None] * len(figure.parts), None)
    pairs = zip(figure.parts, facts, strict=True)
    return sum(getattr(part, figure.column) * (getattr(fact, column) if fact else 1) for part, fact in pairs)


@pytest.mark.parametrize("scenario", SCENARIO_NAMES)
def test_every_step_of_every_scenario_follows_from_its_terms(desk, scenario):
    """The cell's text is evaluated too, by Python, so the three readings of a formula cannot part."""
    with Store(desk.steps(scenario).ledger) as store:
        for batch, month in expected_lines(scenario):
            steps = steps_under(Settlement(store.snapshot(batch), month).worked())
            assert steps
            for step in steps:
                values = [value_of(term) for term in step.terms]
                assert step.formula.value(*values) == step.value, step.label
                assert by_cell(step.formula, values) == step.value, step.label
                for figure in (term for term in step.terms if isinstance(term, Figure)):
                    assert summed_again(figure) == figure.value, step.label
                    assert set(figure.parts) <= set(step.basis), step.label


def spreadsheet_round(value, places):
    scaled = abs(value) * 10**places
    return Q(floor(scaled + Q(1, 2))) / 10**places * (-1 if value < 0 else 1)


@cache
def compiled_cell(formula):
    cell = formula.cell([f"terms[{'ABCDEFGHIJKLMNOP'[i]}]" for i in range(len(formula.names))])
    return compile(re.sub(r"[0-9.]+", r'Q("\g<0>")', cell), "cell", "eval")


def by_cell(formula, values):
    names = {"Q": Q, "MAX": max, "MIN": min, "INT": lambda value: Q(floor(value)), "terms": values}
    names |= {letter: index for index, letter in enumerate("ABCDEFGHIJKLMNOP")}
    names["ROUND"] = lambda value, places: spreadsheet_round(value, int(places))
    return eval(compiled_cell(formula), names)

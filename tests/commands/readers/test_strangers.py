"""Files that a model wrote with no knowledge of the reader. Every company and figure in them is invented.

Their author worked out `truth.json` from the data that the files were made of, and not by reading them.
"""

import json
from collections import defaultdict
from decimal import Decimal
from pathlib import Path

import pytest

from commands.readers.options import ReadOptions

pytestmark = pytest.mark.slow

FOLDER = Path(__file__).parent / "strangers"
CASES = json.loads((FOLDER / "truth.json").read_text("utf-8"))
DECISIVE = [case for case in CASES if not case["ambiguous"]]
WINTER = ("2026-11", "2026-12", "2027-01", "2027-02", "2027-03", "2027-04")
DAYS = ("2026-11-15", "2026-12-15", "2027-02-15")
ROUNDING = Decimal("0.0006")


def options_for(case):
    if case["subject"] == "prices":
        return {}
    constants = {"year": "2026"} if case["subject"] == "customers" else {}
    return {"company": "OURS", "constants": constants}


def figures_of(kind, fact):
    """Go through what one fact adds, under the keys that the truth has."""
    if kind == "lse_load" and fact["month"] in WINTER:
        yield f"{fact['month']}|{fact['zone']}", Decimal(fact["load_mw"])
    elif kind == "customer":
        for day in DAYS:
            if (fact["start"] or day) <= day <= (fact["end"] or day):
                yield f"{day}|{fact['zone']}", Decimal(fact["tag_kw"]) / 1000
    elif kind in ("certification", "award"):
        is_bought = fact.get("buyer") == "OURS" or fact.get("side") == "buy"
        yield f"{fact['month']}|{fact['location']}", Decimal(fact["ucap_mw"]) * (1 if is_bought else -1)
    elif kind == "auction_result":
        yield f"{fact['month']}|{fact['auction']}|{fact['area']}", Decimal(fact["price"])


def totals_of(outcome):
    totals = defaultdict(Decimal)
    for sheet in outcome.reading.sheets:
        for values in sheet.values():
            for key, figure in figures_of(sheet.kind.name, dict(zip(sheet.kind.names, values, strict=True))):
                totals[key] += figure
    return totals


def differences(outcome, case):
    found = totals_of(outcome)
    truth = {key: Decimal(figure) for key, figure in case["truth"].items()}
    keys = found.keys() | truth.keys()
    return {key: found[key] for key in keys if abs(found[key] - truth.get(key, 0)) > ROUNDING}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_file_gives_its_true_figures_or_is_rightly_asked_about(read_paths, case):
    outcome = read_paths(FOLDER / case["file"], **options_for(case))
    if case["ambiguous"] and outcome.problems:
        assert all("To answer, give" in problem for problem in outcome.problems)
    else:
        assert outcome.problems == []
        assert differences(outcome, case) == {}


@pytest.mark.parametrize("case", DECISIVE, ids=lambda case: case["file"])
def test_the_recorded_recipe_alone_reads_the_file_to_the_same_facts(read_paths, case):
    first = read_paths(FOLDER / case["file"], **options_for(case))
    again = read_paths(FOLDER / case["file"], recipe_text=first.reading.files[0].recipe)
    assert again.facts == first.facts
    assert again.reading.unconfirmed == []


@pytest.mark.parametrize("case", DECISIVE, ids=lambda case: case["file"])
def test_a_profile_reads_the_file_again_with_nothing_to_confirm(read_paths, case):
    first = read_paths(FOLDER / case["file"], **options_for(case))
    first.reading.remember(ReadOptions(save_profile="ours"))
    again = read_paths(FOLDER / case["file"], **options_for(case))
    assert again.facts == first.facts
    assert again.reading.unconfirmed == []

import re
from decimal import Decimal
from fractions import Fraction
from functools import cache

import pytest

from icap_ledger import Ledger
from tests.desk import JUNE, SCENARIO_NAMES, expected_lines

ARITHMETIC = re.compile(r"[-+x/(), .0-9]+")


def walk(node):
    yield node
    for part in node.get("parts", ()):
        yield from walk(part)


@cache
def worked_by_hand(formula):
    """The value of a formula that is plain arithmetic once its words are struck out, else None."""
    if "max" in formula or "min" in formula or "steps" in formula or ", " in formula:
        return None
    bare = re.sub(r"\b(?!x\b)[A-Za-z]+\b", "", formula).replace(",", "")
    if not ARITHMETIC.fullmatch(bare) or not re.search(r"[-+x/]", bare):
        return None
    return eval(re.sub(r"[0-9.]+", r"F('\g<0>')", bare).replace("x", "*"), {"F": Fraction})


@pytest.mark.parametrize("scenario", SCENARIO_NAMES)
def test_every_line_has_an_explanation_that_adds_up_and_ends_in_facts(desk, scenario):
    ledger, checked = Ledger(desk.steps(scenario).ledger), 0
    for (step, month), lines in expected_lines(scenario).items():
        explained = {}
        for participant in {key.split()[0] for key in lines}:
            trees = ledger.view(step).explain(month, participant).document
            nodes = [node for tree in trees for node in walk(tree["explanation"])]
            ids = {node.get("id") for node in nodes}
            for node in nodes:
                if "fact" in node:
                    assert 1 <= node["batch"] <= step and node["file"].endswith(".csv") and node["row"] >= 2
                elif "same_as" in node:
                    assert node["same_as"] in ids
                else:
                    assert node["parts"], node
                    if (by_hand := worked_by_hand(node["formula"])) is not None:
                        value, checked = Fraction(node["value"]), checked + 1
                        assert abs(by_hand - value) <= Fraction(1, 100) + abs(value) / 100_000, node[
                            "formula"
                        ]
            for tree in trees:
                key = " ".join(filter(None, (tree[k] for k in ("participant", "charge", "location", "ref"))))
                explained[key] = tree["explanation"]["value"]
        assert explained == lines
    ledger.disconnect()
    assert checked > 90


def test_a_tree_for_people(june):
    text = june.run("explain 2021-06 city --charge supplemental_fee").out
    assert "supplemental_fee NYC: 120,000.00 = 6 x 1,000 x 20.00 [5.14.1.3]" in text
    assert "requirement of CITY in NYC: 216 MW = 0.75 x 288 [5.11.1]" in text
    assert (
        "fact lse_load 2021-05 CITY CONED J: load_mw 300 (batch 1, step-1/lse_load.csv, row 2)"
        in " ".join(text.replace("|", " ").split())
    )
    assert "spot_purchase" not in text and max(map(len, text.splitlines())) <= 80


def test_long_lists_are_folded_unless_asked_for(june):
    rows = "\n".join(f"2021-06,spot,PEAKER,sell,ROS,P{n:02},1" for n in range(20))
    june.record(award="month,auction,participant,side,location,resource,ucap_mw\n" + rows)
    folded = june.run("explain 2021-06 PEAKER").out
    assert folded.count("fact award") == 3 and "17 more" in folded
    assert june.run("explain 2021-06 PEAKER --full").out.count("fact award") == 20


def test_an_issued_version_and_its_interest(june):
    june.run("close 2021-06 --date 2021-07-08")
    june.steps("worked-june", 2, 3).run("resettle --all --interest --date 2021-11-05")
    assert [t["amount"] for t in june.json("explain 2021-06 CITY --charge load_shift --version 1")] == [
        "-81800.00"
    ]
    (tree,) = june.json("explain 2021-06 GEN --charge resettlement_interest --version 2")
    (balance,) = tree["explanation"]["parts"]
    assert balance["formula"] == "141,000.00 + interest 1,509.96 + due 0 - paid 141,000"
    # 84 days at 3.25%, and then 36
    assert balance["parts"][1]["formula"] == "141,000.00 x 0.0107089067, to the cent"
    assert "PEAKER has no line in 2021-06" in june.refused("explain 2021-06 PEAKER --as-of 1")


def causes(desk, options):
    found = desk.lines(f"diff 2021-06 {options}", "causes")
    return {key: {cause.partition(":")[0] for cause in text.split("; ")} for key, text in found.items()}


def test_diff_blames_only_the_facts_that_moved_each_line(june):
    june.run("close 2021-06")
    june.record(
        auction_result="month,auction,area,price,cleared_mw,held\n2021-06,spot,LI,7,99,2021-05-26",
        certification="id,month,seller,buyer,location,ucap_mw,resource\nC-2,2021-06,GEN,UPSTATE,ROS,460,L",
        # This moves CITY's shares of NYC and G-J by nothing.
        lse_load="month,lse,district,zone,load_mw\n2021-06,METRO,CONED,J,100",
    )
    june.steps("worked-june", 3)
    assert (
        causes(june, "")
        == causes(june, "--from 1 --to 4")
        == {
            "CITY load_shift NYC METRO": {"load_shift LS-1"},
            "METRO load_shift NYC CITY": {"load_shift LS-1"},
            "GEN auction_sale LI spot": {"auction_result 2021-06 spot LI"},
            "ISLAND spot_purchase LI": {"auction_result 2021-06 spot LI"},
            "UPSTATE spot_purchase ROS": {"certification C-2 2021-06"},
        }
    )
    (row,) = june.rows("diff 2021-06 --from 4 --to v1 --participant CITY")
    assert (row["change"], row["causes"].partition(" (")[0]) == (
        "-27266.67",
        "load_shift LS-1: effective 2021-06-21 -> 2021-06-16",
    )


@pytest.mark.parametrize("scenario", ["everything-2023-winter", "everything-2024-summer"])
def test_every_change_in_a_scenario_has_a_cause_from_that_step(desk, scenario):
    desk.steps(scenario)
    expected = expected_lines(scenario)
    for month in {month for _, month in expected}:
        old, new = expected[2, month], expected[3, month]
        change = {k: Decimal(new.get(k, 0)) - Decimal(old.get(k, 0)) for k in old.keys() | new.keys()}
        found = desk.lines(f"diff {month} --from 2 --to 3", "causes")
        assert found.keys() == {key for key in change if change[key]}
        assert all("(batch 3, step-3/" in text for text in found.values())


def test_a_what_if_is_the_same_question_with_facts_on_top(june):
    what_if = f"--with {JUNE / 'step-2'} {JUNE / 'step-3'}"
    assert june.lines(f"statement 2021-06 {what_if}") == expected_lines("worked-june")[3, "2021-06"]
    assert (
        "not recorded"
        in june.lines(f"diff 2021-06 --from 1 {what_if}", "causes")["CITY load_shift NYC METRO"]
    )
    assert june.rows(f"rebates 2021-06 {what_if}")[0]["rebated"] == "247000.00"
    assert june.batches() == 1
    assert june.lines("statement 2021-06") == expected_lines("worked-june")[1, "2021-06"]

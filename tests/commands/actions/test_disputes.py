import pytest

from tests.desk import JUNE, expected_lines

WORKED = expected_lines("worked-june")
SHIFT = "id,effective,district,zone,from_lse,to_lse,load_mw\n"
EFFECT = {
    "CITY load_shift NYC METRO": "27266.67",
    "CITY load_shift_rebate NYC METRO": "-1029.17",
    "METRO load_shift NYC CITY": "-27266.67",
    "METRO load_shift_rebate NYC CITY": "1029.17",
}


@pytest.fixture
def pending(june):
    june.steps("worked-june", 2).run("close 2021-06 --date 2021-10-01")
    june.run("dispute open D-1 --by METRO --reason 'Began on the 21st'", JUNE / "step-3")
    yield june
    june.run("audit")


def test_while_pending_the_month_settles_as_reported(pending):
    assert pending.lines("statement 2021-06") == WORKED[2, "2021-06"]
    assert pending.rows("resettle --all") == []
    assert pending.lines("dispute show D-1", "change") == EFFECT
    assert [(r["month"], r["disputes"]) for r in pending.rows("status")] == [
        ("2021-05", ""),
        ("2021-06", "D-1"),
    ]
    (row,) = pending.rows("dispute list")
    assert (row["state"], row["raised_by"], row["reason"]) == ("pending", "METRO", "Began on the 21st")


def test_upholding_records_and_resettles_in_one_batch(pending):
    assert pending.lines("dispute resolve D-1 --upheld", "change") == EFFECT
    assert pending.batches() == 5
    assert (
        pending.lines("statement 2021-06 --version 2")
        == pending.lines("statement 2021-06")
        == WORKED[3, "2021-06"]
    )
    assert pending.lines("dispute show D-1", "change") == EFFECT
    assert pending.rows("resettle --all") == []
    assert "was already upheld, in batch 5" in pending.refused("dispute resolve D-1 --denied")


def test_upholding_with_interest(pending):
    changes = pending.lines("dispute resolve D-1 --upheld --interest --date 2021-12-13", "change")
    assert changes["CITY resettlement_interest v2"] == "177.23"  # 27,266.67 x 3.25% x 73 / 365


def test_upholding_with_amended_facts(pending):
    amended = pending.files(load_shift=SHIFT + "LS-1,2021-06-19,CONED,J,CITY,METRO,10")
    changes = pending.rows("dispute resolve D-1 --upheld", amended)
    assert changes[0]["after"] == "-65440.00"  # 16,360 x 10 x 12 / 30


def test_denying_changes_nothing(pending):
    pending.run("dispute resolve D-1 --denied --reason 'No evidence'")
    assert pending.lines("statement 2021-06") == WORKED[2, "2021-06"]
    assert [(r["state"], r["ruling"]) for r in pending.rows("dispute list")] == [("denied", "No evidence")]
    assert pending.rows("dispute list --as-of 4")[0]["state"] == "pending"


def test_a_fact_that_changed_meanwhile_stops_it(pending):
    pending.record(load_shift=SHIFT + "LS-1,2021-06-16,CONED,J,CITY,METRO,11")
    assert "load_shift LS-1 changed in batch 5 after it was opened" in pending.refused(
        "dispute resolve D-1 --upheld"
    )
    assert pending.batches() == 5


def test_a_retraction_and_its_effect_on_an_open_month(june):
    june.run("dispute open D --reason Never --void 'load_shift LS-1'")
    expected = {"CITY load_shift NYC METRO": "81800.00", "METRO load_shift NYC CITY": "-81800.00"}
    assert june.lines("dispute show D", "change") == expected
    assert june.rows("dispute resolve D --upheld") == []
    assert june.rows("facts load_shift") == []


def test_a_month_that_is_stale_for_other_reasons_is_left_alone(pending):
    pending.record(adjustment="id,month,participant,amount,reason\nA,2022-05,CITY,1,r")
    pending.run("close 2022-05")
    pending.record(adjustment="id,month,participant,amount,reason\nA,2022-05,CITY,2,r")
    assert {row["month"] for row in pending.rows("dispute resolve D-1 --upheld")} == {"2021-06"}


def test_refusals(pending):
    assert "there is already a dispute D-1" in pending.refused("dispute open D-1 --reason r", JUNE / "step-3")
    assert "nothing to dispute" in pending.refused("dispute open D-2 --reason r", JUNE / "step-1")
    assert "did you mean D-1?" in pending.refused("dispute show D1")
    assert "either --upheld or --denied" in pending.refused("dispute resolve D-1", status=2)
    both = "dispute open D-2 --reason r --void 'load_shift LS-1'"
    assert "cannot be both corrected and retracted" in pending.refused(both, JUNE / "step-3")

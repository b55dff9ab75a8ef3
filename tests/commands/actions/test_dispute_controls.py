"""Where disputes meet strict closing, a second person, and the options that their warnings name."""

import pytest

from tests.checking import load, tables
from tests.commands.approvals.people import SETTING, SHIFT, approved, turn_on
from tests.desk import CASES

IMBALANCE = "auction_imbalance:CITY:NYC:spot"
UPHOLD = "dispute resolve D-1 --upheld"
CARRY, AUCTION = (
    CASES / "money" / case for case in ("dispute-stops-at-next-report", "two-disputes-one-auction")
)


@pytest.fixture
def unbalancing(desk):
    """Upholding credits CITY 100 MW at $20 that nobody pays for."""
    load(desk, "base").run("close 2021-06 --date 2021-07-08")
    late = desk.files(**tables(certification="C-1,2021-06,GEN,CITY,NYC,100,HARBOR-1"))
    opened = desk.run("dispute open D-1 --reason 'Left out'", late)
    assert "if it is upheld, the spot auction does not balance" in opened.err
    return desk


@pytest.fixture
def strict(unbalancing):
    unbalancing.record(setting=f"{SETTING}strict,2021-05,yes")
    return unbalancing


def accepted(desk):
    rows = desk.call("check 2021-06 --version 2 --format csv").rows
    return {row["id"]: (row["accepted_by"], row["reason"]) for row in rows}[IMBALANCE]


def test_the_setting_strict_refuses_a_ruling_that_brings_an_error(strict):
    batches = strict.batches()
    assert IMBALANCE in strict.refused(UPHOLD)
    assert strict.batches() == batches
    assert strict.lines(f"{UPHOLD} --no-strict", "change")["CITY spot_purchase NYC"] == "-2000000.00"


def test_without_the_setting_only_the_option_refuses(unbalancing):
    assert IMBALANCE in unbalancing.refused(f"{UPHOLD} --strict")
    unbalancing.run(UPHOLD)


def test_an_acceptance_needs_the_reason_of_whoever_accepts(strict):
    assert "needs --reason" in strict.refused(f"{UPHOLD} --accept {IMBALANCE}", status=2)
    strict.refused("dispute resolve D-1 --denied --accept oversale --reason No", status=2)
    strict.run(f"{UPHOLD} --accept {IMBALANCE} --reason 'So ruled' --actor ann")
    assert accepted(strict) == ("ann", "So ruled")


def test_an_acceptance_passes_through_a_proposal(strict):
    turn_on(strict)
    assert IMBALANCE in strict.refused(UPHOLD)
    approved(strict, f"{UPHOLD} --accept {IMBALANCE} --reason 'So ruled'")
    assert accepted(strict) == ("ann", "So ruled")


@pytest.fixture
def uncarried(desk):
    desk.run("import", CARRY / "step-1")
    for month in ("2021-06", "2021-07", "2021-08"):
        desk.run(f"close {month}")
    assert "--carry" in desk.run("dispute open D-1 --reason Wrong", CARRY / "step-2").err
    return desk


def test_carry_alone_is_added_to_what_the_dispute_holds(uncarried):
    assert uncarried.run("dispute amend D-1 --carry").err == ""
    changes = [float(row["change"]) for row in uncarried.rows(UPHOLD) if row["participant"] == "METRO"]
    assert abs(sum(changes)) == 841_000  # 20 MW for half of June and two months more, at $16,820


def test_an_amendment_is_not_taken_for_a_correction_under_dispute(uncarried):
    assert "disputed_fact" not in uncarried.run("dispute amend D-1 --carry", CARRY / "step-2").err


def test_carry_alone_does_not_pass_over_a_correction_made_meanwhile(uncarried):
    name = uncarried.rows("facts load_shift")[0]["id"]
    uncarried.record(load_shift=f"{SHIFT}{name},2021-06-17,CONED,J,CITY,METRO,3")
    assert "give its facts again" in uncarried.refused("dispute amend D-1 --carry")


def test_carry_alone_needs_something_to_carry(uncarried):
    uncarried.run("dispute open D-2 --reason 'No figures yet'")
    assert "no load_shift to carry" in uncarried.refused("dispute amend D-2 --carry")


@pytest.fixture
def cleared(desk):
    desk.run("import", AUCTION / "step-1")
    desk.run("auction 2021-06 --record")
    desk.run("close 2021-06")
    return desk


def test_results_that_a_dispute_will_work_out_again_may_change_meanwhile(cleared):
    for name in ("D1", "D2"):
        cleared.run(f"dispute open {name} --auction 2021-06 --reason Mistyped", AUCTION / name)
    assert "disputed_fact" not in cleared.run("dispute resolve D2 --upheld").err
    assert "disputed_fact" not in cleared.call("check 2021-06").out
    cleared.run("dispute resolve D1 --upheld")


def test_auction_alone_is_added_to_the_offers_that_the_dispute_holds(cleared):
    desk, offers = cleared, AUCTION / "D1"
    assert "--auction 2021-06" in desk.run("dispute open D-1 --reason Mistyped", offers).err
    desk.run("dispute open D-2 --auction 2021-06 --reason Mistyped", offers)
    assert "run dispute amend D-1 --auction 2021-06" in desk.refused(f"{UPHOLD} --auction 2021-06")
    desk.run("dispute amend D-1 --auction 2021-06")
    assert desk.rows("dispute show D-1") == desk.rows("dispute show D-2") != []

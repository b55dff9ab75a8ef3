"""A day of LS-1 is worth 16,360 x 10 / 30, so moving it from 16 to 21 June moves $27,266.67."""

import csv
import shutil

import pytest

from commands.reports.impact.load_changes import LoadChanges
from ledger.store.approval import same_person
from tests.commands.approvals.people import SETTING, SHIFT, approved, correcting, effect, propose, turn_on
from tests.desk import JUNE, Desk, expected_lines

WORKED = expected_lines("worked-june")
LATER = SHIFT + "LS-1,2021-06-21,CONED,J,CITY,METRO,10"


def waits(desk):
    return "would wait" in desk.run("void certification C-1 2021-06 --reason test --dry-run").out


def test_a_proposal_changes_no_figure_and_needs_no_file(held):
    folder = held.files(load_shift=LATER)
    number = propose(held, "import --correct --reason 'Signed form'", folder)
    shutil.rmtree(folder)
    assert effect(held, number) == {
        ("2021-06", "CITY", "open"): "27266.67",
        ("2021-06", "METRO", "open"): "-27266.67",
    }
    assert held.lines("statement 2021-06") == WORKED[1, "2021-06"]
    assert held.rows("proposals 1 --changes") == [
        {"change": "load_shift LS-1: effective 2021-06-16 -> 2021-06-21"}
    ]
    held.run("approve 1 --actor bo --reason Seen")
    assert held.lines("statement 2021-06")["METRO load_shift NYC CITY"] == "54533.33"
    proposed, done = held.rows("log")[-2:]
    assert (proposed["action"], done["action"], done["reason"]) == ("propose", "import", "Signed form")
    assert done["summary"] == "1 fact corrected; proposal 1 by ann, approved by bo"
    assert done["files"] == proposed["files"] != ""
    (row,) = held.rows("proposals")
    assert list(row)[:5] == ["id", "state", "actor", "action", "summary"]
    assert (row["state"], row["charged"], row["decided_by"]) == ("approved", "27266.67", "bo")
    assert held.rows("proposals --as-of 3")[0]["state"] == "waiting"
    assert "already approved by bo, in batch 4" in held.refused("approve 1 --actor cy")
    held.run("audit")


def test_each_stage_of_a_change_shows_its_dollars(held):
    approved(held, "close 2021-06")
    assert effect(held, 1)["2021-06", "UPSTATE", "issued"] == "1840000.00"
    approved(held, "bill")
    assert effect(held, 2)["2021-06", "ISLAND", "invoiced"] == "658000.00"
    approved(held, "void load_shift LS-1 --reason Never")
    approved(held, "resettle --all")
    for number, basis in ((3, "to_resettle"), (4, "issued")):
        assert effect(held, number) == {
            ("2021-06", "CITY", basis): "81800.00",
            ("2021-06", "METRO", basis): "-81800.00",
        }


def test_a_month_that_could_no_longer_be_settled_is_named(held):
    number = propose(held, "void requirement 2021-summer NYCA --reason test")
    shown = held.run(f"proposals {number}")
    assert "the effect on 2021-06 cannot be shown" in shown.err
    assert "2021-06 can be settled now, and could no longer be" in shown.out


def test_an_older_programs_proposal_may_name_a_month_that_its_loads_leave_alone(june, monkeypatch):
    """July has no prices, and CITY's own report for it replaces June's."""
    loads = "month,lse,district,zone,load_mw\n"
    report = next(row for row in june.rows("facts lse_load") if row["lse"] == "CITY")
    place = f"CITY,{report['district']},{report['zone']}"
    june.record(lse_load=f"{loads}2021-07,{place},{report['load_mw']}")
    turn_on(june)
    with monkeypatch.context() as older:
        older.setattr(LoadChanges, "leave_alone", lambda *_: False)
        number = correcting(june, lse_load=f"{loads}2021-06,{place},{int(report['load_mw']) + 1}")
    assert "the effect on 2021-07 cannot be shown" in june.run(f"proposals {number}").err
    june.run(f"approve {number} --actor bo")
    assert june.rows("proposals")[0]["state"] == "approved"


def test_approval_is_refused_once_the_dollars_differ(held):
    number = correcting(held, load_shift=LATER)
    # A tenth more for every price makes the move $29,993.33.
    prices = "\n".join(
        f"2021-06,spot,{rest},2021-05-26" for rest in ("NYCA,4.4,1150", "G-J,8.8,420", "NYC,22,280")
    )
    dearer = correcting(held, auction_result=f"month,auction,area,price,cleared_mw,held\n{prices}")
    held.run(f"approve {dearer} --actor bo")
    batches = held.batches()
    assert "2021-06 CITY was $27,266.67 and is now $29,993.33" in held.refused(f"approve {number} --actor bo")
    assert held.batches() == batches and held.rows("proposals --waiting")[0]["id"] == number


def test_approval_is_refused_once_the_fact_that_it_replaces_differs(held):
    first, second = (correcting(held, participant=f"participant,name\nCITY,{name}") for name in "AB")
    held.run(f"approve {second} --actor bo")
    assert "now participant CITY: name B -> A" in held.refused(f"approve {first} --actor bo")


def test_a_batch_about_something_else_does_not_spoil_a_proposal(held):
    close = propose(held, "close 2021-06")
    approved(held, "import", held.files(participant="participant\nNEW"))
    held.run(f"approve {close} --actor bo")
    held.run("audit")


@pytest.mark.parametrize("sender", ["ann", "bo"])
def test_the_same_proposal_sent_again_names_the_first_and_approves_nothing(held, sender):
    correcting(held, load_shift=LATER)
    again = ("import --correct --reason test", held.files(load_shift=LATER), "--actor", sender)
    assert "so no new one would be made" in " ".join(held.run(*again, "--dry-run").out.split())
    assert [(row["id"], row["state"], row["actor"]) for row in held.rows(*again)] == [("1", "waiting", "ann")]
    assert "Proposal 1 by ann has the same effect" in held.run(*again).out
    assert "this reason was not recorded" in held.run(*again, "--reason", "another").err
    assert held.batches() == 3
    held.run("approve 1 --actor bo")
    assert [row["state"] for row in held.rows("proposals")] == ["approved"]


def test_a_proposal_that_can_no_longer_be_approved_does_not_stand_in_for_a_new_one(held):
    fee = "id,month,participant,amount,reason\nA-{0},{0},CITY,500,fee"
    months = ("2022-06", "2022-07")
    for month in months:
        approved(held, "import", held.files(adjustment=fee.format(month)))
        approved(held, "close", month, "--date", "2022-08-05")
    approved(held, "void adjustment A-2022-06 --reason test")
    first = propose(held, "resettle --all --date 2022-09-02")
    approved(held, "void adjustment A-2022-07 --reason test")
    # This does just what the first showed, but the first would now resettle July too.
    second = propose(held, "resettle 2022-06 --date 2022-09-02")
    assert second != first
    assert effect(held, first) == effect(held, second) == {("2022-06", "CITY", "issued"): "-500.00"}
    assert "no longer what was shown" in held.refused(f"approve {first} --actor bo")
    held.run(f"approve {second} --actor bo")


def test_work_that_was_rejected_can_be_proposed_again(held):
    propose(held, "close 2021-06")
    held.run("reject 1 --actor bo --reason 'Too soon'")
    assert propose(held, "close 2021-06") == "2"


def test_work_that_has_been_done_since_is_not_approved(held):
    fees = "id,month,participant,amount,reason\nA-1,2021-06,CITY,500,fee"
    first = correcting(held, adjustment=fees)
    approved(held, "import", held.files(adjustment=f"{fees}\nA-2,2021-06,CITY,7,fee"))
    assert "would change nothing" in held.refused(f"approve {first} --actor bo")


def test_rejecting_and_withdrawing(held):
    for day in ("2021-07-08", "2021-07-09"):
        propose(held, "close 2021-06 --date", day)
    assert "needs --reason" in held.refused("reject 1 --actor bo", status=2)
    assert "add --withdraw" in held.refused("reject 1 --actor Ann --reason No")
    assert "only ann may withdraw" in held.refused("reject 1 --actor bo --reason No --withdraw")
    held.run("reject 1 --actor bo --reason 'Too soon'")
    held.run("reject 2 --actor ann --reason Twice --withdraw")
    assert [(r["state"], r["decision_reason"]) for r in held.rows("proposals")] == [
        ("rejected", "Too soon"),
        ("withdrawn", "Twice"),
    ]
    assert "already rejected" in held.refused("approve 1 --actor bo")
    assert "they run from 1 to 2" in held.refused("approve 3 --actor bo")
    assert "not closed" in held.refused("statement 2021-06 --version 1")


@pytest.mark.parametrize(
    "spelling",
    [" ANN  LEE ", "ann.lee", "annlee", "Lee, Ann", "CORP\\Ann.Lee", "ann.lee+2@example.com", "Ánn Le\u200be",
     "\uff21nn Lee", "Ann Lee <al@example.com>"],
)  # fmt: skip
def test_one_person_under_two_spellings(spelling):
    assert same_person("Ann Lee", spelling)
    assert not same_person("Ann Leeds", spelling)


def test_nobody_approves_their_own(held):
    propose(held, "close 2021-06")
    assert "is taken for the same person" in held.refused("approve 1 --actor ANN@example.com")
    assert "names nobody" in held.refused("approve 1 --actor ' '", status=2)


def test_tomorrows_approval_keeps_the_date_and_interest_that_were_shown(desk, clock):
    clock("2021-10-01")
    desk.steps("worked-june", 1, 2).run("close 2021-06")
    turn_on(desk.steps("worked-june", 3))
    clock("2021-12-13")
    propose(desk, "resettle --all --interest")
    clock("2022-01-03")
    assert "the invoice date is 2021-12-13, as proposal 1 showed" in desk.run("approve 1 --actor bo").err
    # 27,266.67 x 3.25% x 73 / 365
    assert desk.lines("statement 2021-06 --version 2")["CITY resettlement_interest v2"] == "177.23"
    assert desk.rows("log")[-1]["recorded_at"].startswith("2022-01-03")


@pytest.mark.parametrize("month", ["2021-07", "2090-01"])
def test_the_settings_month_lets_no_write_past(desk, month):
    desk.run("import --recorded-at 2021-06-01", JUNE / "step-1")
    setting = desk.files(setting=f"{SETTING}approval,{month},two_person")
    assert "every write waits" in desk.run("import --recorded-at 2021-06-02", setting).err
    propose(desk, "close 2021-06 --recorded-at 2021-06-03")
    desk.run("approve 1 --actor bo --recorded-at 2021-06-04")


def test_a_none_recorded_beforehand_does_not_end_it(june):
    june.record(setting=f"{SETTING}approval,2022-01,none")
    turn_on(june)
    assert waits(june)


@pytest.mark.parametrize("how", ["void", "correct", "later", "dispute"])
def test_turning_it_off_waits_too(held, how):
    off = held.files(setting=f"{SETTING}approval,{'2021-06' if how == 'later' else '2021-05'},none")
    if how == "dispute":
        approved(held, "dispute open D --reason test", off)
    line = {"void": ["void setting approval 2021-05"], "dispute": ["dispute resolve D --upheld"]}
    number = propose(held, *line.get(how, ["import --correct", off]), "--reason", "test")
    assert waits(held) and "no longer wait" in held.run(f"proposals {number}").err
    held.run(f"approve {number} --actor bo")
    assert not waits(held)


def test_a_none_for_a_later_month_ends_it_then(desk, clock):
    clock("2021-07-01")
    turn_on(desk.steps("worked-june", 1))
    result = approved(desk, "import", desk.files(setting=f"{SETTING}approval,2021-09,none"))
    assert "writes still wait" in result.err and waits(desk)
    clock("2021-09-01")
    assert not waits(desk)


def test_a_long_file_cannot_hide_a_setting(held):
    many = "participant\n" + "\n".join(f"P{n}" for n in range(200))
    correcting(held, participant=many, setting=f"{SETTING}interest_method,2021-05,monthly_rate")
    assert "setting interest_method" in held.run("proposals 1").out
    assert len(held.rows("proposals 1 --changes")) == 201


def test_a_restored_ledger_keeps_the_control_and_what_waits(held, tmp_path):
    propose(held, "close 2021-06")
    held.run("export", tmp_path / "all.jsonl")
    assert "not empty" in held.refused("restore", tmp_path / "all.jsonl")
    copy = Desk(tmp_path, tmp_path / "copy.db")
    copy.run("restore", tmp_path / "all.jsonl")
    copy.run("approve 1 --actor bo")
    assert waits(copy) and copy.lines("statement 2021-06 --version 1") == WORKED[1, "2021-06"]


def test_an_accepted_error_is_shown_as_the_proposers(held):
    cheap = "month,auction,area,price,cleared_mw,held\n2021-06,spot,NYC,7,280,2021-05-26"  # below G-J's $8
    held.run(f"approve {correcting(held, auction_result=cheap)} --actor bo")
    errors = {
        row["finding"]
        for row in csv.DictReader(held.call("check 2021-06 --format csv").out.splitlines())
        if row["severity"] == "error"
    }
    approved(held, "close 2021-06 --strict --reason Posted", *(f"--accept={name}" for name in errors))
    assert "2021-06 has an error, accepted by ann" in held.run("proposals 2").out

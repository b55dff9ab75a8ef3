"""A dispute's parties, steps and dates; and batches under an earlier date."""

import pytest

from commands.actions.disputes import raising
from ledger.store.batches import Draft
from ledger.store.store import Store
from tests.commands.approvals.people import SHIFT
from tests.desk import JUNE, ROOT, Desk

STEP_3 = JUNE / "step-3"


@pytest.fixture
def raised(desk, clock):
    clock("2021-07-10")
    desk.steps("worked-june", 1).run("close 2021-06")
    desk.run("dispute open D/1 --by metro --party CITY --reason 'Began later'")
    return desk


def listed(desk, *columns, flags=""):
    (row,) = desk.rows(f"dispute list {flags}")
    return tuple(row[column] for column in columns)


@pytest.mark.parametrize(
    ("today", "expected"),
    [
        ("2021-07-10", ("0", "talks", "2021-07-15")),
        ("2021-07-15", ("5", "talks", "2021-07-15")),
        ("2021-07-16", ("6", "reply", "2021-07-20")),
        ("2021-07-21", ("11", "reply", "2021-07-20")),
    ],
)
def test_five_days_of_talks_and_then_five_for_the_reply(raised, clock, today, expected):
    clock(today)
    assert listed(raised, "age_days", "next_step", "due") == expected
    assert ("is overdue" in raised.run("dispute list").out) == (today > "2021-07-20")
    clock("2030-01-01")
    assert listed(raised, "age_days", "next_step", "due", flags=f"--as-of {today}") == expected
    assert listed(raised, "age_days", flags="--as-of 3") == ("0",)


def test_from_no_facts_to_a_ruling(raised, clock, tmp_path):
    assert listed(raised, "raised_by", "parties", "facts", "charged") == ("METRO", "CITY", "", "")
    assert "has no corrected facts to uphold" in raised.refused("dispute resolve D/1 --upheld")
    clock("2021-07-22")
    raised.run("dispute amend D/1", STEP_3)
    assert listed(raised, "opened", "raised_on", "charged") == ("3", "2021-07-10", "27266.67")
    assert "another party's" in raised.refused("dispute reply D/1 --by METRO --reason No")
    assert "was due by 2021-07-20" in raised.run("dispute reply D/1 --by city --reason No").err
    assert listed(raised, "next_step", "due") == ("ruling", "")
    raised.run("dispute resolve D/1 --upheld --by 'The panel' --on 2021-07-21 --reason 'The form says so'")
    clock("2021-09-01")
    assert listed(raised, "ruled_by", "ruled_on", "ruling", "age_days", "credited", "next_step") == (
        *("The panel", "2021-07-21", "The form says so", "11", "27266.67", ""),
    )
    assert "Replied on 2021-07-22 by CITY: No" in raised.run("dispute show D/1").out
    assert raised.lines("statement 2021-06 --version 2")["METRO load_shift NYC CITY"] == "54533.33"
    raised.run("sync", tmp_path / "tables.db")
    raised.run("audit")


def test_an_amendment_starts_from_the_facts_as_they_stand(raised):
    raised.run("dispute amend D/1", STEP_3)
    raised.record(load_shift=SHIFT + "LS-1,2021-06-17,CONED,J,CITY,METRO,10")
    assert "after it was amended" in raised.refused("dispute resolve D/1 --upheld")
    raised.run("dispute amend D/1", STEP_3)
    raised.run("dispute resolve D/1 --upheld")
    assert raised.rows("facts load_shift")[0]["effective"] == "2021-06-21"


def test_a_denial_keeps_what_was_at_stake(raised):
    raised.run("dispute amend D/1 --void 'load_shift LS-1'")
    raised.run("dispute resolve D/1 --denied")
    assert listed(raised, "state", "charged", "ruled_by") == ("denied", "81800.00", "analyst")


def test_names_and_days_are_checked(raised):
    assert "did you mean METRO?" in raised.run("dispute open E --by METR --reason test").err
    assert "is after 2021-07-10" in raised.refused("dispute open F --on 2021-07-11 --reason test")
    assert "when the dispute was raised" in raised.refused("dispute resolve E --denied --on 2021-07-09")
    assert "give files" in raised.refused("dispute amend E", status=2)
    assert "Nothing changed" in raised.run("dispute amend D/1 --party city").out


def test_a_dispute_of_an_older_program_can_go_on(june, monkeypatch):
    with monkeypatch.context() as older:
        older.setattr(Draft, "save", lambda *_: None)
        june.run("dispute open D --by METRO --reason test", STEP_3)
    june.run("dispute reply D --by CITY --reason No")
    with Store(june.ledger) as store:
        dispute = raising.pending_dispute(store.snapshot(), "D")
    assert (dispute.participant, dispute.parties) == ("METRO", ["CITY"])


def test_proceedings_leave_a_ledger_in_format_1(tmp_path):
    desk = Desk(tmp_path)
    (tmp_path / "ledger.db").write_bytes((ROOT / "tests/formats/format-1-october.db").read_bytes())
    desk.run("dispute open NEW --reason test")
    desk.run("dispute amend NEW", desk.files(participant="participant\nNEWCOMER"))
    desk.run("dispute resolve NEW --denied")
    with Store(desk.ledger) as store:
        assert store.database.format() == 1


def test_batches_under_an_earlier_date_and_stale_months_are_told(desk, clock):
    clock("2021-08-02")
    desk.run("import --recorded-at 2021-07-01", JUNE / "step-1")
    desk.run("close 2021-06 --recorded-at 2021-07-08")
    assert "no closed month is stale" in desk.run("audit").out
    desk.run("import --correct --reason test --recorded-at 2021-08-02", STEP_3)
    assert [row["backdated"] for row in desk.rows("log")] == ["yes", "yes", ""]
    said = "1 to 2 were recorded under an earlier date, and written on 2021-08-02"
    for command in ("log", "audit"):
        assert said in " ".join(desk.run(command).out.split())
    assert "1 closed month is stale: 2021-06" in desk.run("audit").out

"""What holds of a ledger on either database, when nothing goes wrong with the database itself."""

from datetime import UTC, datetime

import pytest

from ledger.store import batches
from tests.desk import JUNE, SCENARIO_NAMES, expected_lines
from tests.ledger.store.ledgers import adjustments, sentence


@pytest.mark.parametrize("scenario", SCENARIO_NAMES)
def test_every_scenario_on_postgres(new_desk, scenario):
    """tests/test_scenarios.py does the same on SQLite."""
    desk = new_desk("postgres").steps(scenario)
    found = {
        (step, month): desk.lines(f"statement {month} --as-of {step}")
        for step, month in expected_lines(scenario)
    }
    assert found == expected_lines(scenario)


def test_only_an_import_creates_a_ledger(desk):
    for line in [
        "statement 2021-06",
        "facts participant",
        "log",
        "status",
        "audit",
        "export -",
        "dispute list",
        "close 2021-06",
        "resettle --all",
        "void participant CITY --reason test",
    ]:
        desk.says(desk.call(line), "there is no ledger at LEDGER")
    assert desk.traces() == []


def test_a_first_import_that_is_refused_or_only_tried_leaves_nothing(desk):
    assert "CITY" in desk.refused("import", desk.files(adjustment=adjustments(["A-1"])))
    assert "future" in desk.refused("import --recorded-at 2099-01-01", JUNE / "step-1")
    desk.run("import --dry-run", JUNE / "step-1")
    assert desk.traces() == []


def test_a_clock_that_steps_back_breaks_nothing(desk, monkeypatch):
    def set_clock(day):
        monkeypatch.setattr(batches, "now", lambda: datetime(2022, 1, day, 17, tzinfo=UTC))

    for step, day in ((1, 10), (2, 20), (3, 5)):
        set_clock(day)
        desk.steps("worked-june", step)
    desk.run("close 2021-06")
    days = [(row["recorded_at"][8:10], row["true_time"][8:10]) for row in desk.rows("log")]
    assert days == [("10", "10"), ("20", "20"), ("20", "05"), ("20", "05")]
    expected = expected_lines("worked-june")
    assert desk.lines("statement 2021-06 --as-of 2022-01-19") == expected[1, "2021-06"]
    assert desk.lines("statement 2021-06 --as-of 2022-01-20 --version 1") == expected[3, "2021-06"]
    assert "nothing had been recorded" in desk.refused("log --as-of 2022-01-06")
    desk.run("audit")


@pytest.mark.parametrize("options", ["ENCODING 'SQL_ASCII'", "ENCODING 'LATIN1'"])
def test_a_databases_own_encoding_changes_nothing(new_desk, options):
    desk = new_desk("postgres", f"TEMPLATE template0 {options}")
    desk.record(participant="participant,name\nCITY,Énergie 電力")
    assert [row["name"] for row in desk.rows("facts participant")] == ["Énergie 電力"]
    desk.run("audit")


@pytest.mark.parametrize("name", ["a b?c#d%20e.db", "me@corp.db", "postgres.db", "énergie.db", "~$x.db"])
def test_a_file_may_have_any_name(new_desk, monkeypatch, name):
    desk = new_desk("sqlite")
    monkeypatch.chdir(desk.path.parent)
    desk.ledger = name
    assert desk.steps("worked-june", 1).batches() == 1
    assert desk.traces() == [name]


@pytest.mark.parametrize("seconds", ["0", "1.5", "soon", "86401"])
def test_a_time_out_must_be_whole_seconds(new_desk, monkeypatch, seconds):
    monkeypatch.setenv("ICAP_LEDGER_TIMEOUT", seconds)
    said = sentence(new_desk("sqlite").call("log"))
    assert said == f"ICAP_LEDGER_TIMEOUT is '{seconds}'; expected whole seconds, from 1 to 86400"

"""A waived difference is not billed until it changes. The companies are invented."""

import json
import sqlite3
from pathlib import Path

import pytest

from commands.actions.statements import waiving
from commands.reports.statements.freshness import waived_in
from ledger.store.store import Store
from tests.commands.web.visits import token_for, writer
from tests.desk import Desk

WAIVE = "resettle 2021-06 --waive --reason Small"
ACCEPT = "--accept waiver_lapsed:2021-06 --reason Agreed"
RATES = "quarter,annual_pct\n2021Q3,8\n2021Q4,8"


def fee(amount, month="2021-06"):
    return f"id,month,participant,amount,reason\n{month},{month},A,{amount},x"


def june(desk, more=""):
    row = next(row for row in desk.rows(f"status {more}") if row["month"] == "2021-06")
    return row["state"], row["version"], row["to_charge"]


def waived_charges(desk):
    return next(row["amount"] for row in desk.rows("balance 2021-06") if row["item"] == "waived_charges")


@pytest.fixture
def stale(desk):
    desk.record(participant="participant\nA\nB", adjustment=fee(100), interest_rate=RATES)
    desk.run("close 2021-06 --date 2021-07-08")
    desk.record(adjustment=fee(130))
    return desk


@pytest.fixture
def waived(stale):
    stale.run(WAIVE)
    return stale


def test_a_waived_month_is_closed_and_nothing_issues_a_version(waived):
    assert june(waived) == ("closed", "1", "")
    assert june(waived, "--as-of 3") == ("stale", "1", "30.00")
    for line in ("resettle 2021-06", "resettle --all", "resettle 2021-06 --interest", WAIVE):
        waived.run(line)
    assert waived.batches() == 4
    assert waived_charges(waived) == "-30.00"
    for line in ("status", "diff 2021-06"):
        assert "waived" in waived.run(line).out
    store = Store(waived.ledger)
    assert [change.change for change in waived_in(store.snapshot(), "2021-06").changes] == [30]
    store.close()


@pytest.mark.parametrize(
    "line",
    ["2021-06", "--all --reason r", "2021-06 --reason r --interest", "2021-06 --reason r --date 2021-08-01"],
)
def test_a_waiver_takes_one_month_and_a_reason_alone(stale, line):
    assert "--waive" in stale.refused(f"resettle --waive {line}", status=2)


def test_a_statement_says_which_of_its_lines_will_not_be_billed(waived):
    told = "1 line, to charge $30.00 and credit $0.00, is waived"
    for more in ("", "--participant A"):
        assert told in " ".join(waived.run(f"statement 2021-06 {more}").out.split())
    for more in ("--participant B", "--version 1", "--as-of 3"):
        assert "waived" not in waived.run(f"statement 2021-06 {more}").out


def test_a_lapsed_waiver_is_billed_whole_and_only_if_accepted(waived):
    waived.record(adjustment=fee(1, "2021-07"))
    waived.run("close 2021-07")
    waived.record(adjustment=fee(2, "2021-07"))
    waived.record(adjustment=fee(135))
    assert june(waived) == ("stale", "1", "35.00")
    assert waived_charges(waived) == "0.00"
    for line in ("resettle 2021-06", "resettle --all"):
        assert "waiver_lapsed:2021-06" in waived.refused(line)
    assert [row["change"] for row in waived.rows(f"resettle --all {ACCEPT}")] == ["35.00", "1.00"]
    kept = {row["finding"]: row for row in waived.call("check 2021-06 --version 2 --format csv").rows}
    assert (kept["waiver_lapsed"]["amount"], kept["waiver_lapsed"]["reason"]) == ("30.00", "Agreed")
    waived.record(adjustment=fee(130))
    assert [row["change"] for row in waived.rows("resettle 2021-06")] == ["-5.00"]


def test_the_waiver_follows_the_difference_whatever_is_cached(waived):
    for amount, state, shown in [
        (135, "stale", "0.00"),
        (130, "closed", "-30.00"),
        (100, "closed", "0.00"),
        (130, "closed", "-30.00"),
        (131, "stale", "0.00"),
    ]:
        waived.record(adjustment=fee(amount))
        assert [june(waived)[0], june(waived)[0], waived_charges(waived)] == [state, state, shown]
    waived.run(WAIVE)
    assert waived_charges(waived) == "-31.00"
    waived.record(adjustment=fee(130))
    assert june(waived) == ("stale", "1", "30.00")
    assert "2 waivers recomputed" in waived.run("audit").out


def test_a_preview_and_a_dispute_count_their_own_change_and_tell_of_the_lapse(waived):
    waived.record(adjustment=fee(135))
    waived.record(adjustment=fee(130))
    june(waived)  # leaves a note in the cache
    files = waived.files(adjustment=fee(135))
    preview = " ".join(waived.run("import --correct --reason r --dry-run", files).out.split())
    assert "1 line, to charge $5.00" in preview
    assert "the whole difference is to charge $35.00" in preview
    waived.run("dispute open D --reason r", files)
    assert "waiver_lapsed" in waived.refused("dispute resolve D --upheld")
    assert [row["change"] for row in waived.rows(f"dispute resolve D --upheld {ACCEPT}")] == ["35.00"]


def test_a_waiver_ends_the_error_of_a_final_month(stale):
    stale.record(setting="name,month,value\nfinal_after_months,2021-05,2")
    assert "resettlement_late" in stale.call("check 2021-06").out
    stale.run(WAIVE)
    assert "resettlement_late" not in stale.run("check 2021-06").out


def test_an_upgrade_that_adds_interest_lapses_the_waiver(stale):
    stale.on_edition(2).run("resettle 2021-06 --interest --date 2021-10-01")
    stale.record(adjustment=fee(10_130))
    stale.run(WAIVE)
    assert june(stale)[0] == "closed"
    stale.run("upgrade --from 2021-06")
    assert "waiver_lapsed" in stale.refused("resettle 2021-06 --date 2021-10-01")


def test_a_second_person_sees_the_dollars(stale):
    stale.record(setting="name,month,value\napproval,1990-01,two_person")
    stale.run(f"{WAIVE} --actor ann")
    assert june(stale)[0] == "stale"
    assert "waives charges of $30.00" in stale.run("proposals 1").out
    stale.run("approve 1 --actor bob")
    assert june(stale)[0] == "closed"
    stale.run("audit")


def test_audit_finds_a_waiver_of_other_lines(stale, monkeypatch):
    monkeypatch.setattr(
        waiving, "as_waived", lambda _: [["A", "adjustment", "", "2021-06", "100.00", "101.00"]]
    )
    stale.run(WAIVE)
    assert "the waiver of 2021-06 (batch 4)" in stale.call("audit").out
    assert stale.call("audit").status == 1


def test_a_waiver_is_carried_by_events_sync_and_export(waived):
    records = map(json.loads, waived.run("events").out.splitlines())
    (record,) = [record for record in records if record["type"] == "waiver"]
    assert (record["reason"], record["lines"][0]["after"]) == ("Small", "130.00")
    waived.run("sync", waived.folder / "tables.db")
    tables = sqlite3.connect(waived.folder / "tables.db")
    assert tables.execute("SELECT participant, amount_cents FROM waivers").fetchall() == [("A", 3000)]
    tables.close()
    waived.run("export", waived.folder / "log.jsonl")
    copy = Desk(waived.folder, waived.folder / "copy.db")
    copy.run("restore", waived.folder / "log.jsonl")
    assert june(copy) == ("closed", "1", "")


def test_a_stored_waiver_still_stands(desk):
    desk.run("restore", Path(__file__).parents[2] / "formats/format-3-waivers.jsonl")
    assert waived_charges(desk) == "-30.00"


def test_the_web_waives_once_and_tells_only_those_whose_lines_differ(stale):
    web = writer(stale.ledger, token_for(stale, role="preparer", person="ann"))
    asked = {"month": "2021-06", "waive": "yes", "reason": "Secret"}
    for _ in range(2):
        answer = web.post("/api/v1/resettle", data=asked, headers={"Idempotency-Key": "k"})
        assert answer.is_success, answer.text
    assert stale.batches() == 4
    for name in "AB":
        guest = writer(stale.ledger, token_for(stale, name))
        assert guest.get("/api/v1/balance/2021-06").status_code == 403
        for page in ("/months/2021-06", "/statements/2021-06", "/diffs/2021-06"):
            text = guest.get(page).text
            assert ("is waived" in text) == (name == "A")
            assert "Secret" not in text


@pytest.mark.parametrize(
    ("day", "told"),
    [
        ("2021-09-19", "On 2021-09-19, that would be to charge $160.00 and credit $0.00"),
        ("2022-02-01", "for lack of an interest_rate"),
    ],
)
def test_both_people_are_told_of_the_interest_that_is_given_up(desk, day, told):
    """$10,000 x 8% x 73 days / 365 is $160."""
    first = "--recorded-at 2021-07-08T12:00"
    always = "name,month,value\nresettlement_interest,1990-01,always"
    files = desk.files(participant="participant\nA", adjustment=fee(100), interest_rate=RATES, setting=always)
    desk.run(f"import {first}", files)
    desk.run(f"close 2021-06 {first}")
    desk.run(f"import --correct --reason r {first}", desk.files(adjustment=fee(10_100)))
    waive = f"{WAIVE} --recorded-at {day}T12:00"
    assert told in " ".join(desk.run(f"{waive} --dry-run").out.split())
    desk.record(setting="name,month,value\napproval,1990-01,two_person")
    desk.run(f"{WAIVE} --actor ann")
    assert "also gives up the interest since 2021-07-08" in " ".join(desk.run("proposals 1").out.split())

"""Run by test_recipe.py, in a copy of the source that has the manual's late fee."""

import shutil
import sqlite3
from contextlib import closing
from decimal import Decimal

import pytest

import icap_ledger
from ledger.catalog import subjects
from ledger.store import schema
from projections import settlement
from tests.commands.web.visits import rows_in, token_for, visitor
from tests.desk import ROOT, Desk, expected_lines
from tests.manual import follow, text_of

HEADING = "id,month,participant,overdue,rate_pct\n"
# 1.5% of $20,000 is $300, and 2% of $7,654.32 is $153.0864.
FEES = HEADING + "LF-1,2021-06,CITY,20000,1.5\nLF-2,2021-06,METRO,7654.32,2"
LINES = {"CITY late_fee LF-1": "300.00", "METRO late_fee LF-2": "153.09"}


@pytest.fixture
def fined(june):
    june.record(late_fee=FEES)
    return june


def test_the_pages_commands_run_as_shown(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    page = desk.folder / "page.md"
    page.write_text(text_of("development/new-facts.md").replace("```shell-session", "```console"), "utf-8")
    followed = []
    follow(page, desk, followed.append)
    assert len(followed) == 6


def test_it_is_on_the_statement_by_its_plain_name(fined):
    assert fined.lines("statement 2021-06") == expected_lines("worked-june")[1, "2021-06"] | LINES
    assert "Fee on a late payment" in fined.run("statement 2021-06").out
    assert subjects()["late_fees"] == "Late fees"


def test_a_month_with_nothing_else_is_listed(desk):
    desk.record(participant="participant\nCITY", late_fee=HEADING + "LF-3,2022-09,CITY,1000,1")
    assert [(row["month"], row["state"]) for row in desk.rows("status")] == [("2022-09", "open")]


def assessed(desk):
    return {row["location"]: row["assessed"] for row in desk.rows("rebates 2021-06")}


def test_it_could_be_pooled(fined, monkeypatch):
    monkeypatch.setattr(settlement, "POOLED", settlement.POOLED | {"late_fee"})
    assert assessed(fined) == {"NYC": "160000.00", "ROS": "453.09"}


def test_it_is_not_pooled(fined):
    # The supplemental supply fees alone: 8 MW at $20.
    assert assessed(fined) == {"NYC": "160000.00"}
    assert fined.rows("rebates 2021-06") == fined.rows("rebates 2021-06 --as-of 1")


def test_a_month_that_an_older_release_closed_becomes_stale(desk, monkeypatch):
    shutil.copy(ROOT / "older.db", desk.ledger)
    monkeypatch.setenv("ICAP_LEDGER_CACHE", str(ROOT / "older-cache"))
    assert "$453.09" in desk.run("import --dry-run", desk.files(late_fee=FEES)).out
    desk.record(late_fee=FEES)
    june = next(row for row in desk.rows("status") if row["month"] == "2021-06")
    assert (june["state"], june["to_charge"]) == ("stale", "453.09")
    desk.run("resettle --all")
    assert LINES.items() <= desk.lines("statement 2021-06 --version 2").items()
    desk.run("audit")
    desk.run("export", desk.folder / "backup.jsonl")
    Desk(desk.folder, ROOT / "newer.db").run("restore", desk.folder / "backup.jsonl")


def test_no_ledger_is_written_in_a_format_that_this_program_cannot_open(june, monkeypatch):
    monkeypatch.setattr(schema, "FORMAT", schema.FORMAT - 1)
    monkeypatch.delenv("ICAP_LEDGER_DEBUG")
    assert "raise FORMAT" in june.call("import", june.files(late_fee=FEES)).err
    assert june.batches() == 1


def test_it_is_estimated_posted_and_synced(fined):
    assert LINES.items() <= fined.lines("estimate 2021-06").items()
    fined.record(gl_account="charge,account\nlate_fee,4900 Late fees")
    fined.run("close 2021-06")
    assert fined.run("journal --format csv").out.count("4900 Late fees") == 2
    fined.run("sync", fined.folder / "tables.db")
    with closing(sqlite3.connect(fined.folder / "tables.db")) as tables:
        facts = tables.execute("SELECT id, overdue_exact FROM late_fee ORDER BY id").fetchall()
        cents = tables.execute("SELECT sum(amount_cents) FROM lines WHERE charge = 'late_fee'").fetchone()
    assert (facts, cents) == ([("LF-1", "20000"), ("LF-2", "7654.32")], (45309,))


def test_an_invoice_can_name_it(fined):
    fined.record(charge_name="invoice_charge,charge\nPenalty,late_fee")
    folder = fined.files(invoice="participant,charge,amount\nCITY,Penalty,310")
    rows = fined.call("reconcile 2021-06 --format csv", folder / "invoice.csv").rows
    (row,) = [row for row in rows if row["charge"] == "late_fee"]
    assert {"300.00", "310.00"} <= set(row.values())


def test_twins_and_fees_for_nobody_are_found(fined):
    fined.record(late_fee=HEADING + "LF-3,2021-06,CITY,20000,1.5\nLF-4,2021-06,others,1000,1")
    found = {(row["finding"], row["amount"]) for row in fined.call("check 2021-06 --format csv").rows}
    assert {("duplicate", "300.00"), ("billed_to_nobody", "10.00")} <= found


def test_one_company_gets_only_its_own(desk):
    desk.record(participant="participant\nCITY\nMETRO", setting="name,month,value\nown,2021-05,CITY")
    desk.record(late_fee=FEES)
    desk.record(late_fee="id,month,overdue,rate_pct\nLF-5,2021-06,100,1")
    assert desk.lines("statement 2021-06") == {"CITY late_fee LF-1": "300.00", "CITY late_fee LF-5": "1.00"}


def test_python_has_it(fined):
    with icap_ledger.Ledger(fined.ledger) as ledger:
        lines = [row for row in ledger.view().statement("2021-06") if row["charge"] == "late_fee"]
    assert [row["amount"] for row in lines] == [Decimal("300.00"), Decimal("153.09")]


def test_a_participant_sees_only_its_own(fined):
    fined.run("close 2021-06")
    client = visitor(fined.ledger, token_for(fined, "CITY"))
    assert [row["id"] for row in rows_in(client.get("/api/v1/facts/late_fee"))] == ["LF-1"]
    (costs,) = rows_in(client.get("/api/v1/costs?participant=CITY"))
    assert list(costs)[-4:] == ["amount", "bilateral", "with_bilateral", "late_fee"]
    # Without the fee, CITY's June comes to $2,946,200.
    assert (costs["late_fee"], costs["amount"]) == ("300.00", "2946500.00")
    for path in ("/facts", "/facts/late_fee", "/participant?participant=CITY", "/statements/2021-06"):
        page = client.get(path).text
        assert "late_fee" in page, path
        assert "LF-2" not in page, path
    pack = fined.folder / "pack.zip"
    fined.run("evidence 2021-06 CITY --charge late_fee --output", pack)
    fined.run("verify", pack)

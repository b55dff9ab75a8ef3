"""The journal as a record: what should be booked, less what is posted, is the next entry."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from beancount import loader

from commands.actions import posting
from tests.commands.reports.books.books import ADJUSTMENT, DEAL, balances, company, market, remit, said


@pytest.fixture
def posted(desk):
    """June is closed in batch 2, and posted in batch 3."""
    company(desk).run("close 2021-06 --date 2021-07-08")
    desk.run("journal --post")
    return desk


def drafts(desk, more=""):
    rows = desk.rows(f"journal --date 2021-09-03 {more}")
    return [(r["entry"], r["date"], r["account"], r["debit"], r["credit"]) for r in rows if not r["posted"]]


def test_a_draft_says_so_and_posting_changes_only_its_batch(desk):
    company(desk).run("close 2021-06 --date 2021-07-08")
    before = desk.rows("journal")
    assert "2 entries are drafts, and may still change" in said(desk.run("journal"))
    assert desk.rows("journal --post --dry-run") == before
    assert desk.rows("journal --post") == desk.rows("journal") == [row | {"posted": "3"} for row in before]
    assert "draft" not in said(desk.run("journal"))
    assert "Nothing changed" in said(desk.run("journal --post"))


def test_a_corrected_price_is_a_new_entry_and_a_new_account_restates_nothing(posted):
    before = posted.rows("journal")
    posted.record(certification=DEAL + "18", gl_account="charge,account\nbilled,2100\ncounterparty,2200")
    assert drafts(posted) == [
        ("2021-06-bilateral2-B", "2021-09-03", "Expenses:ICAP:Bilateral", "300000.00", "0.00"),
        ("2021-06-bilateral2-B", "2021-09-03", "2200", "0.00", "300000.00"),
    ]
    posted.run("journal --post --date 2021-09-03")
    assert posted.rows("journal")[: len(before)] == before
    assert {row["entry"] for row in posted.rows("journal --since 3")} == {"2021-06-bilateral2-B"}
    assert drafts(posted) == []
    posted.run("audit")


def test_a_voided_deal_is_taken_back(posted):
    posted.run("void certification C 2021-06 --reason wrong")
    assert balances(posted.rows("journal")) == {"Expenses:ICAP:Adjustment": 100, "Liabilities:ISO:B": -100}


def test_a_deal_that_comes_after_its_month_is_posted_is_not_dated_back(desk):
    company(desk).run("void certification C 2021-06 --reason later")
    desk.run("close 2021-06 --date 2021-07-08")
    desk.run("journal --post")
    desk.record(certification=DEAL + "15")
    assert {(entry, day) for entry, day, *_ in drafts(desk)} == {("2021-06-bilateral-B", "2021-09-03")}


def test_a_deal_is_counted_once_in_its_month(desk):
    company(desk).run("journal 2021-06 --accrue --post")
    desk.run("close 2021-06 --date 2021-07-08")
    desk.run("journal --post")
    expenses = [row for row in desk.rows("journal") if row["account"].startswith("Expenses")]
    assert balances(expenses, lambda row: row["date"][:7]) == {"2021-06": 1_500_100}
    assert {row["posted"] for row in desk.rows("journal 2021-06 --accrue")} == {"2"}
    desk.run("audit")


def test_a_changed_estimate_is_accrued_and_reversed_again(desk):
    company(desk).run("journal 2021-06 --accrue --post")
    desk.record(adjustment=ADJUSTMENT + "1,2021-06,B,130,x")
    assert drafts(desk, "2021-06 --accrue") == [
        ("2021-06-accrual2-B", "2021-09-03", "Expenses:ICAP:Adjustment", "30.00", "0.00"),
        ("2021-06-accrual2-B", "2021-09-03", "Liabilities:Accrued:B", "0.00", "30.00"),
        ("2021-06-reversal2-B", "2021-09-04", "Expenses:ICAP:Adjustment", "0.00", "30.00"),
        ("2021-06-reversal2-B", "2021-09-04", "Liabilities:Accrued:B", "30.00", "0.00"),
    ]


def test_an_estimate_that_changes_before_its_month_ends_counts_in_that_month(desk):
    company(desk).run("journal 2021-06 --accrue --post")
    desk.record(certification=DEAL + "18")
    rows = desk.rows("journal 2021-06 --accrue --date 2021-06-25")
    expenses = [row for row in rows if row["account"].startswith("Expenses")]
    assert balances(expenses, lambda row: row["date"]) == {"2021-06-30": 1_800_100, "2021-07-01": -1_800_100}


@pytest.mark.parametrize("post_first", [False, True])
def test_a_change_of_own_flips_no_sign(desk, post_first):
    desk.record(
        participant="participant\nA\nB", adjustment=ADJUSTMENT + "1,2021-06,A,1000,x\n2,2021-06,B,5,x"
    )
    desk.run("close 2021-06 --date 2021-07-08")
    if post_first:
        desk.run("journal --post")
    desk.record(setting="name,month,value\nown,2021-01,B")
    desk.run("resettle 2021-06 --date 2021-08-08")
    rows = desk.rows("journal --participant A")
    assert (len(rows), balances(rows)) == (4, {})


def test_a_ledger_posts_one_set_of_books(posted):
    assert "keeps one set" in posted.refused("journal --post --books iso")
    assert {row["posted"] for row in posted.rows("journal --books iso")} == {""}


def test_entries_name_their_counterparty_and_look_up_their_invoice(posted):
    def named():
        return {(row["entry"], row["counterparty"], row["invoice"]) for row in posted.rows("journal")}

    assert named() == {("2021-06-bilateral-B", "A", ""), ("2021-06-v1-B", "NYISO", "")}
    posted.run("bill")
    assert ("2021-06-v1-B", "NYISO", "1") in named()
    posted.run("bill --cancel 1")
    assert ("2021-06-v1-B", "NYISO", "") in named()
    posted.run("bill")
    assert ("2021-06-v1-B", "NYISO", "3") in named()
    assert drafts(posted) == []


def test_a_new_counterparty_moves_the_deal(posted):
    posted.record(certification=DEAL.replace("A,B", "C,B") + "15")
    owed = [row for row in posted.rows("journal") if row["account"] == "Liabilities:Bilateral:B"]
    assert balances(owed, lambda row: row["counterparty"]) == {"C": -1_500_000}


def test_cash_is_booked_and_its_correction_is_a_new_entry(desk):
    remit(market(desk), "W1,A,2021-07-15,1000,1", "W2,B,2021-07-16,-300,")
    desk.run("journal --post")
    cash = [
        (r["entry"], r["date"], r["invoice"]) for r in desk.rows("journal") if r["account"] == "Assets:Cash"
    ]
    assert cash == [("cash-W1", "2021-07-15", "1"), ("cash-W2", "2021-07-16", "2")]
    remit(desk, "W1,A,2021-08-15,900,1")
    assert drafts(desk) == [
        ("cash2-W1", "2021-09-03", "Assets:Cash", "0.00", "100.00"),
        ("cash2-W1", "2021-09-03", "Assets:Receivable:A", "100.00", "0.00"),
    ]
    desk.run("journal --post")
    expected = {"Assets:Cash": 600, "Assets:Receivable:A": 500, "Income:ICAP:Adjustment": -1100}
    assert balances(desk.rows("journal")) == expected
    assert loader.load_string(desk.run("journal --format beancount").out)[1] == []
    desk.run("audit")


def test_cash_that_moves_to_another_participant_has_one_id_however_it_is_asked_for(desk):
    remit(market(desk), "W,A,2021-07-15,1000,")
    desk.run("journal --post")
    remit(desk, "W,B,2021-07-15,1000,")
    assert {entry for entry, *_ in drafts(desk)} == {"cash2-W", "cash3-W"}
    assert {entry for entry, *_ in drafts(desk, "--participant B")} == {"cash3-W"}


def test_a_company_pays_out_of_its_own_bank(posted):
    remit(posted, "W1,B,2021-07-15,100,")
    assert [row[2:] for row in drafts(posted)] == [
        ("Assets:Cash", "0.00", "100.00"),
        ("Liabilities:ISO:B", "100.00", "0.00"),
    ]


def test_posting_some_months_leaves_the_rest_as_drafts(desk):
    market(desk).run("journal 2021-06 --post")
    assert {entry for entry, *_ in drafts(desk)} == {"2021-07-v1-A"}


@pytest.mark.parametrize("more", ["--participant B", "--as-of 1", "--since 1", "--format beancount"])
def test_posting_takes_nothing_that_would_narrow_it(posted, more):
    assert "--post" in posted.refused(f"journal --post {more}", status=2)


def test_sync_and_events_carry_what_is_posted(posted):
    records = [json.loads(line) for line in posted.run("events").out.splitlines()]
    entry = next(record for record in records if record.get("id") == "2021-06-v1-B")
    assert [(each["account"], each["amount"]) for each in entry["postings"]] == [
        ("Expenses:ICAP:Adjustment", "100.00"),
        ("Liabilities:ISO:B", "-100.00"),
    ]
    posted.run("sync", posted.folder / "tables.db")
    with closing(sqlite3.connect(posted.folder / "tables.db")) as tables:
        query = "SELECT entry, counterparty, amount_cents, batch FROM postings WHERE amount > 0 ORDER BY 1"
        assert tables.execute(query).fetchall() == [
            ("2021-06-bilateral-B", "A", 150_000_000, 3),
            ("2021-06-v1-B", "NYISO", 10_000, 3),
        ]


def doubled(entries):
    return [entry | {"postings": entry["postings"] * 2} for entry in entries]


def one_sided(entries):
    return [entry | {"postings": entry["postings"][:1]} for entry in entries]


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (doubled, "what is posted for version A 2021-06 1 is not what batch 5 gives"),
        (one_sided, "entry 2021-06-v1-A is out of balance by -$1,000.00"),
        (lambda entries: entries[:1], "what is posted for version B 2021-06 1 is not"),
        (lambda entries: entries * 2, "entry 2021-06-v1-A is posted twice"),
    ],
)
def test_audit_finds_a_wrong_posting(desk, monkeypatch, spoil, fault):
    honest = posting.as_events

    def spoiled(entries, books):
        return [replace(event, entries=spoil(event.entries)) for event in honest(entries, books)]

    monkeypatch.setattr(posting, "as_events", spoiled)
    market(desk).run("journal --post")
    result = desk.call("audit")
    assert result.status == 1
    assert fault in said(result)


def test_a_second_person_sees_each_entry(desk):
    market(desk).record(setting="name,month,value\napproval,2021-01,two_person")
    shown = said(desk.run("journal --post"))
    assert "post 2021-06-v1-A, dated 2021-07-08: debits and credits of $1,000.00" in shown
    assert len(drafts(desk)) == 6
    desk.run("approve 1 --actor manager")
    assert drafts(desk) == []
    desk.run("audit")

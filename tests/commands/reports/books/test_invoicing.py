"""Credits, cancelled invoices, history that was billed elsewhere, and due dates."""

import io
import sqlite3
from contextlib import closing

import pytest
from pypdf import PdfReader

from tests.commands.reports.books.books import ADJUSTMENT, market, said


def issued(desk, line):
    return [(row["number"], row["participant"], row["amount"]) for row in desk.rows(line)]


def paper(desk, number):
    file = desk.folder / "invoice.pdf"
    desk.run(f"invoices {number} --output", file)
    return " ".join(PdfReader(io.BytesIO(file.read_bytes())).pages[0].extract_text().split())


def refund(desk):
    desk.record(adjustment=ADJUSTMENT + "1,2021-06,A,500,x")
    desk.run("resettle 2021-06 --date 2021-09-08")
    desk.run("bill --date 2021-09-08")


def test_a_credit_asks_for_no_payment_and_names_what_it_corrects(desk):
    refund(market(desk))
    for text in (paper(desk, 4), said(desk.run("invoices 4"))):
        assert "Credit invoice 4" in text
        assert "Corrects invoice 1" in text
        assert "Manual adjustment" in text
        assert "By wire" not in text
    assert "By wire" in paper(desk, 1)
    assert "Corrects" not in paper(desk, 3)
    assert desk.rows("invoices 1")[0]["description"] == "Manual adjustment"


def test_a_cancelled_invoice_is_billed_again(desk):
    lines = market(desk).rows("invoices 1")
    assert issued(desk, "bill --cancel 1 --date 2021-09-01") == [("4", "A", "-1000.00")]
    assert "Cancels invoice 1" in paper(desk, 4)
    assert desk.rows("invoices 1") == lines
    assert "invoice 1 is cancelled, by note 4" in desk.run("invoices 1").err
    assert "Not yet billed: 1 invoice, to charge $1,000.00" in said(desk.run("invoices"))
    assert "1 cancelled invoice not yet billed again" in said(desk.run("audit"))
    assert issued(desk, "bill --date 2021-09-02") == [("5", "A", "1000.00")]
    assert "Replaces invoice 1" in paper(desk, 5)
    assert issued(desk, "bill") == []
    links = [(row["cancels"], row["cancelled_by"]) for row in desk.rows("invoices --participant A")]
    assert links == [("", "4"), ("", ""), ("1", ""), ("", "")]
    refund(desk)
    assert "Corrects invoice 5" in paper(desk, 6)
    desk.run("audit")


def test_a_correction_goes_on_the_invoice_that_replaces_a_cancelled_one(desk):
    market(desk).run("bill --cancel 1 --date 2021-09-01")
    refund(desk)
    assert [(row["version"], row["amount"]) for row in desk.rows("invoices 5")] == [
        ("1", "1000.00"),
        ("2", "-500.00"),
    ]
    desk.run("audit")


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("--cancel 1", 1, "already cancelled, by note 4"),
        ("--cancel 4", 1, "4 is the note that cancels invoice 1"),
        ("--cancel 9", 1, "there is no invoice 9"),
        ("--cancel 0", 1, "there is no invoice 0"),
        ("--cancel 3 --date 2021-08-01", 1, "before 2021-08-08, the date of invoice 3"),
        ("--cancel 3 --elsewhere", 2, "do not go together"),
        ("--through 2021-06", 2, "--through needs --elsewhere"),
    ],
)
def test_refusals(desk, line, status, cause):
    market(desk).run("bill --cancel 1")
    batches = desk.batches()
    assert cause in desk.refused(f"bill {line}", status=status)
    assert desk.batches() == batches


def test_history_can_be_marked_as_billed_elsewhere(desk):
    marked = market(desk, billed=False).rows("bill --elsewhere --through 2021-06")
    assert [(row["participant"], row["amount"]) for row in marked] == [("A", "1000.00"), ("B", "-300.00")]
    assert "Nothing changed" in said(desk.run("bill --elsewhere --through 2021-06"))
    assert issued(desk, "bill --date 2021-08-08") == [("1", "A", "400.00")]
    assert "2021-06 version 1 was billed elsewhere" in said(desk.run("invoice 2021-07 A"))
    assert "$1,000.00 charged and $300.00 credited" in said(desk.run("receivables"))
    refund(desk)
    assert "Corrects what was billed elsewhere for 2021-06" in paper(desk, 2)
    desk.run("audit")


def test_history_that_was_invoiced_by_mistake_can_be_cancelled_and_marked(desk):
    market(desk, billed=False).run("bill")
    desk.run("bill --cancel 1")
    assert [row["amount"] for row in desk.rows("bill --elsewhere --through 2021-06")] == ["1000.00"]
    assert issued(desk, "bill") == [("4", "A", "400.00")]
    desk.run("audit")
    desk.run("sync", desk.folder / "tables.db")
    with closing(sqlite3.connect(desk.folder / "tables.db")) as tables:
        assert tables.execute("SELECT number, note FROM cancellations").fetchall() == [(1, 3)]
        assert tables.execute("SELECT month, amount_cents FROM billed_elsewhere").fetchall() == [
            ("2021-06", 100000)
        ]


@pytest.mark.parametrize(
    ("day", "days", "due"),
    [
        ("2021-07-01", 2, "2021-07-06"),  # Independence Day fell on a Sunday, and was kept on the Monday
        ("2021-11-24", 2, "2021-11-29"),  # Thanksgiving
        ("2021-10-09", 1, "2021-10-12"),  # a Saturday, before Columbus Day
        ("2021-12-30", 1, "2022-01-03"),  # New Year's Day was kept on 31 December
        ("2021-09-14", 0, "2021-09-14"),
    ],
)
def test_business_days(desk, day, days, due):
    settings = f"name,month,value\npayment_calendar,2021-02,business\npayment_days,2021-02,{days}"
    market(desk, billed=False).record(setting=settings)
    assert {row["due"] for row in desk.rows(f"bill --date {day}")} == {due}


def test_a_date_well_ahead_gets_a_warning(desk, clock):
    clock("2021-08-10")
    market(desk, billed=False)
    assert "days from now" not in desk.run("bill --date 2021-09-10 --dry-run").err
    assert "the invoice date 2022-07-10 is 334 days from now" in desk.run("bill --date 2022-07-10").err


@pytest.mark.parametrize("line", ["bill --cancel 1", "bill --elsewhere", "journal --post"])
def test_an_older_program_is_kept_out(desk, monkeypatch, line):
    def stored_format():
        with closing(sqlite3.connect(desk.ledger)) as connection:
            return connection.execute("SELECT version FROM icap_format").fetchone()[0]

    monkeypatch.setattr("ledger.store.store.LATEST_EDITION", 2)
    market(desk, billed="cancel" in line).record(remittance="id,participant,date,amount\nW,A,2021-07-15,1")
    assert stored_format() == 2
    desk.run(line)
    assert stored_format() == 3

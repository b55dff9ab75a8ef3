from beancount import loader

from ledger.charges import CHARGES
from ledger.facts.books import ChargeName, GlAccount
from tests.commands.reports.estimates.company import DEAL

CHART = """
    charge,location,account
    any,,5100 Capacity
    spot_purchase,NYC,Expenses:City
    bilateral,,5120
    accrued,,2150 Accrued
"""


def postings(desk, line):
    return [(r["date"], r["account"], r["debit"], r["credit"]) for r in desk.rows(f"journal {line}")]


def test_an_accrual_is_reversed_the_next_day_in_the_users_accounts(company):
    company.record(certification=DEAL, gl_account=CHART)
    debits = [("5120", "19000.00"), ("5100 Capacity", "7560.00"), ("Expenses:City", "16000.00")]
    booked = [(*debit, "0.00") for debit in (*debits, ("5100 Capacity", "25920.00"))]
    booked.append(("2150 Accrued", "0.00", "68480.00"))
    assert postings(company, "2021-08 --accrue") == [
        *(("2021-08-31", *posting) for posting in booked),
        *(("2021-09-01", account, credit, debit) for account, debit, credit in booked),
    ]
    entries, errors, _ = loader.load_string(
        company.run("journal 2021-summer --accrue --format beancount").out
    )
    assert (errors, sum(hasattr(entry, "postings") for entry in entries)) == ([], 12)


def test_an_issued_month_is_booked_with_its_deals_and_not_accrued(company):
    company.record(certification=DEAL, gl_account=CHART)
    company.run("close 2021-06 --date 2021-07-08")
    assert {row["month"] for row in company.rows("journal 2021-06..2021-07 --accrue")} == {"2021-07"}
    issued = postings(company, "2021-summer")
    assert issued[:2] == [
        ("2021-07-08", "5120", "19000.00", "0.00"),
        ("2021-07-08", "Liabilities:Bilateral:US", "0.00", "19000.00"),
    ]
    assert issued[-1] == ("2021-07-08", "Liabilities:ISO:US", "0.00", "49480.00")
    assert "no gl_account is recorded for billed, counterparty" in company.run("journal").err
    assert "--accrue needs MONTHS" in company.refused("journal --accrue", status=2)


def test_the_isos_books_hold_no_deal(june):
    june.record(certification=DEAL.replace("US", "CITY"))
    june.run("close 2021-06")
    assert "Bilateral" not in june.run("journal").out + june.run("journal 2021-07 --accrue").out
    assert "Bilateral" in june.run("journal --books participant").out


def test_every_charge_can_be_named_and_posted():
    assert set(ChargeName.kind.column("charge").form.choices) == set(CHARGES)
    assert set(GlAccount.kind.column("charge").form.choices) >= set(CHARGES)

import openpyxl
import pytest

from icap_ledger import ReadOptions
from tests.commands.reports.estimates.company import RESULTS
from tests.commands.reports.reconcile.invoices import differences, reconciled, said
from tests.desk import JUNE

JULY = "Billing period: July 2021\nDescription,Amount\nICAP Spot,76680\n"


def reprice(desk, price):
    """Each dollar on NYC's $10 adds 3,600 to June."""
    desk.record(auction_result=RESULTS + f"2021-06,spot,NYC,{price},72")


@pytest.fixture
def changed(company):
    company.run("close 2021-06 --date 2021-07-08")
    reprice(company, 11)
    return company


@pytest.mark.parametrize(
    "text",
    [
        JULY + "ICAP Spot Auction True-Up (Jun 2021),3700",
        JULY + "June ICAP spot true up,3700",
        JULY + "ICAP Spot Adjustment for 2021-06,3700",
        JULY + "ICAP Spot Auction - Jun-21,3700",
        JULY + "Prior period adjustments: June 2021,\nICAP Spot,3700",
        "Billing period: July 2021\nDescription,Month,Amount\nICAP Spot,Jul-21,76680\nICAP Spot,Jun-21,3700",
        "Description,True-up Month,Amount\nICAP Spot,,76680\nICAP Spot,06/2021,3700",
        "Description,Month,Run,Amount\nICAP Spot,Jul-21,Initial,76680\nICAP Spot,Jun-21,True-up,3700",
        "Item,Month,Service Month,Amount\nICAP Spot,Jul-21,Jul-21,76680\nICAP Spot,Jul-21,Jun-21,3700",
    ],
)
def test_a_true_up_is_compared_with_its_months_change(changed, text):
    report = reconciled(changed, "2021-07", text)
    assert differences(report) == [("2021-06", "spot_purchase", "differs", "100.00")]
    assert "went from $69,480.00 to $73,080.00" in next(iter(report))["why"]


@pytest.mark.parametrize(
    "text",
    [
        "Resettlement invoice\nBilling period: June 2021\nDescription,Amount\nICAP Spot,3600",
        "Description,Amount\nInstalled Capacity true-up,3600",
        "Description,Previously Billed,Revised,Net Amount\nICAP Spot,69480,73080,3600",
        JULY + "True-up (June 2021),3600",
    ],
)
def test_an_invoice_of_changes_lacks_nothing_else(changed, text):
    assert differences(reconciled(changed, "2021-06", text)) == []


def test_the_latest_change_serves_and_an_earlier_one_is_named(changed):
    text = "Description,Amount\nICAP Spot true-up,3600"
    changed.run("resettle 2021-06 --date 2021-08-08")
    assert reconciled(changed, "2021-06", text).ok
    reprice(changed, 13)
    (row,) = reconciled(changed, "2021-06", text)
    assert (row["statement"], row["compared_with"]) == (7200, "the change in 2021-06 since version 2")
    assert "agrees with version 2 of 2021-06 less version 1" in row["why"]
    assert reconciled(changed, "2021-06", text, version=2).ok


def test_a_change_that_only_one_side_has(changed):
    report = reconciled(changed, "2021-07", JULY + "Load shift true-up (Jun 2021),500")
    assert differences(report) == [
        ("2021-06", "spot_purchase", "missing", "-3600.00"),
        ("2021-06", "load_shift", "extra", "500.00"),
    ]


@pytest.mark.parametrize(
    ("name", "month", "why"),
    [
        ("ICAP Spot true-up (Jun 2021)", "2021-06", "never closed"),
        ("ICAP Spot true-up (Mar 2021)", "2021-03", "which the ledger cannot settle"),
        ("ICAP Spot true-up", "2021-07", "names no single month"),
        ("ICAP Spot true-up Mar-May 2021", "2021-07", "names no single month"),
    ],
)
def test_a_true_up_that_cannot_be_checked_is_listed(company, name, month, why):
    report = reconciled(company, "2021-07", f"{JULY}{name},480")
    assert (differences(report), report.ok) == ([(month, "spot_purchase", "unchecked", "480.00")], False)
    assert why in next(iter(report))["why"]
    assert "$77,160.00: $76,680.00 compared, $480.00 not checked" in said(report)


def test_what_was_billed_before_serves_for_an_open_month(company):
    text = "Description,Locality,Gross,Previously Billed,Net Amount\nICAP Spot,NYC,36100,30000,6100"
    report = reconciled(company, "2021-06", text)
    assert [(row["statement"], row["invoice"]) for row in report] == [(6000, 6100)]
    assert "not compared: $33,480.00 of our lines" in said(report)


def test_a_title_that_only_mentions_true_ups_or_heads_a_whole_bill(company):
    lines = "\nDescription,Version,Amount\nICAP Spot,2,69480"
    assert reconciled(company, "2021-06", "Invoice subject to true-up" + lines).ok
    (row,) = reconciled(company, "2021-06", "Resettlement" + lines)
    assert "that whole line" in row["why"]
    whole = ReadOptions(constants={"section": "whole"})
    assert reconciled(company, "2021-06", "Resettlement" + lines, options=whole).ok


def test_the_month_of_sending_makes_no_true_up(company):
    text = "Description,Billing Month,Service Month,Amount\nICAP Spot,Jul-21,Jun-21,69480"
    assert reconciled(company, "2021-06", text).ok


def test_the_sheet_for_a_dispute_is_for_the_month_asked(changed):
    bill = changed.files(bill=JULY + "ICAP true-up (Jun 2021),3700\nNTAC,20\nMar-21 true-up,5") / "bill.csv"
    changed.call("reconcile 2021-07 --output", changed.folder / "out.xlsx", bill)
    rows = list(openpyxl.load_workbook(changed.folder / "out.xlsx")["For the dispute"].values)
    assert rows[0][0].startswith("ICAP invoice for 2021-07")
    assert "$80,405.00: $80,380.00 compared, $5.00 not checked, $20.00 not for capacity" in str(rows)
    assert "statement 2021-03 says what it needs" in rows[-2][-2]
    assert (rows[-3][10], rows[-3][-1]) == (100, "the change in 2021-06 since version 1")


def test_our_own_invoices_reconcile(june):
    def correct(amount, day):
        june.record(adjustment=f"id,month,participant,amount,reason\nF,2021-06,CITY,{amount},fee")
        june.run(f"resettle 2021-06 --date {day}")

    june.run("close 2021-06 --date 2021-07-08")
    june.run("bill --date 2021-07-08")
    june.run("import --correct --reason r", JUNE / "step-3")
    correct(50, "2021-08-08")
    correct(80, "2021-08-09")
    june.run("bill --date 2021-08-09")
    correct(99, "2021-09-08")
    first, second = (row["number"] for row in june.rows("invoices --participant CITY"))
    for source in (f"invoices {second}", "invoice 2021-08 CITY"):
        for ending in ("csv", "xlsx", "json"):
            file = june.folder / f"own.{ending}"
            june.run(f"{source} --output", file)
            assert june.rows("reconcile 2021-06", file) == []
    assert june.rows("reconcile 2021-06 --version 3", file) == []
    june.run("statement 2021-06 --version 3 --output", file)
    assert june.rows("reconcile 2021-06 --version 3", file) == []
    # A first version is a whole bill, so it is compared with the facts as they stand.
    june.run(f"invoices {first} --output", file)
    stale = june.call("reconcile 2021-06 --format csv", file)
    assert (stale.status, stale.rows[0]["difference"]) == (1, "-27266.67")
    assert june.rows("reconcile 2021-06 --version 1", file) == []
    forged = june.run(f"invoices {second} --format csv").out.replace(",30.00,", ",35.00,")
    assert differences(reconciled(june, "2021-06", forged)) == [("2021-06", "adjustment", "differs", "5.00")]


def test_our_own_invoice_for_two_months_is_compared_whole(changed):
    changed.run("resettle 2021-06 --date 2021-08-08")
    changed.run("close 2021-07 --date 2021-08-08")
    changed.run("bill --date 2021-08-08")
    text = changed.run("invoices 1 --format csv").out
    for month in ("2021-06", "2021-07"):
        report = reconciled(changed, month, text)
        assert (report.ok, report.notes[0][:16]) == (True, "7 lines compared")

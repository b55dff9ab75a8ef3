"""A plain month's invoice stays one, whatever else it mentions. Release 5771c36 reads each of these so."""

import pytest

from tests.commands.reports.reconcile.invoices import differences, reconciled


@pytest.mark.parametrize(
    "title",
    [
        "Billing period: 06/01/2021 00:00 - 07/01/2021 00:00",
        "Billing period: June 2021\nDispute window: 07/08/2021 - 07/22/2021",
        "Spot auction held 05/24/2021 - 05/25/2021",
        "Contract from 01/01/2021 to 12/31/2023",
        "Capability Year 05/01/2021 - 04/30/2022",
        "Invoice issued in the week of 07/05/2021",
        "Payment is due within one week",
        "Energy is billed weekly",
        "Previous month balance: 0.00",
        "True-ups will follow in October",
    ],
)
def test_a_title_about_something_else_changes_nothing(company, title):
    assert reconciled(company, "2021-06", f"{title}\nDescription,Amount\nICAP Spot,69480").ok


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Start,End", "2021-06-01,2021-07-01"),
        ("End", "06/30/2021"),
        ("Service Date", "06/30/2021"),
        ("Version", "2"),
        ("Notes", "will change at resettlement"),
        ("Prior Months,Year to date", "100,69580"),
        ("Month", "2021-06\nspot_purchase,5,2021-05\nManual adjustment,5,2021-05"),
        ("Month", "2021-06\nspot_purchase,5,2021-07\nSpot true-up,5,2021-07"),
    ],
)
def test_a_column_of_a_whole_month_makes_no_share_or_change(company, headings, cells):
    assert reconciled(company, "2021-06", f"Description,Amount,{headings}\nspot_purchase,69480,{cells}").ok


def test_a_week_may_end_with_its_month(company):
    # 69,480 x 7/30
    assert reconciled(company, "2021-06", "Description,Week Ending,Amount\nICAP Spot,06/30/2021,16212").ok


@pytest.mark.parametrize("title", ["", "Billing period: June 2021"])
def test_a_line_named_for_a_later_month_is_extra(company, title):
    text = f"{title}\nDescription,Amount\nICAP Spot,69480\nPrepayment July 2021,500"
    expected = [("2021-06", "Prepayment July 2021", "extra", "500.00")]
    assert differences(reconciled(company, "2021-06", text)) == expected


def test_a_load_shift_that_a_note_calls_a_true_up_is_the_months_own(june):
    text = (
        "Customer,Description,Amount,Notes\nCITY,ICAP,3028000,\nCITY,Load shift,-81800,true-up for switching"
    )
    assert reconciled(june, "2021-06", text).ok


def test_a_name_with_a_meaning_keeps_its_location(company):
    names = company.files(names="invoice_charge,charge\nReserves,spot_purchase") / "names.csv"
    text = "Description,Location,Amount\nReserves,NYC,36100\nReserves,G-J,7460\nReserves,ROS,25920"
    report = reconciled(company, "2021-06", text, charges=names)
    assert [(row["location"], row["difference"]) for row in report] == [("GHI", -100), ("NYC", 100)]

"""Lines that only settle the account, on an invented invoice."""

import pytest

from tests.commands.reports.reconcile.invoices import differences, reconciled, said

CHARGES = "Description,Amount\nDAM Energy,520\nICAP Spot,69480\n"
TOTAL = "Total Charges,70000\n"


@pytest.mark.parametrize(
    "name",
    [
        "Less: Previously Billed on Weekly Invoices",
        "Less weekly invoices",
        "Payment received 05/28/2021",
        "Prepayments applied",
        "Balance forward (May 2021)",
    ],
)
def test_it_is_listed_apart_and_the_parts_add_up(company, name):
    report = reconciled(company, "2021-06", f"{CHARGES}{TOTAL}{name},-60000\nAmount Due,10000")
    assert report.ok
    assert f"as only settling the account: {name} -$60,000.00" in said(report)
    parts = "$69,480.00 compared, $520.00 not for capacity, -$60,000.00 to settle the account"
    assert f"come to $10,000.00: {parts}" in said(report)


@pytest.mark.parametrize(
    ("total", "name"),
    [
        ("", "Previously billed"),
        (TOTAL, "Late payment fee"),
        (TOTAL, "Prepayment July 2021"),
        (TOTAL, "SCR payment received"),
    ],
)
def test_what_may_be_a_charge_is_still_extra(company, total, name):
    report = reconciled(company, "2021-06", f"{CHARGES}{total}{name},500")
    assert differences(report) == [("2021-06", name, "extra", "500.00")]

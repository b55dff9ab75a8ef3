import pytest

from icap_ledger import LedgerError, ReadOptions
from tests.commands.reports.reconcile.invoices import differences, reconciled, said

HEAD = "Description,Locality,MW,Rate,Amount"
# 7/30 of 36,000, 7,560 and 25,920.
WEEK = ["ICAP Spot,NYC,3.6,10,8400", "ICAP Spot,GHI,1.26,6,1764", "ICAP Spot,ROS,6.48,4,6048"]


def invoice(title="", lines=WEEK, headings="", cells=""):
    return "\n".join([title, HEAD + headings, *(line + cells for line in lines)])


@pytest.mark.parametrize(
    "text",
    [
        invoice("Billing period: 06/12/2021 - 06/18/2021"),
        invoice("Billing period,2021-06-12,2021-06-18"),
        invoice("Billing period: 12/06/2021 to 18/06/2021"),
        invoice('"Billing period: Jun 12 - Jun 18, 2021"'),
        invoice('"Weekly invoice, June 12\u201318, 2021"'),
        invoice("Service period: 12-18 June 2021"),
        invoice("Week ending 6/18/21"),
        invoice("Period start: 06/12/2021\nPeriod end: 06/18/2021"),
        invoice("Payment due 06/23/2021 - 06/25/2021\nInvoice 6/12 - 6/18/2021"),
        invoice("Billing period: 06/12/2021 - 06/18/2021", headings=",Month", cells=",Jun-21"),
        invoice(headings=",Billing Period", cells=",06/12/2021 - 06/18/2021"),
        invoice(headings=",Service Dates", cells=",06/12/2021 - 06/18/2021"),
        invoice(headings=",Start Date,End Date", cells=",06/12/2021,06/18/2021"),
        invoice(headings=",Service From,Service To", cells=",12-Jun-2021,18-Jun-2021"),
        invoice(headings=",Week Ending", cells=",06/18/2021"),
        invoice(lines=[line.replace("Spot", "Spot 6/12/2021-6/18/2021") for line in WEEK]),
    ],
)
def test_a_week_is_compared_with_its_share_however_it_is_dated(company, text):
    report = reconciled(company, "2021-06", text)
    assert differences(report) == []
    assert "2021-06-12 to 2021-06-18 are compared with 7/30 of the statement for 2021-06" in said(report)
    assert "our reading" in said(report)


@pytest.mark.parametrize("figures", ["4.6,10", "1.073333,10", "4.6,2.333333"])
def test_a_weeks_difference_is_split_at_the_weeks_share(company, figures):
    lines = [f"ICAP Spot,NYC,{figures},10733.33", *WEEK[1:]]
    (row,) = reconciled(company, "2021-06", invoice("Week of 06/12/2021", lines))
    # 1 MW x $10 x 7/30.
    assert (str(row["statement"]), str(row["from_mw"])) == ("8400.00", "2333.33")
    assert abs(row["from_price"]) + abs(row["rest"]) < 0.01
    assert row["compared_with"] == "7/30 of the statement for 2021-06"


@pytest.mark.parametrize("month", ["2021-06", "2021-07"])
def test_a_week_in_two_months_takes_a_share_of_each(company, month):
    # 69,480 x 5/30 + 76,680 x 2/31 = 11,580 + 4,947.10
    text = "Billing period: 06/26/2021 - 07/02/2021\nDescription,Amount\nICAP Spot,16627.10"
    report = reconciled(company, month, text)
    assert differences(report) == [(month, "spot_purchase", "differs", "100.00")]
    assert "5/30 of the statement for 2021-06 and 2/31 of the statement for 2021-07" in said(report)


def test_a_week_that_is_split_by_month_says_what_it_leaves(company):
    text = """
        Billing period: 06/26/2021 - 07/02/2021
        Description,Month,Amount
        ICAP Spot,Jun-21,11580
        ICAP Spot,Jul-21,4947.10
    """
    report = reconciled(company, "2021-07", text)
    assert differences(report) == []
    assert "$16,527.10: $4,947.10 compared, $11,580.00 for other months" in said(report)


def test_a_week_that_one_line_lacks_is_a_difference(company):
    first = [f"{line},06/05/2021,06/11/2021" for line in WEEK]
    second = [f"{line},06/12/2021,06/18/2021" for line in WEEK[:2]]
    (row,) = reconciled(company, "2021-06", invoice(lines=first + second, headings=",From,To"))
    assert (row["location"], str(row["difference"])) == ("ROS", "-6048.00")


def test_a_strips_term_and_a_whole_months_line_make_no_share(company):
    company.record(
        award="month,auction,participant,location,side,ucap_mw\n2021-summer,strip,US,ROS,buy,1",
        auction_result="month,auction,area,price\n2021-summer,strip,NYCA,3",
    )
    # The strip leaves 65,480 at spot, and 7/30 of that is 15,278.67.
    text = """
        Description,Start,End,Amount
        ICAP Strip Auction,05/01/2021,10/31/2021,3000
        ICAP Spot Auction,06/12/2021,06/18/2021,15278.67
    """
    assert differences(reconciled(company, "2021-06", text)) == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (invoice("Billing period: 07/10/2021 - 07/16/2021"), "it is for 2021-07-10 to 2021-07-16"),
        (invoice("Invoice for July 2021"), "has no line for 2021-06; it is for 2021-07"),
        (invoice("NYISO Weekly Invoice"), "its days are not known"),
        (invoice("Week of Jun 12"), "its days are not known"),
        (invoice("Billing period: 6/12 - 6/18"), "its days are not known"),
        (invoice("Billing period: 06/18/2021 - 06/12/2021"), "last day comes before its first"),
        (invoice("Billing period: 06/25/2021 - 06/31/2021"), "no such day as 06/31/2021"),
        (invoice("Billing period: 05/06/2021 - 11/06/2021"), "month first or day first"),
        (invoice(headings=",Start,End", cells=",06/18/2021,06/12/2021"), "row 2, column end"),
    ],
)
def test_days_that_are_wrong_or_unknown_are_refused(company, text, cause):
    with pytest.raises(LedgerError, match=cause):
        reconciled(company, "2021-06", text)


def test_an_undated_share_is_noticed_and_can_be_dated(company):
    assert all("is 7/30 of that" in row["why"] for row in reconciled(company, "2021-06", invoice()))
    dated = ReadOptions(constants={"start": "2021-06-12", "end": "2021-06-18"})
    assert reconciled(company, "2021-06", invoice("Weekly invoice"), options=dated).ok

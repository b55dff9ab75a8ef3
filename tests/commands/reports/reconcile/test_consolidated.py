import pytest

from icap_ledger import Ledger, LedgerError
from tests.commands.reports.estimates.company import DEAL
from tests.commands.reports.reconcile.invoices import differences, reconciled, said

OTHERS = [
    "DAM Energy",
    "Balancing Energy true-up (Mar 2021)",
    "Ancillary Services",
    "Regulation Capacity",
    "Operating Reserves",
    "TCC Monthly Auction",
    "TCCs",
    "NTAC",
    "Transmission Usage Charge",
    "Rate Schedule 1",
]


def test_other_markets_are_listed_and_the_parts_add_up(company):
    lines = "".join(f"{name},100\n" for name in OTHERS)
    report = reconciled(
        company, "2021-06", f"Description,Amount\n{lines}Installed Capacity,69480\nTotal,70480"
    )
    assert report.ok
    assert all(f"{name} $100.00" in said(report) for name in OTHERS)
    assert "$70,480.00: $69,480.00 compared, $1,000.00 not for capacity" in said(report)


@pytest.mark.parametrize(
    "line",
    [
        "ICAP Energy Storage Penalty,,,500",
        "Transmission District Reallocation,,,500",
        "SCR energy recovery,,,500",
        "Reserves Obligation,0.1,5,500",
        "Miscellaneous,,,500",
    ],
)
def test_a_line_that_may_be_capacity_is_never_passed_over(company, line):
    text = f"Description,MW,Rate,Amount\nICAP,,,69480\n{line}"
    name = line.partition(",")[0]
    assert differences(reconciled(company, "2021-06", text)) == [("2021-06", name, "extra", "500.00")]
    report = reconciled(company, "2021-06", text, pass_over=[name.upper(), "Nothing"])
    assert report.ok
    assert f"{name} $500.00" in said(report)
    assert "has no line 'Nothing'" in said(report)


def test_energys_own_places_and_rates_are_no_fault(company):
    text = """
        Category,Description,Location,MW,Rate,Amount
        Energy,Forward,CAPITL,1200 MWh,$41.50/MWh,49800
        Capacity,Installed Capacity,,,,69480
    """
    report = reconciled(company, "2021-06", text)
    assert report.ok
    assert "Forward $49,800.00" in said(report)


def test_an_invoice_with_no_capacity_lacks_all_of_ours(company):
    report = reconciled(company, "2021-06", "Description,Amount\nDAM Energy,100")
    assert differences(report) == [("2021-06", "spot_purchase", "missing", "-69480.00")]


def test_one_line_is_compared_with_all_that_is_not_named_apart(june):
    # CITY has 2,908,000 at spot, a fee of 120,000, and -81,800 for load shifts.
    text = "Customer,Description,Amount\nCITY,Installed Capacity,3028100\nCITY,Load shift,-81800"
    assert differences(reconciled(june, "2021-06", text)) == [
        ("2021-06", "installed_capacity", "differs", "100.00")
    ]


def test_a_deal_that_one_line_lacks_is_named(company):
    company.record(certification=DEAL)
    (row,) = reconciled(company, "2021-06", "Description,Amount\nInstalled Capacity,69480")
    assert "lacks certification B-1 (2 MW), that makes $20,000.00" in row["why"]


@pytest.mark.parametrize(
    ("figures", "rounding", "why"),
    [
        ("6.48,4,25920", "-1.81", "Rounding to 0.01 MW makes our 6.4805 MW the invoice's 6.48 MW."),
        ("6.481,4,25924", "2.19", "Rounding to 0.001 MW makes our 6.48045 MW the invoice's 6.481 MW."),
        (",4,26000", "78.19", "Rounding to 0.1 MW"),
        (",,25921.80", "-0.01", "to the cent"),
        (",,25922", "0.19", "in whole dollars"),
        ("6.48,4.1,26568", None, "Its rate is $4.10"),
        ("6.48,4,25950", None, "and not to its amount"),
        ("6.4801,4,25920.40", None, "The invoice has 6.4801 MW, and we have 6.480454."),
    ],
)
def test_rounding_is_called_so_only_when_it_is_all(company, figures, rounding, why):
    # 0.0004 MW more load owes 0.0004536 MW more: 6.4804536 MW at $4 is 25,921.81.
    company.record(lse_load="month,lse,district,zone,load_mw\n2021-05,US,NGRID,A,5.0004")
    text = f"Description,Locality,MW,Rate,Amount\nICAP Spot,ROS,{figures}"
    (row,) = [row for row in reconciled(company, "2021-06", text) if row["location"] == "ROS"]
    assert why in row["why"]
    assert " 0 MW" not in row["why"]
    assert ("only rounding" in row["why"]) == bool(rounding)
    assert str(row["rounding"]) == str(rounding)


def test_a_customers_name_is_the_companys_unless_that_has_another(company):
    text = "Customer: Invented Power LLC\nDescription,Amount\nInstalled Capacity,69480"
    report = reconciled(company, "2021-06", text)
    assert report.ok
    assert "'Invented Power LLC', which is taken to be US" in said(report)
    company.record(participant="participant,name\nUS,Invented Gas LLC")
    with pytest.raises(LedgerError, match="not a registered participant"):
        reconciled(company, "2021-06", text)


DETAIL = "Description,Locality,Amount\nICAP Spot,NYC,36100\nICAP Spot,GHI,7560\nICAP Spot,ROS,25920"


def with_detail(company, summary, detail=DETAIL):
    with Ledger(company.ledger) as ledger:
        return ledger.view().reconcile("2021-06", company.files(summary=summary, detail=detail))


@pytest.mark.parametrize("amount", [69580, 69587])
def test_a_line_that_adds_up_the_detail_is_not_counted_twice(company, amount):
    summary = f"Description,Amount\nDAM Energy,100\nInstalled Capacity,{amount}"
    report = with_detail(company, summary, DETAIL + "\nICAP Spot true-up (Mar 2021),NYC,7")
    assert differences(report) == [
        ("2021-06", "spot_purchase", "differs", "100.00"),
        ("2021-03", "spot_purchase", "unchecked", "7.00"),
    ]
    assert f"${amount:,}.00 repeated as a total of the detail" in said(report)


def test_a_line_that_is_not_the_details_total_is_listed(company):
    row, _ = with_detail(company, "Description,Amount\nInstalled Capacity,69600")
    assert (row["status"], row["difference"]) == ("extra", 69600)
    assert "come to $69,580.00. As their total, it is out by $20.00" in row["why"]
    twice = with_detail(company, "Description,Amount\nInstalled Capacity,69580\nICAP,69580")
    assert ("2021-06", "installed_capacity", "extra", "69580.00") in differences(twice)

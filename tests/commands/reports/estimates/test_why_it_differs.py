from decimal import Decimal

import openpyxl
import pytest

from tests.commands.reports.estimates.company import DEAL, RESULTS

HEAD = "participant,charge,location,mw,price,amount\n"
RIGHT = {"NYC": "3.6,10,36000", "GHI": "1.26,6,7560", "ROS": "6.48,4,25920"}
PARTS = ("from_mw", "from_price", "rest")


def bill(desk, name="ICAP Spot Auction", **changed):
    lines = (f"US,{name},{place},{text}" for place, text in (RIGHT | changed).items() if text)
    return desk.files(bill=HEAD + "\n".join(lines)) / "bill.csv"


def differences(desk, file, options=""):
    result = desk.call(f"reconcile 2021-06 --format csv {options}", file)
    assert result.status == bool(result.rows), result.err
    for row in result.rows:
        assert sum(Decimal(row[part] or 0) for part in PARTS) == Decimal(row["difference"])
    return result.rows


@pytest.mark.parametrize(
    ("change", "parts", "why"),
    [
        ({"GHI": "1.3,6,7800"}, "240 0 0", "Rounding to 0.1 MW makes our 1.26 MW the invoice's 1.3 MW."),
        # Each MW of load owes 1.134 MW in NYCA.
        ({"ROS": "7.614,4,30456"}, "4536 0 0", "imply a load of 11 MW in NYCA, against our 10 MW."),
        ({"ROS": "7.614,,30456"}, "4536 0 0", "imply a load of 11 MW"),
        ({"ROS": ",4,30456"}, "4536 0 0", "imply a load of 11 MW"),
        ({"ROS": "5.48,4,21920"}, "-4000 0 0", "A holding of 1 MW at ROS that only the ISO has"),
        ({"ROS": "6.48,6,38880"}, "0 12960 0", "Its rate is the G-J spot price for 2021-06."),
        ({"NYC": "4,11,44005"}, "4000 4000 5", "Its MW and rate come to $44,000.00, and not to its amount"),
        ({"GHI": "1.3,6,7561"}, "240 0 -239", "it may show its MW rounded"),
        ({"GHI": ""}, "-7560 0 0", "The invoice has 0 MW, and we have 1.26."),
        ({"GHI": ",,7000"}, "0 0 -560", "gives no MW or rate"),
    ],
)
def test_a_difference_is_split_and_explained(company, change, parts, why):
    (row,) = differences(company, bill(company, **change))
    assert [Decimal(row[part] or 0) for part in PARTS] == list(map(Decimal, parts.split()))
    assert why in row["why"]


def test_a_holding_that_the_iso_lacks_is_named_and_its_price_is_not(company):
    company.record(certification=DEAL)
    (row,) = differences(company, file := bill(company))
    assert "the ISO lacks certification B-1 (2 MW)" in row["why"]
    company.call("reconcile 2021-06 --output", company.folder / "out.xlsx", file)
    sheet = openpyxl.load_workbook(company.folder / "out.xlsx", data_only=True)["For the dispute"]
    *_, line, total = sheet.values
    assert line[:11] == ("US", "ICAP Spot Auction", "NYC", "5.14.1.1", 3.6, 1.6, 10, 10, 36000, 16000, 20000)
    assert (total[0], total[10]) == ("Total", 20000)
    assert "9.5" not in str(list(sheet.values))


def test_another_version_of_the_month(company):
    company.run("close 2021-06")
    company.record(auction_result=RESULTS + "2021-06,spot,NYC,11,72")
    assert "agrees with version 1 of the month" in differences(company, bill(company))[0]["why"]
    (row,) = differences(company, bill(company, NYC="3.6,11,39600"), "--version 1")
    assert "agrees with the statement as the facts now stand" in row["why"]


def test_a_sale_and_a_multiple_keep_their_signs(june):
    june.record(shortfall="id,supplier,location,first_month,mw,found\nS,PEAKER,NYC,2021-06,2,2021-08-01")
    lines = "GEN,Spot Auction Sales,NYC,179,20,-3580000\nPEAKER,retro_deficiency,NYC,3,30,90000"
    rows = differences(june, june.files(bill=HEAD + lines) / "bill.csv")
    found = {r["charge"]: [r[part] for part in PARTS] for r in rows if r["status"] == "differs"}
    assert found == {
        "auction_sale": ["20000.00", "0.00", "0.00"],
        "retro_deficiency": ["30000.00", "0.00", "0.00"],
    }


def test_names_are_remembered_only_when_asked(company):
    file = bill(company, "Monthly Admin Fee")
    names = company.files(names="invoice_charge,charge\nmonthly admin fee,spot_purchase") / "names.csv"
    assert differences(company, file, f"--charges {names}") == []
    assert {row["status"] for row in differences(company, file)} == {"extra", "missing"}
    assert differences(company, file, f"--charges {names} --remember") == []
    assert (differences(company, file), company.batches()) == ([], 2)


def test_missing_results_are_assumed_only_when_asked(company):
    file = bill(company, NYC="3.6,12,43200")
    assert "reconcile --estimate" in company.refused("reconcile 2021-08", file)
    (row,) = company.call("reconcile 2021-08 --estimate --format csv", file).rows
    assert (row["from_price"], row["basis"]) == ("7200.00", "estimated")
    assert "our $10.00 is only assumed" in row["why"]


def test_an_invoice_that_names_nobody_is_the_companys(company):
    assert (
        differences(company, company.files(bill="Description,Amount\nSpot Market,69480") / "bill.csv") == []
    )

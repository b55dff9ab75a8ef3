"""LibreOffice works the bills out from the formulas alone. It is started once, for all of these tests."""

import io
import re
import subprocess
from collections import Counter
from decimal import Decimal

import openpyxl
import pytest

from ledger.charges import CHARGES
from tests.commands.reports.audit.packs import files_of, make, tool
from tests.desk import ROOT, Desk, expected_lines

EXAMPLES = (ROOT / "docs/explanation/examples.md").read_text("utf-8")
BY_HAND = {
    k: Decimal(v.replace(",", "")) for k, v in re.findall(r"^\| `(.+)` \|.*\| (\S+) \|$", EXAMPLES, re.M)
}
COMPANIES = sorted({key.split()[0] for key in BY_HAND})
SCENARIO, MONTH = "everything-2023-winter", "2024-01"
MODELLED = {key: Decimal(amount) for key, amount in expected_lines(SCENARIO)[3, MONTH].items()}
MODELLED_COMPANIES = [who for who, _ in Counter(key.split()[0] for key in MODELLED).most_common(2)]
SIGHTS = ("", "--whole")
PRICE, LOAD = "auction_result 2021-06 spot NYC: price", "lse_load 2021-05 METRO CONED J: load_mw"
MANY = 450  # more than one formula's sum holds


def workings(desk, line):
    return files_of(make(desk, line))["workings.xlsx"]


def books(folder):
    """Each workbook, with the inputs to change in it."""
    (folder / "winter").mkdir()
    june, winter = Desk(folder).steps("worked-june", 1), Desk(folder / "winter").steps(SCENARIO)
    june.run("close 2021-06 --date 2021-07-08")
    june.steps("worked-june", 2).record(
        **dict(re.findall(r"^```csv (\w+)\n(.*?)^```", EXAMPLES, re.S | re.M))
    )
    june.run("resettle --all --interest --date 2021-11-05")
    winter.run(f"close {MONTH}")
    for visibility in SIGHTS:
        for who in COMPANIES:
            yield f"june {who}{visibility}", workings(june, f"2021-06 {who} {visibility}"), {}
        for who in MODELLED_COMPANIES:
            yield f"winter {who}{visibility}", workings(winter, f"{MONTH} {who} {visibility}"), {}
    yield "price", workings(june, "2021-06 CITY"), {PRICE: 25}
    yield "load", workings(june, "2021-06 CITY --whole"), {LOAD: 200}
    sales = "".join(f"\nC{n},2021-06,GEN,ISLAND,LI,0.1,UNIT" for n in range(MANY))
    june.record(certification=f"id,month,seller,buyer,location,ucap_mw,resource{sales}")
    june.run("resettle 2021-06 --date 2021-11-05")
    yield "many", workings(june, "2021-06 ISLAND"), {}


@pytest.fixture(scope="module")
def bills(tmp_path_factory):
    """By the workbook's name, each line's amount as LibreOffice has it."""
    soffice, folder = tool("soffice"), tmp_path_factory.mktemp("workings")
    paths = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ICAP_LEDGER_CACHE", str(folder / "cache"))
        for name, data, changes in books(folder):
            # openpyxl keeps a formula and drops its stored value.
            book = openpyxl.load_workbook(io.BytesIO(data))
            cells = {label.value: value for _, label, value, _ in book["Inputs"]}
            for label, value in changes.items():
                cells[label].value = value
            paths.append(folder / f"{name}.xlsx")
            book.save(paths[-1])
    assert openpyxl.load_workbook(paths[0], data_only=True)["Bill"]["D2"].value is None
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return {path.stem: amounts(folder / "out" / path.name) for path in paths}


def amounts(path):
    rows = openpyxl.load_workbook(path, data_only=True)["Bill"].iter_rows(min_row=2, values_only=True)
    return {" ".join(filter(None, row[:3])): Decimal(str(row[3])) for row in rows if row[3] is not None}


def lines(bills, ledger, companies, visibility):
    found = (
        (who, item, amount)
        for who in companies
        for item, amount in bills[f"{ledger} {who}{visibility}"].items()
    )
    return {f"{who} {item}": amount for who, item, amount in found if item != "Total"}


@pytest.mark.parametrize("visibility", SIGHTS)
def test_every_kind_of_charge_comes_to_the_amount_worked_by_hand(bills, visibility):
    found = lines(bills, "june", COMPANIES, visibility)
    assert {key: found[key] for key in BY_HAND} == BY_HAND
    assert {key.split()[1] for key in BY_HAND} == set(CHARGES)


@pytest.mark.parametrize("visibility", SIGHTS)
def test_the_longest_bills_of_a_market_of_awkward_figures_come_to_the_cent(bills, visibility):
    expected = {key: amount for key, amount in MODELLED.items() if key.split()[0] in MODELLED_COMPANIES}
    assert lines(bills, "winter", MODELLED_COMPANIES, visibility) == expected


def test_the_bill_follows_a_changed_price(bills):
    before, after = bills["june CITY"], bills["price"]
    moved = {item: after[item] for item in before if after[item] != before[item] and item != "Total"}
    assert moved == {
        "spot_purchase NYC": 110 * 1000 * 25,
        "supplemental_fee NYC": 6 * 1000 * 25,
        "load_shift NYC METRO": -5 * (700 * 25 + 1120 + 1240),
    }
    assert round(after["Total"] - before["Total"], 2) == 550_000 + 30_000 - 17_500


def test_the_whole_bill_follows_another_participants_load(bills):
    # CITY now has 300 of 500 MW: 60% of the 280 MW cleared, less the 100 that it holds.
    assert bills["load"]["spot_purchase NYC"] == 68 * 1000 * 20
    assert bills["load"]["rebate NYC 2021-10-29"] == bills["june CITY"]["rebate NYC 2021-10-29"] * 60 / 75


def test_a_sum_too_long_for_one_formula(bills):
    assert bills["many"]["spot_purchase LI"] == (99 - 45) * 1000 * 6

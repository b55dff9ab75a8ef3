"""Tags, deals and invoices in the forms that analysts keep them. Every company is invented."""

import io
import re
import warnings

import openpyxl
import pytest

from commands.readers.formats.grid import Grid
from commands.reports.facts.templates import template_workbook
from ledger.facts.books import ChargeName
from tests.commands.approvals.people import approved, turn_on
from tests.commands.readers.books import Formatted, xlsx

TAG = "2026-08,HLE,CONED,J,120.5"
DEALS = "Deal,Counterparty,Buy/Sell,{},MW,Price\n1,Astoria,Buy,{},60,14\n"


def facts_of(outcome, kind):
    assert outcome.problems == []
    return [fact for sheet in outcome.reading.sheets if sheet.kind.name == kind for fact in sheet.facts()]


@pytest.mark.parametrize(
    "lines",
    [
        [["Month", "EDC", "Zone", "Peak Load Contribution", "UOM"], ["2026-08", "CONED", "J", 120500, "kW"]],
        [["Month", "Utility", "Zone", "Tag"], ["2026-08", "CONED", "J", Formatted(120500, '0" kW"', "")]],
        [["Month", "Utility", "Zone", "Tag"], ["2026-08", "CONED", "J", "120.5 MW"]],
        [["Year", "Month", "Utility", "Zone", "Tag kW"], [2026, 8, "CONED", "J", 120500]],
        [["Year", "Month", "Utility", "Zone", "Tag kW"], [2026, "August", "CONED", "J", 120500]],
    ],
)
def test_tags(load, lines):
    assert TAG in load("ours.xlsx", xlsx({"Sheet1": lines}), company="HLE").facts


def test_tags_with_no_unit_are_asked_about(load):
    text = "Month,Utility,Zone,ICAP Tag\n2026-08,CONED,J,120500\n"
    assert (
        '--map "ICAP Tag=load_kw" or --map "ICAP Tag=load_mw"' in load("a.csv", text, company="HLE").problem
    )
    assert TAG in load("a.csv", text, company="HLE", renames={"ICAP Tag": "load_kw"}).facts


@pytest.mark.parametrize(
    ("headings", "cells", "months"),
    [
        ("Zone,Term", "J,Aug-26 - Sep-26", [8, 9]),
        ("Zone,Locality,Term", "J,NYC,8/1/2026 to 10/31/2026", [8, 9, 10]),
        ("Locality,Start,End", "NYC,5/1/2026,10/1/2026", [5, 6, 7, 8, 9, 10]),
        ("Locality,Start,End", "NYC,May-26,Nov-26", [5, 6, 7, 8, 9, 10, 11]),
    ],
)
def test_deals(load, headings, cells, months):
    deals = facts_of(load("deals.csv", DEALS.format(headings, cells), company="HLE"), "certification")
    assert [(deal.month, deal.location) for deal in deals] == [(f"2026-{n:02}", "NYC") for n in months]


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("Locality,Start,End", "NYC,5/1/2026,11/1/2026", "may or may not be in it"),
        ("Locality,Start,End", "NYC,5/1/2026,5/1/2027", "may or may not be in it"),
        ("Locality,Month,Product", "NYC,2026-05,On-peak energy", "says 'On-peak energy', so skip"),
        ("Locality,Month,Currency", "HQ,2026-05,CAD", "says 'CAD'"),
    ],
)
def test_deals_that_are_refused(load, headings, cells, cause):
    assert cause in load("deals.csv", DEALS.format(headings, cells), company="HLE").problem


def test_deals_wait_for_a_second_person_and_leave_the_participants_as_they_are(june):
    before = june.rows("facts participant")
    turn_on(june)
    deals = DEALS.format("Locality,Month", "NYC,2021-07") + "2,GEN,Buy,NYC,2021-07,5,9\n"
    approved(june, "import --company CITY", june.files(deals=deals))
    assert [row for row in june.rows("facts participant") if row["participant"] != "Astoria"] == before
    assert {r["seller"] for r in june.rows("facts certification") if r["month"] == "2021-07"} == {
        "Astoria",
        "GEN",
    }


@pytest.mark.parametrize("held", [False, True])
def test_an_id_that_was_recorded_without_its_format_is_not_billed_twice(june, held):
    def book(amount):
        ids = (Formatted(number, '"ADJ-"0000', "") for number in (1042, 1043))
        rows = [[id_, "2021-06", "CITY", amount, "Meter"] for id_ in ids]
        path = june.folder / "adjustment.xlsx"
        path.write_bytes(xlsx({"adjustment": [["id", "month", "participant", "amount", "reason"], *rows]}))
        return path

    june.record(adjustment="id,month,participant,amount,reason\n1042,2021-06,CITY,500,Meter")
    assert "--correct" in june.refused("import", book(600))
    if held:
        turn_on(june)
        approved(june, "import", book(500))
    else:
        assert "ADJ-1042 as 1042" in " ".join(june.run("import", book(500)).err.split())
    assert [row["id"] for row in june.rows("facts adjustment")] == ["1042", "ADJ-1043"]


def differences(desk, invoice, *more):
    result = desk.call(
        "reconcile 2021-06 --company CITY --format csv", desk.files(bill=invoice) / "bill.csv", *more
    )
    return {(row["charge"], row["location"]): row for row in result.rows}


@pytest.mark.parametrize(
    "invoice",
    [
        "Description,Zone,UCAP MW,Rate,Amount Due\nICAP Spot Auction,J,111,20,2220000",
        "Description,MW,Rate,Amount\nICAP Spot Auction - NYC,111,20,2220000",
        "Description,MW,Rate,Amount\nICAP Spot Auction (Zone J),111,20,2220000",
    ],
)
def test_invoices(june, invoice):
    line = differences(june, invoice)["spot_purchase", "NYC"]
    assert (line["statement"], line["from_mw"], line["from_price"]) == ("2200000.00", "20000.00", "0.00")


def test_an_invoice_whose_signs_are_the_other_way_is_refused(june):
    invoice = "Amounts in parentheses are due to the ISO\nDescription,Amount\nICAP Spot Auction,(2220000)"
    bill = june.files(bill=invoice) / "bill.csv"
    assert "shows credits as positive" in june.refused("reconcile 2021-06 --company CITY", bill)


def test_remembered_names_wait_for_a_second_person(june):
    turn_on(june)
    invoice = "Description,Locality,Amount\nCapacity Obligation,NYC,2200001"
    names = june.files(names="invoice_charge,charge\nCapacity Obligation,spot_purchase") / "names.csv"
    bill = june.files(bill=invoice) / "bill.csv"
    result = june.call("reconcile 2021-06 --company CITY --remember --charges", names, bill)
    assert "Proposal 1 waits for someone else" in " ".join(result.out.split())
    assert ("Capacity Obligation", "NYC") in differences(june, invoice)
    assert june.call("approve 1").status == 1
    june.run("approve 1 --actor bo")
    assert differences(june, invoice)["spot_purchase", "NYC"]["difference"] == "1.00"


def test_status_leaves_out_months_that_have_only_published_prices(june):
    june.run("published --record")
    june.record(auction_result="month,auction,area,price\n2024-01,spot,NYC,9")
    months = [row["month"] for row in june.rows("status")]
    assert "2021-06" in months and "2024-01" in months and "2018-01" not in months
    assert "having only published prices" in " ".join(june.run("status").out.split())


def test_a_dropdown_too_long_for_its_own_list_is_kept_in_cells():
    with warnings.catch_warnings(action="error"):
        book = openpyxl.load_workbook(io.BytesIO(template_workbook([ChargeName.kind])))
    [dropdown] = book["charge_name"].data_validations.dataValidation
    sheet, cells = dropdown.formula1.replace("$", "").split("!")
    assert [cell.value for (cell,) in book[sheet][cells]] == list(
        ChargeName.kind.column("charge").form.choices
    )


@pytest.mark.slow
def test_the_search_for_a_header_ends_early_among_wide_rows(load):
    lines = [[f"w{row}x{at}" for at in range(4000)] for row in range(50)]
    assert len(list(Grid.of(lines).head())) == 3
    assert "above a header is 10,000" in load("junk.csv", "\n".join(map(",".join, lines))).problem


TAGS = "Month,Utility,Zone,Tag (MW)\n2026-08,CONED,J,120.5"


def test_a_ledger_that_begins_with_a_companys_tables_is_its_own(desk):
    files = desk.files(tags=TAGS, deals=DEALS.format("Locality,Month", "NYC,2026-08"))
    said = " ".join(desk.run("import --company HLE", files).err.split())
    assert "resale" not in said
    assert [(row["name"], row["value"]) for row in desk.rows("facts setting")] == [("own", "HLE")]
    desk.run(re.search("run: (void .*? TEXT)", said)[1])
    assert desk.rows("facts setting") == []


def test_a_lone_lse_among_other_participants_is_told_of_own(desk):
    desk.record(participant="participant\nHLE\nGEN")
    said = " ".join(desk.run("import --company HLE", desk.files(tags=TAGS)).err.split())
    assert "import a setting with the name own" in said
    assert desk.rows("facts setting") == []


def test_months_left_out_for_one_cause_share_a_warning(desk):
    peaks = "".join(f"\n2026-summer,{area},9000,110,0.1" for area in ("NYCA", "G-J", "NYC"))
    desk.run("import --company HLE", desk.files(tags=TAGS.replace("2026-08", "2026-05")))
    desk.record(requirement=f"period,area,peak_load_mw,requirement_pct,derating_factor{peaks}")
    desk.run("published 2026-summer --record")
    assert desk.run("statement 2026-summer --partial --format csv").err.splitlines()[1:] == [
        "warning: 2026-05..2026-09 is left out: auction_result spot G-J, NYC, NYCA has neither cleared_mw "
        "nor excess_mw"
    ]


@pytest.mark.parametrize(
    "title", ["Billing period:,07/01/2021 - 07/31/2021", "Billing Period,July 2021", "Service month: Jul-21"]
)
def test_another_months_invoice_is_not_compared(june, title):
    bill = june.files(bill=f"{title}\nDescription,Amount\nICAP Spot Auction,100") / "bill.csv"
    assert "has no line for 2021-06" in june.refused("reconcile 2021-06 --company CITY", bill)


def test_records_with_a_key_for_each_month_as_a_pivoted_dataframe_has(load):
    records = '[{"Utility": "CONED", "Zone": "J", "2026-08-01T00:00:00": 120500, "Sep-26": 121000}]'
    assert load("Tags kW.json", records, company="HLE").facts[1:] == [TAG, "2026-09,HLE,CONED,J,121"]


@pytest.mark.parametrize(
    ("title", "headings", "months"),
    [
        ("Summer 2026", "Oct,Sep,Aug", ["2026-10", "2026-09", "2026-08"]),
        ("Winter 2026-27", "Jan,Dec,Nov", ["2027-01", "2026-12", "2026-11"]),
        ("2026/27", "Nov,Dec,Jan", ["2026-11", "2026-12", "2027-01"]),
    ],
)
def test_months_with_no_year_in_any_order(load, title, headings, months):
    outcome = load("a.csv", f"Tags (MW), {title}\nUtility,Zone,{headings}\nCONED,J,1,2,3\n", company="HLE")
    assert {fact.load_mw: fact.month for fact in facts_of(outcome, "lse_load")} == dict(enumerate(months, 1))


def test_a_sheet_of_changes_is_not_taken_for_loads(load):
    assert "speaks of changes" in load("a.csv", f"Change in tags\n{TAGS}\n", company="HLE").problem


def test_a_column_of_buys_and_sells_gives_the_side_whatever_its_heading(load):
    deals = "Deal,Counterparty,Position,Locality,Month,MW\n1,A,Sale,NYC,2026-05,6\n2,A,Buy,NYC,2026-05,7\n"
    found = facts_of(load("Purchases.csv", deals, company="HLE"), "certification")
    assert [deal.seller for deal in found] == ["HLE", "A"]


def test_a_deals_price_in_another_unit_does_not_drop_out(load):
    deals = DEALS.format("Locality,Month", "NYC,2026-05").replace("Price", "Price ($/kW-yr)")
    assert "cannot be converted" in load("a.csv", deals, company="HLE").problem
    assert load("a.csv", deals, company="HLE", renames={"Price ($/kW-yr)": ""}).problems == []

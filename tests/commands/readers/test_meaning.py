"""What a file shows of a figure's unit, scale, sign or month is used, or is the cause of a refusal."""

import io

import openpyxl
import pytest

from tests.commands.readers import books
from tests.commands.readers.books import Formatted

LOAD = "month,lse,district,zone,{}\n2021-05,CITY,CONED,J,{}\n"
ADJUSTMENT = "id,month,participant,reason,{}\nA,2021-06,CITY,fee,{}\n"
WRITERS = pytest.mark.parametrize("write", [books.xlsx, books.xls, books.ods])


def mw(outcome):
    [fact] = outcome.facts
    return fact.split(",")[-1]


def amounts(outcome):
    return [fact.split(",")[3] for fact in outcome.facts]


def with_cell(write, text, cell):
    lines = [line.split(",") for line in text.splitlines()]
    return write({"Sheet1": [lines[0], [*lines[1][:-1], cell]]})


@WRITERS
@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (Formatted(2500, '0" kW"', "2500 kW"), "2.5"),
        (Formatted(2500.4, "#,##0\\ \\k\\W", "2,500 kW"), "2.5004"),
        (Formatted(2500, '0.0," MW"', "2.5 MW"), "2.5"),
        (Formatted(1.5, 'General" GW"', "1.5 GW"), "1500"),
        (Formatted(2500, "#,##0.0_);[Red](#,##0.0)", "2,500.0 "), "2500"),
        (Formatted(0.04, "0.0", "0.0"), "0.04"),
        (Formatted(2500, '[>=1000]0.0," MW";0" kW"', "2.5 MW"), "2.5"),
        (Formatted(500, '[>=1000]0.0," MW";0" kW"', "500 kW"), "0.5"),
    ],
)
def test_a_unit_in_the_format(load, write, cell, expected):
    assert mw(load("a", with_cell(write, LOAD.format("load_mw", ""), cell))) == expected


@WRITERS
@pytest.mark.parametrize(
    "cell",
    [
        Formatted(2500, "0.0,", "2.5"),
        Formatted(2500000, "#,##0,,", "3"),
        Formatted(2500, '0" MWh"', "2500 MWh"),
        Formatted(25, '"$"0.00', "$25.00"),
    ],
)
def test_a_format_that_shows_something_else(load, write, cell):
    assert "row 2, column load_mw" in load("a", with_cell(write, LOAD.format("load_mw", ""), cell)).problem


@WRITERS
@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (Formatted(50, '0.00" CR"', "50.00 CR"), "-50"),
        (Formatted(-50, '0.00" DR";0.00" CR"', "50.00 CR"), "-50"),
        (Formatted(-50, '0.00" CR";0.00" DR"', "50.00 DR"), "50"),
        (Formatted(50, "\\(0.00\\)", "(50.00)"), "-50"),
        (Formatted(-50, "0.00;[Red]0.00", "50.00"), "-50"),
        (
            Formatted(-50.126, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_)', " $ (50.13)"),
            "-50.126",
        ),
        (Formatted(-50, "[$$-409]#,##0.00", "-$50.00"), "-50"),
        (Formatted(-50, "#,##0.00\\ [$USD];\\-#,##0.00\\ [$USD]", "-50.00 USD"), "-50"),
        (Formatted(12345, '$0,"K"', "$12K"), "12345"),
    ],
)
def test_a_sign_in_the_format(load, write, cell, expected):
    assert amounts(load("a", with_cell(write, ADJUSTMENT.format("amount", ""), cell))) == [expected]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "Loads (kW)\n" + LOAD.format("Load", 300)),
        ("a.csv", "ICAP tags, May 2021 kW\n" + LOAD.format("ICAP Tag", 300)),
        ("a.csv", "All figures in kilowatts\n" + LOAD.format("Load", 300)),
        ("a.csv", "Units:,kW\n" + LOAD.format("Load", 300)),
        ("tags_kw.csv", LOAD.format("Tag", 300)),
        ("a.csv", LOAD.format("kW", 300)),
        ("a.csv", LOAD.format("Load,UOM", "300,KW")),
        ("a.csv", LOAD.format("load_mw,", "300,kW")),
        ("a.csv", "month,lse,district,zone,Load\n,,,,(kW)\n2021-05,CITY,CONED,J,300\n"),
        ("a.csv", "Who,,Where,,kW\nmonth,lse,district,zone,Load\n2021-05,CITY,CONED,J,300\n"),
        ("a.csv", "month,lse,district,Load,Peak\n,,,Zone,Load (kW)\n2021-05,CITY,CONED,J,300\n"),
    ],
)
def test_kw_said_elsewhere(load, name, content):
    assert mw(load(name, content)) == "0.3"


def test_a_title_gives_the_unit_of_a_mapped_column(load):
    assert mw(load("a.csv", "In kW\n" + LOAD.format("Usage", 300), renames={"Usage": "load_mw"})) == "0.3"


def test_a_plants_size_is_no_unit(load):
    assert mw(load("a.csv", "Sites over 500 kW\n" + LOAD.format("load_mw", 300))) == "300"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Loads in kW\n" + LOAD.format("load_mw", 300), "says kW, but the heading 'load_mw' says MW"),
        (LOAD.format("load_mw", 300) + "\nNote: all loads are in kW\n", "says kW, but column 'load_mw' is"),
        (LOAD.format("load_mw,unit", "300,MWh"), "'300 MWh': expected MW"),
        (LOAD.format("Load,unit", "300,"), "nothing names a unit"),
        (LOAD.format("load_mw,Status", "300,Cancelled"), "'Status' says 'Cancelled'. Do such rows count?"),
        ("Adjustments ($000)\n" + ADJUSTMENT.format("amount", 12), "cannot be converted"),
        ("In thousands of dollars\n" + ADJUSTMENT.format("Amount ($)", 12), "cannot be converted"),
        (ADJUSTMENT.format("amount", 12) + "\nNote: amounts in millions\n", "cannot be converted"),
        (ADJUSTMENT.format("Amount ($MM)", 12), "cannot be converted"),
        (ADJUSTMENT.format("amount", 12).replace("\n", "\n,,,,$000\n", 1), "cannot be converted"),
        (ADJUSTMENT.format("amount,Currency", "12,CAD"), "'12 CAD': expected dollars"),
        (ADJUSTMENT.format("amount,Scale", "12,thousands"), "'12 thousands': expected dollars"),
        (ADJUSTMENT.format("amount", "-12 CR"), "has both a sign and DR or CR"),
        (ADJUSTMENT.format("Debit,Credit", ",-12"), "is negative in the credit column"),
        ("Credits for June\n" + ADJUSTMENT.format("amount", 12), "shows credits as positive"),
        ("Positive amounts are credits\n" + ADJUSTMENT.format("amount", -12), "shows credits as positive"),
        ("Spot prices, $/kW-year\nMonth,NYCA,NYC\n2021-06,48,240\n", "cannot be converted"),
        ("Month,NYCA Spot,NYC Spot,Unit\n2021-06,1150,280,MW\n", "holds other figures"),
        ("Spot\nLocality,Item,May-21,Jun-21\nNYC,Requirement,280,281\n", "the cell 'Requirement' says"),
        ("Month,Type,Locality,MW,Price\nJun-21,Strip,NYC,5,3\n", "--kind award for trades"),
        (LOAD.format("load_mw,Comment", "300,value in kW"), "column 'Comment' says 'value in kW'"),
        (LOAD.format("load_mw,Multiplier", "300,1000"), "column 'Multiplier' says '1000'"),
        (ADJUSTMENT.format("amount,Direction", "12,Receivable"), "column 'Direction' says 'Receivable'"),
        ("Spot LBMP\nMonth,NYCA,NYC\n2021-06,48,240\n", "holds other figures"),
        ("Spot MW cleared\nArea,May-21,Jun-21\nNYC,280,281\n", "holds other figures"),
        ("rip,zone,Hour Ending,reduction_kw\nR,J,2021-07-15 15:00,1\n", "gives the end of each hour"),
    ],
)
def test_refused_with_the_cause(load, content, cause):
    assert cause in load("a.csv", content).problem


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Debit,Credit", "12,", "12"),
        ("Debit ($),Credit ($)", ',"$1,200.50"', "-1200.5"),
        ("Dr,Cr", "0,12", "-12"),
        ("Debit,Credit", "20,12", "8"),
        ("Debit Amount,Credit Amount", ",12", "-12"),
        ("Credit", "12", "-12"),
        ("amount,D/C", "12,C", "-12"),
        ("amount,Kind", "12,Credit", "-12"),
        ("amount,Dr/Cr", "-12,CR", "-12"),
        ("amount,Dr/Cr", "12,DR", "12"),
    ],
)
def test_debits_and_credits(load, headings, cells, expected):
    assert amounts(load("a.csv", ADJUSTMENT.format(headings, cells))) == [expected]


@pytest.mark.parametrize(
    "title", ["Loads for May 2021", "Month:,2021-05", "May-21 loads, printed June 3, 2021"]
)
def test_a_month_in_the_title(load, title):
    content = f"{title}\nlse,district,zone,load_mw\nCITY,CONED,J,3\n"
    assert load("a.csv", content).facts == ["2021-05,CITY,CONED,J,3"]
    assert "but --set says" in load("a.csv", content, constants={"month": "2021-06"}).problem


@pytest.mark.parametrize(
    "title", ["Run on June 16, 2021", "Loads 6/16/2021", "May - October 2021", "16 June 2021"]
)
def test_a_day_or_a_range_is_no_month(load, title):
    assert (
        "needs a column month"
        in load("a.csv", f"{title}\nlse,district,zone,load_mw\nCITY,CONED,J,3\n").problem
    )


def test_sheets_named_for_months(load):
    lines = [["LSE", "Utility", "Zone", "MW"], ["CITY", "CONED", "J", 3]]
    book = books.xlsx({"Dec": lines, "Jan": lines})
    assert [fact[:7] for fact in load("loads 2021-22.xlsx", book).facts] == ["2021-12", "2022-01"]
    assert "In which Capability Year" in load("loads.xlsx", book).problems[0]
    assert "is named 'Jan'" in load("loads.xlsx", book, constants={"month": "2021-12"}).problem
    stale = books.xlsx({"June 2021": [["Loads, May 2021"], *lines]})
    assert "says 2021-05, but the sheet's name 'June 2021' says 2021-06" in load("a.xlsx", stale).problem


def test_a_sheet_whose_rows_are_for_another_month(load):
    book = books.xlsx({"June 2021": [line.split(",") for line in LOAD.format("load_mw", 3).splitlines()]})
    assert "says 2021-06, but no row is for that month" in load("a.xlsx", book).warnings[0]


def test_struck_and_hidden_rows_are_named(load):
    book = openpyxl.Workbook()
    for line in (LOAD.format("load_mw", 3) + "2021-06,CITY,CONED,J,4").splitlines():
        book.active.append(line.split(","))
    book.active["E2"].font = openpyxl.styles.Font(strike=True)
    book.active.row_dimensions[3].hidden = True
    book.save(stream := io.BytesIO())
    assert load("a.xlsx", stream.getvalue()).warnings == [
        "a.xlsx[Sheet]: row 3 hidden or filtered out, but read all the same",
        "a.xlsx[Sheet]: row 2 struck out, but read all the same",
    ]


def test_columns_beside_a_table_of_prices(load):
    content = "Month,NYC,Auction,Unit\n2021-06,20000,Strip,$/MW-month\n"
    assert load("a.csv", content).facts == ["2021-06,strip,NYC,20,,,"]
    assert "differs from --set auction=spot" in load("a.csv", content, constants={"auction": "spot"}).problem


def test_a_figure_merged_over_two_months(load):
    lines = [["LSE", "Utility", "Zone", "May-21", "Jun-21"], ["A", "X", "J", 5]]
    assert (
        "is merged with the cell to its left"
        in load("a", books.xlsx({"MW": lines}, merged=[(1, 1, 3, 4)])).problem
    )


@pytest.mark.parametrize("sheet", ["2021-06", "Jun21", "062021", "6.2021", "June 2021 final", "June loads"])
def test_names_of_a_months_sheet(load, sheet):
    book = books.xlsx({sheet: [["LSE", "Utility", "Zone", "MW"], ["A", "X", "J", 5]]})
    assert load("Summer 2021.xlsx", book).facts == ["2021-06,A,X,J,5"]


TAGS = "ICAP tags (MW)\nLSE,Utility,Zone,Measure,May-26\nHBE,ConEd,J,Tag,12.5\nHBE,ConEd,I,{},4100\n"


@pytest.mark.parametrize("measure", ["Accounts", "# of customers", "Usage (MWh)", "Count"])
def test_a_row_that_measures_something_else_is_not_load(load, measure):
    outcome = load("a.csv", TAGS.format(measure))
    assert outcome.facts == ["2026-05,HBE,CONED,J,12.5"]
    assert "a.csv: row 4 not used: another measure" in outcome.warnings


def test_a_row_in_another_unit_is_refused(load):
    assert "row 4: column 'Measure' says 'Tag in kW'" in load("a.csv", TAGS.format("Tag in kW")).problem


def test_the_company_given_is_registered_though_its_table_names_it_too(desk, save):
    desk.run("import --company HBE", save("a.csv", TAGS.format("Tag")))
    assert [(row["lse"], row["load_mw"]) for row in desk.rows("facts lse_load")] == [
        ("HBE", "4100"),
        ("HBE", "12.5"),
    ]

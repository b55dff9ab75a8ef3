"""Ordinary files that were once misread or refused. Every company and figure in them is invented."""

import shlex
from pathlib import Path

import pytest

from tests.desk import GUIDE_FILES

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize(
    ("name", "options", "facts"),
    [
        ("hour-24/external_shortfall.csv", {}, ["E1,BIRCH,PJM,5,2021-06,2021-06,2021-06-11T00:00:00-04:00,"]),
        ("merged-text-amount/district_forecast.xlsx", {}, ["2021,EASTGRID,400,1,", "2021,WESTGRID,100,1,"]),
        (
            "months-across-columns/lse_load.xlsx",
            {},
            ["2021-05,BIRCH,EASTGRID,J,300", "2021-06,BIRCH,EASTGRID,J,310"],
        ),
        (
            "months-across-columns/prices.csv",
            {"constants": {"auction": "spot"}},
            [
                "2021-05,spot,NYCA,4,,,",
                "2021-05,spot,NYC,20,,,",
                "2021-06,spot,NYCA,4,,,",
                "2021-06,spot,NYC,21,,,",
            ],
        ),
        (
            "mw-table-read-as-prices/market.xlsx",
            {"constants": {"auction": "spot"}},
            ["2021-08,spot,NYCA,4,,,", "2021-08,spot,NYC,20,,,"],
        ),
        ("mw-table-read-as-prices/strip.csv", {}, ["2021-10,strip,NYCA,4,,,", "2021-10,strip,NYC,20,,,"]),
        ("notes-below-table/lse_load.csv", {}, ["2021-05,BIRCH,EASTGRID,J,300"]),
        ("notes-below-table/adjustment.csv", {}, ["A1,2021-06,BIRCH,5,fee,adjustment"]),
        ("ods-id-prefix-lost/adjustment.xlsx", {}, ["ADJ-1042,2021-06,BIRCH,500,fee,adjustment"]),
        ("ods-id-prefix-lost/adjustment.ods", {}, ["ADJ-1042,2021-06,BIRCH,500,fee,adjustment"]),
        ("ods-id-prefix-lost/general/adjustment.xlsx", {}, ["ADJ-7,2021-07,BIRCH,500,fee,adjustment"]),
        (
            "sheet-per-month/lse_load.xlsx",
            {},
            ["2021-05,BIRCH,EASTGRID,J,300", "2021-06,ALDER,EASTGRID,J,100"],
        ),
        ("sound-xlsx-called-damaged/root_parts.xlsx", {}, ["2021-05,BIRCH,EASTGRID,J,300"]),
        ("sound-xlsx-called-damaged/zip_times.xlsx", {}, ["2021-05,BIRCH,EASTGRID,J,300"]),
        ("unit-or-sign-column/lse_load.csv", {}, ["2021-05,BIRCH,EASTGRID,J,0.3"]),
        ("unit-or-sign-column/adjustment.csv", {}, ["A1,2021-06,BIRCH,-1250,refund,adjustment"]),
        ("unit-or-sign-column/adjustment_cr.csv", {}, ["A3,2021-06,ALDER,-50,refund,adjustment"]),
    ],
)
def test_read(read_paths, name, options, facts):
    assert read_paths(CASES / name, **options).facts == facts


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("merged-text-amount/adjustment.xlsx", {}, "row 3, column amount: '$5,000.00': is merged"),
        (
            "mw-table-read-as-prices/sold.csv",
            {},
            "the title 'UCAP sold (MW)' says that it holds other figures",
        ),
        (
            "mw-table-read-as-prices/strip.csv",
            {"constants": {"auction": "spot"}},
            "says strip, but --set says",
        ),
        (
            "sheet-per-month/lse_load.xlsx",
            {"constants": {"month": "2021-05"}},
            "says 2021-06, but --set says",
        ),
        ("unit-in-number-format/shortfall.xlsx", {}, "row 3, column mw: '2500': shows as 2.5"),
        ("unit-or-sign-column/adjustment_k.csv", {}, "names a unit that cannot be converted"),
        (
            "unit-or-sign-column/adjustment_k.csv",
            {"renames": {"Amount ($K)": "amount"}},
            "cannot be converted",
        ),
    ],
)
def test_refused(read_paths, name, options, cause):
    assert cause in read_paths(CASES / name, **options).problem


def test_a_cell_that_shows_kw_is_in_kw(read_paths):
    [fact] = read_paths(CASES / "unit-in-number-format/shortfall.xlsx").sound
    assert fact.startswith("S1,BIRCH,,NYC,2021-06,2021-06,2.5,")


def test_a_name_stands_for_its_id(desk):
    desk.run("import", CASES / "name-instead-of-id")
    assert [row["lse"] for row in desk.rows("facts lse_load")] == ["BPL"]


def test_a_total_that_does_not_add_up(desk):
    case = CASES / "total-does-not-add-up"
    desk.run("import", case / "participant.csv", case / "adjustment.csv")
    assert "is 1,750.00, but its rows sum to 1,000.00" in desk.refused(
        "reconcile 2021-06", case / "invoice.csv"
    )
    lump = desk.call("reconcile 2021-06 --set participant=BIRCH --format csv", case / "invoice2.csv")
    assert (lump.status, [(r["status"], r["difference"]) for r in lump.rows]) == (1, [("extra", "750.00")])
    assert "is 1,600.00, but its rows sum to 1,240.00" in desk.run("import", case / "adjustment_july.csv").err


def test_real_time_prices_without_seconds(desk):
    case = CASES / "realtime-file-without-seconds"
    desk.run("import", case / "facts")
    assert "the stamps have no seconds" in desk.refused(
        "curve revenue 2026", case / "20240110realtime_zone.csv"
    )


WORKBOOK = GUIDE_FILES / "company" / "ICAP 2026-27.xlsx"


def check_company(desk, company):
    loads = desk.rows("facts lse_load --month 2026-11")
    assert {(r["lse"], r["district"], r["zone"], r["load_mw"]) for r in loads} >= {
        (company, "CONED", "J", "18.64"),
        (company, "NGRID", "F", "6.44"),
    }
    assert len(desk.rows("facts lse_load")) == 6 * 9
    deals = desk.rows("facts certification")
    assert [r["month"] for r in deals][::11] == ["2026-05", "2027-04"]
    assert {(r["buyer"], r["location"], r["ucap_mw"], r["price"]) for r in deals} == {
        (company, "NYC", "8", "11.25")
    }
    awards = [
        (r["auction"], r["participant"], r["side"], r["location"], r["ucap_mw"])
        for r in desk.rows("facts award")
    ]
    assert awards == [("strip", company, "buy", "ROS", "5")] * 6


@pytest.mark.parametrize("option", ["--company HBE", "--set lse=HBE", "--set participant=HBE"])
def test_a_companys_workbook_needs_only_its_id(desk, option):
    desk.run(f"import {option}", WORKBOOK)
    check_company(desk, "HBE")
    assert "no batch was made" in desk.run("import", WORKBOOK).out


def test_the_message_gives_a_command_that_works(desk):
    error = desk.call("import", WORKBOOK).err
    assert "1 problem" in error
    _, _, _, *words = shlex.split(error.partition("Run: ")[2].replace("\\", "/"))
    desk.run("", *words)
    check_company(desk, "HBE")


def test_a_workbook_is_its_registered_companys(desk):
    desk.record(participant="participant,name\nHUD,Hudson Bright Energy\nHP,Harbor Peaker LLC\nX,")
    assert "its title names Hudson Bright Energy, which is HUD" in desk.refused(
        "import --company X", WORKBOOK
    )
    assert "'HDU': is not a registered participant" in desk.refused("import --company HDU", WORKBOOK)
    desk.run("import", WORKBOOK)
    check_company(desk, "HUD")
    assert {row["seller"] for row in desk.rows("facts certification")} == {"HP"}


def test_a_counterparty_like_a_registered_one_is_not_registered_again(desk):
    desk.record(participant="participant,name\nHBE,\nHP,Harbor Peaker Inc.")
    assert "did you mean HP?" in desk.refused("import --company HBE", WORKBOOK)


def test_the_companys_invoice_is_read(read_paths):
    from commands.reports.reconcile.reconciling import InvoiceLine

    outcome = read_paths(GUIDE_FILES / "company" / "Invented invoice Nov 2026.xlsx", kinds=[InvoiceLine.kind])
    assert (
        outcome.facts[0]
        == "2026-11,Hudson Bright Energy,ICAP Strip Auction,ROS,,5,3.1,15500,,,2026-11-01,2026-11-30,,,,"
    )

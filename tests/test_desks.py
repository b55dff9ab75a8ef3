"""Four kinds of user, each with the files that they had before they saw the product. All are invented."""

from decimal import Decimal

import pytest

from tests.desk import CASES, Desk

DESKS = CASES / "desks"
RETAILER = DESKS / "retailer"


def summed(rows, column):
    return sum(Decimal(row[column] or 0) for row in rows)


@pytest.fixture(scope="module")
def retailer(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("retailer"))
    files = [RETAILER / f"{name}.xlsx" for name in ("customers", "blotter", "market")]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ICAP_LEDGER_PROFILES", str(desk.folder / "profiles"))
        patch.setenv("ICAP_LEDGER_CACHE", str(desk.folder / "cache"))
        desk.run("import --company 'Harborlight Energy LLC'", *files)
    return desk


def test_the_retailers_load_switching_and_open_position(retailer):
    (december,) = retailer.rows("estimate 2026-12 --show costs")
    assert round(Decimal(december["load_mw"]), 3) == Decimal("86.988")
    switching = [row for row in retailer.rows("statement 2026-12") if row["charge"] == "load_shift"]
    assert round(summed(switching, "amount")) == 5555
    position = retailer.rows("estimate 2027-01 --show unhedged")
    assert {row["location"]: f"{Decimal(row['unhedged_mw']):.3f}" for row in position} == {
        "NYC": "8.386",
        "LI": "12.224",
        "GHI": "3.207",
        "ROS": "20.786",
    }
    assert summed(retailer.rows("customers 2026-12"), "cost") == Decimal(december["amount"])


def test_the_retailers_invoice_lacks_a_deal_and_has_a_true_up(retailer):
    rows = retailer.call("reconcile 2026-11 --format csv", RETAILER / "invoice_nov.xlsx").rows
    assert any("HL-104" in row["why"] for row in rows)
    assert [(row["invoice"], row["status"]) for row in rows if row["month"] == "2026-08"] == [
        ("4800.00", "unchecked")
    ]


def test_the_generator(desk):
    desk.run("import --company TERN", DESKS / "generator" / "capacity_book.xlsx")
    rows = desk.rows("revenue 2026-summer --by month")
    assert summed(rows, "revenue") == 6_619_000
    at_stake = {row["month"]: row["at_stake"] for row in rows if Decimal(row["at_stake"] or 0)}
    assert at_stake == {"2026-08": "277875.00", "2026-09": "265050.00"}


def test_the_aggregator(desk):
    desk.run("import --company AGG", DESKS / "aggregator")
    desk.run("meter 2026-summer --record", DESKS / "aggregator")
    rows = desk.rows("sites 2026-07")
    assert {row["name"] for row in rows[:7]} == {f"Site {n:02}" for n in (23, 3, 31, 7, 19, 44, 11)}
    assert summed([row for row in rows if row["zone"] == "J"], "delivered_kw") == Decimal("17055.76")
    assert summed(rows, "exposed") == 0


def test_the_browser_users_winter_takes_no_typed_figure(desk):
    desk.run("import --company 'Empire Lantern Power'", DESKS / "browser" / "Winter capacity.xlsx")
    desk.run("published 2026-winter --record")
    rows = desk.rows("estimate 2026-winter --show costs")
    assert [row["load_mw"] for row in rows] == ["45", "45.6", "46.2", "46.8", "47.4", "48"]
    # 10 MW at $6.85 for six months, and 2 MW at $4.10 for three.
    assert summed(rows, "bilateral") == 435_600
    invoice = DESKS / "browser" / "NYISO Nov invoice.xlsx"
    differences = desk.call("reconcile 2026-11 --estimate --format csv", invoice).rows
    # The strip's $21,000 of its $165,460 agree.
    assert summed(differences, "invoice") == 144_460

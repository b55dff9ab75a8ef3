"""The report `customers`, and tags that an estimate carries into the next year."""

from decimal import Decimal

import openpyxl
import pytest

from icap_ledger import Ledger
from projections.sharing import share_cents
from tests.commands.reports.customers.retailer import ACCOUNTS, HEADER, MARKET, retailer
from tests.commands.web.visits import rows_in, token_for, visitor

DEAL = "id,month,seller,buyer,location,ucap_mw,price\nD,2026-06,HYDRO,ACME,ROS,1,5"


def costs(desk, line):
    return {row["account"]: (row["days"], row["spot_cost"], row["cost"]) for row in desk.rows(line)}


def test_with_no_deals_an_account_costs_its_spot_cost(desk):
    rows = retailer(desk).rows("customers 2026-06")
    assert list(rows[0].items()) == [
        ("month", "2026-06"),
        ("participant", "ACME"),
        ("account", "01"),
        ("district", "NIMO"),
        ("zone", "C"),
        ("tag_kw", "1000"),
        ("days", "30"),
        ("spot_cost", "4400.00"),
        ("cost", "4400.00"),
        ("basis", "actual"),
    ]
    assert [row["cost"] for row in rows] == ["4400.00", "880.00", "440.00"]


def test_deals_are_shared_in_proportion_and_the_cents_add_up(desk):
    # 1 MW at $5 in place of $4 adds $1,000. The $6,720 are shared as 10 : 2 : 1.
    assert costs(retailer(desk, certification=DEAL), "customers 2026-06") == {
        "01": ("30", "4400.00", "5169.23"),
        "02": ("15", "880.00", "1033.85"),
        "03": ("10", "440.00", "516.92"),
    }
    (zone,) = desk.rows("customers 2026-06 --by zone")
    assert [zone[name] for name in ("accounts", "average_kw", "cost")] == ["3", "1300.000", "6720.00"]
    assert (zone["spot_per_kw"], zone["cost_per_kw"]) == ("4.400000", "5.169231")


def test_where_spot_is_free_a_deal_is_shared_by_kw_days(desk):
    retailer(desk, certification=DEAL, auction_result=MARKET["auction_result"].replace(",4,", ",0,"))
    assert [cost for _, _, cost in costs(desk, "customers 2026-06").values()] == [
        "3846.15",
        "769.23",
        "384.62",
    ]


def test_a_cost_that_falls_on_no_account_is_shown(desk):
    retailer(desk, certification=DEAL, customer=HEADER + "01,NIMO,2026,2026-08-01,ACME,C,10,")
    assert "its $5,000.00 falls on no account" in " ".join(desk.run("customers 2026-06").err.split())


def test_load_that_the_list_lacks_is_said_to_fall_on_the_accounts(desk):
    retailer(desk, lse_load="month,lse,district,zone,load_mw\n2026-05,ACME,NIMO,F,1")
    assert "load but no customers in NIMO zone F" in " ".join(desk.run("customers 2026-06").err.split())


def test_two_spells_of_a_month_are_one_row(desk):
    retailer(
        desk, customer=HEADER + "01,NIMO,2026,,ACME,C,300,2026-06-05\n01,NIMO,2026,2026-06-26,ACME,C,300,"
    )
    assert costs(desk, "customers 2026-06") == {"01": ("10", "440.00", "440.00")}


def test_one_account_keeps_its_share_of_the_whole(desk):
    retailer(desk, certification=DEAL)
    assert costs(desk, "customers 2026-06 --account 02") == {"02": ("15", "880.00", "1033.85")}
    assert "no account 2 is served" in desk.refused("customers 2026-06 --account 2")


def test_rows_can_be_read_by_position(desk):
    with Ledger(retailer(desk).ledger) as ledger:
        rows = ledger.view().customers("2026-05..2026-07").rows
    assert [row[2] for row in rows] == ["01", "03", "01", "02", "03", "01", "02"]
    assert rows[1:4] == list(rows)[1:4]
    assert rows[-1] == list(rows)[-1]


def test_a_long_list_is_shown_by_zone_and_saved_whole(desk, monkeypatch):
    monkeypatch.setattr("commands.reports.customers.report.MOST_ON_SCREEN", 2)
    monkeypatch.setattr("commands.writers.tables.workbook.MOST_ROWS_IN_MEMORY", 2)
    retailer(desk, customer=ACCOUNTS + "<r>&1</r>,NIMO,2026,,ACME,C,1,")
    assert "by zone" in desk.run("customers 2026-06").out
    desk.run("customers 2026-06 --output", desk.folder / "costs.xlsx")
    rows = list(openpyxl.load_workbook(desk.folder / "costs.xlsx").worksheets[0].values)[1:]
    assert [(row[2], row[8]) for row in rows] == [("01", 4400), ("02", 880), ("03", 440), ("<r>&1</r>", 4.4)]


def test_an_estimate_carries_the_tags_into_the_next_year(desk):
    later = "04,NIMO,2026,,ACME,C,70,2027-04-30\n05,NIMO,2026,2027-06-21,ACME,C,30,"
    retailer(desk, customer=ACCOUNTS + later)
    # 1,400 kW all month, and 30 kW for 10 days.
    assert desk.lines("estimate 2027-06") == {
        "ACME load_shift ROS others": "44.00",
        "ACME spot_purchase ROS": "6160.00",
    }
    sources = {row["source"] for row in desk.rows("estimate 2027-06 --show assumptions")}
    assert "the tags of Capability Year 2026, carried on" in sources
    rows = desk.rows("customers 2027-06")
    assert [(row["account"], row["cost"], row["basis"]) for row in rows] == [
        ("01", "4400.00", "estimated"),
        ("02", "1760.00", "estimated"),
        ("05", "44.00", "estimated"),
    ]


def test_the_new_years_list_takes_the_place_of_the_carried_tags(desk):
    retailer(desk, customer=ACCOUNTS + "04,NIMO,2026,,ACME,F,70,\n01,NIMO,2027,,ACME,C,900,")
    assert desk.lines("estimate 2027-06") == {"ACME spot_purchase ROS": "3960.00"}


def test_a_customer_that_is_tried_in_the_next_year_adds_to_those_carried(desk):
    tried = retailer(desk).files(customer=HEADER + "09,NIMO,2027,,ACME,C,100,\n02,NIMO,2027,,ACME,C,500,")
    rows = desk.rows("customers 2027-06 --with", tried)
    assert {row["account"]: row["cost"] for row in rows} == {"01": "4400.00", "02": "2200.00", "09": "440.00"}


@pytest.mark.parametrize(
    ("cents", "weights", "shares"),
    [(100, [1, 1, 1], [34, 33, 33]), (-100, [1, 1, 1], [-34, -33, -33]), (10, [1, 0, 2], [3, 0, 7])],
)
def test_spare_cents_go_to_the_largest_remainders(cents, weights, shares):
    assert share_cents(cents, weights) == shares


def test_the_months_costs_come_to_its_estimate(desk):
    retailer(desk, certification=DEAL.replace("1,5", "0.777,5.13"))
    # 5,720 + 777 x (5.13 - 4)
    assert sum(Decimal(row["cost"]) for row in desk.rows("customers 2026-06")) == Decimal("6598.01")


def test_a_tried_customer_that_changes_zone_counts_once(desk):
    tried = retailer(desk).files(customer=HEADER + "01,NIMO,2027,,ACME,F,100,")
    rows = desk.rows("customers 2027-06 --with", tried)
    assert [(row["account"], row["zone"], row["cost"]) for row in rows] == [
        ("02", "C", "1760.00"),
        ("01", "F", "440.00"),
    ]


def test_a_tried_customer_leaves_the_others_served_a_year_later_too(desk):
    retailer(desk, customer=ACCOUNTS + "04,NIMO,2026,,ACME,F,70,")
    tried = desk.files(customer=HEADER + "09,NIMO,2027,,ACME,C,100,")
    for month in ("2027-06", "2028-06"):
        rows = desk.rows(f"customers {month} --with", tried)
        assert {row["account"]: row["cost"] for row in rows} == {
            "01": "4400.00",
            "02": "1760.00",
            "04": "308.00",
            "09": "440.00",
        }


def test_a_carried_report_that_outranks_the_list_is_told_of(desk):
    retailer(desk, lse_load="month,lse,district,zone,load_mw\n2026-09,ACME,NIMO,C,2")
    assert "0.6 MW more than the 1.4 MW" in " ".join(desk.run("customers 2027-06").err.split())


def test_a_token_cannot_tell_anothers_account_from_none(desk):
    own = "name,month,value\nown,1990-01,ACME HYDRO"
    retailer(desk, setting=own, customer=ACCOUNTS + "04,NIMO,2026,,HYDRO,C,50,")
    hydro = visitor(desk.ledger, token_for(desk, "HYDRO"))
    path = "/api/v1/customers/2026-06"
    assert [(row["account"], row["cost"]) for row in rows_in(hydro.get(path))] == [("04", "220.00")]
    anothers = hydro.get(f"{path}?account=04&account=01")
    nobodys = hydro.get(f"{path}?account=04&account=99")
    assert (anothers.status_code, anothers.text) == (404, nobodys.text)


def test_a_participant_with_no_customers_is_named(desk):
    assert "no customer of HYDRO is" in retailer(desk).refused("customers 2026-06 --participant HYDRO")

"""A list of customers, settled as load reports and shifts."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest

from icap_ledger import Ledger
from tests.commands.reports.customers.retailer import ACCOUNTS, HEADER, MARKET, findings, retailer
from tests.desk import Desk

REPORT = "month,lse,district,zone,load_mw\n"
SHIFT = "id,effective,district,zone,from_lse,to_lse,load_mw\n"


@pytest.mark.parametrize("edition", [1, 2, 3])
def test_starts_and_ends_are_shifts_in_every_edition(desk, edition):
    retailer(desk).on_edition(edition)
    assert desk.lines("statement 2026-05") == {"ACME spot_purchase ROS": "5720.00"}  # 1,300 x 4.40
    # It gains 400 kW for 15 days, and loses 300 kW for 20: both are 6,000 kW-days.
    assert desk.lines("statement 2026-06") == {"ACME spot_purchase ROS": "5720.00"}
    assert desk.lines("statement 2026-07") == {"ACME spot_purchase ROS": "6160.00"}  # 1,400 x 4.40


def test_the_end_is_the_last_day_served(desk):
    retailer(desk, customer=HEADER + "01,NIMO,2026,,ACME,C,300,2026-06-29\n02,NIMO,2026,,ACME,C,7,2026-06-30")
    # One day of 300 kW goes back: 300 x 4.40 / 30.
    assert desk.lines("statement 2026-06") == {
        "ACME load_shift ROS others": "-44.00",
        "ACME spot_purchase ROS": "1350.80",
    }
    assert desk.lines("statement 2026-07") == {}


def test_explain_leads_down_to_the_accounts(desk):
    text = " ".join(retailer(desk).run("explain 2026-07 ACME").out.replace("|", " ").split())
    assert "served on 2026-05-01: 1.3 MW = 1,300 kW / 1,000" in text
    assert "first served on 2026-06-16: 0.4 MW = 400 kW / 1,000" in text
    assert "fact customer 02 NIMO 2026 2026-06-16: lse ACME, zone C, tag_kw 400" in text
    assert "lse_load" not in text
    assert "fact load_shift" not in text


def test_a_changed_tag_makes_the_month_stale_and_is_its_cause(desk):
    retailer(desk).run("close 2026-07")
    desk.record(customer=HEADER + "02,NIMO,2026,2026-06-16,ACME,C,500,")
    (row,) = desk.rows("diff 2026-07")
    assert row["change"] == "440.00"
    assert row["causes"].startswith("customer 02 NIMO 2026 2026-06-16: tag_kw 400 -> 500")
    assert desk.lines("resettle --all", "change") == {"ACME spot_purchase ROS": "440.00"}
    desk.run("audit")


def test_the_evidence_is_worked_again_from_the_accounts(desk):
    retailer(desk).run("close 2026-07")
    pack = desk.folder / "pack.zip"
    desk.run("evidence 2026-07 ACME --output", pack)
    assert "1 amount to the cent" in desk.run("verify", pack).out


def test_a_recorded_report_outranks_the_list_and_check_gives_the_gap(desk):
    retailer(desk, lse_load=REPORT + "2026-06,ACME,NIMO,C,2")
    assert desk.lines("statement 2026-05") == {"ACME spot_purchase ROS": "5720.00"}
    # The list's later starts and ends still count: 2 + 0.4 - 0.3 MW.
    assert desk.lines("statement 2026-07") == {"ACME spot_purchase ROS": "9240.00"}
    (gap,) = findings(desk, "2026-07", "customers_gap")
    assert gap["amount"] == "3080.00"
    assert "0.7 MW more than the 1.3 MW of its customers on 2026-06-01" in gap["detail"]
    assert findings(desk, "2026-05", "customers_gap") == []


def test_a_report_that_agrees_with_the_list_brings_no_finding(desk):
    more = "04,NIMO,2026,,ACME,F,50,"
    retailer(desk, customer=ACCOUNTS + more, lse_load=REPORT + "2026-08,ACME,NIMO,C,1.4")
    assert desk.call("check 2026-08 --format csv").rows == []


def test_a_recorded_shift_counts_too_and_is_an_error(desk):
    retailer(desk, load_shift=SHIFT + "S-1,2026-06-16,NIMO,C,others,ACME,0.4")
    assert desk.lines("statement 2026-07") == {"ACME spot_purchase ROS": "7920.00"}
    (found,) = findings(desk, "2026-07", "customers_and_shifts")
    assert (found["severity"], found["amount"]) == ("error", "1760.00")
    assert findings(desk, "2026-05", "customers_and_shifts") == []


def test_customers_are_an_error_in_a_whole_market(june):
    before = june.lines("statement 2021-06")
    june.record(customer=HEADER + "01,CONED,2021,,CITY,J,1000,")
    assert june.lines("statement 2021-06") == before
    (found,) = findings(june, "2021-06", "customers_ignored")
    assert found["severity"] == "error"
    assert "a whole market's" in june.refused("customers 2021-06")


def test_a_customer_in_a_zone_that_its_utility_does_not_serve_is_found(desk):
    retailer(desk, customer=ACCOUNTS + "04,LIPA,2026,2026-06-02,ACME,C,50,")
    (found,) = findings(desk, "2026-08", "district_zone")
    assert "customer 04 LIPA 2026" in found["detail"]


def test_another_lses_customers_are_refused_by_the_statement(desk):
    retailer(desk, customer=ACCOUNTS + "04,NIMO,2026,,HYDRO,C,50,")
    assert "HYDRO has customers but is not in the setting own" in desk.refused("statement 2026-06")


def test_a_year_with_no_tags_is_missing_and_not_zero(desk):
    assert "ACME has no customers in Capability Year 2027" in retailer(desk).refused("statement 2027-05")


def random_accounts(random):
    """Spells that crowd around the first and last days of months, and of the year."""
    days = [date(2026, 5, 1) + timedelta(days=random.randrange(-40, 400)) for _ in range(8)]
    for first in (date(2026, 5, 1), date(2026, 6, 1), date(2026, 11, 1), date(2027, 5, 1)):
        days += [first + timedelta(days=step) for step in (-1, 0, 1)]
    for number in range(40):
        start, end = sorted(random.choices(days, k=2))
        district, zone = random.choice([("NIMO", "C"), ("CONED", "J"), ("CONED", "I"), ("LIPA", "K")])
        yield {
            "account": f"A{number}",
            "district": district,
            "year": 2026,
            "start": random.choice([start, start, None]),
            "lse": random.choice(["ACME", "ACME", "HYDRO"]),
            "zone": zone,
            "tag_kw": Decimal(random.randrange(5_000_000)) / 1000,
            "end": random.choice([end, None]),
        }


def reports_and_shifts(accounts):
    """What the accounts stand for, found by looking at who is served on each day. Each is a shift apart."""

    def is_served(account, day):
        return (account["start"] or day) <= day <= (account["end"] or day)

    may = date(2026, 5, 1)
    loads = defaultdict(Decimal)
    shifts = []
    for account in accounts:
        place = {"district": account["district"], "zone": account["zone"]}
        mw = account["tag_kw"] / 1000
        loads[account["lse"], *place.values()] += mw * is_served(account, may)
        for day in (may + timedelta(days=step) for step in range(1, 365)):
            if is_served(account, day) != is_served(account, day - timedelta(days=1)):
                sides = ["others", account["lse"]] if is_served(account, day) else [account["lse"], "others"]
                shift = {"id": f"S{len(shifts)}", "effective": day, "load_mw": mw}
                shifts.append(shift | place | {"from_lse": sides[0], "to_lse": sides[1]})
    columns = ("lse", "district", "zone")
    reports = [dict(zip(columns, key, strict=True), month="2026-05", load_mw=mw) for key, mw in loads.items()]
    return {"lse_load": reports, "load_shift": shifts}


def four_areas(folder, edition):
    folder.mkdir()
    requirements = "period,area,peak_load_mw,requirement_pct,ucap_mw\n"
    results = "month,auction,area,price,excess_mw,held\n2026-11,monthly,NYCA,3,,2026-10-12\n"
    for period in ("2026-summer", "2026-winter"):
        for price, (area, peak) in enumerate([("NYCA", 31000), ("G-J", 15000), ("NYC", 11000), ("LI", 5000)]):
            requirements += f"{period},{area},{peak},{124 if area == 'NYCA' else 85},{peak * 9 // 10}\n"
            results += f"{period},spot,{area},{3 + 2 * price}.17,{900 - 200 * price},\n"
    desk = Desk(folder)
    desk.record(
        participant=MARKET["participant"],
        setting=f"name,month,value\nown,1990-01,ACME HYDRO\nrules,1990-01,{edition}",
        requirement=requirements,
        auction_result=results,
        certification="id,month,seller,buyer,location,ucap_mw\nC,2026-winter,others,ACME,NYC,6",
    )
    return Ledger(desk.ledger)


@pytest.mark.parametrize("seed", range(9))
def test_a_list_settles_exactly_as_the_reports_and_shifts_that_it_stands_for(tmp_path, seed):
    random = Random(seed)
    accounts = list(random_accounts(random))
    recorded = reports_and_shifts(accounts)
    listed = {"customer": accounts}
    if seed % 2:
        later = {"month": "2026-09", "lse": "ACME", "district": "CONED", "zone": "J", "load_mw": 60}
        listed["lse_load"] = [later]
        recorded["lse_load"].append(later)
    answers = []
    for name, frames in (("listed", listed), ("recorded", recorded)):
        with four_areas(tmp_path / name, edition=1 + seed % 3) as ledger:
            ledger.import_frames(frames)
            view = ledger.view()
            year = "2026-05..2027-04"
            answers.append([view.statement(year).rows, view.obligations(year).rows])
    assert answers[0] == answers[1]
    assert {row[2] for row in answers[0][0]} == {"spot_purchase", "load_shift"}


def test_a_list_under_the_columns_own_names_may_leave_out_the_company(desk):
    files = desk.files(customer="account,district,year,zone,tag_kw\n01,NIMO,2026,C,1000\n02,NIMO,2026,C,400")
    desk.run("import --company ACME", files)
    assert [(row["account"], row["lse"]) for row in desk.rows("facts customer")] == [
        ("01", "ACME"),
        ("02", "ACME"),
    ]


@pytest.mark.parametrize("month", ["2026-05", "2026-07"])
def test_a_jump_that_the_list_explains_brings_no_finding(desk, month):
    reports = "2026-05,ACME,NIMO,C,1.3\n2026-06,ACME,NIMO,C,21.3\n2026-07,ACME,NIMO,C,101.4"
    if month == "2026-05":
        reports = reports.replace("101.4", "21.4")
    won = "04,NIMO,2026,2026-05-10,ACME,C,20000,\n05,NIMO,2026,2026-06-10,ACME,C,80000,"
    retailer(desk, customer=ACCOUNTS + won, lse_load=REPORT + reports)
    assert findings(desk, month, "load_") == []


def test_a_district_whose_new_tags_are_lacking_is_found(desk):
    old = "04,NYSEG,2026,,ACME,C,5000,\n05,RGE,2026,,ACME,B,70,2027-04-30\n"
    retailer(desk, customer=ACCOUNTS + old + "01,NIMO,2027,,ACME,C,900,")
    desk.record(**{kind: MARKET[kind].replace("2026", "2027") for kind in ("requirement", "auction_result")})
    (found,) = findings(desk, "2027-06", "customers_lapsed")
    assert (found["ref"], found["amount"]) == ("NYSEG C", "22000.00")  # 5,000 x 4.40
    desk.record(customer=HEADER + "04,NYSEG,2027,,ACME,C,4000,")
    assert findings(desk, "2027-06", "customers_lapsed") == []

"""A list of deals that is imported again."""

from collections import Counter
from itertools import permutations
from random import Random

import pytest

from tests.commands.actions.lists.books import (
    B1,
    B2,
    CORRECT,
    REPLACE,
    WINTER,
    blotter,
    deals,
    is_idle,
    months_of,
    said,
    trades,
)

SHORT = "B-1,GEN,bilateral,buy,ROS,2026-11,2026-12,8,6,"


def test_a_shortened_deal_gives_up_its_later_months(acme):
    deals(acme, B1)
    assert acme.lines("statement 2027-01") == {"ACME spot_purchase ROS": "12000.00"}  # 3 MW at $4
    deals(acme, SHORT, flags=CORRECT)
    assert acme.lines("statement 2027-01") == {"ACME spot_purchase ROS": "44000.00"}  # 11 MW
    assert is_idle(deals(acme, SHORT, flags=CORRECT))


def test_a_bilateral_that_becomes_an_award_counts_once(acme):
    deals(acme, "D-1,GEN,bilateral,buy,ROS,2026-12,2026-12,5,3,")
    deals(acme, "D-1,NYISO,strip,buy,ROS,2026-12,2026-12,5,3,", flags=CORRECT)
    assert acme.lines("statement 2026-12") == {
        "ACME auction_purchase ROS strip": "15000.00",
        "ACME spot_purchase ROS": "24000.00",
    }


@pytest.mark.parametrize(
    ("row", "december"),
    [
        ("S,NYISO,strip,buy,NYC,2026-12,2026-12,5,,", ["S: ACME buy strip NYC 5"]),
        ("S,NYISO,strip,sell,ROS,2026-12,2026-12,5,,", ["S: ACME sell strip ROS 5"]),
        ("S,NYISO,monthly,buy,ROS,2026-12,2026-12,5,,", ["S: ACME buy monthly ROS 5"]),
        ("S,NYISO,strip,buy,ROS,2026-12,2026-12,6,,", ["S: ACME buy strip ROS 6"]),
        ("S,GEN,bilateral,sell,ROS,2026-12,2026-12,5,,", ["S: ACME to GEN ROS 5"]),
        ("S,NYISO,strip,buy,ROS,2026-12,2027-01,5,,", ["S: ACME buy strip ROS 5"]),
        ("S,NYISO,strip,buy,ROS,2027-01,2027-01,5,,", []),
        ("S,NYISO,strip,buy,ROS,2026-12,2026-12,5,,cancelled", []),
        ("S,,,,Atlantis,soon,,lots,,Cancelled", []),
    ],
)
def test_any_change_needs_correct_and_then_replaces_the_deal(acme, row, december):
    deals(acme, "S,NYISO,strip,buy,ROS,2026-12,2026-12,5,,")
    refusal = acme.refused("import", blotter(acme, row))
    assert "row 2" in refusal and "batch 2" in refusal and "add --correct --reason TEXT" in refusal
    deals(acme, row, flags=CORRECT)
    assert trades(acme, "2026-12") == december
    assert is_idle(deals(acme, row))


def test_a_price_can_be_filled_in_without_correct(acme):
    deals(acme, B1.replace(",8,6,", ",8,,"))
    deals(acme, B1)
    assert {row["price"] for row in acme.rows("facts certification")} == {"6.00"}


def test_a_cancelled_version_beside_a_live_one_cancels_nothing(acme):
    deals(acme, B1)
    assert is_idle(deals(acme, SHORT + "cancelled", B1, flags=CORRECT))


def test_a_faulty_row_is_not_also_told_as_a_changed_deal(acme):
    later = "B-1,GEN,bilateral,buy,ROS,2027-01,2027-04,{},6,"
    deals(acme, SHORT, later.format(4))
    assert "1 problem" in acme.refused("import", blotter(acme, SHORT, later.format("four")))


LEGS = [
    "T,GEN,bilateral,buy,ROS,2026-12,2026-12,3,6,",
    "T,GEN,bilateral,buy,ROS,2026-12,2026-12,4,7,",
    "T,GEN,bilateral,sell,NYC,2026-12,2026-12,1,9,",
]


def test_the_legs_of_a_deal_count_together_in_any_order(acme):
    assert "has several rows for one month, and each counts: rows 2, 3, 4" in said(deals(acme, *LEGS))
    assert trades(acme, "2026-12") == [
        "T: GEN to ACME ROS 3",
        "T~2: GEN to ACME ROS 4",
        "T~3: ACME to GEN NYC 1",
    ]
    assert all(is_idle(deals(acme, *rows)) for rows in permutations(LEGS))
    deals(acme, LEGS[1], flags=CORRECT)
    assert trades(acme, "2026-12") == ["T~2: GEN to ACME ROS 4"]


def test_a_file_given_twice_counts_once_and_two_that_disagree_are_refused(acme):
    acme.run("import", blotter(acme, *LEGS), blotter(acme, *reversed(LEGS)))
    assert len(trades(acme, "2026-12")) == 3
    files = blotter(acme, B1), blotter(acme, B1.replace(",8,", ",9,"))
    assert "row 2 of this import" in acme.refused("import", *files)


def test_a_deal_may_lie_in_two_files_of_one_import(acme):
    deals(acme, B1)
    rest = blotter(acme, "B-1,GEN,bilateral,buy,ROS,2027-01,2027-04,8,6,")
    assert is_idle(acme.run(f"import {CORRECT}", blotter(acme, SHORT), rest))


NAMELESS = [
    ",GEN,bilateral,buy,ROS,2026-12,2026-12,2,6,",
    ",GEN,bilateral,buy,ROS,2026-12,2026-12,2,6,",
    ",NYISO,strip,buy,ROS,2026-12,2026-12,1,,",
    ",NYISO,strip,buy,ROS,2026-12,2026-12,3,,",
]


def test_deals_with_no_id_are_all_recorded(acme):
    deals(acme, *NAMELESS)
    assert trades(acme, "2026-12") == [
        ": ACME buy strip ROS 1",
        "buy GEN ROS: GEN to ACME ROS 2",
        "buy GEN ROS~2: GEN to ACME ROS 2",
        "~2: ACME buy strip ROS 3",
    ]
    # 4 MW of strip at $3, and 11 - 8 MW at $4
    assert sorted(acme.lines("statement 2026-12").values()) == ["12000.00", "12000.00"]
    assert is_idle(deals(acme, *reversed(NAMELESS), flags=f"{CORRECT} --replace --from 2026-11-01"))


def test_deals_with_no_id_do_not_replace_other_months_or_their_like(acme):
    deals(acme, *NAMELESS)
    deals(acme, ",GEN,bilateral,buy,ROS,2027-01,2027-01,2,6,")
    assert is_idle(deals(acme, NAMELESS[0], flags=CORRECT))
    deals(acme, NAMELESS[0], NAMELESS[3], flags=f"{REPLACE} --from 2026-12-01")
    assert trades(acme, "2026-winter") == ["buy GEN ROS: GEN to ACME ROS 2", "~2: ACME buy strip ROS 3"]


def test_a_cancelled_deal_with_no_id_is_known_by_its_terms(acme):
    deals(acme, *NAMELESS)
    rows = [NAMELESS[0], NAMELESS[1] + "cancelled", NAMELESS[2] + "cancelled"]
    deals(acme, *rows, flags=CORRECT)
    assert trades(acme, "2026-12") == ["buy GEN ROS: GEN to ACME ROS 2", "~2: ACME buy strip ROS 3"]
    assert is_idle(deals(acme, *rows, flags=CORRECT))


def test_an_award_with_no_id_replaces_the_bilateral_that_it_was_taken_for(acme):
    acme.record(
        participant="participant\nNYISO Strip",
        certification="""
            id,month,seller,buyer,location,ucap_mw
            buy NYISO Strip ROS,2026-12,NYISO Strip,ACME,ROS,5""",
    )
    row = ",NYISO Strip,,buy,ROS,2026-12,2026-12,5,,"
    assert "this award stands as certification" in acme.refused("import", blotter(acme, row))
    deals(acme, row, flags=CORRECT)
    assert trades(acme, "2026-12") == [": ACME buy strip ROS 5"]


def test_a_list_that_is_read_in_part_is_no_whole_list(acme):
    rows = [B1, "S,NYISO,strip,buy,ROS,2026-12,2026-12,5,,"]
    deals(acme, *rows)
    line = f"import --kind certification {REPLACE} --from 2026-11-01"
    assert "--replace is for a list" in acme.refused(line, blotter(acme, *rows), status=2)


def test_two_companies_may_use_one_id(acme):
    deals(acme, "1,GEN,bilateral,buy,ROS,2026-12,2026-12,8,,")
    theirs = "1,GEN,bilateral,buy,ROS,2026-12,2026-12,{},,"
    assert "BETA's is recorded as 1~2" in said(deals(acme, theirs.format(3), company="BETA"))
    deals(acme, theirs.format(4), flags=f"{CORRECT} --replace --from 2026-11-01", company="BETA")
    assert trades(acme, "2026-12") == ["1: GEN to ACME ROS 8", "1~2: GEN to BETA ROS 4"]
    deals(acme, "1,,,,,,,,,cancelled", flags=CORRECT)
    assert trades(acme, "2026-12") == ["1~2: GEN to BETA ROS 4"]
    assert is_idle(deals(acme, theirs.format(4), company="BETA"))


def test_a_deal_from_the_counterpartys_list_is_not_the_companys(acme):
    deals(acme, B1, "1,BETA,bilateral,buy,ROS,2026-12,2026-12,1,,")
    theirs = "1,HYDRO,bilateral,buy,ROS,2026-12,2026-12,3,,"
    deals(acme, theirs, flags=f"{CORRECT} --replace --from 2026-11-01", company="BETA")
    assert trades(acme, "2026-12")[:2] == ["1: BETA to ACME ROS 1", "1~2: HYDRO to BETA ROS 3"]


def test_both_parties_may_list_one_deal(acme):
    deals(acme, B1, B2)
    assert is_idle(deals(acme, "B-1,ACME,bilateral,sell,ROS,2026-11,2027-04,8,6,", company="GEN"))


def test_replace_retracts_what_the_list_lacks_from_that_month_on(acme):
    deals(acme, B1, B2)
    assert "since the files lack 1 deal of ACME: B-2" in said(
        deals(acme, B1, flags=f"{REPLACE} --from 2027-01-20")
    )
    assert months_of(acme, "B-1") == WINTER
    assert months_of(acme, "B-2") == WINTER[:2]
    again = acme.run("import", blotter(acme, B1, name="blotter_20270120"))
    assert "B-2" not in said(again)
    assert is_idle(deals(acme, B1, flags=f"{REPLACE} --from 2027-01-20"))


def test_a_deal_that_replace_has_cut_comes_back_only_as_a_correction(acme):
    deals(acme, B1, B2)
    deals(acme, B1, flags=f"{REPLACE} --from 2027-01-01")
    assert "deal B-2 differs" in acme.refused("import", blotter(acme, B1, B2))
    deals(acme, B1, B2, flags=CORRECT)
    assert months_of(acme, "B-2") == WINTER


def test_without_replace_a_warning_names_what_the_list_lacks(acme):
    deals(acme, B1, B2)
    result = acme.run(f"import {CORRECT}", blotter(acme, B1, name="blotter_20261115"))
    assert is_idle(result)
    assert "the files lack 1 deal of ACME, still in the ledger: B-2" in said(result)


def test_replace_goes_by_the_run_date_unless_a_day_is_given(acme):
    deals(acme, B1, B2)
    drawn = blotter(acme, B1, title="Run date 03/19/2027")
    acme.run(f"import {REPLACE}", drawn)
    assert months_of(acme, "B-2") == WINTER[:4]
    acme.run(f"import {REPLACE} --from 2026-12-31", drawn)
    assert months_of(acme, "B-2") == WINTER[:1]


def test_replace_goes_by_today_where_no_day_is_known(acme, clock):
    deals(acme, B1, B2)
    clock("2027-02-03")
    deals(acme, B1, flags=REPLACE)
    assert months_of(acme, "B-2") == WINTER[:3]


def test_replace_leaves_all_that_is_no_deal_of_the_company(acme):
    acme.record(
        certification="""
            id,month,seller,buyer,location,ucap_mw,resource
            SELF,2026-12,ACME,ACME,ROS,1,U-1
            THEIRS,2026-12,GEN,BETA,ROS,2,U-2""",
        customer="account,district,year,lse,zone,tag_kw\n7,NIMO,2026,ACME,C,5",
    )
    award = acme.files(award="month,auction,participant,side,location,ucap_mw\n2026-12,strip,ACME,buy,ROS,1")
    acme.run("import", blotter(acme, B1), award)
    assert is_idle(acme.run(f"import {REPLACE} --from 2026-11-01", blotter(acme, B1), award))


def test_the_awards_of_a_recorded_auction_are_never_touched(june):
    june.record(offer="id,month,supplier,location,ucap_mw,price\nO-1,2021-06,PEAKER,NYC,180,2")
    june.run("auction 2021-06 --record --correct --reason test")
    award = "O-1: PEAKER sell spot NYC 180"
    flags = f"{CORRECT} --replace --from 2021-05-01"
    for row in ("O-1,,,,,,,,,cancelled", "O-1,CITY,bilateral,sell,NYC,2021-07,2021-07,1,,"):
        deals(june, row, flags=flags, company="PEAKER")
        assert award in trades(june, "2021-06")
    other = blotter(june, "O-1,NYISO,spot,sell,NYC,2021-06,2021-06,170,,")
    assert "180 MW from auction --record" in june.refused(f"import --company PEAKER {flags}", other)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--replace", "--replace needs --reason"),
        ("--from 2026-12-01", "needs --replace"),
        (f"{REPLACE} --from soon", "expected a date"),
    ],
)
def test_replace_and_its_day_are_checked(acme, flags, cause):
    assert cause in acme.refused(f"import {flags}", blotter(acme, B1), status=2)


def test_replace_needs_a_list_with_one_run_date(acme):
    no_list = acme.files(participant="participant\nNEW")
    assert "the files hold no row of one" in acme.refused(f"import {REPLACE}", no_list, status=2)
    files = blotter(acme, B1, name="a_20261101"), blotter(acme, B2, name="b_20261201")
    assert "say which with --from DAY" in acme.refused(f"import {REPLACE}", *files, status=2)


def test_replace_does_not_correct(acme):
    deals(acme, B1)
    assert "add --correct" in acme.refused(f"import {REPLACE}", blotter(acme, SHORT))


def test_similar_newcomers_of_one_file_are_both_registered(acme):
    deals(acme, B1.replace("GEN", "Hudson Power"), B2.replace("HYDRO", "Hudson Power II"))
    assert {"Hudson Power", "Hudson Power II"} <= {
        row["participant"] for row in acme.rows("facts participant")
    }
    slip = blotter(acme, "B-3,Hudson Powr,bilateral,buy,ROS,2026-12,2026-12,1,,")
    assert "did you mean Hudson Power?" in acme.refused("import", slip)


def test_a_bilateral_may_be_with_others(acme):
    deals(acme, B1.replace("GEN", "Others"))
    assert trades(acme, "2026-12") == ["B-1: others to ACME ROS 8"]
    assert acme.lines("statement 2026-12") == {"ACME spot_purchase ROS": "12000.00"}


def test_the_template_of_a_deal_can_be_imported(june):
    june.run("import --kind deal", june.files(book=june.run("template deal").out))
    assert "B-1: GEN to CITY NYC 10" in trades(june, "2021-06")
    assert "a certification or an award" in june.refused("facts deal")


def random_deal(chance):
    first, last = sorted(chance.choices(WINTER[:3], k=2))
    cells = [
        chance.choice(["1", "2", "3", ""]),
        chance.choice(["GEN,bilateral", "HYDRO,bilateral", "NYISO,strip", "NYISO,monthly"]),
        chance.choice(["buy", "sell"]),
        chance.choice(["ROS", "NYC"]),
        f"{first},{last},{chance.randint(1, 2)},",
        chance.choice(["", "", "", "cancelled"]),
    ]
    return ",".join(cells)


def mw_by_place(desk, company):
    held = Counter()
    for row in desk.rows("facts certification"):
        if company in (row["buyer"], row["seller"]):
            side = "buy" if row["buyer"] == company else "sell"
            held[row["month"], "bilateral", side, row["location"]] += int(row["ucap_mw"])
    for row in desk.rows("facts award"):
        if row["participant"] == company:
            held[row["month"], row["auction"].split("-")[0], row["side"], row["location"]] += int(
                row["ucap_mw"]
            )
    return held


def mw_listed(rows):
    held = Counter()
    for row in rows:
        _, _, sort, side, location, first, last, mw, _, status = row.split(",")
        for month in WINTER:
            if first <= month <= last and not status:
                held[month, sort, side, location] += int(mw)
    return held


@pytest.mark.parametrize("seed", range(3))
def test_after_any_whole_lists_each_company_holds_its_last(acme, seed):
    chance = Random(seed)
    flags = f"{CORRECT} --replace --from 2026-11-01"
    latest = {}
    for _ in range(8):
        company = chance.choice(["ACME", "BETA"])
        latest[company] = [random_deal(chance) for _ in range(chance.randint(1, 9))]
        deals(acme, *latest[company], flags=flags, company=company)
        assert is_idle(deals(acme, *reversed(latest[company]), flags=flags, company=company))
        assert {name: mw_by_place(acme, name) for name in latest} == {
            name: mw_listed(rows) for name, rows in latest.items()
        }


def test_a_list_that_adds_to_earlier_months_warns_of_what_it_lacks_there(acme):
    row = ",GEN,bilateral,buy,{},2026-11,2026-12,8,,"
    deals(acme, row.format("ROS"))
    flags = f"{CORRECT} --replace --from"
    later = ",GEN,bilateral,buy,ROS,2027-01,2027-01,1,,"
    assert "lack" not in said(deals(acme, later, flags=f"{flags} 2027-01-01"))
    told = said(deals(acme, row.format("NYC"), later, flags=f"{flags} 2027-01-01"))
    assert "lack 1 deal of ACME, still in the ledger: buy GEN ROS 8 MW" in told
    assert "--replace --from 2026-11-01" in told
    deals(acme, row.format("NYC"), later, flags=f"{flags} 2026-11-01")
    assert trades(acme, "2026-11") == ["buy GEN NYC: GEN to ACME NYC 8"]


@pytest.mark.parametrize("title", ["Template created 1/5/2024", "Open deals, prices as of 05/01/2026"])
def test_replace_asks_for_the_day_where_a_title_and_the_name_differ(acme, title):
    deals(acme, B1, B2)
    drawn = blotter(acme, B1, name="open_20270119", title=title)
    refusal = acme.refused(f"import {REPLACE}", drawn, status=2)
    assert "2027-01-19 in its name" in refusal and "--from DAY" in refusal
    assert is_idle(acme.run("import", drawn))
    acme.run(f"import {REPLACE} --from 2027-01-19", drawn)
    assert months_of(acme, "B-2") == WINTER[:2]

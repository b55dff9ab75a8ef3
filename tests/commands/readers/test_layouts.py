"""Tables as analysts keep them."""

from datetime import date

import pytest

from tests.commands.readers import books

LOADS = ["2021-12,CITY,CONED,J,0.3", "2022-01,CITY,CONED,J,0.31"]


@pytest.mark.parametrize(
    "content",
    [
        "Tags (kW)\nLSE,Utility,Zone,Dec-21,Jan-22\nCITY,CONED,J,300,310\n",
        "Tags (kW) 2021/22\nLSE,Utility,Zone,December,January\nCITY,CONED,J,300,310\n",
        "Tags (kW)\nLSE,TO,Zone,12/31/2021,1/31/2022,Total\nCITY,CONED,J,300,310,610\nTotal,,,300,310,610\n",
        "LSE,Utility,Zone,Dec-21 (kW),Jan-22 (kW)\nCITY,CONED,J,300,310\n",
        "LSE,Utility,Zone,Unit,2021-12,2022-01,2022-02\nCITY,CONED,J,kW,300,310,\n",
        "LSE,Utility,Zone,Load (kW),\n,,,Dec-21,Jan-22\nCITY,CONED,J,300,310\n",
        ",,,Dec-21,Jan-22\nLSE,Utility,Zone,kW,kW\nCITY,CONED,J,300,310\n",
        "kW\n,,,2021,2022\nLSE,Utility,Zone,Dec,Jan\nCITY,CONED,J,300,310\n",
        "LSE,Utility,Zone,Dec-21,Jan-22\nCITY,CONED,J,300,310\n\nAll figures are in kW\n",
        "Tags (kW)\nDec-21,Jan-22,Zone,Utility,LSE\n300,310,J,CONED,CITY\n",
        "LSE: CITY\nTags in kW\n\nUtility,Zone,Dec-21,Jan-22,Comment\nCONED,J,300,310,ok\n",
    ],
)
def test_months_across(load, content):
    assert load("a.csv", content).facts == LOADS


ACROSS = "LSE,Utility,Zone,Dec-21,Jan-22\nCITY,CONED,J,300,310\n"


def test_months_across_with_no_unit(load):
    assert 'give --map "figures=load_kw"' in load("a.csv", ACROSS).problem
    assert load("a.csv", ACROSS, renames={"figures": "load_kw"}).facts == LOADS


def test_faults_of_months_across(load):
    def problem(content):
        return load("a.csv", "MW\n" + content).problem

    assert "row 3, column load_mw: 'x'" in problem(ACROSS.replace("310", "x"))
    assert "'Dec' has no year" in problem(ACROSS.replace("-21", "").replace("-22", ""))
    assert "D and E are both 2021-12" in problem(ACROSS.replace("Jan-22", "Dec-21"))
    assert "row 3: has 6 cells where the header has 5" in problem(ACROSS.replace("310", "1,310"))


def test_totals_and_blanks_of_months_across(load):
    warnings = "\n".join(load("a.csv", f"MW\n{ACROSS}CITY,CONED,I,,5\nTotal,,,300,999\n").warnings)
    assert "row 5: the total of load_mw is 999, but its rows sum to 315" in warnings
    assert "1 blank cell under the months made no fact: D4" in warnings


def test_periods_across(load):
    content = "Locality,Summer 2021,Winter 2021-22\nNYC,80.3,81\n"
    assert load("a.csv", "LCR (%)\n" + content).facts[1] == "2021-winter,NYC,,,,81,,,,"
    assert "holds other figures" in load("a.csv", "Peak load (MW)\n" + content).problem


def test_months_in_a_title_are_no_header(load):
    content = "Period,May 2021,Oct 2021\nmonth,lse,district,zone,load_mw\n2021-05,CITY,CONED,J,3\n"
    assert load("a.csv", content).facts == ["2021-05,CITY,CONED,J,3"]


def test_two_figures_under_each_month(load):
    lines = [
        ["Spot results"],
        ["Locality", date(2021, 5, 1), None, date(2021, 6, 1)],
        [None, "Price", "Cleared MW", "Price", "Cleared MW"],
        ["NYC", 20, 280, 21, 281],
    ]
    book = books.xlsx({"Sheet1": lines}, merged=[(1, 2, 0, 0), (1, 1, 1, 2), (1, 1, 3, 4)])
    assert load("a.xlsx", book).facts == ["2021-05,spot,NYC,20,280,,", "2021-06,spot,NYC,21,281,,"]


@pytest.mark.parametrize("merged", [[], [(0, 1, 0, 0), (0, 1, 1, 1), (0, 1, 2, 2), (0, 0, 3, 4)]])
def test_a_header_of_two_rows(load, merged):
    lines = [
        ["Period", "Resource", "Supplier", "Rating (MW)", None, "Load"],
        [None, None, None, "ICAP", "UCAP", "Zone"],
        ["Summer 2021", "R", "GEN", 100, 90, "J"],
    ]
    [fact] = load("a.xlsx", books.xlsx({"a": lines}, merged=merged)).facts
    assert fact.startswith("2021-summer,R,GEN,,J,100,,90")


TERM = "Deal #,Seller,Buyer,Locality,{},MW\nB-1,GEN,CITY,NYC,{},8\n"


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Start,End", "11/1/2021,1/31/2022"),
        ("From,To", "Nov-21,Jan-22"),
        ("Start Month,End Month", "2021-11,2022-01"),
    ],
)
def test_start_and_end(load, headings, cells):
    assert [fact.split(",")[1] for fact in load("a.csv", TERM.format(headings, cells)).facts] == [
        "2021-11",
        "2021-12",
        "2022-01",
    ]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("11/1/2021,1/15/2022", "column end: '1/15/2022': expected the last month of the term"),
        ("11/1/2021,", "expected the last month of the term"),
        ("11/15/2021,1/31/2022", "only the 1st stands for its month"),
        ("2022-01,2021-11", "ends before its start"),
    ],
)
def test_a_term_is_whole_months(load, cells, cause):
    assert cause in load("a.csv", TERM.format("Start,End", cells)).problem


@pytest.mark.parametrize(
    ("content", "fact"),
    [
        ("Month,Auction,Locality,Clearing Price\nJun-21,Spot,NYC,$20\n", "2021-06,spot,NYC,20,,,"),
        ("Month,Auction,Locality,Rate ($/kW-mo)\nJun-21,Spot,NYC,20\n", "2021-06,spot,NYC,20,,,"),
        ("Month,Auction,Locality,Price ($/kW-M)\nJun-21,Spot,NYC,20\n", "2021-06,spot,NYC,20,,,"),
        (
            "Month,Auction,Participant,Buy/Sell,Locality,MW\nJun-21,Strip,CITY,B,NYC,5\n",
            "2021-06,strip,CITY,buy,NYC,,,5,",
        ),
        ("Capability Period,Locality,LCR %\nSummer 2021,NYC,80.3\n", "2021-summer,NYC,,,,80.3,,,,"),
        (
            "ID,Effective Date,Utility,Zone,Losing LSE,Gaining LSE,kW\nS,6/16/2021,CONED,J,A,B,500\n",
            "S,2021-06-16,,CONED,J,A,B,0.5",
        ),
        (
            "ID,Effective,TO,Zone,Losing LSE,Gaining LSE,MW\nS,6/16/2021,CONED,J,A,B,5\n",
            "S,2021-06-16,,CONED,J,A,B,5",
        ),
        ("ID,Effective,Utility,Zone,From,To,MW\nS,6/16/2021,CONED,J,A,B,5\n", "S,2021-06-16,,CONED,J,A,B,5"),
    ],
)
def test_everyday_headings(load, content, fact):
    assert load("a.csv", content).facts == [fact]


def test_a_rate_is_never_a_month(load):
    outcome = load("award.csv", "auction,participant,side,location,ucap_mw,Fee ($/kW-mo)\n")
    assert outcome.problem.endswith('give --map "HEADING=month", or --set month=VALUE for every row')


DEALS = "Counterparty,Type,Buy/Sell,Locality,Start,End,MW\n"


def test_deals(load):
    content = DEALS + "GEN,Bilateral,Sell,NYC,Jun-21,Jun-21,8\nNYISO,Monthly Auction,Buy,LI,Jun-21,Jul-21,2\n"
    assert set(load("a.csv", content, company="CITY").facts) >= {
        "sell GEN NYC,2021-06,CITY,GEN,NYC,8,,",
        "2021-06,monthly,CITY,buy,LI,,,2,",
        "2021-07,monthly-2021-06,CITY,buy,LI,,,2,",
    }


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("GEN,Bilateral,,NYC,Jun-21,Jun-21,8", "nothing says whether the company buys or sells"),
        ("GEN,Swap,Buy,NYC,Jun-21,Jun-21,8", "says 'Swap'. Do such rows count?"),
        ("NYISO,,Buy,NYC,Jun-21,Jun-21,8", "a deal with NYISO needs a Type"),
    ],
)
def test_deals_in_doubt(load, row, cause):
    assert cause in load("a.csv", DEALS + row + "\n", company="CITY").problem


def test_a_map_that_matches_nothing_lists_the_headings(load):
    outcome = load("a.csv", "participant,name\nA,B\n", renames={"Tag": "load_mw"})
    assert outcome.warnings == [
        "--map: 'Tag': no table has this heading; the headings are 'participant', 'name'"
    ]


def test_a_table_of_figures_in_a_folder_is_refused_as_when_named(save, read_paths):
    save("june/participant.csv", "participant\nA\n")
    path = save("june/portal.csv", "Marketer,Zone,Usage\nA,J,3\n")
    assert read_paths(path.parent).problem == f"june/{read_paths(path).problem}"


def test_a_pattern_stands_for_its_files(save, read_paths):
    save("x [1]/a.csv", "participant\nA\n")
    folder = save("x [1]/b.csv", "participant\nB\n").parent
    assert read_paths(folder / "*.csv").facts == ["A,", "B,"]
    assert "there is no such file" in read_paths(folder / "*.xlsx").problem


def test_a_capability_year_is_both_its_periods(load):
    assert load("a.csv", "Capability Year,Locality,LCR %\n2021/22,NYC,80.3\n").facts == [
        "2021-summer,NYC,,,,80.3,,,,",
        "2021-winter,NYC,,,,80.3,,,,",
    ]


def test_awards_with_their_price_are_awards(load):
    content = "Month,Participant,Auction,Buy/Sell,Locality,MW,Clearing Price\nJun-21,A,Strip,Buy,NYC,5,3\n"
    assert load("a.csv", content).kinds == ["award"]


def test_a_counterparty_beside_the_buyer_is_the_seller(load):
    content = "id,month,Counterparty,buyer,location,ucap_mw\nT,Jun-21,GEN,CITY,NYC,5\n"
    assert load("a.csv", content).facts[0].startswith("T,2021-06,GEN,CITY,NYC,5")

"""Slips that only other months, other rows or the published figures can show."""

import pytest

from ledger.calendar import months_of
from tests.checking import alarms, findings, load

OWN = "own-locality-base"
MONTHS = months_of("2021-summer")
REST = "2021-06,HUD,CENHUD,G,100; 2021-06,ISLE,LIPA,K,100; 2021-06,UP,NIMO,C,400"
MONTHLY = {"auction_result": "2021-06,monthly,NYC,18; 2021-06,monthly,NYCA,3; 2021-06,strip,NYC,15"}
OWNERS = "2021,CONED,13000,0; 2021,NIMO,7000,0; 2021,NYSEG,3300,0; 2021,RGE,1500,0; 2021,OR,2200,0"


def summer(row, *values):
    """A row for each month that has a value. June, the month checked, is the second."""
    return "; ".join(row.format(m=m, v=v) for m, v in zip(MONTHS, values, strict=False) if v is not None)


def contract(*mw):
    return {"certification": summer("K,{m},GEN,CITY,NYC,{v},U", *mw)}


def bought(auction, *mw):
    return MONTHLY | {"award": summer(f"{{m}},{auction},CITY,buy,NYC,,{{v}}", *mw)}


def june_loads(city, metro):
    return f"2021-06,CITY,CONED,J,{city}; 2021-06,METRO,CONED,J,{metro}; {REST}"


def prices(nyca, g_j, nyc, li):
    areas = {"NYCA": nyca, "G-J": g_j, "NYC": nyc, "LI": li}
    return {"auction_result": "; ".join(f"2017-06,spot,{area},{price}" for area, price in areas.items())}


def forecasts(rows):
    return {"requirement": "2021-summer,NYCA,,120,0.1", "district_forecast": rows}


def enrolled(*zones):
    periods = (("2020-winter", "JJJ"), ("2021-summer", zones))
    rows = (f"{p},S{n},FLEX,{zone},2000,no,0.9" for p, given in periods for n, zone in enumerate(given))
    return {"scr_enrollment": "; ".join(rows)}


def scr_skipped(mw):
    return {
        "scr_enrollment": "2021-summer,S1,FLEX,J,2000,no,1; 2021-summer,S2,FLEX,J,200,no,1",
        "scr_sale": "2021-summer,S1,1000; 2021-05,S2,80; 2021-07,S2,80",
        "award": f"2021-06,spot,FLEX,sell,NYC,POOL,{mw}",
    }


SHIFT = "S,2021-05-10,,CONED,J,CITY,METRO,2"
TWO = summer("A,{m},GEN,CITY,NYC,{v},U", 10, 25, 10) + "; " + summer("B,{m},GEN,METRO,NYC,{v},U", 25, 10, 25)

# The case, the rows laid on it, the month, and the finding's id, severity, dollars and some of its words.
SLIPS = [
    # (110 - 11) MW at $20
    (OWN, contract(10, 110, 12, 9), "06", "certification_gap:CITY:NYC:K|warning|1980000.00|11 MW was meant"),
    # 10 MW at $20 - $4
    (
        OWN,
        {"certification": summer("K,{m},GEN,CITY,{v},10,U", "NYC", "ROS")},
        "06",
        "certification_moved:CITY:ROS:K|warning|160000.00|but at NYC",
    ),
    (
        OWN,
        {"certification": summer("K,{m},{v},NYC,10,U", "GEN,CITY", "CITY,GEN", "GEN,CITY")},
        "06",
        "certification_swapped:CITY:NYC:K|warning|200000.00|CITY is its buyer",
    ),
    ("base", {"certification": TWO}, "06", "certification_swapped:CITY:NYC:A B|warning|300000.00|other way"),
    (
        "base",
        {"certification": summer("K,{m},GEN,{v},NYC,10,U", "CITY", "METRO", "CITY")},
        "06",
        "certification_party:METRO:NYC:K|warning|200000.00|but by CITY",
    ),
    (
        "base",
        {
            "resource_rating": "2021-summer,R,GEN,K,10,9",
            "certification": "K,2021-06,FLEX,ISLE,LI,5,R",
        },
        "06",
        "wrong_seller:FLEX:LI:R|warning|50000.00|only for GEN",
    ),
    # (450 - 45) MW at $18, and more than CITY needs in NYC
    (
        OWN,
        bought("monthly", 40, 450, 50, 30),
        "06",
        "award_jump:CITY:NYC:monthly buy|warning|7290000.00|45 MW",
    ),
    (OWN, bought("monthly", 40, 4, 50, 30), "06", "award_jump:CITY:NYC:monthly buy|note|648000.00|40 MW was"),
    (OWN, bought("strip", 12, 21, 12), "06", "award_jump:CITY:NYC:strip buy|warning|135000.00|all six"),
    (
        OWN,
        bought("strip", 12, None, 12),
        "06",
        "award_gap:CITY:NYC:strip buy|warning|180000.00|not for 2021-06",
    ),
    (
        OWN,
        bought("monthly", 9, None, 11, 8, 7),
        "06",
        "award_gap:CITY:NYC:monthly buy|note|180000.00|not for",
    ),
    # 10 MW at $18 - $3
    (
        OWN,
        MONTHLY | {"award": summer("{m},monthly,CITY,buy,{v},,10", "NYC", "ROS", "NYC", "NYC", "NYC")},
        "06",
        "award_gap:CITY:ROS:monthly buy|warning|150000.00|but at NYC",
    ),
    # (30 - 3) MW at 1.5 x $10
    (
        "base",
        {"shortfall": summer("F{m},GEN,U-LI,LI,{m},{v},,2021-10-20", 2, 30, 4, 3)},
        "06",
        "shortfall_jump:GEN:LI:F2021-06|note|405000.00|3 MW was meant",
    ),
    (
        "base",
        {
            "lse_load": "2021-05,CITY,CONED,J,210; 2021-05,METRO,CONED,J,190; " + june_loads(190, 210),
        },
        "06",
        "load_swapped:CITY:NYC:CONED J|warning|336400.00|expected of the other",
    ),
    (
        "base",
        {"lse_load": june_loads(302, 98), "load_shift": SHIFT},
        "06",
        "shift_mistyped:CITY:NYC:S|warning|67280.00|the other way",
    ),
    (
        "base",
        {"lse_load": june_loads(280, 120), "load_shift": SHIFT},
        "06",
        "shift_mistyped:CITY:NYC:S|warning|302760.00|ten times",
    ),
    (
        OWN,
        {"lse_load": summer("{m},CITY,CONED,J,{v}", 150, 300, 301)},
        "05",
        "load_first:CITY:NYC:CONED J|warning||150 MW in",
    ),
    (
        OWN,
        {"lse_load": summer("{m},CITY,CONED,I,{v}", None, 30, 31)},
        "05",
        "load_first:CITY:GHI:CONED I|warning||no load",
    ),
    (
        "base",
        {"requirement": "2021-winter,NYC,400,100,0.1; 2021-winter,LI,100,80,0.1"},
        "11",
        "requirement_swapped:LI NYC requirement_pct|warning||2021-summer",
    ),
    (
        "base",
        {
            "auction_result": "2021-05,spot,NYC,10; 2021-05,spot,LI,20; "
            "2021-05,monthly,NYC,19; 2021-05,monthly,LI,9"
        },
        "05",
        "price_swapped:LI:spot NYC|warning||swapped",
    ),
    (OWN, forecasts(OWNERS), "06", "forecast_range:NYCA|warning|*|sum to 27,000 MW"),
    (OWN, forecasts("2021,CONED,1000,0; 2020,CONED,100,0"), "06", "forecast_range:CONED|warning||was 100 MW"),
    ("base", enrolled("J", "J", "K"), "06", "scr_moved:FLEX:LI:S2|warning||was in zone J"),
    # 0.08 MW at 1.5 x $20
    ("base", scr_skipped("1.08"), "06", "scr_sale_gap:FLEX:NYC:S2|warning|2400.00|not in 2021-06"),
    (
        "base",
        {
            "scr_enrollment": "2021-summer,S1,FLEX,J,2000,yes,0.9",
            "scr_sale": "2021-06,S1,1000",
            "scr_deadline": "2021-summer,2022-01-15",
        },
        "06",
        "scr_unverified:FLEX:NYC:S1|note|27000.00|no Verified ACL",
    ),
    # $31 is not far above the maximum of $29.17, but May's $3.05 bears $3.10 out: 27.90 on 300 MW.
    (
        "base",
        {
            "auction_result": "2021-06,spot,NYC,31,300; 2021-05,spot,NYC,3.05; "
            "2021-06,spot,G-J,3,430; 2021-06,spot,NYCA,3,1150"
        },
        "06",
        "price_range:NYC:spot|error|8370000.00|$3.10 was meant",
    ),
    ("base", {"auction_result": "2021-06,spot,NYC,1.926,300"}, "06", "price_range:NYC:spot|error|*|$1.926"),
]


@pytest.mark.parametrize(("case", "rows", "month", "told"), SLIPS, ids=[s[3].split("|")[0] for s in SLIPS])
def test_a_slip_is_found(desk, case, rows, month, told):
    name, severity, amount, words = told.split("|")
    found = findings(load(desk, case, **rows), f"2021-{month}")[name]
    assert found["severity"] == severity
    assert amount in ("*", found["amount"])
    assert words in found["detail"]


@pytest.mark.parametrize(
    ("case", "rows", "name"),
    [
        (OWN, contract(10, 40, 12, 9), "certification_gap"),
        (OWN, contract(None, 10, 10, 10, 10, 10), "certification_gap"),
        (OWN, bought("monthly", 4, 45, 5, 3), "award_jump"),
        (OWN, forecasts(f"{OWNERS}; 2021,LIPA,5200,0"), "forecast_range"),
        (OWN, {"lse_load": summer("{m},CITY,CONED,J,{v}", 300, 30, 300)}, "load_first"),
        (
            OWN,
            {
                "lse_load": summer("{m},CITY,CONED,J,{v}", 200, 300, 300),
                "load_shift": "S,2021-05-10,,CONED,J,GEN,CITY,100",
            },
            "load_first",
        ),
        (
            "base",
            {"certification": summer("K,{m},GEN,{v},NYC,9,U", "CITY", "METRO", "METRO")},
            "certification",
        ),
        ("base", {"lse_load": june_loads(302, 102), "load_shift": SHIFT}, "shift_mistyped"),
        ("base", enrolled("A", "J", "K"), "scr_moved"),
        ("base", scr_skipped("1"), "scr_sale_gap"),
        (
            OWN,
            {"certification": "A,2021-summer,GEN,CITY,NYC,5,U; " + contract(None, 5, 5)["certification"]},
            "dup",
        ),
    ],
)
def test_a_look_alike_raises_no_such_alarm(desk, case, rows, name):
    assert [found for found in alarms(load(desk, case, **rows), "2021-05..2021-06") if name in found] == []


@pytest.mark.parametrize(
    ("rows", "areas"),
    [
        (prices("3.89", "10.01", "10.24", "6.69"), []),
        (prices("3.89", "10.01", "10.42", "6.69"), ["NYC"]),
        (prices("3.89", "10.01", "6.69", "10.24"), ["LI", "NYC"]),
        (prices("4", "6", "20", "6.69"), []),
    ],
    ids=["as posted", "digits swapped", "areas swapped", "an invented market"],
)
def test_real_prices_are_held_against_the_published_ones(desk, rows, areas):
    found = [name for name in alarms(load(desk, "base", **rows), "2017-06") if "not_as_published" in name]
    assert sorted(name.split()[-2] for name in found) == areas


def test_a_small_later_correction_of_a_published_price_is_a_note(desk):
    load(desk, "base", **prices("3.89", "10.01", "10.24", "6.69"))
    desk.record(auction_result="month,auction,area,price\n2017-06,spot,NYC,10.42")
    found = findings(desk, "2017-06")["not_as_published:auction_result 2017-06 spot NYC price"]
    assert (found["severity"], "against 10.24" in found["detail"]) == ("note", True)

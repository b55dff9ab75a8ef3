"""Other slips of each kind, laid on a case, and the look-alikes that are sound."""

import pytest

from tests.checking import alarms, findings, load

REST = "2021-06,HUD,CENHUD,G,100; 2021-06,ISLE,LIPA,K,100; 2021-06,UP,NIMO,C,400"
CONED = "2021-06,CITY,CONED,J,300; 2021-06,METRO,CONED,J,100"
SHIFTS = (
    "A,2021-05-10,,CONED,J,CITY,METRO,1; B,2021-05-11,,CONED,J,CITY,METRO,2; "
    "C,2021-05-12,,CONED,J,CITY,METRO,8"
)
SCR = {"scr_enrollment": "2021-summer,S1,FLEX,J,2000,yes,0.9", "scr_sale": "2021-06,S1,1000"}
OWN = "own-locality-base"

# The case, the rows laid on it, and the finding's id, severity, dollars and some of its words.
SLIPS = [
    (
        "base",
        {"auction_result": "2021-05,spot,NYC,10; 2021-05,spot,LI,19"},
        "price_swapped:LI:spot NYC warning 950000.00 swapped",
    ),
    (
        "base",
        {"requirement": "2021-summer,LI,100,100,0.005"},
        "requirement_range:LI:derating_factor warning - 0.5%",
    ),
    (
        "base",
        {"lse_load": f"{CONED}000; {REST}"},
        "load_jump:METRO:NYC:CONED J warning 1680318000.00 kW typed",
    ),
    (
        "base",
        {"lse_load": f"2021-06,CITY,CONED,J,298; 2021-06,METRO,CONED,J,102; {REST}", "load_shift": SHIFTS},
        "load_jump:METRO:NYC:CONED J warning 151380.00 lack load_shift A, C",
    ),
    (
        "base",
        {"lse_load": f"{CONED}; {REST.rpartition(';')[0]}"},
        "load_missing:UP:ROS:NIMO C warning 1840000.00 NIMO",
    ),
    (
        "base",
        {"lse_load": "2021-06,CITY,CONED,J,300"},
        "load_missing:METRO:NYC:CONED J warning 1682000.00 still",
    ),
    # 5 MW at about $10,300: LI's total is held constant, so its cost for each MW stays as it was.
    ("base", {"lse_load": "2021-06,ISLE,LIPA,K,95"}, "district_total:LIPA warning 51500.00 5% from"),
    (
        "base",
        {"load_shift": "S,2021-06-01,2021-06-02,LIPA,J,ISLE,CITY,1"},
        "district_zone:ISLE:NYC:LIPA J warning 6520.00 K",
    ),
    (
        "base",
        {"load_shift": "S,2021-06-16,,CONED,J,METRO,CITY,102"},
        "shift_unbacked:METRO:NYC:CONED J warning 16820.00 only",
    ),
    (
        "base",
        {"auction_result": "2021-06,spot,NYC,5,300"},
        "price_range:NYC:spot error 300000.00 $6.00 of G-J",
    ),
    # 30 - 29.17 on 300 MW: no decimal point explains it.
    ("base", {"auction_result": "2021-06,spot,NYC,30,300"}, "price_range:NYC:spot error 249000.00 too high"),
    (
        "base",
        {"auction_result": "2021-06,spot,NYCA,0.4,1150; 2021-05,spot,NYCA,4"},
        "price_jump:ROS:spot warning 2250000.00 far",
    ),
    # 7.81 / 0.9 x (1,209.6 - 1,150) / 129.6 is $3.99, on 625 MW.
    (
        "base",
        {"auction_result": "2021-06,spot,NYCA,0.4,1150"},
        "result_off_curve:ROS:spot warning 2243750.00 gives $3.99",
    ),
    (
        "base",
        {"requirement": "2021-summer,NYC,400,80,0.1,,0.9"},
        "result_off_curve:NYC:spot note 549000.00 gives $18.17",
    ),
    ("base", {"auction_result": "2021-06,spot,LI,10,9.5"}, "cleared_range:LI:spot warning 805000.00 10.6%"),
    (
        "base",
        {"auction_result": "2021-06,spot,LI,10,95,2020-05-26"},
        "auction_day:spot warning - held in 2020-05",
    ),
    (
        "base",
        {"requirement": "2021-summer,LI,100,100,0.1,99"},
        "requirement_range:LI:ucap_mw warning 90000.00 90 MW",
    ),
    (
        "base",
        {"resource_rating": "2021-summer,U-LI,GEN,K,95,100"},
        "rating_range:GEN:LI:U-LI warning 50000.00 swapped",
    ),
    (
        "base",
        {"resource_rating": "2021-summer,U-LI,GEN,C,100,95"},
        "wrong_location:GEN:LI:U-LI error 570000.00 udr",
    ),
    (
        "base",
        {
            "award": "2021-06,spot,GEN,sell,ROS,U-ROS,525; 2021-06,spot,TRADER,sell,HQ,TIE,100",
            "auction_result": "2021-06,spot,HQ,3",
        },
        "auction_imbalance:ROS:spot error 100000.00 no buyer_price",
    ),
    (
        "base",
        {"award": "2021-06,monthly,FLEX,buy,LI,,5", "auction_result": "2021-06,monthly,LI,9"},
        "auction_imbalance:LI:monthly error 45000.00 5 MW are bought and 0 MW sold",
    ),
    (
        "base",
        {"certification": "C,2021-06,GEN,CITY,NYC,10,U-NYC,2021-05-27"},
        "certified_late:CITY:NYC:C warning 200000.00 neither",
    ),
    (
        "base",
        {"certification": "A,2021-06,TRADER,FLEX,LI,5; B,2021-06,FLEX,TRADER,LI,5"},
        "resale_unbacked:FLEX:LI error 50000.00 no resource stands behind",
    ),
    (
        "cover-never-bought",
        {"certification": "C,2021-06,GEN,GEN,NYC,10,U-NYC; D,2021-06,FLEX,GEN,NYC,4,F"},
        "cover_unbacked:GEN:NYC:SF-1 error 180000.00 kept 4 MW",
    ),
    (
        "base",
        {"resource_rating": "2021-summer,U-LI,GEN,K,99,90", "shortfall": "S,GEN,,LI,2021-06,2,,2021-07-01"},
        "oversale:GEN:LI:U-LI error 45000.00 leave 3 MW",
    ),
    (
        "base",
        {"shortfall": "S,GEN,,LI,2021-06,100,,2021-07-01"},
        "finding_unsold:GEN:LI:S warning 75000.00 only 95 MW",
    ),
    (
        "base",
        {"adjustment": "A,2021-06,UP,75,x; B,2021-06,UP,75,x"},
        "duplicate:UP:adjustment A warning 75.00 1 twin",
    ),
    ("base", {"interest_rate": "2022Q1,80"}, "interest_rate:2022Q1 warning - above 20%"),
    ("base", {"procurement": "P,2021-06,GEN,LI,1,9"}, "pool_overspent:LI error 9000.00 more than"),
    ("base", SCR, "waiting:FLEX:NYC:S1 provisional note 27000.00 verification deadline"),
    (
        "base",
        SCR | {"scr_deadline": "2021-winter,2022-07-15"},
        "waiting:FLEX:NYC:J warning 27000.00 performance",
    ),
    ("base", SCR | {"scr_sale": "2021-06,S1,10000"}, "scr_range:FLEX:NYC:S1 warning 216000.00 above its ACL"),
    (
        "short-month-surplus",
        {"payment": "P,2021-07-01,METRO,2021-06,NYC,40000"},
        "rebate_waiting:NYC note 40000.00 not rebated",
    ),
    (OWN, {"certification": "C,2021-06,GEN,CITY,LI,10,U"}, "surplus:CITY:LI warning 60000.00 no load in LI"),
    (
        OWN,
        {"certification": "C,2021-06,GEN,CITY,NYC,1345,U"},
        "surplus:CITY warning 4000000.00 obligation of 345 MW",
    ),
    (
        OWN,
        {"certification": "C,2021-05,GEN,CITY,NYC,10,U; C,2021-07,GEN,CITY,NYC,10,U"},
        "certification_gap:CITY:NYC:C warning 200000.00 not for 2021-06",
    ),
    (
        OWN,
        {"certification": "C,2021-05,GEN,CITY,NYC,10,U; C,2021-06,GEN,CITY,NYC,100,U"},
        "certification_gap:CITY:NYC:C warning 1800000.00 10 MW in 2021-05",
    ),
    (
        OWN,
        {"requirement": "2021-summer,NYCA,,120,0.1", "district_forecast": "2021,NIMO,1000,0"},
        "forecast_missing:CONED warning - has none",
    ),
    (
        OWN,
        {"lse_load": "2021-04,CITY,CONED,J,30"},
        "load_jump:CITY:NYC:CONED J warning 4472253.66 decimal point",
    ),
]


@pytest.mark.parametrize(("case", "rows", "expected"), SLIPS, ids=[slip[2].split()[0] for slip in SLIPS])
def test_a_slip_is_found(desk, case, rows, expected):
    severity = next(word for word in expected.split() if word in ("error", "warning", "note"))
    name, rest = expected.split(f" {severity} ")
    amount, words = rest.split(" ", 1)
    found = findings(load(desk, case, **rows))[name]
    assert (found["severity"], found["amount"] or "-") == (severity, amount)
    assert words in found["detail"]


@pytest.mark.parametrize(
    "rows",
    [
        {"lse_load": f"2021-06,CITY,CONED,J,289; 2021-06,METRO,CONED,J,111; {REST}", "load_shift": SHIFTS},
        {"lse_load": f"2021-06,CITY,CONED,J,297; 2021-06,METRO,CONED,J,103; {REST}"},
        # The sole LSE of a district keeps the load that departs, and its report may say so.
        {"lse_load": f"{CONED}; {REST}", "load_shift": "D,2021-05-10,,LIPA,K,ISLE,,5"},
        {"resource_rating": "2021-summer,U-LI,GEN,C,100,95,yes"},
        {"resource_rating": "2021-summer,U-LI,GEN,K,100,95; 2021-summer,U-LI,FLEX,K,40,38"},
        # (525 x $4 + 100 x $3) / 625
        {
            "award": "2021-06,spot,GEN,sell,ROS,U-ROS,525; 2021-06,spot,TRADER,sell,HQ,TIE,100",
            "auction_result": "2021-06,spot,HQ,3; 2021-06,spot,NYCA,4,1150,2021-05-26,3.84",
        },
        {
            "certification": "A,2021-06,GEN,TRADER,LI,5,U-LI; B,2021-06,TRADER,ISLE,LI,5",
            "award": "2021-06,spot,GEN,sell,LI,U-LI,90",
        },
        {"lse_load": "2021-05,METRO,CONED,J,0; 2021-05,others,CONED,J,100"},
    ],
    ids=["shifts held", "small drift", "departure", "udr", "joint owners", "buyer_price", "resale", "others"],
)
def test_what_is_sound_raises_no_alarm(desk, rows):
    assert alarms(load(desk, "base", **rows)) == []


def test_recorded_results_are_held_against_their_inputs(desk):
    load(desk, "export-not-applied").run("exchange 2021-06 --record")
    assert alarms(desk) == []
    export = """
        month,resource,area,neighbor,supplier,notice_mw,cris_mw,dmnc_mw
        2021-06,VALLEY-1,G-J,NE,GEN,50,160,155"""
    assert "would have 25 Locality Exchange MW, not 20" in desk.record(locational_export=export).err
    assert findings(desk)["result_outdated:requirement"]["severity"] == "error"


def test_an_auction_recorded_on_the_default_price_factor_is_an_error(desk):
    areas = (("NYCA", 1000), ("G-J", 500), ("NYC", 400), ("LI", 100))
    load(desk, "base", requirement="; ".join(f"2025-summer,{area},{mw},100,0.1" for area, mw in areas))
    desk.record(offer="id,month,supplier,location,ucap_mw,price\nO,2025-06,GEN,NYC,370,0")
    desk.run("auction 2025-06 --record")
    assert findings(desk, "2025-06")["default_price_factor:NYC:spot"]["severity"] == "error"

"""Three invented SCRs in zone J. The expected figures are worked on paper, in the comments."""

from datetime import date, timedelta

import pytest

from icap_ledger import Ledger
from tests.desk import Desk

ENROLLMENT = "period,scr,rip,zone,acl_kw,ucap_factor,provisional,incremental_kw\n"
EVENT = "start,end,type,zones\n"
PRICE = "month,auction,area,price\n"
# Loads in the two hours of the event. Reductions: A 300 and 200; B 100 and 400; C 700 and 650.
CALLED = {"A": (700, 800), "B": (1900, 1600), "C": (300, 350)}


@pytest.fixture
def rip(tmp_path):
    desk = Desk(tmp_path)
    desk.record(
        participant="participant\nFLEX",
        scr_enrollment=ENROLLMENT
        + "\n".join(
            f"2026-summer,{s},FLEX,J,{kw},0.9,," for s, kw in (("A", 1000), ("B", 2000), ("C", 1000))
        ),
        scr_sale="month,scr,icap_kw\n2026-07,A,500\n2026-07,B,1000\n2026-07,C,500",
        scr_event=EVENT
        + "2026-07-21T14:00,2026-07-21T16:00,event,G-K\n2026-07-22T14:00,2026-07-22T15:00,test,A",
        auction_result=PRICE + "2026-07,spot,NYC,10",
    )
    return desk


def meters(desk, without=()):
    """All July. Outside the event, a load is 500 plus the day of the month plus the hour."""
    rows = ["SCR,Date,Hour Beginning,kW"]
    for scr, called in CALLED.items():
        for day in (date(2026, 7, 1) + timedelta(days=n) for n in range(31)):
            for hour in range(24):
                kw = called[hour - 14] if day.day == 21 and hour in (14, 15) else 500 + day.day + hour
                rows += [f"{scr},{day},{hour},{kw}"] * ((scr, day.day, hour) not in without)
    return desk.files(meter="\n".join(rows))


def table(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def peak_hours(desk):
    """Hours 10 to 19 of 1 to 4 July."""
    hours = (f"2026-07-0{day}T{hour}:00" for day in range(1, 5) for hour in range(10, 20))
    desk.record(scr_peak_hour="\n".join(["peak_hour", *hours]))


def test_the_zones_charge_is_shared_among_the_scrs_that_are_short(rip):
    # The second hour is the best: 1,250 kW against 1,800 sold. 550 steps down to 0.5 MW: 1.5 x 500 x $10.
    rows = rip.rows("meter 2026-summer", meters(rip))
    assert table(rows, "scr", "sold_kw", "delivered_kw", "short_kw", "exposed") == [
        ("A", "450", "200", "250", "2500.00"),
        ("B", "900", "400", "500", "5000.00"),
        ("C", "450", "650", "0", "0.00"),
    ]
    assert table(
        rip.rows("meter 2026-summer --by zone", meters(rip)), "short_kw", "exposed", "best_hour"
    ) == [("550", "7500.00", "2026-07-21T15:00:00-04:00")]
    text = " ".join(rip.run("meter 2026-summer --explain", meters(rip)).out.replace("|", " ").split())
    assert "400 kW = Net ACL 2,000 - metered load 1,600" in text and "2026-07: 7,500.00 = 1.5 x 0.5" in text


def test_what_is_exposed_is_what_the_deadline_then_charges(rip):
    rip.record(
        requirement="period,area,peak_load_mw,requirement_pct,derating_factor\n2026-summer,NYCA,1000,120,0.1",
        setting="name,month,value\nown,2026-05,FLEX",
    )
    folder = meters(rip)
    rip.run("meter 2026-summer --record", folder)
    assert "Nothing changed" in rip.run("meter 2026-summer --record", folder).out
    assert len(rip.rows("facts scr_performance")) == 6
    assert table(rip.rows("facts scr_metering"), "month", "max_load_kw") == [
        ("2026-07", kw) for kw in ("800", "1900", "554")
    ]
    assert "meter.csv" in rip.run("log --format json").out
    rip.record(scr_deadline="period,passed\n2026-summer,2020-01-01")
    assert rip.lines("statement 2026-07") == {"FLEX portfolio_deficiency NYC J": "7500.00"}


def test_a_gap_is_named_and_never_recorded_as_zero(rip):
    folder = meters(rip, without=[("B", 21, 15)])
    result = rip.run("meter 2026-summer --by hour --record --format csv", folder)
    assert "in the hour from 2026-07-21 15:00 EDT for 1 SCR with a gap there: B" in " ".join(
        result.err.split()
    )
    assert table(result.rows, "load_kw", "reduction_kw")[2:4] == [("1900", "100"), ("", "")]
    assert len(rip.rows("facts scr_performance")) == 5
    assert [row["scr"] for row in rip.rows("facts scr_metering")] == ["A", "C"]
    gaps = table(rip.rows("meter 2026-summer --by gap", folder), "scr", "start", "hours", "event_hours")
    assert ("B", "2026-07-21T15:00:00-04:00", "1", "1") in gaps
    # The first hour is now the best: 1,100 kW, so 0.7 MW short. Shares: 150 and 800 of 950.
    assert table(rip.rows("meter 2026-summer", folder), "exposed", "event_gaps") == [
        ("1657.89", "0"),
        ("8842.11", "1"),
        ("0.00", "0"),
    ]


def test_the_acl_is_the_mean_of_the_20_highest_of_40(rip):
    assert "it needs 40 scr_peak_hour rows" in " ".join(rip.run("meter 2026-summer", meters(rip)).err.split())
    peak_hours(rip)
    # Day + hour: 23 once, 22 twice, 21 three times, 20, 19 and 18 four times each, and two of 17 make 392.
    rows = rip.rows("meter 2026-summer --record", meters(rip, without=[("C", 1, 10)]))
    assert [row["acl_kw"] for row in rows] == ["519.6", "519.6", ""]
    assert table(rip.rows("facts scr_verification"), "scr", "verified_acl_kw") == [
        ("A", "519.6"),
        ("B", "519.6"),
    ]


def test_a_provisional_acl_adds_its_own_charge(rip):
    peak_hours(rip)
    rip.record(scr_enrollment=ENROLLMENT + "2026-summer,C,FLEX,J,1000,0.9,yes,")
    # (1,000 - 519.6) x 0.9 = 432.36 kW, which steps down to 0.4 MW: 1.5 x 400 x $10.
    assert rip.rows("meter 2026-summer", meters(rip))[2]["exposed"] == "6000.00"


def test_the_net_acl_has_the_increment_and_the_changes_in_effect(rip):
    rip.record(
        scr_enrollment=ENROLLMENT + "2026-summer,A,FLEX,J,1000,0.9,,200",
        scr_status_change="id,scr,start,end,reduction_kw,reported\n"
        "1,A,2026-07-21,,50,2026-07-02\n2,A,2026-07-01,2026-07-20,30,2026-07-02\n3,B,2026-07-01,,70,",
    )
    rows = rip.rows("meter 2026-summer --by hour", meters(rip))
    assert table(rows, "net_acl_kw", "reduction_kw")[:3] == [
        ("1150", "450"),
        ("1150", "350"),
        ("2000", "100"),
    ]


def test_a_forward_price_stands_in_and_no_price_leaves_a_blank(rip):
    rip.record(scr_sale="month,scr,icap_kw\n2026-08,B,2000")
    result = rip.run("meter 2026-summer --format csv", meters(rip))
    assert [row["exposed"] for row in result.rows] == ["2500.00", "", "0.00"]
    assert "no auction_result is recorded for NYC in 2026-08" in " ".join(result.err.split())
    # August: 1,800 - 1,250 is again 0.5 MW, all of it B's.
    for auction, price, exposed in (("strip", 2, "6500.00"), ("monthly-2026-06", 4, "8000.00")):
        rip.record(auction_result=PRICE + f"2026-08,{auction},NYC,{price}")
        result = rip.run("meter 2026-summer --format csv", meters(rip))
        assert result.rows[1]["exposed"] == exposed
        assert f"2026-08 ${price}.00 ({auction})" in result.err


def test_a_corrected_event_retracts_its_hours(rip):
    rip.run("meter 2026-summer --record", meters(rip))
    rip.record(scr_event=EVENT + "2026-07-21T14:00,2026-07-21T15:00,event,G-K")
    assert "to retract it, add --correct" in rip.refused("meter 2026-summer --record", meters(rip))
    rip.run("meter 2026-summer --record --correct --reason shorter", meters(rip))
    assert [row["reduction_kw"] for row in rip.rows("facts scr_performance")] == ["300", "100", "700"]


def test_recorded_reductions_count_beside_a_later_file(rip):
    rip.run("meter 2026-summer --record", meters(rip))
    august = rip.files(meter="SCR,Date,HB,kW\nA,2026-08-01,0,5")
    assert rip.rows("meter 2026-summer --by zone --record", august)[0]["exposed"] == "7500.00"


def test_a_recorded_total_stands(rip):
    rip.record(scr_performance="rip,zone,hour,reduction_kw\nFLEX,J,2026-07-21T15:00,1700")
    result = rip.run("meter 2026-summer --by zone --record --format csv", meters(rip))
    assert result.rows[0]["exposed"] == "1500.00" and "has a recorded total" in result.err


def warnings_of(desk, folder):
    with Ledger(desk.ledger) as ledger:
        warnings = ledger.view().meter("2026-summer", folder).warnings
    return [(warning.code, str(warning).partition(";")[0]) for warning in warnings]


def test_each_gap_and_each_missing_fact_has_a_warning_with_its_code(rip):
    rip.record(
        scr_enrollment=ENROLLMENT + "2026-summer,D,FLEX,K,1000,0.9,,\n2026-summer,E,FLEX,F,1000,0.9,,",
        scr_sale="month,scr,icap_kw\n2026-07,E,500",
    )
    peak_hours(rip)
    others = "2026-05, 2026-06, 2026-08, 2026-09, 2026-10"
    every = "2026-05, 2026-06, 2026-07, 2026-08, 2026-09, 2026-10"
    no_reduction = "no reduction is worked out in the hour from 2026-07-21"
    assert warnings_of(rip, meters(rip, without=[("B", 21, 15)])) == [
        ("meter_gap", "the files have no load at all for 2 SCRs: D, E"),
        ("meter_gap", f"{no_reduction} 14:00 EDT for 1 SCR with a gap there: D"),
        ("meter_gap", f"{no_reduction} 15:00 EDT for 2 SCRs with a gap there: B, D"),
        ("meter_gap", f"no greatest load is worked out in {others} for 2 SCRs with hours missing: A, C"),
        ("meter_gap", f"no greatest load is worked out in {every} for 3 SCRs with hours missing: B, D, E"),
        ("meter_gap", "no ACL is worked out for 2 SCRs with a gap in a peak hour: D, E"),
        ("missing_fact", "no scr_event calls zone F in 2026-summer, so its sales are all exposed"),
        ("missing_fact", "dollars exposed are blank: no auction_result is recorded for NYCA in 2026-07"),
    ]


def test_a_site_with_no_data_is_the_worst_and_has_no_percentage(rip):
    rip.run("meter 2026-summer --record", meters(rip, without=[("C", 21, 14), ("C", 21, 15)]))
    # The second hour is the best: 200 of 500 declared, and 400 of 1,000.
    assert table(rip.rows("sites 2026-summer"), "scr", "delivered_pct") == [
        ("C", ""),
        ("A", "40.0"),
        ("B", "40.0"),
    ]


def test_refusals(rip):
    assert "no scr_enrollment is recorded for 2026-winter" in rip.refused("meter 2026-winter", meters(rip))
    assert "no file has a load of an enrolled SCR in 2025-summer" in rip.refused(
        "meter 2025-summer", meters(rip)
    )
    event = rip.files(scr_event=EVENT + "2026-07-21T14:00,2026-07-21T13:00,event,Z")
    assert "expected all, or zones like J" in rip.refused("import", event)

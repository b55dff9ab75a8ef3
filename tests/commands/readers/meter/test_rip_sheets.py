import pytest

from tests.desk import Desk

PORTFOLIO = "Resource ID,Zone,ACL (kW),Declared (kW),UCAP sold (kW)\n"
EVENTS = "Type,Date,Start,End,Zones\n"
WHOSE = "--set rip=FLEX --set period=2026-winter"


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.record(participant="participant\nFLEX")
    return desk


def test_a_portfolio_gives_enrollments_and_six_months_of_sales(desk):
    rows = 'A,J,650,260,230\nB,F,"2,400","1,000",900\nTotal,,3050,1260,1130'
    desk.run(f"import {WHOSE}", desk.files(sites=PORTFOLIO + rows))
    enrolled = [
        (r["period"], r["scr"], r["acl_kw"], r["ucap_factor"]) for r in desk.rows("facts scr_enrollment")
    ]
    assert enrolled == [("2026-winter", "A", "650", "0.884615384616"), ("2026-winter", "B", "2400", "0.9")]
    assert [r["icap_kw"] for r in desk.rows("facts scr_sale") if r["scr"] == "B"] == ["1000"] * 6


def test_events_with_times_of_day(desk):
    rows = 'Event,7/21/2026,2:00 PM,7 pm,"Zones G-I, K"\n'
    rows += "Test,8/20/2026,23:00,0:00,All\nEvent,8/21/2026,14,18,NYC"
    desk.run("import", desk.files(calls=EVENTS + rows))
    assert [(r["start"][5:16], r["end"][5:16], r["zones"]) for r in desk.rows("facts scr_event")] == [
        ("07-21T14:00", "07-21T19:00", "G H I K"),
        ("08-20T23:00", "08-21T00:00", "all"),
        ("08-21T14:00", "08-21T18:00", "J"),
    ]


@pytest.mark.parametrize(
    ("options", "text", "cause"),
    [
        ("", PORTFOLIO + "A,J,650,260,230", "What is the period?"),
        (
            WHOSE,
            PORTFOLIO + "A,J,650,0,230",
            "row 2, column icap_kw: '0': has UCAP sold, but no ICAP behind it",
        ),
        (WHOSE, PORTFOLIO + "A,J,650,260,", "row 2, column ucap_kw: is blank; expected kW"),
        ("", EVENTS + "Event,7/21/2026,14:00,7:00,All", "row 2: ends no later than it starts"),
        ("", EVENTS + "Event,7/21/2026,soon,19:00,All", "row 2: 'soon': expected a time of day"),
    ],
)
def test_refusals(desk, options, text, cause):
    assert cause in desk.refused(f"import {options}", desk.files(sheet=text))

"""One SCR in zone J, with 1,000 kW sold at a factor of 1 and $10, so that each 100 kW short costs $1,500."""

import pytest

ENROLL = "period,scr,month,rip,zone,acl_kw,provisional,incremental_kw,ucap_factor\n"
CHANGE = "id,scr,start,end,reduction_kw,reported\n"
VERIFIED = "period,scr,verified_acl_kw\n2021-summer,S,"
DEADLINE = "period,data,rip,passed\n"
PASSED = DEADLINE + "2021-summer,verification,,2021-12-01"
SALE = "month,scr,icap_kw,sold\n"
PRICE = "month,auction,area,price\n"
HOURS = "rip,zone,hour,scr,reduction_kw\n"


@pytest.fixture
def rip(desk):
    desk.record(
        participant="participant\nRIP\nOTHER",
        auction_result=PRICE + "2021-06,spot,NYC,10",
        scr_enrollment=ENROLL + "2021-summer,S,,RIP,J,2000,no,,1",
        scr_sale=SALE + "2021-06,S,1000,2021-05-20",
    )
    return desk


def charged(desk, charge="scr_deficiency", month="2021-06"):
    return desk.lines(f"statement {month}").get(f"RIP {charge} NYC J")


def test_provisional_acl_waits_for_its_verification_or_the_deadline(rip):
    rip.record(scr_enrollment=ENROLL + "2021-summer,S,,RIP,J,2000,yes,,0.9")
    assert charged(rip) is None
    # With no data at all, each would be 1.5 x the 900 kW of UCAP sold x $10.
    assert [
        (r["measure"], r["status"], r["amount"], r["at_stake"]) for r in rip.rows("deficiencies 2021-06")
    ] == [
        ("portfolio", "waiting", "", "13500.00"),
        ("provisional", "waiting", "", "13500.00"),
    ]
    rip.record(scr_deadline=PASSED)
    assert charged(rip) == "13500.00"  # capped at the 1,000 kW sold
    rip.record(scr_verification=VERIFIED + "1600")
    assert charged(rip) == "4500.00"  # 400 x 0.9 = 360 kW, and 0.3 MW in steps


def test_before_summer_2014_it_is_ucap_sold_plus_demand_less_the_acl_with_no_cap(desk):
    desk.record(
        participant="participant\nRIP",
        auction_result=PRICE + "2014-04,spot,NYC,10",
        scr_enrollment=ENROLL + "2013-winter,S,,RIP,J,2000,yes,900,0.9",
        scr_sale=SALE + "2014-04,S,1000,",
        scr_verification="period,scr,verified_acl_kw\n2013-winter,S,100",
    )
    assert "SCR S needs an scr_metering with demand_kw for 2014-04" in desk.refused("statement 2014-04")
    desk.record(scr_metering="month,scr,demand_kw\n2014-04,S,700")
    assert charged(desk, month="2014-04") == "22500.00"


def test_incremental_acl_is_net_of_reductions_reported_in_time(rip):
    rip.record(
        scr_enrollment=ENROLL + "2021-summer,S,2021-06,RIP,J,2000,no,600,1",
        scr_verification=VERIFIED + "2100",
        scr_status_change=CHANGE + "C,S,2021-06-30,,200,2021-05-19",
    )
    assert charged(rip) == "4500.00"


@pytest.mark.parametrize(
    ("start", "end", "reported", "amount"),
    [
        ("2021-06-30", "", "2021-05-19", None),
        ("2021-06-30", "", "2021-05-20", "10500.00"),
        ("2021-07-01", "", "2021-07-05", None),
        ("2021-05-01", "2021-05-31", "2021-07-05", None),
        ("2021-05-01", "2021-06-01", "2021-10-31", "10500.00"),
    ],
)
def test_a_change_reported_on_or_after_the_sale_is_a_shortfall(rip, start, end, reported, amount):
    rip.record(scr_status_change=CHANGE + f"C,S,{start},{end},700,{reported}")
    assert charged(rip) == amount


@pytest.mark.parametrize("reported", ["", "2021-11-01"])
def test_an_unreported_change_is_measured_by_the_meter_after_the_deadline(rip, reported):
    rip.record(scr_status_change=CHANGE + f"C,S,2021-06-10,,700,{reported}")
    assert charged(rip) is None
    rip.record(scr_deadline=PASSED)
    assert "SCR S needs an scr_metering with max_load_kw for 2021-06" in rip.refused("statement 2021-06")
    rip.record(scr_metering="month,scr,max_load_kw\n2021-06,S,1500")
    assert charged(rip) == "7500.00"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {
                "scr_sale": SALE + "2021-06,S,1000,",
                "scr_status_change": CHANGE + "C,S,2021-06-10,,700,2021-05-31",
            },
            "SCR S needs a sold date on its scr_sale for 2021-06",
        ),
        (
            {"scr_status_change": CHANGE + "C,S,2021-06-10,,,2021-06-12"},
            "C was reported, but has no reduction_kw",
        ),
        (
            {
                "scr_enrollment": ENROLL + "2021-summer,T,2021-07,RIP,J,1,no,,1",
                "scr_sale": SALE + "2021-06,T,1,",
            },
            "SCR T is sold in 2021-06, but has no scr_enrollment then",
        ),
    ],
)
def test_missing_inputs(rip, tables, message):
    rip.record(**tables)
    assert message in rip.refused("statement 2021-06")


def test_a_later_month_changes_the_greatest_measure_and_resettle_finds_the_earlier_one(rip):
    rip.record(
        scr_enrollment=ENROLL + "2021-summer,S,,RIP,J,2000,yes,,1",
        scr_verification=VERIFIED + "1800",
        scr_sale=SALE + "2021-09,S,1000,2021-08-20",
        scr_status_change=CHANGE + "C,S,2021-09-01,,900,2021-09-05",
    )
    rip.run("close 2021-06")
    assert charged(rip) == "3000.00"
    rip.record(auction_result=PRICE + "2021-09,spot,NYC,10")
    assert rip.lines("resettle --all", "change") == {"RIP scr_deficiency NYC J": "-3000.00"}
    rows = [r for r in rip.rows("deficiencies 2021-summer") if r["month"] == "2021-09" and r["scr"]]
    assert [(r["measure"], r["status"], r["mw"], r["period_charge"]) for r in rows] == [
        ("provisional", "lost", "0.2", "6000.00"),
        ("status", "counted", "0.9", "13500.00"),
    ]
    assert rip.rows("resettle --all") == []


def test_a_tie_goes_to_the_earlier_measure(rip):
    rip.record(
        scr_enrollment=ENROLL + "2021-summer,S,,RIP,J,2000,yes,,1",
        scr_verification=VERIFIED + "1800",
        scr_status_change=CHANGE + "C,S,2021-06-01,,200,2021-06-05",
    )
    assert [r["measure"] for r in rip.rows("deficiencies 2021-06") if r["status"] == "counted"] == [
        "provisional"
    ]


def test_another_months_inputs_are_asked_for_only_where_the_choice_of_measure_moves_the_line(rip):
    rip.record(
        scr_enrollment=ENROLL + "2021-summer,S,,RIP,J,2000,yes,,1",
        scr_verification=VERIFIED + "500",
        scr_status_change=CHANGE + "C,S,2021-06-01,,1200,2021-06-05",
        scr_sale=SALE + "2021-07,S,1000,",
        auction_result=PRICE + "2021-07,spot,NYC,10",
    )
    assert charged(rip) == "15000.00"  # 1,500 and 1,200 kW are both capped at the 1,000 sold
    rip.record(scr_verification=VERIFIED + "1500")
    assert "needs a sold date on its scr_sale for 2021-07" in rip.refused("statement 2021-06")


def test_a_portfolio_is_measured_by_its_best_hour(rip):
    rip.record(
        scr_enrollment=ENROLL + "2021-summer,T,,RIP,J,2000,no,,1",
        scr_performance=HOURS + "RIP,J,2021-07-01T14:00,S,400\nRIP,J,2021-07-01T14:00,T,300\n"
        "RIP,J,2021-10-31T23:00,,650\nRIP,J,2021-11-01T00:00,,999",
    )
    assert charged(rip, "portfolio_deficiency") is None
    rip.record(scr_deadline=DEADLINE + "2021-summer,,,2021-12-01")
    assert charged(rip, "portfolio_deficiency") == "4500.00"


@pytest.mark.parametrize(
    ("rows", "passed"),
    [
        ("2021-summer,,,2021-12-01\n2021-summer,performance,,", False),
        ("2021-summer,performance,,2021-12-01\n2021-summer,,RIP,", False),
        ("2021-summer,,RIP,\n2021-summer,performance,RIP,2021-12-01", True),
        ("2021-summer,,,2021-12-01\n2021-summer,,OTHER,", True),
    ],
)
def test_the_narrowest_deadline_or_waiver_holds(rip, rows, passed):
    rip.record(scr_deadline=DEADLINE + rows)
    assert charged(rip, "portfolio_deficiency") == ("15000.00" if passed else None)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"scr_sale": SALE + "2021-06,s,1,"},
            "row 2, column scr: 's': is not an enrolled SCR; did you mean S?",
        ),
        (
            {"scr_deadline": DEADLINE + "2021-summer,,,2099-01-01"},
            "column passed: '2099-01-01': is in the future",
        ),
        ({"scr_performance": HOURS + "RIP,J,2021-07-01T18:00Z,S,1"}, "has both a total and rows for SCRs"),
        ({"scr_performance": HOURS + "RIP,J,2021-11-07T01:00,S,1"}, "it comes twice in New York"),
        ({"scr_performance": HOURS + "RIP,J,2021-03-14T02:00,S,1"}, "does not exist in New York"),
    ],
)
def test_refused_at_import(rip, tables, message):
    rip.record(scr_performance=HOURS + "RIP,J,2021-07-01T14:00,,5")
    assert message in rip.refused("import", rip.files(**tables))


def test_energy_payments_are_recovered_by_an_adjustment(rip):
    rip.record(
        adjustment="id,month,participant,amount,reason,charge\nE,2021-06,RIP,166.37,why,energy_recovery"
    )
    assert rip.lines("statement 2021-06") == {"RIP energy_recovery E": "166.37"}

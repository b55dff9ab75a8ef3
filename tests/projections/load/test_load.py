"""On worked-june: CITY has 300 MW and METRO 100 in CONED zone J, and one MW there costs $16,360 a month."""

import pytest

SHIFT = "id,effective,reported,district,zone,from_lse,to_lse,load_mw\n"
LOAD = "month,lse,district,zone,load_mw\n"
FORECAST = "year,district,adjusted_load_mw,growth_pct\n"
OWN = "name,month,value\nown,2021-05,"


def nyc_loads(desk, month):
    return {r["participant"]: r["load_mw"] for r in desk.rows(f"obligations {month}") if r["area"] == "NYC"}


def test_obligations_of_the_worked_example(june):
    rows = june.rows("obligations 2021-06 --participant city")
    assert [list(row.values())[2:] for row in rows] == [
        ["NYCA", "300", "0.3", "324", "345", "100"],
        ["G-J", "300", "0.6", "243", "252", "100"],
        ["NYC", "300", "0.75", "216", "210", "100"],
    ]


def test_obligation_is_blank_before_the_spot_auction(june):
    rows = june.rows("obligations 2021-07 --participant CITY")
    assert [(r["requirement_mw"], r["obligation_mw"]) for r in rows if r["area"] == "NYC"] == [("208.8", "")]


@pytest.mark.parametrize(("held", "city"), [("2021-06-20", "290"), ("2021-06-19", "300"), ("", "290")])
def test_a_shift_is_reflected_when_reported_by_the_monthly_auction(june, held, city):
    june.record(
        load_shift=SHIFT + "LS-1,2021-06-16,2021-06-20,CONED,J,CITY,METRO,10",
        auction_result=f"month,auction,area,price,held\n2021-07,monthly,NYC,9,{held}",
    )
    assert nyc_loads(june, "2021-07")["CITY"] == city


def test_a_report_already_contains_the_shifts_of_its_month(june):
    june.record(lse_load=LOAD + "2021-07,CITY,CONED,J,290")
    result = june.run("obligations 2021-08 --format csv")
    assert nyc_loads(june, "2021-08") == {"CITY": "290", "METRO": "110"}
    assert "METRO is missing from the 2021-07 load report for CONED zone J" in result.err


def test_a_shift_reported_in_the_next_capability_year_is_still_paid_for(june):
    june.record(load_shift=SHIFT + "OLD,2020-02-10,2021-06-05,CONED,J,CITY,METRO,1")
    assert june.lines("statement 2021-06")["METRO load_shift NYC CITY"] == "98160.00"  # 81,800 + 16,360
    assert nyc_loads(june, "2021-07")["CITY"] == "289"


def test_a_departure_is_spread_so_that_the_district_keeps_its_total(june):
    june.record(load_shift=SHIFT + "LS-1,2021-06-16,,CONED,J,CITY,,200")
    assert nyc_loads(june, "2021-07") == {"CITY": "200", "METRO": "200"}
    # METRO takes 100 / (100 + 100) of 200 MW, for half the month.
    assert june.lines("statement 2021-06")["METRO load_shift NYC CITY"] == "818000.00"


@pytest.mark.parametrize("mw", [30, 100])
def test_a_sole_lse_keeps_its_load(june, mw):
    june.record(load_shift=SHIFT + f"GONE,2021-05-10,,LIPA,K,ISLAND,,{mw}")
    assert june.lines("statement 2021-06")["ISLAND spot_purchase LI"] == "594000.00"


def test_loads_and_pending_shifts_are_scaled_to_the_forecast(june):
    june.record(district_forecast=FORECAST + "2021,ConEd,400,1")
    assert nyc_loads(june, "2021-06") == {"CITY": "303", "METRO": "101"}
    # 10.1 MW x 15/30 x 1,000 x (280/404 x 12 + 420/504 x 4 + 1150/1004 x 4)
    assert june.lines("statement 2021-06")["METRO load_shift NYC CITY"] == "81970.78"


def test_others_stops_at_zero(june):
    june.on_edition(1)  # a later one would scale the district back to its total
    june.record(load_shift=SHIFT + "IN,2021-05-10,,CONED,J,others,CITY,5")
    assert nyc_loads(june, "2021-06") == {"CITY": "305", "METRO": "100"}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"load_shift": SHIFT + "BIG,2021-05-10,,CONED,J,METRO,CITY,101"},
            "the load of METRO in CONED zone J is -1 MW in 2021-06, below zero: "
            "check its lse_load and load_shift BIG",
        ),
        ({"district_forecast": FORECAST + "2021,CONED,445,0"}, "more than 10% from its forecast of 445 MW"),
        (
            {"lse_load": LOAD + "2021-05,UPSTATE,NGRID,A,389"},
            "more than 1% from the peak load of 1000 MW: record the missing lse_load, or the setting own",
        ),
        ({"setting": OWN + "CITY"}, "METRO has an lse_load but is not in the setting own"),
        (
            {"certification": "id,month,seller,buyer,location,ucap_mw\nC-2,2021-06,CITY,METRO,NYC,101"},
            "holdings of CITY at NYC are -1 MW in 2021-06, below zero: it bought 100 MW, and gave up 101 MW "
            "in certification C-2 2021-06",
        ),
        (
            {"auction_result": "month,auction,area,price\n2021-06,spot,LI,6"},
            "auction_result 2021-06 spot LI has neither cleared_mw nor excess_mw",
        ),
        (
            {"award": "month,auction,participant,side,location,ucap_mw\n2021-06,strip,CITY,buy,NYC,1"},
            "no strip auction_result is recorded for NYC in 2021-06",
        ),
    ],
)
def test_errors_that_the_rules_name(june, tables, message):
    june.record(**tables)
    assert message in june.refused("statement 2021-06")
    assert message in june.refused("close 2021-06")


def test_gaps_of_exactly_one_and_ten_percent_pass(june):
    june.record(
        lse_load=LOAD + "2021-05,UPSTATE,NGRID,A,390\n2021-05,ISLAND,LIPA,K,90",
        district_forecast=FORECAST + "2021,LIPA,100,0",
    )
    assert june.lines("statement 2021-06")["ISLAND spot_purchase LI"] == "594000.00"


def test_every_missing_input_is_listed_at_once(june):
    error = june.refused("statement 2021-07")
    assert all(f"recorded for {area} in 2021-07" in error for area in ("NYCA", "G-J", "NYC", "LI"))


class TestOneCompany:
    @pytest.fixture
    def city(self, june):
        for key in ("METRO CONED J", "METRO CENHUD G", "UPSTATE NGRID A", "ISLAND LIPA K"):
            june.run(f"void lse_load 2021-05 {key} --reason 'not ours'")
        june.record(setting=OWN + "city")
        return june

    def test_it_gets_the_same_lines_from_its_own_data_and_needs_nothing_of_long_island(self, city):
        city.run("void requirement 2021-summer LI --reason unneeded")
        city.run("void auction_result 2021-06 spot LI --reason unneeded")
        assert city.lines("statement 2021-06") == {
            "CITY load_shift NYC METRO": "-81800.00",
            "CITY spot_purchase GHI": "336000.00",
            "CITY spot_purchase NYC": "2200000.00",
            "CITY spot_purchase ROS": "372000.00",
            "CITY supplemental_fee NYC": "120000.00",
        }

    def test_an_outsiders_departure_keeps_its_name(self, city):
        city.record(
            lse_load=LOAD + "2021-05,others,CONED,J,100",
            load_shift=SHIFT + "D,2021-06-16,,CONED,J,ISLAND,,25",
        )
        # 25 MW x 300 / 375 x 15/30 x 16,360
        assert city.lines("statement 2021-06")["CITY load_shift NYC ISLAND"] == "163600.00"

    @pytest.mark.parametrize(
        ("tables", "message"),
        [
            (
                {"lse_load": LOAD + "2021-05,others,CONED,J,101"},
                "sum to 401 MW in 2021-06, above the area's 400 MW",
            ),
            (
                {"load_shift": SHIFT + "D,2021-05-10,,CONED,J,CITY,,5"},
                "record an lse_load for others in CONED zone J",
            ),
            (
                {"load_shift": SHIFT + "D,2021-06-10,,CONED,J,CITY,,5"},
                "record an lse_load for others in CONED zone J",
            ),
            (
                {
                    "load_shift": SHIFT + "D,2021-05-10,,CONED,J,METRO,,5",
                    "lse_load": LOAD + "2021-05,others,CONED,J,4",
                },
                "others has less load in CONED zone J than it loses",
            ),
            (
                {"requirement": "period,area,peak_load_mw,requirement_pct\n2021-summer,NYC,400,80"},
                "has no derating_factor, and one company's ratings cannot give the market's",
            ),
            (
                {"setting": OWN + "CITY METRO", "lse_load": LOAD + "2020-05,METRO,CONED,J,4"},
                "METRO has no lse_load yet in Capability Year 2021",
            ),
            (
                {
                    "payment": "id,date,participant,month,location,amount\nP,2021-07-15,CITY,2021-06,NYC,5",
                    "rebate_payment": "id,month,location,paid\nR,2021-06,NYC,2021-07-15",
                },
                "has a rebate_payment, but no payment from outside own",
            ),
        ],
    )
    def test_the_markets_figures_are_missing_inputs(self, city, tables, message):
        city.record(**tables)
        assert message in city.refused("statement 2021-06")

from decimal import Decimal

import pytest

PEOPLE = "participant\nGEN"
RATINGS = """
    period,resource,supplier,month,zone,icap_mw,adjusted_icap_mw,ucap_mw
    {0},A,GEN,,J,600,500,450
    {0},B,GEN,,J,400,,360
    {0},B,GEN,{1},J,400,,1
    {0},C,GEN,,A,1000,,100
"""


def ucap(desk, month):
    return {row["area"]: row["ucap_mw"] for row in desk.rows(f"requirements {month}")}


# NYSRC IRM study, Table D.2: peak, 100 + IRM, translation factor, and the published UCAP requirement.
@pytest.mark.parametrize(
    ("year", "peak", "percent", "derating", "published"),
    [
        (2020, 32296, "118.9", "0.0830", 35213),
        (2021, 32333, "120.7", "0.0877", 35604),
        (2022, 31767, "119.6", "0.0978", 34277),
    ],
)
def test_published_nyca_requirements_reproduce_within_one_mw(desk, year, peak, percent, derating, published):
    header = "period,area,peak_load_mw,requirement_pct,derating_factor"
    desk.record(requirement=f"{header}\n{year}-summer,NYCA,{peak},{percent},{derating}")
    assert abs(Decimal(ucap(desk, f"{year}-07")["NYCA"]) - published) < 1


def test_peak_is_the_sum_of_the_district_forecasts(desk):
    desk.record(
        requirement="period,area,requirement_pct,derating_factor\n2021-winter,NYCA,120,0.1",
        district_forecast="""
            year,district,adjusted_load_mw,growth_pct,substituted_mw
            2021,A,1000,2,
            2021,B,999,-1,500
            2022,A,7,0,
        """,
    )
    (row,) = desk.rows("requirements 2022-02")
    assert (row["peak_load_mw"], row["icap_mw"], row["ucap_mw"]) == ("1515", "1818", "1636.2")


@pytest.mark.parametrize(("year", "expected"), [(2023, "720"), (2024, "648")])
def test_derating_comes_from_period_ratings_and_drops_adjusted_icap_in_2024(desk, year, expected):
    # 800 x 810 / 900, and then 800 x 810 / 1000.
    desk.record(
        participant=PEOPLE,
        requirement=f"period,area,peak_load_mw,requirement_pct\n{year}-summer,NYC,1000,80",
        resource_rating=RATINGS.format(f"{year}-summer", f"{year}-06"),
    )
    assert ucap(desk, f"{year}-06") == {"NYC": expected}


def test_a_months_row_and_a_posted_ucap_take_over(desk):
    desk.record(
        requirement="""
            period,area,month,peak_load_mw,requirement_pct,derating_factor,exchange_mw,ucap_mw
            2021-summer,G-J,,500,90,0.1,,
            2021-summer,G-J,2021-07,500,90,0.1,50,
            2021-summer,LI,,,100,,,91.5
        """
    )
    assert ucap(desk, "2021-06") == {"G-J": "405", "LI": "91.5"}
    assert ucap(desk, "2021-07")["G-J"] == "360"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2021-summer,NYCA,,120,0.1", "has no peak_load_mw, and 2021 has no district_forecast"),
        ("2021-summer,NYC,,80,0.1", "requirement 2021-summer NYC has no peak_load_mw"),
        ("2021-summer,NYC,400,80,", "has no derating_factor, and the period has no resource_rating in NYC"),
        ("2020-summer,NYC,400,80,0.1", "no requirement is recorded for 2021-summer"),
    ],
)
def test_missing_inputs_are_named(desk, row, message):
    desk.record(requirement=f"period,area,peak_load_mw,requirement_pct,derating_factor\n{row}")
    assert message in desk.refused("requirements 2021-06")

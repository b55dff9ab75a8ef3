import pytest

from ledger.catalog import kinds_of

REQUIREMENT = "period,area,peak_load_mw,requirement_pct,derating_factor,price_factor\n"


@pytest.fixture
def empty(desk):
    desk.record(participant="participant\nGEN")
    return desk


def points(desk, month):
    rows = desk.rows(f"curve show {month}")
    return {r["area"]: f"{r['max_price']} {r['reference_price']} {r['zero_crossing_pct']}" for r in rows}


@pytest.mark.parametrize(
    ("month", "area", "printed"),
    [
        ("2010-05", "LI", "24.25 8.69 118"),
        ("2011-09", "NYC", "27.32 15.99 118"),
        ("2011-10", "NYC", "34.84 19.19 118"),
        ("2014-04", "G-J", None),
        ("2014-05", "G-J", "18.80 12.14 115"),
        ("2018-04", "NYCA", "15.85 9.08 112"),
        ("2020-11", "G-J", "23.34 18.00 115"),
        ("2021-05", "NYCA", "14.01 7.81 112"),
        ("2025-11", "LI", "36.37 8.78 118"),
    ],
)
def test_shipped_curves(empty, month, area, printed):
    assert points(empty, month).get(area) == printed


@pytest.mark.parametrize("month", ["2010-04", "2018-05", "2020-10", "2022-05", "2026-11"])
def test_a_month_with_no_curve_says_how_to_record_one(empty, month):
    assert f"no demand curve is known for {month}: import a demand_curve" in empty.refused(
        f"curve show {month}"
    )


def test_second_hand_and_absent_curves_are_marked(empty):
    result = empty.run("curve show 2026-06 --format csv")
    assert [(row["area"], row["source"]) for row in result.rows] == [
        (area, "NYISO's posting for 2026/27, second-hand") for area in ("NYCA", "NYC", "LI")
    ]
    assert "no demand curve is known for G-J" in result.err
    assert "the curves of NYCA, NYC, LI are second-hand" in result.err


def test_nyisos_example_for_nyc_in_summer_2025(desk):
    # 0.6494 x 0.975 = 0.633165
    desk.record(
        requirement=REQUIREMENT + "2025-summer,NYC,11000,78.5,0.05,0.633165\n2025-summer,LI,5000,100,0.2,"
    )
    result = desk.run("curve show 2025-07 --format csv")
    ucap = {row["area"]: (row["ucap_reference_price"], row["ucap_max_price"]) for row in result.rows}
    assert ucap == {"NYC": ("27.43", "65.23"), "LI": ("8.50", "35.20"), "NYCA": ("", ""), "G-J": ("", "")}
    assert "no price_factor for LI, so 1 - the derating factor stands in" in result.err


def test_of_overlapping_curves_the_later_start_holds(desk):
    desk.record(
        demand_curve="""
            area,first_month,last_month,max_price,reference_price,zero_crossing_pct
            NYC,2021-07,2021-07,3,4,110
            NYC,2021-06,2021-08,2,1,110
        """
    )
    found = [points(desk, f"2021-0{n}")["NYC"] for n in range(5, 10)]
    assert found == ["26.25 21.28 118", "2.00 1.00 110", "3.00 4.00 110", "2.00 1.00 110", "26.25 21.28 118"]
    assert "are the two swapped?" in desk.run("curve show 2021-07").err


def test_a_zero_crossing_written_as_a_ratio_is_refused(desk):
    folder = desk.files(
        demand_curve="area,first_month,last_month,max_price,reference_price,zero_crossing_pct\n"
        "NYC,2021-07,2021-07,4,3,1.18"
    )
    assert "row 2, column zero_crossing_pct: '1.18': expected a percentage above 100" in desk.refused(
        "import", folder
    )


@pytest.mark.parametrize(
    "kind", [k.name for subject in ("offers", "curve_update") for k in kinds_of(subject)]
)
def test_each_template_is_recognised_by_its_header(empty, kind):
    rows = empty.rows("import", empty.files(unnamed=empty.run(f"template {kind}").out))
    assert [(row["kind"], row["added"]) for row in rows] == [(kind, "1")]

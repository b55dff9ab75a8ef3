import pytest

from icap_ledger import Ledger
from tests.projections.market.inputs import INDEX, PLANT, available, one_index

AREAS = ("NYCA", "G-J", "NYC", "LI")
REVENUE = "year,area,net_energy,posted_offset\n"
CHANGE = "resource,month,change,zone,summer_mw,winter_mw\n"


def updated(desk, year, more=""):
    return next(row for row in desk.rows(f"curve update {year} {more}") if row["area"] == "NYC")


@pytest.fixture
def review(desk):
    """For 2022 the indices rise 10%, 20%, 5% and 2.5%; weighted 20, 30, 10 and 40, that is 9.5%."""
    desk.record(
        peaking_plant=PLANT + "2021,NYC,200,100,100,110,102,120,2",
        cost_index="""
            review,component,series,weight_pct
            2021,materials,STEEL,20
            2021,turbine,TURBINES,30
            2021,labor,WAGES,10
            2021,general,PRICES,40
        """,
        index_value=INDEX
        + "\n".join(
            [
                # Monthly: April to June 2021 average 110; the same months of 2020 average 100.
                *(f"STEEL,,,2020-0{m},2020-09-15,yes,{v}" for m, v in ((3, 50), (4, 99), (5, 100))),
                "STEEL,,,2020-06,2020-10-15,yes,101",
                *(
                    f"STEEL,,,2021-0{m},2021-10-01,yes,{v}"
                    for m, v in ((3, 50), (4, 105), (5, 110), (6, 115))
                ),
                "STEEL,,,2021-07,2021-08-15,no,900",
                "STEEL,,,2021-07,2021-10-02,yes,900",
                # Quarterly, with a revision in time and another too late.
                "TURBINES,,2020Q1,,2020-06-01,yes,50",
                "TURBINES,,2020Q2,,2020-09-01,yes,70",
                "TURBINES,,2021Q1,,2021-06-01,yes,55",
                "TURBINES,,2021Q1,,2021-09-01,yes,60",
                "TURBINES,,2021Q1,,2021-12-01,yes,900",
                # Annual: in October 2020 the latest final year was 2019.
                *(f"WAGES,{y},,,{y + 1}-09-01,yes,{v}" for y, v in ((2018, 10), (2019, 80), (2020, 84))),
                "PRICES,,2020Q2,,2020-09-30,yes,120",
                "PRICES,,2021Q2,,2021-09-30,yes,123",
            ]
        ),
        net_revenue=REVENUE + "2022,NYC,37,",
        available_capacity=available(2022),
    )
    return desk


def test_the_update_on_paper(review):
    row = updated(review, 2022)
    assert (row["gross_cost"], row["revenue_offset"], row["winter_to_summer"]) == ("219.00", "39.00", "1.05")
    # 180 x 100 / (6 x (100 x (1 - 0.02 / 0.2) + 110 x (1 - 0.07 / 0.2))) = 18000 / 969
    assert row["reference_price"] == "18.58"
    assert row["max_price"] == "29.32"  # 1.5 x 219 / 12 x 1.05 x 1.02


def test_the_explanation_shows_the_values_used_and_no_others(review):
    rows = review.rows("curve update 2022 --explain")
    formulas = {row["item"]: row["formula"] for row in reversed(rows)}
    assert formulas["NYC escalation factor"] == "20% x 0.1 + 30% x 0.2 + 10% x 0.05 + 40% x 0.025"
    assert formulas["latest STEEL"] == "(105 + 110 + 115) / 3"
    assert not any("value 900" in row["formula"] for row in rows)


def test_a_recorded_update_is_the_years_curve(review):
    with Ledger(review.ledger) as ledger:
        assert [ledger.record_curve_update(2022).batch for _ in range(2)] == [2, None]
        assert [str(row["max_price"]) for row in ledger.view().curve_update("2022/23")] == ["29.32"]
    assert [row["reference_price"] for row in review.rows("curve show 2023-04")] == ["18.58"]
    review.record(net_revenue=REVENUE + "2022,NYC,37,57.5")
    assert "has reference_price 16.67 here, but reference_price 18.58" in review.refused(
        "curve update 2022 --record"
    )


def test_an_areas_own_weights_outrank_the_common_ones(review):
    heading = "review,component,area,series,weight_pct\n"
    review.record(cost_index=heading + "2021,materials,NYC,STEEL,50\n2021,labor,LI,WAGES,99")
    assert "weights of review 2021 add up to 130, not 100" in review.refused("curve update 2022")
    review.record(cost_index=heading + "2021,turbine,NYC,TURBINES,0")
    assert updated(review, 2022)["gross_cost"] == "213.00"


def test_three_months_across_a_new_year_end_in_the_baseline_period(desk):
    months = {"2019-12": 90, "2020-01": 100, "2020-02": 110, "2020-12": 120, "2021-01": 120, "2021-02": 120}
    rows = [
        f"ALL,,,{month},{'2020' if month < '2020-03' else '2021'}-09-01,yes,{v}"
        for month, v in months.items()
    ]
    desk.record(
        peaking_plant=PLANT + "2021,NYC,200,100,100,110,102,120,2",
        cost_index=one_index(2021, {})["cost_index"],
        index_value=INDEX + "\n".join(rows),
        net_revenue=REVENUE + "2022,NYC,37,",
        available_capacity=available(2022),
    )
    assert updated(desk, 2022)["gross_cost"] == "240.00"


def test_every_missing_input_is_named(review):
    review.run("void index_value series=STEEL month=2021-05 published=2021-10-01 --reason test")
    assert "STEEL has no index_value for 2021-05 that was final by 1 October 2021" in review.refused(
        "curve update 2022"
    )
    error = review.refused("curve update 2024")
    assert "no net_revenue is recorded for NYC in 2024" in error
    assert "no available_capacity is recorded for NYC in 2021-09, 2021-10" in error
    assert "no peaking_plant is recorded for review 2025" in review.refused("curve update 2025")


def test_an_index_that_was_not_kept_up_is_warned_of(review):
    review.record(net_revenue=REVENUE + "2023,NYC,37,", available_capacity=available(2023))
    review.record(index_value=INDEX + "STEEL,,,2020-07,2020-11-15,yes,100")
    assert (
        "the latest final value of PRICES is for 2021Q2, over a year" in review.run("curve update 2023").err
    )


# Each changes only the year from September 2020: (1.05 + 1.05 + winter / summer) / 3.
@pytest.mark.parametrize(
    ("changes", "winter", "summer"),
    [
        (["2021-03,entry,J"], 1050 + 4 * 120 / 6, 1000 + 2 * 60 / 6),
        (["2021-06,retired,J"], 1050 - 120, 1000 - 3 * 60 / 6),
        (["2021-03,return,J"], 1050, 1000),
        (["2021-03,entry,K"], 1050, 1000),
        (["2020-12,mothballed,J", "2021-03,return,J"], 1050, 1000),
        (["2020-12,entry,J", "2021-03,ineligible,J"], 1050 - 3 * 120 / 6, 1000),
        (["2020-12,ineligible,J", "2021-06,entry,J"], 1050 + 5 * 120 / 6, 1000 + 60 / 6),
    ],
)
def test_entry_and_exit(review, changes, winter, summer):
    review.record(capacity_change=CHANGE + "\n".join(f"UNIT,{change},60,120" for change in changes))
    assert updated(review, 2022)["winter_to_summer"] == f"{round((2.1 + winter / summer) / 3, 6)}"


def test_the_tariffs_maxima_of_2017_are_one_and_a_half_times_its_gross_costs(desk):
    plants = "\n".join(f"2017,{area},,100,100,110,102,118,2" for area in AREAS)
    desk.record(peaking_plant=PLANT + plants, available_capacity=available(2017, AREAS))
    rows = desk.rows("curve update 2017")
    assert [row["max_price"] for row in rows] == ["15.85", "21.85", "26.14", "24.37"]
    assert [row["revenue_offset"] for row in rows] == ["35.70", "40.39", "55.26", "104.20"]
    assert "NYC differs from the published curve" in desk.run("curve update 2017").err


@pytest.fixture
def collared(desk):
    """With no excess and no seasons the reference is (gross - net) / 12: $30, then $30, then $10."""
    desk.record(
        peaking_plant=PLANT + "2017,NYC,400,100,100,100,100,118,0\n2021,NYC,400,100,100,100,100,118,0",
        net_revenue=REVENUE + "2018,NYC,40,\n2019,NYC,40,\n2020,NYC,280,\n2021,NYC,40,",
        **one_index(2017, dict.fromkeys(range(2015, 2019), 100)),
    )
    for year in (2018, 2021):
        desk.record(available_capacity=available(year, winter=900))
    return desk


def test_the_collar_builds_on_each_collared_year_and_then_ends(collared):
    rows = [updated(collared, year) for year in range(2018, 2022)]
    assert [row["uncollared_price"] for row in rows] == ["30.00", "30.00", "10.00", "30.00"]
    # 18.61 x 1.12, then 20.84 x 1.12, then 23.34 x 0.92
    assert [row["reference_price"] for row in rows] == ["20.84", "23.34", "21.47", "30.00"]


def test_the_collar_starts_from_a_recorded_curve(collared):
    heading = "area,first_month,last_month,max_price,reference_price,zero_crossing_pct\n"
    collared.record(demand_curve=heading + "NYC,2018-05,2019-04,50,29,118")
    assert updated(collared, 2019)["reference_price"] == "30.00"


def test_the_update_for_2020_leaves_the_tariffs_winter_curve(collared):
    collared.run("curve update 2020 --record")
    shown = [collared.rows(f"curve show {month}") for month in ("2020-10", "2020-11")]
    assert [r["reference_price"] for rows in shown for r in rows if r["area"] == "NYC"] == ["21.47", "23.63"]


def test_inputs_that_leave_no_curve_are_refused(review):
    review.record(available_capacity=available(2022, winter=1200))
    assert "winter capacity lies beyond the zero crossing" in review.refused("curve update 2022")
    review.record(net_revenue=REVENUE + "2022,NYC,300,")
    assert "revenue offset is above the gross cost" in review.refused("curve update 2022")


def test_an_update_says_when_the_recorded_curve_no_longer_follows(review):
    review.run("curve update 2022 --record")
    assert "on record" not in review.run("curve update 2022").err
    review.record(net_revenue=REVENUE + "2022,NYC,30,")
    assert "NYC differs from the curve on record" in review.run("curve update 2022").err


def test_a_review_keeps_to_the_four_year_cycle(desk):
    plant = desk.files(peaking_plant=PLANT + "2022,NYC,200,100,100,110,102,120,2")
    assert "the one that covers 2022 is 2021" in desk.refused("import", plant)

"""What the market reads of the shipped data under each edition, and what it records of it."""

import pytest

from tests.desk import JUNE
from tests.projections.market.inputs import CURVE, OFFERS, PLANT, available, on_edition, one_index

FIX = "--record --correct --reason test"
CERTIFIED = "id,month,seller,buyer,location,ucap_mw,resource,certified\n"


def points(desk, line):
    return [(r["area"], r["max_price"], r["reference_price"]) for r in desk.rows(line)]


def test_the_curves_of_2023_end_with_june_in_edition_2_alone(desk):
    on_edition(desk, 1)
    assert ("NYC", "29.63", "21.20") in points(desk, "curve show 2023-07")
    assert [area for area, *_ in points(desk, "curve show 2026-06")] == ["NYC", "LI"]
    on_edition(desk, 2)
    assert ("NYC", "29.63", "21.20") in points(desk, "curve show 2023-06")
    assert "17-year amortization" in desk.refused("curve show 2023-07")
    assert "17-year amortization" in desk.refused("auction 2024-04")
    assert ("NYCA", "22.41", "6.53") in points(desk, "curve show 2026-10")
    assert ("NYC", "29.63", "21.20") in points(desk, "curve show 2023-07 --as-of 1")


@pytest.fixture
def shipped(desk):
    """worked-june's auction, recorded on the curves that ship."""
    names = ("participant", "requirement", "lse_load", "certification")
    desk.run("import", *(JUNE / "step-1" / f"{name}.csv" for name in names))
    desk.record(offer=OFFERS)
    desk.run("auction 2021-06 --record")
    return desk


def test_an_auction_records_the_shipped_curves_that_it_cleared_on(shipped):
    copies = {row["area"]: row for row in shipped.rows("facts demand_curve")}
    assert list(copies["NYC"].values())[:6] == ["NYC", "2021-06", "2021-06", "26.25", "21.28", "118"]
    assert len(copies) == 4
    assert "no batch was made" in shipped.run("auction 2021-06 --record").out
    assert {row["source"] for row in shipped.rows("curve show 2021-06")} == {"tariff of 2021"}


def test_a_copy_does_not_hide_a_later_correction_of_the_years_curve(shipped):
    shipped.run("import", shipped.files(demand_curve=CURVE + "LI,2021-05,2022-04,18,9,120"))
    assert shipped.rows(f"auction 2021-06 {FIX}")[3]["price"] == "20.00"  # 18 / 0.9
    found = {(row["area"], row["first_month"]) for row in shipped.rows("facts demand_curve")}
    assert {key for key in found if key[0] == "LI"} == {("LI", "2021-05")}


def test_a_certification_after_the_auctions_day_is_not_counted(market):
    market.record(certification=CERTIFIED + "C-2,2021-06,GEN,CITY,NYC,30,HARBOR-1,2021-05-27")
    on_time, late = (market.run(f"auction 2021-06 --held 2021-05-{day} --format csv") for day in (27, 26))
    assert (on_time.rows[2]["start_mw"], late.rows[2]["start_mw"]) == ("130", "100")
    assert "and so not counted: C-2" in late.err
    assert not on_time.err


@pytest.fixture
def review(desk):
    """The index is up 10% for 2023 and 20% for 2024."""
    desk.record(
        peaking_plant=PLANT + "2021,NYC,,100,100,100,100,118,0",
        net_revenue="year,area,posted_offset\n2023,NYC,40\n2024,NYC,40",
        **one_index(2021, {2019: 100, 2021: 110, 2022: 120}),
    )
    for year in (2023, 2024):
        desk.record(available_capacity=available(year, winter=900))
    return desk


def costs(desk, year):
    return [(r["first_month"], r["last_month"], r["gross_cost"]) for r in desk.rows(f"curve update {year}")]


def test_the_update_takes_the_redlines_first_costs_from_july_2023(review):
    # 188.53 x 1.1, 196.41 x 1.1 and 196.41 x 1.2
    assert costs(review, 2023) == [("2023-05", "2023-06", "207.383"), ("2023-07", "2024-04", "216.051")]
    assert costs(review, 2024) == [("2024-05", "2025-04", "235.692")]
    on_edition(review, 1)
    assert costs(review, 2023) == [("2023-05", "2024-04", "207.383")]
    assert costs(review, 2024) == [("2024-05", "2025-04", "226.236")]


def test_a_recorded_gross_cost_stands_and_is_warned_of_where_it_was_restated(review):
    review.record(peaking_plant=PLANT + "2021,NYC,188.53,100,100,100,100,118,0")
    assert costs(review, 2024) == [("2024-05", "2025-04", "226.236")]
    assert "leave it blank to take 196.41" in review.run("curve update 2024").err


def test_an_update_records_the_shipped_figures_that_it_used(review):
    def figures():
        return {row["figure"]: row["value_used"] for row in review.rows("facts tariff_figure")}

    on_edition(review, 1)
    review.run("curve update 2024 --record")
    assert figures() == {"first-year gross cost": "188.53", "maximum multiple": "1.5"}
    on_edition(review, 2)
    review.run(f"curve update 2024 {FIX}")
    assert figures() == {"restated first-year gross cost": "196.41", "maximum multiple": "1.5"}


def test_recording_an_update_again_leaves_none_of_its_old_curves(review):
    review.run("curve update 2023 --record")
    on_edition(review, 1)
    review.run(f"curve update 2023 {FIX}")
    assert [(r["first_month"], r["last_month"]) for r in review.rows("facts demand_curve")] == [
        ("2023-05", "2024-04")
    ]

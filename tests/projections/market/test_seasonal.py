from decimal import Decimal

import pytest

from tests.projections.market.inputs import INDEX, PLANT, available, on_edition

# Gross cost in 2025 and 2026, the annual reference value of 2026, level of excess and zero crossing; and then
# the maximum and the reference price of Summer 2026. From NYISO's annual updates, second-hand.
POSTED = {
    "NYCA": ("127.71", "131.94", "57.70", "100.52", "112", "22.41", "6.53"),
    "NYC": ("222.73", "230.10", "144.08", "102.23", "118", "42.67", "17.81"),
    "LI": ("137.03", "141.57", "57.58", "103.77", "118", "29.09", "7.89"),
}


def test_the_six_known_figures_of_summer_2026(desk):
    plants, indices, values, offsets = [], [], [], []
    for area, (first, gross, net, excess, zero, *_) in POSTED.items():
        plants.append(f"2025,{area},{first},200,200,200,{excess},{zero},0")
        indices += (f"2025,{name},{area},{area},25" for name in ("materials", "turbine", "labor", "general"))
        values += (f"{area},2023,,,2024-06-01,yes,{first}", f"{area},2024,,,2025-06-01,yes,{gross}")
        offsets.append(f"2026,{area},{Decimal(gross) - Decimal(net)}")
    desk.record(
        peaking_plant=PLANT + "\n".join(plants),
        cost_index="\n".join(["review,component,area,series,weight_pct", *indices]),
        index_value=INDEX + "\n".join(values),
        net_revenue="\n".join(["year,area,posted_offset", *offsets]),
    )
    result = desk.run("curve update 2026 --format csv")
    assert [(row["area"], row["last_month"]) for row in result.rows] == [(area, "2026-10") for area in POSTED]
    for row in result.rows:
        for column, posted in zip(("max_price", "reference_price"), POSTED[row["area"]][-2:], strict=True):
            assert abs(Decimal(row[column]) - Decimal(posted)) <= Decimal("0.01")
    assert "our reading" in result.err
    assert "so no winter curve is worked out there" in result.err
    assert "so 65 stands in" in result.err


@pytest.fixture
def seasons(desk):
    """S = 1 - 0.02 / 0.2 = 0.9, and W = 1 - 0.07 / 0.2 = 0.65."""
    desk.record(
        peaking_plant=PLANT.strip() + ",summer_share_pct\n2025,NYC,200,100,100,110,102,120,2,61",
        net_revenue="year,area,posted_offset\n2025,NYC,20",
        available_capacity=available(2025),
    )
    return desk


def test_each_season_recovers_its_share(seasons):
    seasons.run("curve update 2025 --record")
    shown = [seasons.rows(f"curve show {month}")[2] for month in ("2025-10", "2025-11")]
    # 0.61 x 180 / 5.4 and 0.39 x 180 / 3.9; each maximum is 1.5 x that x 200 / 180.
    assert [(r["reference_price"], r["max_price"]) for r in shown] == [("20.33", "33.89"), ("18.00", "30.00")]


def test_edition_1_keeps_one_curve_a_year(seasons):
    on_edition(seasons, 1)
    result = seasons.run("curve update 2025 --format csv")
    assert [(r["last_month"], r["reference_price"]) for r in result.rows] == [("2026-04", "18.58")]
    assert "the 2021 tariff, followed here, has one" in result.err


def test_a_winter_at_the_zero_crossing_has_no_curve(seasons):
    seasons.record(available_capacity=available(2025, winter=1062))
    assert "winter capacity lies beyond the zero crossing" in seasons.refused("curve update 2025")


def test_a_share_written_as_a_fraction_is_refused(desk):
    plant = PLANT.strip() + ",summer_share_pct\n2025,NYC,200,100,100,110,102,120,2,0.65"
    assert "a percentage like 65" in desk.refused("import", desk.files(peaking_plant=plant))

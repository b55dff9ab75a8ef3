import hashlib
import shutil
import zipfile
from datetime import date

import pytest

from benchmarks.revenue import hourly_file, interval_file
from icap_ledger import Ledger
from ledger.calendar import DAY
from tests.projections.market.inputs import PLANT, available, one_index

DAYS = [date(2018, 9, 1) + n * DAY for n in range(1096)]
# By day, and then by hour. Every other price is $10, far below the cost.
DAY_AHEAD = {
    date(2019, 7, 17): {14: 100, 15: 100},
    date(2020, 1, 15): {7: 200},
    date(2020, 11, 1): {1: 50},  # an hour that comes twice
}
REAL_TIME_DAY = date(2021, 7, 19)
OPERATION = (
    "review,area,zone,heat_rate,primary_fuel,primary_adder,backup_fuel,backup_adder,real_time_premium_pct,"
    "variable_cost,start_cost,co2_rate,nox_rate,so2_rate,max_hours\n2021,NYC,J,10,GAS,0.5,OIL,1,20,2,1000,0.5,0.001,0,"
)
ADJUSTMENT = "review,zone,month_number,days,hour_of_day,factor\n"


def joined(texts):
    return texts[0] + "".join(text.partition("\n")[2] for text in texts[1:])


@pytest.fixture(scope="module")
def prices(tmp_path_factory):
    """Zone J: day-ahead in one zip; real time by the hour, but for one day of five-minute intervals."""
    folder = tmp_path_factory.mktemp("lbmp") / "prices"
    folder.mkdir()

    def hourly(days, special):
        return joined(
            [hourly_file(d, lambda m, d=d: special.get(d, {}).get(m.hour, 10), ["N.Y.C."]) for d in days]
        )

    with zipfile.ZipFile(folder / "day-ahead.zip", "w") as archive:
        archive.writestr("20180901damlbmp_zone.csv", hourly(DAYS[:500], DAY_AHEAD))
        archive.writestr("20200114damlbmp_zone.csv", hourly(DAYS[500:], DAY_AHEAD))
    (folder / "rtlbmp_zone.csv").write_text(hourly([d for d in DAYS if d != REAL_TIME_DAY], {}), newline="")
    # $190 from 16:00 to 16:30, so that the hour averages $100.
    spike = interval_file(
        REAL_TIME_DAY, lambda m: 190 if m.hour == 16 and 0 < m.minute <= 30 else 10, ["N.Y.C."]
    )
    (folder / "20210719realtime_zone.csv").write_text(spike, newline="")
    return folder


@pytest.fixture
def plant(desk):
    """It costs 10 x (2.5 + 0.5) + 2 + 0.5 x 10 + 0.001 x 2000 + 1 = $40 a MWh, and $46 in real time.
    In the week from 15 January 2020 gas is dear, and oil makes that $120."""
    weeks = [date(2020, 1, 15) + 7 * n * DAY for n in range(-72, 86)]
    fuels = [f"GAS,{day},{30 if day == date(2020, 1, 15) else 2.5}\nOIL,{day},10" for day in weeks]
    desk.record(
        peaking_plant=PLANT + "2021,NYC,200,100,100,110,102,120,2",
        plant_operation=OPERATION,
        excess_adjustment=ADJUSTMENT + "2021,J,,,,1",
        fuel_price="\n".join(["fuel,date,price_per_mmbtu", *fuels]),
        allowance_price="emission,date,price_per_ton\nCO2,2018-01-01,10\nNOx,2018-01-01,2000",
        injection_charge="date,charge_per_mwh\n2018-01-01,1",
    )
    return desk


def net(desk, prices):
    return desk.rows("curve revenue 2022", prices)[0]["net_energy"]


def test_the_model_on_paper(plant, prices):
    hours = [
        (r["hour"], r["market"], r["net_revenue"]) for r in plant.rows("curve revenue 2022 --hours", prices)
    ]
    assert hours == [
        ("2019-07-17T14:00:00-04:00", "day-ahead", "5000.00"),  # 100 MW x (100 - 40) - 1,000
        ("2019-07-17T15:00:00-04:00", "day-ahead", "6000.00"),
        ("2020-01-15T07:00:00-05:00", "day-ahead", "7800.00"),  # 110 MW x (200 - 120) - 1,000
        ("2020-11-01T01:00:00-04:00", "day-ahead", "100.00"),  # 110 MW x (50 - 40) - 1,000
        ("2020-11-01T01:00:00-05:00", "day-ahead", "1100.00"),
        ("2021-07-19T16:00:00-04:00", "real-time", "4400.00"),  # 100 MW x (100 - 46) - 1,000
    ]
    with Ledger(plant.ledger) as ledger:
        (row,) = ledger.view().revenue(2022, prices)
    # $24,400 over three years and 100,000 kW
    assert [str(cell) for cell in row.values()][3:] == ["0.0813", "2.00", "2.0813", "4", "5", "1"]


def test_the_limit_on_hours_holds_for_each_year(plant, prices):
    plant.record(plant_operation=OPERATION + "1")
    assert net(plant, prices) == "0.0573"  # 5,000 + 7,800 + 4,400


def test_the_most_particular_adjustment_holds(plant, prices):
    rows = "2021,J,7,,,1.1\n2021,J,,,15,1.3\n2021,J,11,weekend,,0.5\n2021,J,1,weekend,,1.5"
    plant.record(excess_adjustment=ADJUSTMENT + rows)
    assert net(plant, prices) == "0.094"  # 24,400 + 1,000 + 3,000 + 1,000 in July, less November's 1,200


def test_the_result_is_recorded_with_the_files_hashes_and_feeds_the_update(plant, prices):
    plant.record(available_capacity=available(2022), **one_index(2021, {2019: 100, 2020: 100}))
    with Ledger(plant.ledger) as ledger:
        assert [ledger.record_revenue(2022, prices).batch for _ in range(2)] == [3, None]
    logged = str(plant.rows("log")[-1])
    assert hashlib.sha256((prices / "rtlbmp_zone.csv").read_bytes()).hexdigest() in logged
    assert "prices/day-ahead.zip/20180901damlbmp_zone.csv" in logged
    result = plant.run("curve update 2022 --format csv")
    assert result.rows[0]["revenue_offset"] == "2.0813"
    assert "since the model ran" not in result.err
    plant.record(injection_charge="date,charge_per_mwh\n2020-01-01,3")
    assert "net_revenue 2022 NYC have changed since the model ran" in plant.run("curve update 2022").err


def test_incomplete_and_absent_days_are_named(plant, prices, tmp_path):
    copy = shutil.copytree(prices, tmp_path / "copy")
    day = copy / "20210719realtime_zone.csv"
    day.write_text("".join(day.read_text().splitlines(keepends=True)[:-13]))
    (copy / "day-ahead.zip").unlink()
    error = plant.refused("curve revenue 2022 --record", copy)
    assert "no day-ahead prices for zone J are given for 2018-09-01 to 2021-08-31" in error
    assert (
        "real-time prices for zone J are incomplete on 2021-07-19: copy/20210719realtime_zone.csv lacks 2 of "
        "its 24 hours, the first at 22:00 EDT"
    ) in error
    assert plant.batches() == 1


def test_files_may_overlap_but_not_disagree(plant, prices, tmp_path):
    again, late = tmp_path / "20190101damlbmp_zone.csv", tmp_path / "20210901damlbmp_zone.csv"
    again.write_text(hourly_file(date(2019, 1, 1), lambda _: 10), newline="")
    late.write_text(hourly_file(date(2021, 9, 1), lambda _: 900), newline="")
    result = plant.run("curve revenue 2022 --format csv", prices, again, late)
    assert result.rows[0]["net_energy"] == "0.0813"
    assert "not used: 1 file outside 2018-09-01 to 2021-08-31: 20210901damlbmp_zone.csv" in result.err
    again.write_text(hourly_file(date(2019, 1, 1), lambda _: 11), newline="")
    error = plant.refused("curve revenue 2022", prices, again)
    assert "at 2019-01-01 00:00 EST differs from that in" in error


def test_missing_costs_are_named_before_any_file_is_read(plant):
    plant.run("void fuel_price OIL 2020-01-15 --reason test")
    plant.run("void allowance_price NOx 2018-01-01 --reason test")
    plant.run("void excess_adjustment review=2021 zone=J --reason test")
    error = plant.refused("curve revenue 2022 nowhere")
    assert "no fuel_price of OIL is recorded for 2020-01-16 to 2020-01-21" in error
    assert "no allowance_price of NOx is recorded for 2018-09-01 to 2021-08-31" in error
    assert "review 2021 has no excess_adjustment for zone J" in error

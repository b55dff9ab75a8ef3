"""An invented aggregator's 60 sites, in its own files. The downloads know them only by utility account."""

import shutil
from decimal import Decimal
from pathlib import Path

import pytest

from tests.desk import Desk

HERE = Path(__file__).parent
DOWNLOADS = HERE / "aggregator-downloads.zip"
WORST = ["23", "03", "31", "07", "19", "44", "11"]


@pytest.fixture
def aggregator(tmp_path):
    desk = Desk(tmp_path)
    desk.run("import --company AGG", HERE / "aggregator")
    return desk


def test_one_folder_of_all_its_files_gives_the_worst_sites_and_the_revenue(tmp_path):
    desk = Desk(tmp_path)
    folder = shutil.copytree(HERE / "aggregator", tmp_path / "all")
    shutil.unpack_archive(DOWNLOADS, folder)
    assert "not used: 41 files of meter data" in desk.run("import --company AGG", folder).err
    result = desk.run("meter 2026-summer --record", folder)
    assert result.err.count("its facts are already imported") == 4
    assert [line.split()[1] for line in result.out.splitlines() if "Site " in line][:7] == WORST
    assert "did best in zone J in the hour from 2026-07-15 14:00 EDT: 17,055.76 kW" in result.out
    sites = desk.rows("sites 2026-summer")
    assert [row["name"][-2:] for row in sites[:7]] == WORST
    assert {row["exposed"] for row in sites} == {"0.00"}
    # Each month, 15.5 MW at $17 and 7.2 MW at $6.
    assert desk.lines("statement 2026-07") == {
        "AGG auction_sale NYC spot": "-263500.00",
        "AGG auction_sale ROS spot": "-43200.00",
    }
    assert sum(Decimal(row["revenue"]) for row in sites) == 6 * 306_700
    assert desk.rows("check 2026-07") == []


def test_a_program_gets_the_sites_in_order_of_id_with_the_new_columns_last(aggregator):
    result = aggregator.run("meter 2026-summer --format csv", DOWNLOADS)
    assert [row["scr"] for row in result.rows] == [str(700100 + number) for number in range(60)]
    assert result.out.splitlines()[0] == (
        "rip,zone,scr,sold_kw,delivered_kw,short_kw,exposed,acl_kw,event_gaps,name,"
        "declared_kw,delivered_pct,revenue"
    )
    assert result.err.count("is read by a new recipe") == 2


@pytest.mark.parametrize("by", ["month", "hour", "gap"])
def test_each_table_of_scrs_has_their_names(aggregator, by):
    assert aggregator.rows(f"meter 2026-summer --by {by}", DOWNLOADS)[0]["name"] == "Site 00"


def test_a_ledger_may_need_its_recipes_confirmed(aggregator):
    aggregator.record(setting="name,month,value\nconfirm_recipes,2020-01,yes")
    assert aggregator.refused("meter 2026-summer", DOWNLOADS).count("Is that right?") == 2


def test_meter_files_alone_are_not_imported(aggregator):
    assert "41 files of meter data, which meter reads" in aggregator.refused("import", DOWNLOADS)


def test_a_strange_file_among_the_meters_is_still_refused(aggregator):
    assert "has no header of interval data" in aggregator.refused(
        "meter 2026-summer", aggregator.files(odd="Point,Ch1\nA,5")
    )

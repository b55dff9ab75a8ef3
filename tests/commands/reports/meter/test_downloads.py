"""An invented aggregator's 60 sites, whose downloads know them only by utility account.

Each zone's sales (3.3, 3.9 and 15.5 MW) are shared among its sites in proportion to what they declared.
"""

from fractions import Fraction
from pathlib import Path

import pytest

from tests.desk import Desk

HERE = Path(__file__).parent
DOWNLOADS = HERE / "aggregator-downloads.zip"


@pytest.fixture
def aggregator(tmp_path):
    desk = Desk(tmp_path)
    desk.run("import", HERE / "aggregator")
    return desk


def test_the_sites_that_fell_short_are_named_and_nothing_is_exposed(aggregator):
    result = aggregator.run("meter 2026-summer --format csv", DOWNLOADS)
    rows = sorted(result.rows, key=lambda row: Fraction(row["delivered_kw"]) / Fraction(row["sold_kw"]))
    assert [row["name"][-2:] for row in rows[:7]] == ["23", "03", "31", "07", "19", "44", "11"]
    assert {row["exposed"] for row in rows} == {"0.00"}
    assert "did best in zone J in the hour from 2026-07-15 14:00 EDT: 17,055.76 kW" in result.err
    assert result.err.count("is read by a new recipe") == 2


@pytest.mark.parametrize("by", ["month", "hour", "gap"])
def test_the_name_is_the_last_column(aggregator, by):
    first = aggregator.rows(f"meter 2026-summer --by {by}", DOWNLOADS)[0]
    assert list(first.items())[-1] == ("name", "Site 00")


def test_a_ledger_may_need_its_recipes_confirmed(aggregator):
    aggregator.record(setting="name,month,value\nconfirm_recipes,2020-01,yes")
    assert aggregator.refused("meter 2026-summer", DOWNLOADS).count("Is that right?") == 2

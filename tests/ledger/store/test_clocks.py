"""The times that batches carry, and computers whose clocks are wrong."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from ledger.store import batches
from tests.desk import JUNE


@pytest.fixture
def set_clock(monkeypatch):
    return lambda moment: monkeypatch.setattr(batches, "now", lambda: moment)


def test_the_time_that_log_prints_selects_its_batch(new_desk, set_clock):
    desk = new_desk("sqlite")
    for step in (1, 2, 3):
        set_clock(datetime(2022, 1, 10, 17, 0, step, 654_321, tzinfo=UTC))
        desk.steps("worked-june", step)
    desk.run("log --output", desk.folder / "log.txt")
    printed = [f"2022-01-10 12:00:0{step} EST" for step in (1, 2, 3)]
    assert re.findall(r"12:00:\d\d\S*", (desk.folder / "log.txt").read_text()) == [t[11:19] for t in printed]
    for times in (printed, [row["recorded_at"] for row in desk.rows("log")]):
        assert [len(desk.rows("log --as-of", time)) for time in times] == [1, 2, 3]
    assert len(desk.rows("log --as-of 2022-01-10T12:00:02.5")) == 1
    assert "by 2022-01-10T12:00:00-05:00:" in desk.refused("log --as-of 2022-01-10T12:00:00")
    assert "Recorded as batch 4" in desk.run("close 2021-06 --recorded-at", printed[-1]).out


def test_a_fast_clock_dates_no_later_invoice_and_is_pointed_out(desk, set_clock):
    set_clock(datetime(2022, 1, 30, 17, tzinfo=UTC))
    desk.steps("worked-june", 1)
    set_clock(datetime(2022, 1, 10, 17, tzinfo=UTC))
    closed = desk.run("close 2021-06")
    assert "invoice date 2022-01-10" in closed.out
    assert (
        "says 2022-01-10T12:00:00-05:00, but batch 1 is recorded at 2022-01-30T12:00:00-05:00" in closed.err
    )
    assert "invoice date 2022-01-10" in desk.steps("worked-june", 2).run("resettle 2021-06").out
    set_clock(datetime(2022, 1, 30, 16, 58, tzinfo=UTC))
    assert "clock" not in desk.run("import --correct --reason test", JUNE / "step-3").err


def test_a_clock_ahead_of_the_servers_is_pointed_out(postgres, set_clock):
    assert "clock" not in postgres.run("close 2021-06 --dry-run").err
    set_clock(datetime.now(UTC) + timedelta(hours=1))
    assert "but the database's says" in postgres.run("close 2021-06 --dry-run").err

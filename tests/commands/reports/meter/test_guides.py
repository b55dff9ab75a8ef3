from decimal import Decimal

import pytest

from tests.manual import follow, reader_of


@pytest.fixture
def desk(tmp_path, monkeypatch):
    return reader_of("guides/rip.md", tmp_path, monkeypatch)


def test_the_guide_for_a_rip(desk):
    follow("guides/rip.md", desk)
    # Zone F is 0.4 MW short, at six prices that add up to $36.43; zone J is 0.6 MW short, at $114.87.
    rows = desk.rows("meter 2026-summer meter.csv --as-of 3")  # before the sales by zone
    exposed = {zone: sum(Decimal(r["exposed"]) for r in rows if r["zone"] == zone) for zone in "FJ"}
    assert exposed == {"F": 600 * Decimal("36.43"), "J": 900 * Decimal("114.87")}

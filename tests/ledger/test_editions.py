"""A released edition never moves. The figures of each are held by tests/test_scenarios.py."""

import hashlib

import pytest

from ledger.editions import LATEST, edition_numbered
from ledger.errors import StoreError
from tests.desk import ROOT

# Never change an entry: put the correction into a new edition.
RELEASED = {
    1: {
        "areas.toml": "20f855877c9e2f98",
        "curve_update.toml": "8b5802f10300a679",
        "curves.toml": "af07dfb8ac4d0a2b",
        "rules.toml": "8e890ead02507132",
    },
    2: {
        "curve_update.toml": "1ab39a27193f2f4a",
        "curves.toml": "45b1e44d68f0b132",
        "rules.toml": "0c75957ea26154b7",
    },
    3: {},
}
DIFFERENCES = {
    1: set(),
    2: {
        "CONSTANT_DISTRICT_TOTALS",
        "EXACT_SHORTFALLS_BEFORE_2014",
        "EXTERNAL_PRICE_OF_ZERO",
        "HELD_SHIFTS_UNDONE",
        "INTEREST_AS_AN_ACCOUNT",
        "NEGATIVE_LAYERS",
        "SEASONAL_CURVE_UPDATE",
    },
}
DIFFERENCES[3] = DIFFERENCES[2] | {"INTEREST_FOR_EVERYONE"}


@pytest.mark.parametrize("edition", RELEASED)
def test_a_released_editions_data_and_rules_are_frozen(edition):
    files = sorted((ROOT / "ledger" / "tariff" / f"edition_{edition}").glob("*"))
    assert {f.name: hashlib.sha256(f.read_bytes()).hexdigest()[:16] for f in files} == RELEASED[edition]
    assert {difference.name for difference in edition_numbered(edition).differences} == DIFFERENCES[edition]


def test_the_latest_edition_is_held_too():
    assert LATEST.number in RELEASED


def test_an_edition_from_the_future_is_refused():
    with pytest.raises(StoreError, match=r"uses edition 4 of the rules.*upgrade icap-ledger"):
        edition_numbered(4)

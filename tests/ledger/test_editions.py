"""A released edition never moves. The figures of each are held by tests/test_scenarios.py."""

import hashlib

import pytest

from ledger.editions import edition_numbered
from ledger.errors import StoreError
from tests.desk import ROOT

# Never change an entry: put the correction into a new edition.
RELEASED = {
    1: {
        "areas.toml": "20f855877c9e2f98",
        "curve_update.toml": "8b5802f10300a679",
        "curves.toml": "af07dfb8ac4d0a2b",
        "rules.toml": "8e890ead02507132",
    }
}
DIFFERENCES = {1: set()}


@pytest.mark.parametrize("edition", RELEASED)
def test_a_released_editions_data_and_rules_are_frozen(edition):
    files = sorted((ROOT / "ledger" / "tariff" / f"edition_{edition}").iterdir())
    assert {f.name: hashlib.sha256(f.read_bytes()).hexdigest()[:16] for f in files} == RELEASED[edition]
    assert {difference.name for difference in edition_numbered(edition).differences} == DIFFERENCES[edition]


def test_an_edition_from_the_future_is_refused():
    with pytest.raises(StoreError, match=r"uses edition 3 of the rules.*upgrade icap-ledger"):
        edition_numbered(3)

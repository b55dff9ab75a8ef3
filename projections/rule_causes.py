"""Which differences between two editions of the rules moved a line, found by trying each alone."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import cache

from ledger.editions import Difference, Edition
from ledger.errors import SettlementError
from ledger.lookup import Facts
from projections.interest.resettlement import Amounts, amounts_of, changes_between
from projections.lines import LineKey
from projections.settlement import Settlement


def differences_behind(
    facts: Facts, month: str, editions: tuple[Edition, Edition]
) -> dict[LineKey, list[Difference]]:
    """A difference moved a line if adding it to the older edition does, or taking it from the newer."""
    older, newer = sorted(editions, key=lambda edition: edition.number)

    @cache
    def amounts(differences: frozenset[Difference]) -> Amounts:
        return amounts_of(Settlement(facts, month, replace(newer, differences=differences)).lines())

    found: dict[LineKey, list[Difference]] = defaultdict(list)
    for difference in (d for d in Difference if newer.has(d) and not older.has(d)):
        moved: set[LineKey] = set()
        for start in (older.differences, newer.differences):
            with suppress(SettlementError):
                moved |= {c.key for c in changes_between(amounts(start), amounts(start ^ {difference}))}
        for key in moved:
            found[key].append(difference)
    return dict(found)

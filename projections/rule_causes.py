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
    """Give, for each line, the differences between two editions that moved it.

    A difference moved a line if adding it to the older edition does, or taking it from the newer.
    """
    older, newer = sorted(editions, key=lambda edition: edition.number)

    @cache
    def amounts(differences: frozenset[Difference]) -> Amounts:
        edition = replace(newer, differences=differences)
        return amounts_of(Settlement(facts, month, edition).lines())

    found: dict[LineKey, list[Difference]] = defaultdict(list)
    for difference in Difference:
        if older.has(difference) or not newer.has(difference):
            continue
        moved: set[LineKey] = set()
        for start in (older.differences, newer.differences):
            with suppress(SettlementError):
                changes = changes_between(amounts(start), amounts(start ^ {difference}))
                moved |= {change.key for change in changes}
        for key in moved:
            found[key].append(difference)
    return dict(found)

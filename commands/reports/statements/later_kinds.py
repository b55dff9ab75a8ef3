"""The kinds of fact that the program which issued a version may not have known, and so never asked for."""

from collections.abc import Sequence

from ledger.catalog import all_kinds
from ledger.events import VersionIssued
from ledger.lookup import ALWAYS, Read
from ledger.store.schema import FORMAT


def with_later_kinds(version: VersionIssued, reads: Sequence[Read]) -> list[Read]:
    """Add those kinds to what was read for a version, since a fact of one may change its month."""
    # Each of the first three formats came with an edition, and an older program cannot settle by a later one.
    known_format = min(version.rules, 3)
    if known_format >= FORMAT:
        return list(reads)
    asked = {name for name, _, _ in reads}
    widened = list(reads)
    for kind in all_kinds().values():
        if kind.since > known_format and kind.name not in asked:
            widened.append((kind.name, *ALWAYS))
    return widened

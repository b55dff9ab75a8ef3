"""The kinds that a file can hold: those that a ledger records, and `deal`."""

from functools import cache

from commands.readers.deals import Deal
from ledger.catalog import all_kinds, kind_named, market_last
from ledger.kinds import Kind


@cache
def importable_kinds() -> dict[str, Kind]:
    """Give them by name, in the order in which they are shown to people."""
    return {kind.name: kind for kind in market_last([*all_kinds().values(), Deal.kind])}


def importable_kind(name: str) -> Kind:
    return kind_named(name, importable_kinds())

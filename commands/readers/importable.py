"""The kinds that a file can hold: those that a ledger records, and `deal`."""

from functools import cache

from commands.readers.deals import Deal
from ledger.catalog import all_kinds, kind_named
from ledger.kinds import Kind


@cache
def importable_kinds() -> dict[str, Kind]:
    return all_kinds() | {Deal.kind.name: Deal.kind}


def importable_kind(name: str) -> Kind:
    return kind_named(name, importable_kinds())

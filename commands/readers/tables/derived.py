"""Columns that a kind needs, but that a table may leave out because they follow from its others."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache

from ledger.kinds import Kind

# By kind, each such column and the one that it chiefly follows from.
_FOLLOWS_FROM = {
    "deal": {"location": "resource"},
    "resource_rating": {"period": "month", "icap_mw": "dmnc_mw", "ucap_mw": "eford"},
}


def derivable(kind: Kind, present: Collection[str]) -> frozenset[str]:
    """Name the columns that can be worked out in a table with these."""
    sources = _FOLLOWS_FROM.get(kind.name, {})
    return frozenset(name for name, source in sources.items() if source in present)


@cache
def with_optional(kind: Kind, names: frozenset[str]) -> Kind:
    """Give a copy of a kind in which these columns may be blank, to check rows that still lack them."""
    if not names:
        return kind
    columns = [replace(column, optional=True) if column.name in names else column for column in kind.columns]
    return replace(kind, columns=tuple(columns))

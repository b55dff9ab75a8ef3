"""The months that a ledger has anything to say about."""

from ledger.calendar import LATEST, months_from
from ledger.catalog import all_kinds
from ledger.events import span_of_stream
from ledger.kinds import Kind
from ledger.origins import is_only_published
from ledger.store.snapshot import Snapshot


def months_with_facts(
    snapshot: Snapshot, besides: frozenset[str] = frozenset(), *, published: bool = True
) -> list[str]:
    """List the months that have facts, in order. Those in `besides` are left out without being read.

    Without `published`, a figure that only shipped with the product does not make a month.
    """
    months: set[str] = set()
    for kind in _listing_kinds():
        for stream in snapshot.streams(kind.name):
            span = _stream_months(stream) - besides
            if span <= months:
                continue
            entries = snapshot.entries(kind, [stream]).values()
            if any(published or not is_only_published(entry.file) for entry in entries):
                months |= span
    return sorted(months)


def _listing_kinds() -> list[Kind]:
    """List the kinds that make a month. Published and billed ones have the fewest facts, so they go first."""
    kinds = [kind for kind in all_kinds().values() if kind.lists_months]
    return sorted(kinds, key=lambda kind: (not kind.published, not kind.billed))


def _stream_months(stream: str) -> set[str]:
    """Give a stream's months, or just the first if it has no end."""
    first, last = span_of_stream(stream)
    if last == LATEST:
        return {first}
    return set(months_from(first, last))

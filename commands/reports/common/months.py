"""The months that a ledger has anything to say about."""

from ledger.calendar import months_from
from ledger.events import span_of_stream
from ledger.facts.load import LseLoad
from ledger.facts.money import Adjustment, Payment
from ledger.facts.scr import ScrSale
from ledger.facts.shortfalls import ExternalShortfall, Shortfall
from ledger.facts.trading import AuctionResult, Award, Certification, Procurement
from ledger.origins import is_only_published
from ledger.store.snapshot import Snapshot

# Smallest first, so that few facts are read.
_MONTHLY = (
    AuctionResult,
    Adjustment,
    Procurement,
    Payment,
    Award,
    Certification,
    Shortfall,
    ExternalShortfall,
    LseLoad,
    ScrSale,
)


def months_with_facts(
    snapshot: Snapshot, besides: frozenset[str] = frozenset(), *, published: bool = True
) -> list[str]:
    """In order. Months in `besides` are left out without being read.

    Without `published`, a figure that only shipped with the product does not make a month.
    """
    months: set[str] = set()
    for cls in _MONTHLY:
        for stream in snapshot.streams(cls.kind.name):
            span = set(months_from(*span_of_stream(stream))) - besides
            entries = () if span <= months else snapshot.entries(cls.kind, [stream]).values()
            if any(published or not is_only_published(entry.file) for entry in entries):
                months |= span
    return sorted(months)

"""The months that a ledger has anything to say about."""

from ledger.calendar import months_from
from ledger.events import span_of_stream
from ledger.facts.load import LseLoad
from ledger.facts.money import Adjustment, Payment
from ledger.facts.scr import ScrSale
from ledger.facts.shortfalls import ExternalShortfall, Shortfall
from ledger.facts.trading import AuctionResult, Award, Certification, Procurement
from ledger.store.known import Known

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


def months_with_facts(known: Known, besides: frozenset[str] = frozenset()) -> list[str]:
    """In order. Months in `besides` are left out without being read."""
    months: set[str] = set()
    for cls in _MONTHLY:
        for stream in known.streams(cls.kind.name):
            span = set(months_from(*span_of_stream(stream))) - besides
            if not span <= months and known.entries(cls.kind, [stream]):
                months |= span
    return sorted(months)

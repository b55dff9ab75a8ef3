"""Counterparties that are no company, but the ISO or one of its auctions."""

import re

from commands.readers.values.dates import month_number
from commands.readers.words import words
from ledger.facts.trading import MONTHLY, SPOT

AUCTIONS = ("strip", MONTHLY, SPOT)

_NYISO = re.compile(r"\b(?:n ?y ?i ?s ?o|(?:ny|new york) ?(?:iso|independent ?system ?operator))\b")
_MARKET_WORDS = {"iso", "auction", "auctions", "award", "awards", *AUCTIONS}
_FILLERS = {"the", "inc", "market", "capacity", "icap", "ucap", "capability", "period", "summer", "winter"}


def is_the_iso(counterparty: str) -> bool:
    """Tell NYISO and `Strip auction` from companies like Spot Energy and ISO New England."""
    said = words(counterparty)
    if _NYISO.search(" ".join(said)):
        return True
    telling = {word for word in said if not _is_filler(word)}
    return bool(telling) and telling <= _MARKET_WORDS


def auctions_named(text: str) -> set[str]:
    """Find the auctions that a text names. The strip is also called the Capability Period Auction."""
    said = words(text)
    named = set(said).intersection(AUCTIONS)
    if not named and "capability period auction" in " ".join(said):
        return {"strip"}
    return named


def _is_filler(word: str) -> bool:
    return word in _FILLERS or word.isdigit() or month_number(word) is not None

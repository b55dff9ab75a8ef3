"""What a list of deals hands to the plan: its facts, the deals that it cancels, and how both are named."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from ledger import forms as f
from ledger.exact import Q
from ledger.kinds import Fact, column, fact
from ledger.sheets import Sheet

UNLOCATED = "(its resource's location)"  # in a made-up id, until the ledger is at hand
_NUMBER = re.compile(r"~[0-9]+$")
_MADE_UP = re.compile(rf"(?:buy|sell) .+ (?:{'|'.join(f.LOCATION.choices)})")


@dataclass(frozen=True)
class DealSheet(Sheet):
    """Certifications or awards that come from a company's list of deals."""

    company_column: str = "participant"  # or the buyer or the seller of a certification


@fact("cancelled_deal", "")
class CancelledDeal(Fact):
    """A deal that a list marks as cancelled. One with no id is known by its terms. It is never recorded."""

    company: str = column(f.PARTICIPANT, "CITY")
    id: str | None = column(f.ID, "B-1")
    month: str | None = column(f.MONTH, "")
    side: str | None = column(f.choice("buy", "sell"), "")
    counterparty: str | None = column(f.ID, "")  # no participant, since it need not be registered
    auction: str | None = column(f.AUCTION, "")
    location: str | None = column(f.LOCATION, "")
    ucap_mw: Q | None = column(f.MW, "")


def made_up_id(side: str, counterparty: str, location: str) -> str:
    """Name the certification of a deal that has no id."""
    return f"{side} {counterparty} {location}"


def ids_like(first: str | None) -> Iterator[str | None]:
    """Give the ids that tell apart facts which would share a key: B-1, B-1~2, B-1~3 and so on."""
    yield first
    stem = _NUMBER.sub("", first or "")
    for number in count(2):
        yield f"{stem}~{number}"


def deal_id(recorded_id: str | None) -> str | None:
    """Give the id of the deal behind a fact's id, or None if that deal had none."""
    stem = _NUMBER.sub("", recorded_id or "")
    if not stem or _MADE_UP.fullmatch(stem):
        return None
    return stem

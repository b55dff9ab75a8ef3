"""Which of a stored dispute's facts it was given, and which were worked out from those."""

import re
from collections.abc import Sequence
from typing import Any

from ledger.catalog import kind_named
from ledger.events import unpack
from ledger.facts.trading import SPOT, AuctionResult, Award
from ledger.forms import MONTH
from ledger.origins import CARRIED, of_auction
from ledger.sheets import Sheet

Packed = list[dict[str, Any]]


def unpacked(packed: Packed) -> list[Sheet]:
    return [unpack(kind_named(p["kind"]), p["file"], p["rows"], p["columns"]) for p in packed]


def auctions_in(sheets: Sequence[Sheet]) -> list[str]:
    """The months whose spot auctions it clears again."""
    prefix = of_auction("")
    months = {sheet.file.removeprefix(prefix) for sheet in sheets if sheet.file.startswith(prefix)}
    return sorted(month for month in months if re.fullmatch(MONTH.pattern or "", month))


def as_given(sheets: Sequence[Sheet], voids: Sequence[Sheet]) -> tuple[list[Sheet], list[Sheet]]:
    """What was worked out is known by its origin, and is left out: it will be worked out again."""
    auctions = auctions_in(sheets)
    worked_out = {CARRIED, *map(of_auction, auctions)}
    retracted = [_without_spot(sheet, auctions) for sheet in voids if sheet.file not in worked_out]
    return [sheet for sheet in sheets if sheet.file not in worked_out], list(filter(None, retracted))


def _without_spot(sheet: Sheet, months: Sequence[str]) -> Sheet:
    """Format 1 gave no origin to the awards and results that clearing retracts."""
    if sheet.kind not in (Award.kind, AuctionResult.kind):
        return sheet
    rows = enumerate(sheet.tuples(("month", "auction")))
    return sheet.without({index for index, (month, auction) in rows if auction == SPOT and month in months})

"""Which of a stored dispute's facts it was given, and which were worked out from those."""

import re
from collections.abc import Sequence
from typing import Any

from ledger.catalog import kind_named
from ledger.events import unpack
from ledger.facts.trading import SPOT, AuctionResult, Award
from ledger.forms import MONTH
from ledger.origins import CARRIED, is_award_price, of_auction
from ledger.sheets import Sheet

Packed = list[dict[str, Any]]


def unpacked(packed: Packed) -> list[Sheet]:
    sheets = []
    for sheet in packed:
        kind = kind_named(sheet["kind"])
        sheets.append(unpack(kind, sheet["file"], sheet["rows"], sheet["columns"]))
    return sheets


def auctions_in(sheets: Sequence[Sheet]) -> list[str]:
    """List the months whose spot auctions a dispute's sheets clear again."""
    prefix = of_auction("")
    months = {sheet.file.removeprefix(prefix) for sheet in sheets if sheet.file.startswith(prefix)}
    return sorted(month for month in months if re.fullmatch(MONTH.pattern or "", month))


def as_given(sheets: Sequence[Sheet], voids: Sequence[Sheet]) -> tuple[list[Sheet], list[Sheet]]:
    """Give the sheets and the voids that a dispute was given.

    What was worked out is known by its origin, and is left out: it will be worked out again.
    """
    auctions = auctions_in(sheets)
    worked_out = {CARRIED, *map(of_auction, auctions)}
    worked_out.update(sheet.file for sheet in (*sheets, *voids) if is_award_price(sheet.file))
    proposed = [sheet for sheet in sheets if sheet.file not in worked_out]
    retracted = [_without_spot(sheet, auctions) for sheet in voids if sheet.file not in worked_out]
    return proposed, [sheet for sheet in retracted if sheet.rows]


def _without_spot(sheet: Sheet, months: Sequence[str]) -> Sheet:
    """Leave out the spot awards and results of these months.

    Format 1 gave no origin to the awards and results that clearing retracts.
    """
    if sheet.kind not in (Award.kind, AuctionResult.kind):
        return sheet
    cleared = set()
    for index, (month, auction) in enumerate(sheet.tuples(("month", "auction"))):
        if auction == SPOT and month in months:
            cleared.add(index)
    return sheet.without(cleared)

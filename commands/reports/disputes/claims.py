"""What a dispute asks for: facts, and results to be worked out from them when it is upheld."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from commands.reports.planning.carrying import CARRIED, carried
from commands.reports.planning.plan import Plan, plan_changes
from ledger.catalog import kind_named
from ledger.events import pack, unpack
from ledger.facts.load import LseLoad
from ledger.facts.trading import SPOT, AuctionResult, Award
from ledger.forms import MONTH
from ledger.origins import of_auction
from ledger.sheets import Sheet
from ledger.store.known import Known

Packed = list[dict[str, Any]]


@dataclass(frozen=True)
class Claim:
    sheets: Sequence[Sheet]
    voids: Sequence[Sheet]
    auctions: Sequence[str] = ()  # the months whose spot auctions are to clear again
    carry: bool = False

    @classmethod
    def stored(cls, sheets: Sequence[Sheet], voids: Sequence[Sheet]) -> Self:
        """What was worked out is known by its origin, and is left out: it will be worked out again."""
        prefix = of_auction("")
        months = {sheet.file.removeprefix(prefix) for sheet in sheets if sheet.file.startswith(prefix)}
        auctions = sorted(month for month in months if re.fullmatch(MONTH.pattern or "", month))
        worked_out = {CARRIED, *map(of_auction, auctions)}
        given = [sheet for sheet in sheets if sheet.file not in worked_out]
        retracted = [_without_spot(sheet, auctions) for sheet in voids if sheet.file not in worked_out]
        return cls(given, list(filter(None, retracted)), auctions, any(s.file == CARRIED for s in sheets))

    def plan(self, known: Known) -> Plan:
        """On the reports and the offers that are in force there."""
        plan = plan_changes(known, self.sheets, self.voids)
        if self.carry:
            plan = carried(known, plan)
        for month in self.auctions:
            from commands.reports.market.auction import auction

            cleared = auction(known.overlaid(plan.events), month)
            voids = [replace(sheet, file=of_auction(month)) for sheet in cleared.voids()]
            plan = plan_changes(known, [*plan.sheets, *cleared.sheets()], [*plan.voids, *voids])
        return plan

    def packed(self, plan: Plan) -> tuple[Packed, Packed]:
        """An empty sheet keeps the request even where it has changed nothing so far."""
        asked = [Sheet.of(AuctionResult.kind, of_auction(month), []) for month in self.auctions]
        asked += [Sheet.of(LseLoad.kind, CARRIED, [])] if self.carry else []
        return list(map(pack, [*plan.sheets, *asked])), list(map(pack, plan.voids))


def unpacked(packed: Packed) -> list[Sheet]:
    return [unpack(kind_named(p["kind"]), p["file"], p["rows"], p["columns"]) for p in packed]


def _without_spot(sheet: Sheet, months: Sequence[str]) -> Sheet:
    """Format 1 gave no origin to the awards and results that clearing retracts."""
    if sheet.kind not in (Award.kind, AuctionResult.kind):
        return sheet
    rows = enumerate(sheet.tuples(("month", "auction")))
    return sheet.without({index for index, (month, auction) in rows if auction == SPOT and month in months})

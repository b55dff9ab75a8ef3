"""What a dispute asks for: facts, and results to be worked out from them when it is upheld."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from commands.reports.import_plan.carrying import carried
from commands.reports.import_plan.confirming import confirmations_of
from commands.reports.import_plan.plan import Plan, plan_changes
from ledger.disputed import Packed, as_given, auctions_in
from ledger.events import pack
from ledger.facts.load import LseLoad
from ledger.facts.trading import AuctionResult
from ledger.origins import CARRIED, of_auction
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot

IF_UPHELD = "if it is upheld, "  # leads a finding that does not stand yet


@dataclass(frozen=True)
class Claim:
    sheets: Sequence[Sheet]
    voids: Sequence[Sheet]
    auctions: Sequence[str] = ()  # the months whose spot auctions are to clear again
    carry: bool = False

    @classmethod
    def stored(cls, sheets: Sequence[Sheet], voids: Sequence[Sheet]) -> Self:
        carry = any(sheet.file == CARRIED for sheet in sheets)
        return cls(*as_given(sheets, voids), auctions_in(sheets), carry)

    def plan(self, snapshot: Snapshot) -> Plan:
        """Plan the claim on the reports and the offers that are in force in the snapshot."""
        plan = plan_changes(snapshot, self.sheets, self.voids)
        if self.carry:
            plan = carried(snapshot, plan)
        for month in self.auctions:
            from commands.reports.market.auction import auction

            cleared = auction(snapshot.overlaid(plan.events), month)
            voids = [replace(sheet, file=of_auction(month)) for sheet in cleared.voids()]
            so_far = plan
            plan = plan_changes(snapshot, [*plan.sheets, *cleared.sheets()], [*plan.voids, *voids])
            plan.warnings = list(dict.fromkeys([*so_far.warnings, *plan.warnings]))
            plan.confirmed = so_far.confirmed + confirmations_of(
                snapshot.overlaid(plan.events), cleared.sheets()
            )
        return plan

    def packed(self, plan: Plan) -> tuple[Packed, Packed]:
        """Pack the claim for the log.

        An empty sheet keeps the request even where it has changed nothing so far.
        """
        asked = [Sheet.of(AuctionResult.kind, of_auction(month), []) for month in self.auctions]
        asked += [Sheet.of(LseLoad.kind, CARRIED, [])] if self.carry else []
        return list(map(pack, [*plan.sheets, *asked])), list(map(pack, plan.voids))

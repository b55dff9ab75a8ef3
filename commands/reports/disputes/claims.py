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
    """The facts that a dispute would record and retract, and what it would work out again from them."""

    sheets: Sequence[Sheet]
    voids: Sequence[Sheet]
    auctions: Sequence[str] = ()  # the months whose spot auctions are to clear again
    carry: bool = False

    @classmethod
    def stored(cls, sheets: Sequence[Sheet], voids: Sequence[Sheet]) -> Self:
        """Rebuild a claim from the sheets that `packed` put in the log."""
        carry = any(sheet.file == CARRIED for sheet in sheets)
        return cls(*as_given(sheets, voids), auctions_in(sheets), carry)

    def plan(self, snapshot: Snapshot) -> Plan:
        """Plan the claim on the reports and the offers that are in force in the snapshot."""
        plan = plan_changes(snapshot, self.sheets, self.voids)
        if self.carry:
            plan = carried(snapshot, plan)
        for month in self.auctions:
            plan = _with_auction_cleared(snapshot, plan, month)
        return plan

    def packed(self, plan: Plan) -> tuple[Packed, Packed]:
        """Pack the claim for the log.

        An empty sheet keeps the request even where it has changed nothing so far.
        """
        asked = [Sheet.of(AuctionResult.kind, of_auction(month), []) for month in self.auctions]
        if self.carry:
            asked.append(Sheet.of(LseLoad.kind, CARRIED, []))
        return list(map(pack, [*plan.sheets, *asked])), list(map(pack, plan.voids))


def _with_auction_cleared(snapshot: Snapshot, so_far: Plan, month: str) -> Plan:
    """Add to a plan the results of a month's spot auction, cleared again on top of it."""
    from commands.reports.market.auction import auction

    cleared = auction(snapshot.overlaid(so_far.events), month)
    voids = [replace(sheet, file=of_auction(month)) for sheet in cleared.voids()]
    plan = plan_changes(snapshot, [*so_far.sheets, *cleared.sheets()], [*so_far.voids, *voids])
    plan.warnings = list(dict.fromkeys([*so_far.warnings, *plan.warnings]))
    confirmed = confirmations_of(snapshot.overlaid(plan.events), cleared.sheets())
    plan.confirmed = so_far.confirmed + confirmed
    return plan

"""A closed month's money in less money out, against where that lies.

Each item is worked out from the facts as they stand. The month's difference from its last version, waived or
not, leads from there to what was issued.
"""

from dataclasses import dataclass

from commands.reports.balance.auctions import in_auctions
from commands.reports.balance.interest import in_interest
from commands.reports.balance.items import Explained, Item
from commands.reports.balance.pools import in_pools
from commands.reports.statements.resettlement import Resettlement
from commands.reports.statements.versions import issued_rows, versions_of
from ledger.errors import SettlementError
from ledger.exact import Q, cents, total
from ledger.facts.money import Adjustment
from ledger.messages import Call, Message
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import sides_of
from projections.settlement import Settlement


@dataclass(frozen=True)
class Proof:
    net: Q  # the last version's money in less money out
    explained: Explained
    resettlement: Resettlement

    @property
    def unexplained(self) -> Q:
        return self.net - total(self.explained.amounts.values())


def prove(snapshot: Snapshot, settlement: Settlement) -> Proof:
    """Refuses an open month, one company's ledger, and a month that lacks inputs."""
    month = settlement.month
    if month.own is not None:
        cause = (
            f"{month.name} is in one company's ledger, since own is set, and only a whole market's money "
            "can add up; to check a company's bill, run "
        )
        raise SettlementError(Message("not_whole_market", cause, Call("reconcile", month.name, ...)))
    last = len(versions_of(snapshot, month.name))
    if not last:
        cause = f"{month.name} is not closed, so it has no issued version to prove"
        raise SettlementError(Message("not_closed", cause))
    resettlement = Resettlement.of(snapshot, settlement)
    explained = in_auctions(settlement)
    explained.add(in_pools(settlement))
    explained.add(in_interest(snapshot, settlement, resettlement))
    explained.add(_not_billed(resettlement))
    adjustments = month.facts.about(Adjustment, month.name)
    explained.amounts[Item.ADJUSTMENTS] += total(cents(adjustment.amount) for adjustment in adjustments)
    net = total(Q(row.amount) for row in issued_rows(snapshot, month.name, last))
    return Proof(net, explained, resettlement)


def _not_billed(resettlement: Resettlement) -> Explained:
    found = Explained()
    sides = sides_of(resettlement.difference)
    if resettlement.standing_waiver:
        found.amounts[Item.WAIVED_CHARGES] = -sides.charged
        found.amounts[Item.WAIVED_CREDITS] = sides.credited
    else:
        found.amounts[Item.NOT_YET_RESETTLED] = sides.credited - sides.charged
    return found

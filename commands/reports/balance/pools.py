"""Where fees and deficiency charges lie: with those who owe them, in a pool, or passed on (5.14.3)."""

from collections import defaultdict

from commands.reports.balance.items import Explained, Item
from ledger.areas import Area
from ledger.exact import Q, dollars, total
from projections.settlement import Settlement


def in_pools(settlement: Settlement) -> Explained:
    found = _owed_to_pools(settlement)
    for area in settlement.month.areas.outer_first:
        found.add(_in_pool(settlement, area))
    return found


def _owed_to_pools(settlement: Settlement) -> Explained:
    """Set each participant's payments against its charges, pool by pool."""
    owed: dict[tuple[str, Area], Q] = defaultdict(Q)
    for line in settlement.assessed():
        owed[line.key.participant, settlement.month.areas.of_location(line.key.location)] += line.amount
    for area, payments in settlement.pools.payments.items():
        for payment in payments:
            owed[payment.participant, area] -= payment.amount
    found = Explained()
    for amount in owed.values():
        item = Item.NOT_YET_COLLECTED if amount > 0 else Item.COLLECTED_BEYOND_CHARGES
        found.amounts[item] += amount
    return found


def _in_pool(settlement: Settlement, area: Area) -> Explained:
    rebates = settlement.rebates
    pool = settlement.pools.pool(area)
    payouts = rebates.payouts(area)
    credits = rebates.credits(area)
    found = Explained()
    if pool.overspent:
        found.gaps.append(f"procurement at {area.location} is {dollars(pool.overspent)} beyond its pool")
    if credits:
        found.amounts[Item.RATE_SCHEDULE_1] += total(credits.values())
        return found
    funds = []
    for day, left in pool.left.items():
        if any(payout.paid >= day for payout in payouts):
            funds.append(left.value)
        else:
            found.amounts[Item.POOLS] += left.value
    found.amounts[Item.INTEREST_ON_REBATES] -= total(rebates.interest_on(payout).value for payout in payouts)
    rebated = total(payout.principal.value for payout in payouts)
    if rebated != total(funds):
        found.gaps.append(
            f"the rebates posted for {area.location} are {dollars(rebated)}, but the payments recorded "
            f"leave {dollars(total(funds))} for them"
        )
    return found

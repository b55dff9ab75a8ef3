"""The interest on resettling that need not sum to zero, because the changes behind it do not.

Each such kind of change is given one account for the whole market, and that account is settled as the
participants' own were. All other interest is paid by one participant to another.
"""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from commands.reports.balance.auctions import in_auctions
from commands.reports.balance.items import Explained, Item
from commands.reports.statements.interest import Billed
from commands.reports.statements.resettlement import Resettlement
from commands.reports.statements.versions import settlement_of
from ledger.charges import POOLED, REBATES
from ledger.editions import Difference
from ledger.exact import ZERO, Q, dollars, total
from ledger.store.snapshot import Snapshot
from projections.interest.account import Resettled, balances, resettled
from projections.interest.resettlement import INTEREST, Change, interest_on_changes
from projections.lines import Line, LineKey
from projections.month import Month
from projections.settlement import Settlement

CENT = Q(1, 100)
_ITEM_OF_CHARGE = {
    **dict.fromkeys(POOLED, Item.INTEREST_ON_DEFICIENCIES),
    **dict.fromkeys(REBATES, Item.INTEREST_ON_REBATES),
    "procurement": Item.INTEREST_ON_PROCUREMENT,
    "adjustment": Item.INTEREST_ON_ADJUSTMENTS,
    "energy_recovery": Item.INTEREST_ON_ADJUSTMENTS,
}


class _Version(NamedTuple):
    """A version after the first, or the one that would bill the month's difference."""

    settlement: Settlement
    day: date
    changes: list[Change]  # as the accounts count them, with the interest that it bills
    settles_interest: bool


def in_interest(snapshot: Snapshot, settlement: Settlement, resettlement: Resettlement) -> Explained:
    found = Explained()
    issued = resettlement.issued
    if not (resettlement.bears_interest or any(version.interest for version in issued)):
        return found
    first_day = date.fromisoformat(issued[0].date)
    before = in_auctions(settlement_of(snapshot, issued[0]))
    history: list[Resettled] = []
    accounts: set[str] = set()
    billed = ZERO
    for number, version in enumerate(_later_versions(snapshot, settlement, resettlement), 2):
        after = in_auctions(version.settlement)
        changes = [*_by_item(version.changes), *_changes_in_auctions(before, after)]
        before = after
        if version.settles_interest:
            for line in _interest(version.settlement.month, history, changes, first_day, version.day):
                found.amounts[Item(line.key.participant)] += line.amount
                changes.append(Change(line.key, ZERO, line.amount))
        history.append(resettled(number, version.day, changes, first_day))
        accounts.update(change.key.participant for change in (*version.changes, *changes))
        billed += total(change.change for change in version.changes if change.key.charge == INTEREST)
    gap = billed - total(found.amounts.values())
    # An account is rounded to the cent where a version's changes fall due, and where they are billed.
    if abs(gap) <= CENT * len(accounts) * len(history):
        found.amounts[Item.ROUNDING] += gap
    else:
        way = "charged and paid to nobody" if gap > 0 else "paid and charged to nobody"
        found.gaps.append(f"{dollars(abs(gap))} of interest on resettling is {way}")
    return found


def _later_versions(
    snapshot: Snapshot, settlement: Settlement, resettlement: Resettlement
) -> Iterator[_Version]:
    month = settlement.month
    billed = Billed(snapshot, month.name)
    for version in resettlement.issued[1:]:
        day = date.fromisoformat(version.date)
        yield _Version(
            settlement_of(snapshot, version), day, billed.counted(version.version), version.interest
        )
    difference = resettlement.difference
    if difference and (resettlement.bears_interest or resettlement.needs_asking):
        changes = billed.at_earlier_dates(resettlement.issued[-1], month.facts, month.edition, difference)
        yield _Version(settlement, resettlement.last_day, changes, settles_interest=True)


def _by_item(changes: list[Change]) -> Iterator[Change]:
    """Give the changes that have an item, with its name in place of their participant's."""
    for change in changes:
        item = _ITEM_OF_CHARGE.get(change.key.charge)
        if item:
            yield change._replace(key=change.key._replace(participant=item.value))


def _changes_in_auctions(before: Explained, after: Explained) -> Iterator[Change]:
    for item in (Item.SPOT_SHARE_OF_OTHERS, Item.ROUNDING):
        yield Change(LineKey(item.value, "spot_purchase", "", ""), before.amounts[item], after.amounts[item])


def _interest(
    month: Month, history: list[Resettled], changes: list[Change], first_day: date, day: date
) -> list[Line]:
    """Give the interest that a version bills to the items' accounts, by its own edition."""
    number = len(history) + 2
    if not month.edition.has(Difference.INTEREST_AS_AN_ACCOUNT):
        return interest_on_changes(month, changes, number, first_day, day)
    on_own_days = None
    if not month.edition.has(Difference.INTEREST_FOR_EVERYONE):
        on_own_days = [item.value for item in Item]
    return balances(month, [*history, resettled(number, day, changes, first_day)], on_own_days, day, "")

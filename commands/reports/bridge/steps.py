"""Each participant's change in each charge, in parts that add up to the cent."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from commands.reports.bridge.ends import End
from commands.reports.reconcile.sides import MW_GRAIN, Side, added
from commands.reports.statements.versions import StoredLine
from ledger.charges import IN_AUCTIONS
from ledger.exact import KW_PER_MW, ZERO, Q, cents
from projections.trading.shift_payments import REBATE

# A line that is further than this from its MW x its price has a multiple, or is for part of the month.
_ROUNDING = Q(1)


class Account(NamedTuple):
    participant: str
    charge: str


class _Item(NamedTuple):
    """The lines that are compared as one."""

    participant: str
    charge: str
    location: str
    auction: str
    is_priced: bool


@dataclass
class Steps:
    """The way from `before` to `after`."""

    before: Q = ZERO
    from_price: Q = ZERO
    from_mw: Q = ZERO
    from_corrections: Q = ZERO
    rest: Q = ZERO
    after: Q = ZERO


def steps_between(start: End, end: End) -> dict[Account, Steps]:
    """Split the change between the months as first billed, and then add their corrections."""
    found: dict[Account, Steps] = defaultdict(Steps)
    earlier = _items(start.first)
    later = _items(end.first)
    for item in earlier.keys() | later.keys():
        before = added(earlier.get(item, ()))
        after = added(later.get(item, ()))
        steps = found[Account(item.participant, item.charge)]
        steps.before += before.amount
        steps.after += after.amount
        if item.is_priced:
            at_old_price = _at_old_price(before, after)
            steps.from_mw += at_old_price - before.amount
            steps.from_price += after.amount - at_old_price
        else:
            steps.rest += after.amount - before.amount
    for correction in start.corrections:
        steps = found[Account(correction.key.participant, correction.key.charge)]
        steps.before += correction.change
        steps.from_corrections -= correction.change
    for correction in end.corrections:
        steps = found[Account(correction.key.participant, correction.key.charge)]
        steps.after += correction.change
        steps.from_corrections += correction.change
    return found


def _items(lines: Iterable[StoredLine]) -> dict[_Item, Sequence[Side]]:
    """Gather lines without their refs, which change by the month, but keep each sort of auction apart."""
    items: dict[_Item, list[Side]] = defaultdict(list)
    for participant, charge, location, ref, mw, price, amount in lines:
        auction = ref.partition("-")[0] if charge in IN_AUCTIONS else ""
        # A rebate on shifted load comes with its pool, whatever the MW and the price have done.
        is_priced = mw is not None and price is not None and charge != REBATE
        side = _priced(Q(amount), Q(mw), Q(price)) if is_priced else Side(Q(amount))
        items[_Item(participant, charge, location, auction, is_priced)].append(side)
    return dict(items)


def _priced(amount: Q, mw: Q, price: Q) -> Side:
    """Give a line the MW that it pays for: 10 MW for half a month are 5, and at 1.5 times the price 15."""
    signed_mw = abs(mw) if amount > 0 else -abs(mw)
    for_one_mw = KW_PER_MW * price
    if price and abs(signed_mw * for_one_mw - amount) > _ROUNDING:
        signed_mw = amount / for_one_mw
    return Side(amount, signed_mw, price)


def _at_old_price(before: Side, after: Side) -> Q:
    """Give the new MW at the old price, as `reconcile` does. What comes or goes is all a change of MW."""
    if before.price is None or after.price is None or before.price == after.price:
        return after.amount
    new_mw = after.mw or ZERO
    if abs(new_mw - (before.mw or ZERO)) <= MW_GRAIN:
        return before.amount
    return cents(new_mw * KW_PER_MW * before.price)

"""One line as each side has it, and the difference between the two in parts."""

from collections.abc import Sequence
from typing import NamedTuple

from ledger.exact import KW_PER_MW, ONE, ZERO, Q, cents, total

# A statement keeps MW to six decimals.
MW_GRAIN = Q(1, 10**6)
_MULTIPLES = (ONE, Q(3, 2))


class Side(NamedTuple):
    """A line as one side has it. MW are below zero where the amount is, however the line wrote them."""

    amount: Q
    mw: Q | None = None
    price: Q | None = None
    lines: int = 1  # how many were added up, each rounded to the cent

    @classmethod
    def of(cls, amount: Q, mw: Q | None, price: Q | None) -> "Side":
        if mw is not None and amount:
            mw = abs(mw) if amount > 0 else -abs(mw)
        if price is not None:
            price = abs(price)
        return cls(amount, mw, price)


def added(sides: Sequence[Side]) -> Side:
    """Make several lines one, at their average price."""
    amount = total(side.amount for side in sides)
    mw = None
    if all(side.mw is not None for side in sides):
        mw = total(side.mw or ZERO for side in sides)
    lines = sum(side.lines for side in sides)
    prices = {side.price for side in sides}
    if len(prices) == 1:
        return Side(amount, mw, prices.pop(), lines)
    if None in prices or not mw:
        return Side(amount, mw, lines=lines)
    worth = total((side.mw or ZERO) * (side.price or ZERO) for side in sides)
    return Side(amount, mw, worth / mw, lines)


class Split(NamedTuple):
    """The three sum to the difference. `mw` and `price` are the invoice's, given or implied."""

    from_mw: Q | None
    from_price: Q | None
    rest: Q
    mw: Q | None = None
    price: Q | None = None


def split(ours: Side | None, billed: Side | None, share: Q = ONE) -> Split:
    """Split a difference: the invoice's MW at our price, then its price on its MW, and then the rest.

    Both amounts are for this `share` of a month, while the MW and prices are a whole month's.
    """
    difference = amount_of(billed) - amount_of(ours)
    unsplit = Split(from_mw=None, from_price=None, rest=difference)
    if not billed:
        if ours and ours.mw is not None:
            return Split(from_mw=difference, from_price=ZERO, rest=ZERO, mw=ZERO)
        return unsplit
    if billed.mw is None and not billed.price:
        return unsplit
    if ours and not (ours.mw and ours.price):
        return unsplit
    # What the tariff multiplies MW x price by. An invoice may have put that into its rate.
    times = _multiple(ours, share) if ours else share
    mw, price, its_times = _invoice_terms(billed, times, share)
    at_its_price = cents(mw * KW_PER_MW * its_times * price)
    if not ours or ours.mw is None or ours.price is None:
        return Split(at_its_price, ZERO, billed.amount - at_its_price, mw, price)
    at_our_price = ours.amount
    if abs(mw - ours.mw) > MW_GRAIN:
        at_our_price = cents(mw * KW_PER_MW * times * ours.price)
    if its_times * price == times * ours.price:
        at_its_price = at_our_price
    return Split(
        from_mw=at_our_price - ours.amount,
        from_price=at_its_price - at_our_price,
        rest=billed.amount - at_its_price,
        mw=mw,
        price=price,
    )


def amount_of(side: Side | None) -> Q:
    return side.amount if side else ZERO


def _invoice_terms(billed: Side, times: Q, share: Q) -> tuple[Q, Q, Q]:
    """Give the MW, the price and the multiple that an invoice's line gives, or that its amount implies."""
    if billed.mw is not None and billed.price is not None:
        worth = billed.mw * KW_PER_MW * billed.price
        multiples = (times, *(share * multiple for multiple in _MULTIPLES))
        nearest = min(multiples, key=lambda multiple: abs(worth * multiple - billed.amount))
        return billed.mw, billed.price, nearest
    if billed.price:
        return billed.amount / (KW_PER_MW * times * billed.price), billed.price, times
    if billed.mw:
        return billed.mw, billed.amount / (KW_PER_MW * times * billed.mw), times
    return ZERO, ZERO, times


def _multiple(ours: Side, share: Q) -> Q:
    """Give the multiple of MW x price in our line: 1, 1.5, or whatever gives a prorated charge's amount."""
    worth = (ours.mw or ZERO) * KW_PER_MW * (ours.price or ZERO)
    slack = Q(1, 10) + abs(ours.amount) * Q(1, 10**5)
    for multiple in _MULTIPLES:
        if abs(worth * share * multiple - ours.amount) <= slack:
            return share * multiple
    return ours.amount / worth or share

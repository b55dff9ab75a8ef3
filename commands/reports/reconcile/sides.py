"""One line as each side has it, and the difference between the two in parts."""

from collections.abc import Sequence
from typing import NamedTuple

from ledger.exact import KW_PER_MW, ONE, ZERO, Q, cents, total

# A statement keeps MW to six decimals.
MW_GRAIN = Q(1, 10**6)
_MULTIPLES = (ONE, Q(3, 2))


class Side(NamedTuple):
    """MW are below zero where the amount is, however the line wrote them."""

    amount: Q
    mw: Q | None = None
    price: Q | None = None

    @classmethod
    def of(cls, amount: Q, mw: Q | None, price: Q | None) -> "Side":
        signed = mw if mw is None or not amount else abs(mw) if amount > 0 else -abs(mw)
        return cls(amount, signed, None if price is None else abs(price))


def added(sides: Sequence[Side]) -> Side:
    """Several lines as one, at their average price."""
    amount, prices = total(side.amount for side in sides), {side.price for side in sides}
    mw = None if any(side.mw is None for side in sides) else total(side.mw or ZERO for side in sides)
    if len(prices) == 1 or None in prices or not mw:
        return Side(amount, mw, prices.pop() if len(prices) == 1 else None)
    return Side(amount, mw, total((side.mw or ZERO) * (side.price or ZERO) for side in sides) / mw)


class Split(NamedTuple):
    """The three sum to the difference. `mw` and `price` are the invoice's, given or implied."""

    from_mw: Q | None
    from_price: Q | None
    rest: Q
    mw: Q | None = None
    price: Q | None = None


def split(ours: Side | None, billed: Side | None) -> Split:
    """The invoice's MW at our price, then its price on its MW. Its own figures do not give the rest."""
    difference = (billed.amount if billed else ZERO) - (ours.amount if ours else ZERO)
    if not billed:
        return (
            Split(difference, ZERO, ZERO, ZERO)
            if ours and ours.mw is not None
            else Split(None, None, difference)
        )
    mw, price = billed.mw, billed.price
    if (mw is None and not price) or (ours and (not ours.mw or not ours.price)):
        return Split(None, None, difference)
    # What the tariff multiplies MW x price by. An invoice may have put that into its rate.
    times = _multiple(ours) if ours else ONE
    its_times = times
    if mw is not None and price is not None:
        worth = mw * KW_PER_MW * price
        its_times = min((times, *_MULTIPLES), key=lambda multiple: abs(worth * multiple - billed.amount))
    elif price:
        mw = billed.amount / (KW_PER_MW * times * price)
    mw = mw or ZERO
    if price is None:
        price = billed.amount / (KW_PER_MW * times * mw) if mw else ZERO
    at_its_price = cents(mw * KW_PER_MW * its_times * price)
    if not ours or ours.mw is None or ours.price is None:
        return Split(at_its_price, ZERO, billed.amount - at_its_price, mw, price)
    same_mw = abs(mw - ours.mw) <= MW_GRAIN
    at_our_price = ours.amount if same_mw else cents(mw * KW_PER_MW * times * ours.price)
    if its_times * price == times * ours.price:
        at_its_price = at_our_price
    return Split(
        at_our_price - ours.amount, at_its_price - at_our_price, billed.amount - at_its_price, mw, price
    )


def _multiple(ours: Side) -> Q:
    """1, 1.5, or for a prorated charge whatever gives its amount."""
    worth = (ours.mw or ZERO) * KW_PER_MW * (ours.price or ZERO)
    slack = Q(1, 10) + abs(ours.amount) * Q(1, 10**5)
    return next((m for m in _MULTIPLES if abs(worth * m - ours.amount) <= slack), ours.amount / worth or ONE)

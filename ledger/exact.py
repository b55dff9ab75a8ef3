"""Exact arithmetic. Every MW, price and amount is a rational until a rule rounds it."""

from collections.abc import Iterable
from decimal import Decimal
from math import ceil, floor
from typing import TYPE_CHECKING

# GMP's rationals act like Fraction and are many times faster, but come with no type stubs.
if TYPE_CHECKING:
    from fractions import Fraction as Q
else:
    from gmpy2 import mpq as Q

__all__ = ["KW_PER_MW", "ONE", "ZERO", "Q", "cents", "plain", "rounded", "to_decimal", "total"]

ZERO = Q(0)
ONE = Q(1)
KW_PER_MW = 1000

# Made once, since turning an int into a rational costs more than the arithmetic.
_HALF = Q(1, 2)
_CENT = Q(1, 100)
_POWERS = [Q(10**places) for places in range(7)]


def total(values: Iterable[Q]) -> Q:
    return sum(values, ZERO)


def _units(value: Q, places: int) -> int:
    """Count a value in its last decimal place, with halves away from zero."""
    power = _POWERS[places] if places < len(_POWERS) else Q(10**places)
    scaled = value * power
    if scaled.__class__ is not Q:
        raise TypeError(f"{value!r} is not an exact figure")
    if scaled >= ZERO:
        return floor(scaled + _HALF)
    return ceil(scaled - _HALF)


def rounded(value: Q, places: int) -> Q:
    """Round to so many decimal places, with halves away from zero."""
    return Q(_units(value, places), 10**places)


def cents(value: Q) -> Q:
    return _units(value, 2) * _CENT


def to_decimal(value: Q, places: int) -> Decimal:
    """Give a Decimal, rounded like `rounded`.

    It is built from text, so the caller's decimal context cannot cut digits.
    """
    return Decimal(f"{_units(value, places)}E-{places}")


def plain(value: Q, places: int = 6, least: int = 0, *, commas: bool = False) -> str:
    """Write a value with at most `places` decimals, and no trailing zeros beyond `least`."""
    units = str(_units(value, places))
    sign = "-" if units[0] == "-" else ""
    digits = units.removeprefix("-").zfill(places + 1)
    point = len(digits) - places
    whole = f"{int(digits[:point]):,}" if commas else digits[:point]
    decimals = digits[point:].rstrip("0").ljust(least, "0")
    return f"{sign}{whole}.{decimals}" if decimals else sign + whole


def in_cents(amount: Q) -> str:
    """Give what `plain(amount, 2, 2)` gives, and sooner where the amount is in whole cents."""
    in_hundredths = str(amount * _POWERS[2])
    if "/" in in_hundredths:
        return plain(amount, 2, 2)
    width = 4 if in_hundredths[0] == "-" else 3  # a sign, and at least one digit before the point
    digits = in_hundredths.zfill(width)
    return f"{digits[:-2]}.{digits[-2:]}"


def dollars(value: Q) -> str:
    """Write an amount for a sentence, like -$1,200.50."""
    text = plain(value, 2, 2, commas=True)
    return f"-${text[1:]}" if text.startswith("-") else f"${text}"

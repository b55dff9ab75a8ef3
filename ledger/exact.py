"""Exact arithmetic. Every MW, price and amount is a rational until a rule rounds it."""

from collections.abc import Iterable
from decimal import Decimal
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


def total(values: Iterable[Q]) -> Q:
    return sum(values, ZERO)


def _units(value: Q, places: int) -> int:
    top, bottom = value.numerator * 10**places, value.denominator
    # Half of an odd denominator may be cut, since no value then lies halfway.
    return int((top + (bottom >> 1)) // bottom) if top >= 0 else -int(((bottom >> 1) - top) // bottom)


def rounded(value: Q, places: int) -> Q:
    """To so many decimal places, halves away from zero."""
    return Q(_units(value, places), 10**places)


def cents(value: Q) -> Q:
    return Q(_units(value, 2), 100)


def to_decimal(value: Q, places: int) -> Decimal:
    """Rounded like `rounded`. Built from text, so the caller's decimal context cannot cut digits."""
    return Decimal(f"{_units(value, places)}E-{places}")


def plain(value: Q, places: int = 6, least: int = 0, *, commas: bool = False) -> str:
    """Text with at most `places` decimals, and no trailing zeros beyond `least`."""
    units = _units(value, places)
    whole, part = divmod(abs(units), 10**places)
    decimals = str(part).zfill(places).rstrip("0").ljust(least, "0")
    text = f"{whole:,}" if commas else str(whole)
    return f"{'-' if units < 0 else ''}{text}{'.' if decimals else ''}{decimals}"


def in_cents(amount: Q) -> str:
    """Give what `plain(amount, 2, 2)` gives, and sooner where the amount is in whole cents."""
    digits = str(amount * 100)
    if len(digits) < len("-100") or "/" in digits:
        return plain(amount, 2, 2)
    return f"{digits[:-2]}.{digits[-2:]}"


def dollars(value: Q) -> str:
    """An amount, for a sentence."""
    text = plain(value, 2, 2, commas=True)
    return f"-${text[1:]}" if text.startswith("-") else f"${text}"

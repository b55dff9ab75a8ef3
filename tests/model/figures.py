"""Exact figures, and a stand-in for one that is missing."""

from fractions import Fraction
from math import ceil, floor

HALF = Fraction(1, 2)


class Unsettled(Exception):
    """The month cannot be settled."""


class Missing:
    """Spreads through arithmetic, except times zero, and refuses to be compared or rounded.

    So an input is asked for just when a line depends on it.
    """

    def __init__(self, what):
        self.what = what

    def _spread(self, *_):
        return self

    def _scale(self, other):
        return Fraction(0) if is_zero(other) else self

    def _refuse(self, *_):
        raise Unsettled(f"missing: {self.what}")

    __add__ = __radd__ = __sub__ = __rsub__ = __neg__ = __truediv__ = _spread
    __mul__ = __rmul__ = __rtruediv__ = _scale
    __bool__ = __lt__ = __le__ = __gt__ = __ge__ = __floor__ = __abs__ = _refuse


def known(*figures):
    return not any(isinstance(figure, Missing) for figure in figures)


def is_zero(figure):
    return known(figure) and figure == 0


def number(row, column, default=None):
    """A column of a row; either may be absent."""
    if row and row.get(column):
        return Fraction(row[column])
    return Missing(column) if default is None else default


def _extreme(pick, figures):
    return pick(figures) if known(*figures) else next(f for f in figures if not known(f))


def greatest(*figures):
    return _extreme(max, figures)


def least(*figures):
    """Of figures that cannot be negative."""
    return Fraction(0) if any(map(is_zero, figures)) else _extreme(min, figures)


def rounded(figure, places=2):
    """Halves go away from zero."""
    if figure < 0:
        return -rounded(-figure, places)
    return Fraction(floor(figure * 10**places + HALF), 10**places)


def in_steps(mw, rounding):
    if not known(mw):
        return mw
    tenths = max(mw, 0) * 10
    return Fraction(
        {"down": floor(tenths), "nearest": floor(tenths + HALF), "up": ceil(tenths)}[rounding], 10
    )

"""Amounts by month as stacked bars, in percent, for the SVG template."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from commands.web.pages.charts import Scale
from ledger.calendar import first_day

_FILL = 0.7  # of a month's width
_THOUSAND = Decimal(1000)


class Bar(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    css: str
    note: str


class Bars(NamedTuple):
    title: str
    keys: list[tuple[str, str]]  # a name and a style
    bars: list[Bar]
    across: list[tuple[float, str]]
    up: list[tuple[float, str]]


def stacked(
    title: str, months: Sequence[str], parts: Sequence[tuple[str, str, Mapping[str, Decimal]]]
) -> Bars | None:
    """Lay out stacked bars.

    Each part is a name, a style and dollars by month. Credits stack downward from zero.
    """
    parts = [part for part in parts if any(part[2].values())]
    pieces = []
    for month in months:
        ends = {True: Decimal(0), False: Decimal(0)}
        for name, css, amounts in parts:
            amount = amounts.get(month)
            if amount:
                start = ends[amount > 0]
                ends[amount > 0] = ends[amount > 0] + amount
                pieces.append((month, start, start + amount, css, f"{name}, {month}: {amount:,f}"))
    if not pieces:
        return None
    reach = [Decimal(0), *(end for _, _, end, _, _ in pieces)]
    unit, words = (
        (_THOUSAND**2, "millions") if max(map(abs, reach)) > _THOUSAND**2 * 5 else (_THOUSAND, "thousands")
    )
    y = Scale((end / unit for end in reach), upward=True)
    each = 100 / len(months)
    middle = {month: each * (n + 0.5) for n, month in enumerate(months)}
    bars = []
    for month, start, end, css, note in pieces:
        top, bottom = sorted((y(start / unit), y(end / unit)))
        left = round(middle[month] - each * _FILL / 2, 2)
        bars.append(Bar(left, top, round(each * _FILL, 2), round(bottom - top, 2), css, note))
    across = [(round(x, 2), f"{first_day(month):%b}") for month, x in middle.items()]
    return Bars(
        f"{title}, in {words} of dollars", [(name, css) for name, css, _ in parts], bars, across, y.ticks()
    )

"""Charts as positions, in percent, for the SVG template. Floats only place marks, never give figures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor, log10
from typing import NamedTuple

from ledger.calendar import add_months, months_from

MOST_MONTH_LABELS = 6
MOST_DOTS = 36
LONGEST_GAP = 12
COLOURS = 4
MARK_PIXELS, MARK_PERCENT = 7, 4  # a mark's size; the second, of the plot's height


class Point(NamedTuple):
    x: float
    y: float
    note: str = ""  # a point with a note is marked
    aside: float = 0  # pixels by which its mark makes room for others in the same place


class Series(NamedTuple):
    name: str
    css: str
    runs: list[list[Point]]  # each is one unbroken line


@dataclass(frozen=True)
class Chart:
    title: str
    series: list[Series]
    across: list[tuple[float, str]]
    up: list[tuple[float, str]]


class Scale:
    """From a round figure at or below the least value, to one at or above the greatest."""

    def __init__(self, values: Iterable[Decimal], *, upward: bool = False) -> None:
        figures = sorted(map(float, values))
        low = figures[0]
        high = figures[-1] if figures[-1] > figures[0] else figures[0] + 1
        rough = max((high - low) / 5, high * 1e-9)
        power = floor(log10(rough))
        self._step = next(s for n in (1, 2, 5, 10) if (s := Decimal(n).scaleb(power)) >= rough)
        self._first = floor(low / float(self._step))
        self._last = max(ceil(high / float(self._step)), self._first + 1)
        self._upward = upward

    def __call__(self, value: Decimal) -> float:
        part = (float(value / self._step) - self._first) / (self._last - self._first)
        return round(100 * (1 - part if self._upward else part), 2)

    def ticks(self) -> list[tuple[float, str]]:
        values = (self._step * n for n in range(self._first, self._last + 1))
        return [(self(value), f"{value.normalize():,f}") for value in values]


def over_months(title: str, lines: Sequence[tuple[str, str, Mapping[str, Decimal]]]) -> Chart | None:
    """Lay out lines over months.

    Each line is a name, a style and values by month. A month without a value breaks the line.
    """
    lines = [line for line in lines if line[2]]
    if not lines:
        return None
    given = sorted({month for *_, values in lines for month in values})
    months = _without_long_gaps(given)
    x = {month: round(100 * (n + 0.5) / len(months), 2) for n, month in enumerate(months)}
    y = Scale([Decimal(0), *(value for *_, values in lines for value in values.values())], upward=True)
    series = []
    asides = {month: _asides({name: y(v[month]) for name, _, v in lines if month in v}) for month in months}
    for name, css, values in lines:
        runs: list[list[Point]] = [[]]
        for month in months:
            if month in values:
                marked = len(months) <= MOST_DOTS or not runs[-1]
                note = f"{name}, {month}: {values[month]:,f}" if marked else ""
                runs[-1].append(Point(x[month], y(values[month]), note, asides[month][name]))
            elif runs[-1]:
                runs.append([])
        series.append(Series(name, css, runs))
    return Chart(title, series, [(x[month], month) for month in _labelled(months, given)], y.ticks())


def _without_long_gaps(given: Sequence[str]) -> list[str]:
    """Shorten long gaps between months.

    Years with no figure would squeeze the rest together. A month of each gap stays, to break the line.
    """
    months = [given[0]]
    for month in given[1:]:
        between = months_from(months[-1], month)[1:-1]
        months += [*(between if len(between) <= LONGEST_GAP else between[:1]), month]
    return months


def _labelled(months: Sequence[str], given: Sequence[str]) -> list[str]:
    """Choose the months to label. Where a gap was shortened, the month after it is always named."""
    every = ceil(len(months) / MOST_MONTH_LABELS)
    labelled: list[int] = []
    for at, month in enumerate(months):
        if at and month != add_months(months[at - 1], 1):
            labelled = [*(n for n in labelled if at - n >= every), at]
        elif month in given and at >= (labelled[-1] + every if labelled else every // 3):
            labelled.append(at)
    return [months[at] for at in labelled]


def _asides(heights: Mapping[str, float]) -> dict[str, float]:
    """Give each mark's sideways offset.

    Marks that would cover each other stand side by side, each at its true height.
    """
    crowds: list[list[str]] = []
    for name in sorted(heights, key=heights.__getitem__):
        if crowds and heights[name] - heights[crowds[-1][-1]] < MARK_PERCENT:
            crowds[-1].append(name)
        else:
            crowds.append([name])
    return {
        name: (n - (len(crowd) - 1) / 2) * MARK_PIXELS for crowd in crowds for n, name in enumerate(crowd)
    }


def colour(number: int) -> str:
    return f"colour-{number % COLOURS}"

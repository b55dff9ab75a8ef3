"""Charts as positions, in percent, for the SVG template. Floats only place marks, never give figures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor, log10
from typing import NamedTuple

from ledger.calendar import add_months, first_day, months_from

MOST_MONTH_LABELS = 6
MOST_DOTS = 36
LONGEST_GAP = 12
COLOURS = 4
MARK_PIXELS = 7
MARK_PERCENT = 4  # a mark's size, as a part of the plot's height
BAR_FILL = 0.7  # of a month's width
THOUSAND = Decimal(1000)
MILLION = THOUSAND**2

Monthly = tuple[str, str, Mapping[str, Decimal]]  # a name, a style, and figures by month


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


class _Segment(NamedTuple):
    """One part of a month's bar, in dollars."""

    month: str
    start: Decimal
    end: Decimal
    css: str
    note: str


class Scale:
    """An axis, from a round figure at or below the least value to one at or above the greatest."""

    def __init__(self, values: Iterable[Decimal], *, upward: bool = False) -> None:
        figures = sorted(map(float, values))
        low = figures[0]
        high = figures[-1]
        if high == low:
            high = low + 1
        rough = max((high - low) / 5, high * 1e-9)
        power = floor(log10(rough))
        round_steps = [Decimal(digits).scaleb(power) for digits in (1, 2, 5, 10)]
        self._step = next(step for step in round_steps if step >= rough)
        self._first = floor(low / float(self._step))
        self._last = max(ceil(high / float(self._step)), self._first + 1)
        self._upward = upward

    def __call__(self, value: Decimal) -> float:
        part = (float(value / self._step) - self._first) / (self._last - self._first)
        if self._upward:
            part = 1 - part
        return round(100 * part, 2)

    def ticks(self) -> list[tuple[float, str]]:
        values = (self._step * n for n in range(self._first, self._last + 1))
        return [(self(value), f"{value.normalize():,f}") for value in values]


def over_months(title: str, lines: Sequence[Monthly]) -> Chart | None:
    """Lay out lines over months. A month without a value breaks the line."""
    lines = [(name, css, values) for name, css, values in lines if values]
    if not lines:
        return None
    with_values: set[str] = set()
    figures = [Decimal(0)]
    for _, _, values in lines:
        with_values.update(values)
        figures += values.values()
    given = sorted(with_values)
    months = _without_long_gaps(given)
    up = Scale(figures, upward=True)
    across = {}
    asides = {}
    for index, month in enumerate(months):
        across[month] = round(100 * (index + 0.5) / len(months), 2)
        heights = {name: up(values[month]) for name, _, values in lines if month in values}
        asides[month] = _asides(heights)

    def runs_of(name: str, values: Mapping[str, Decimal]) -> list[list[Point]]:
        runs: list[list[Point]] = [[]]
        for month in months:
            if month in values:
                note = ""
                if len(months) <= MOST_DOTS or not runs[-1]:
                    note = f"{name}, {month}: {values[month]:,f}"
                runs[-1].append(Point(across[month], up(values[month]), note, asides[month][name]))
            elif runs[-1]:
                runs.append([])
        return runs

    series = [Series(name, css, runs_of(name, values)) for name, css, values in lines]
    labels = [(across[month], month) for month in _labelled(months, given)]
    return Chart(title, series, labels, up.ticks())


def _without_long_gaps(given: Sequence[str]) -> list[str]:
    """Shorten long gaps between months.

    Years with no figure would squeeze the rest together. A month of each gap stays, to break the line.
    """
    months = [given[0]]
    for month in given[1:]:
        between = months_from(months[-1], month)[1:-1]
        if len(between) > LONGEST_GAP:
            between = between[:1]
        months += [*between, month]
    return months


def _labelled(months: Sequence[str], given: Sequence[str]) -> list[str]:
    """Choose the months to label. Where a gap was shortened, the month after it is always named."""
    every = ceil(len(months) / MOST_MONTH_LABELS)
    labelled: list[int] = []
    next_free = every // 3
    for index, month in enumerate(months):
        follows_gap = index > 0 and month != add_months(months[index - 1], 1)
        if follows_gap:
            labelled = [earlier for earlier in labelled if index - earlier >= every]
        if follows_gap or (month in given and index >= next_free):
            labelled.append(index)
            next_free = index + every
    return [months[index] for index in labelled]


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
    asides = {}
    for crowd in crowds:
        middle = (len(crowd) - 1) / 2
        for index, name in enumerate(crowd):
            asides[name] = (index - middle) * MARK_PIXELS
    return asides


def stacked(title: str, months: Sequence[str], parts: Sequence[Monthly]) -> Bars | None:
    """Lay out dollars by month as stacked bars."""
    parts = [(name, css, amounts) for name, css, amounts in parts if any(amounts.values())]
    segments = []
    for month in months:
        segments += _segments(month, parts)
    if not segments:
        return None
    ends = [Decimal(0), *(segment.end for segment in segments)]
    if max(map(abs, ends)) > 5 * MILLION:
        unit = MILLION
        title += ", in millions of dollars"
    else:
        unit = THOUSAND
        title += ", in thousands of dollars"
    up = Scale((end / unit for end in ends), upward=True)
    slot = 100 / len(months)
    middles = {month: slot * (index + 0.5) for index, month in enumerate(months)}
    bars = []
    for segment in segments:
        top, bottom = sorted((up(segment.start / unit), up(segment.end / unit)))
        bar = Bar(
            x=round(middles[segment.month] - slot * BAR_FILL / 2, 2),
            y=top,
            width=round(slot * BAR_FILL, 2),
            height=round(bottom - top, 2),
            css=segment.css,
            note=segment.note,
        )
        bars.append(bar)
    keys = [(name, css) for name, css, _ in parts]
    labels = [(round(middle, 2), f"{first_day(month):%b}") for month, middle in middles.items()]
    return Bars(title, keys, bars, labels, up.ticks())


def _segments(month: str, parts: Sequence[Monthly]) -> list[_Segment]:
    """Stack a month's charges upward from zero, and its credits downward."""
    segments = []
    charged = Decimal(0)
    credited = Decimal(0)
    for name, css, amounts in parts:
        amount = amounts.get(month)
        if not amount:
            continue
        if amount > 0:
            start = charged
            charged += amount
        else:
            start = credited
            credited += amount
        segments.append(_Segment(month, start, start + amount, css, f"{name}, {month}: {amount:,f}"))
    return segments


def colour(number: int) -> str:
    return f"colour-{number % COLOURS}"

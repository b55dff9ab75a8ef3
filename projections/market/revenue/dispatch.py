"""When a peaking plant runs, given what each hour would earn over its running cost (5.14.1.2.2.2).

The tariff leaves this logic to the periodic review, so it is our own. Amounts are dollars, as floats.
"""

from collections.abc import Sequence
from itertools import accumulate
from math import inf
from typing import NamedTuple

DAY_AHEAD = "day-ahead"
REAL_TIME = "real-time"


class Run(NamedTuple):
    """Hours `first` up to `end`, after one start. `net` has the start-up cost taken off."""

    first: int
    end: int
    market: str
    net: float

    @property
    def hours(self) -> int:
        return self.end - self.first


def dispatch(
    day_ahead: Sequence[float], real_time: Sequence[float], start_cost: float, max_hours: int | None = None
) -> list[Run]:
    """Choose the day-ahead runs, then real-time runs in the hours left. Give all in order of time."""
    runs = _day_ahead_runs(day_ahead, start_cost)
    free = list(real_time)
    for run in runs:
        free[run.first : run.end] = [-inf] * run.hours
    runs += _real_time_runs(free, start_cost)
    if max_hours is not None:
        runs = _within(max_hours, runs, {DAY_AHEAD: day_ahead, REAL_TIME: real_time}, start_cost)
    return sorted(runs)


def _day_ahead_runs(margins: Sequence[float], start_cost: float) -> list[Run]:
    """Find the runs that earn most in all. One goes on through a loss smaller than a new start."""
    runs: list[Run] = []
    first = 0
    end = 0
    earned = 0.0  # since `first`
    best = 0.0  # by stopping at `end`
    for hour, margin in enumerate([*margins, -inf]):
        earned += margin
        if earned > best:
            best = earned
            end = hour + 1
        elif earned <= 0 or best - earned >= start_cost:
            if best > start_cost:
                runs.append(Run(first, end, DAY_AHEAD, best - start_cost))
            first = hour + 1
            earned = 0.0
            best = 0.0
    return runs


def _real_time_runs(margins: Sequence[float], start_cost: float) -> list[Run]:
    """Find the runs whose start pays for itself within two hours. Each lasts while its hours earn."""
    runs = []
    hour = 0
    while hour < len(margins):
        end = hour + 1
        if margins[hour] > 0 and _recovers(margins[hour : hour + 2], start_cost):
            while end < len(margins) and margins[end] > 0:
                end += 1
            runs.append(Run(hour, end, REAL_TIME, sum(margins[hour:end]) - start_cost))
        hour = end
    return runs


def _recovers(margins: Sequence[float], start_cost: float) -> bool:
    return max(margins[0], sum(margins[:2])) > start_cost


def _within(room: int, runs: list[Run], margins: dict[str, Sequence[float]], start_cost: float) -> list[Run]:
    """Keep runs up to so many hours, in order of what they earn an hour.

    One that does not fit is cut to its best hours.
    """
    kept = []
    for run in sorted(runs, key=lambda run: (-run.net / run.hours, run.first)):
        fitting: Run | None = run
        if run.hours > room:
            fitting = _best_part(run, room, margins[run.market], start_cost)
        if fitting:
            kept.append(fitting)
            room -= fitting.hours
    return kept


def _best_part(run: Run, hours: int, margins: Sequence[float], start_cost: float) -> Run | None:
    """Find the stretch of a run, so many hours long, that earns most, if any earns."""
    if not hours:
        return None
    sums = list(accumulate(margins[run.first : run.end], initial=0.0))
    parts = []
    for offset in range(run.hours - hours + 1):
        first = run.first + offset
        net = sums[offset + hours] - sums[offset] - start_cost
        can_start = run.market == DAY_AHEAD or _recovers(margins[first : first + min(hours, 2)], start_cost)
        if can_start and net > 0:
            parts.append(Run(first, first + hours, run.market, net))
    return max(parts, key=lambda part: part.net, default=None)

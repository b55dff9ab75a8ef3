"""The net energy revenue model (5.14.1.2.2.2). Floats are used here, and only its rounded result leaves."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ledger.calendar import DAY, NEW_YORK, first_day, midnight, month_of, period_of
from ledger.exact import KW_PER_MW, Q, rounded
from ledger.facts.curve_update import PlantOperation
from projections.market.revenue.dispatch import DAY_AHEAD, REAL_TIME, Run, dispatch
from projections.market.revenue.running_costs import RunningCosts, history_days
from projections.market.review import HISTORY_YEARS, history

Floats = NDArray[np.float64]
# $/MWh for each of the hours, by market and zone.
Prices = Mapping[tuple[str, str], Floats]

HOUR = timedelta(hours=1)
RESULT_PLACES = 4
SATURDAY = 5


class Hours:
    """The hours of the 36 months behind a Capability Year's curves, counted in elapsed time."""

    def __init__(self, year: int) -> None:
        self.days = history_days(year)
        self.start = midnight(self.days[0])
        # The first hour of each day, and the end of the last.
        self.edges = [(midnight(day) - self.start) // HOUR for day in (*self.days, self.days[-1] + DAY)]
        self.count = self.edges[-1]
        firsts = [(midnight(first_day(first)) - self.start) // HOUR for first, _ in history(year)]
        self.years = list(pairwise([*firsts, self.count]))
        # For each hour, its day's place among the days, and its hour on the clock.
        self.day = np.repeat(np.arange(len(self.days)), np.diff(self.edges))
        self.clock = np.arange(self.count) - np.array(self.edges)[self.day]
        for first, end in pairwise(self.edges):
            if end - first != 24:  # the clocks change
                self.clock[first:end] = [self.moment(hour).hour for hour in range(first, end)]

    def moment(self, hour: int) -> datetime:
        return (self.start + hour * HOUR).astimezone(NEW_YORK)


@dataclass(frozen=True)
class Earnings:
    """One plant's result, with each hour's values. Runs count their hours as `Hours` does."""

    net_energy: Q  # $/kW-year
    runs: list[Run]
    output_mw: Floats
    factor: Floats
    cost: Mapping[str, Floats]
    margin: Mapping[str, Floats]


def earnings(costs: RunningCosts, hours: Hours, prices: Prices) -> Earnings:
    """Work out what a plant earns in an average year.

    Each hour earns output x (LOE x LBMP - cost), and each run pays for its start.
    """
    plant = costs.plant
    is_summer = np.array([period_of(month_of(day)).endswith("summer") for day in hours.days])
    output_mw = np.where(is_summer, float(plant.summer_mw), float(plant.winter_mw))[hours.day]
    factor = _hourly_factors(costs, hours)
    daily = np.array([(float(day.day_ahead), float(day.real_time)) for day in costs.costs()])
    cost = {DAY_AHEAD: daily[hours.day, 0], REAL_TIME: daily[hours.day, 1]}
    margin = {}
    for market in (DAY_AHEAD, REAL_TIME):
        lbmp = prices[market, costs.operation.zone]
        margin[market] = output_mw * (factor * lbmp - cost[market])
    runs = _dispatch_each_year(costs.operation, hours, margin)
    per_year = Q(sum(run.net for run in runs)) / HISTORY_YEARS
    per_kw = per_year / (plant.capacity_mw * KW_PER_MW)
    return Earnings(
        net_energy=rounded(per_kw, RESULT_PLACES),
        runs=runs,
        output_mw=output_mw,
        factor=factor,
        cost=cost,
        margin=margin,
    )


def _dispatch_each_year(operation: PlantOperation, hours: Hours, margin: Mapping[str, Floats]) -> list[Run]:
    max_hours = None if operation.max_hours is None else int(operation.max_hours)
    runs = []
    for first, end in hours.years:
        day_ahead = margin[DAY_AHEAD][first:end].tolist()
        real_time = margin[REAL_TIME][first:end].tolist()
        for run in dispatch(day_ahead, real_time, float(operation.start_cost), max_hours):
            runs.append(run._replace(first=run.first + first, end=run.end + first))
    return runs


def _hourly_factors(costs: RunningCosts, hours: Hours) -> Floats:
    """Give each hour's adjustment for the level of excess."""
    table = np.empty((13, 2, 24))  # by month's number, weekday (0) or weekend (1), and hour
    for (month, days, hour), factor in costs.factors.items():
        table[month, int(days == "weekend"), hour] = float(factor)
    months = np.array([day.month for day in hours.days])
    weekends = np.array([day.weekday() >= SATURDAY for day in hours.days], dtype=int)
    return np.asarray(table[months[hours.day], weekends[hours.day], hours.clock])

"""The facts behind the net revenue model: a peaking plant's cost of running on each day (5.14.1.2.2.2)."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from hashlib import sha256
from itertools import product
from typing import NamedTuple, TypeVar

from ledger.calendar import DAY, add_months, first_day, last_day
from ledger.errors import SettlementError, some
from ledger.exact import ZERO, Q, total
from ledger.facts.curve_update import (
    EMISSIONS,
    AllowancePrice,
    ExcessAdjustment,
    FuelPrice,
    InjectionCharge,
    PeakingPlant,
    PlantOperation,
)
from ledger.lookup import Facts
from ledger.messages import Message
from projections.market.review import history_span
from projections.missing import MissingInputs

# Long enough for a holiday weekend, short enough to show a gap in the series.
FUEL_PRICE_LASTS = timedelta(days=7)

Dated = TypeVar("Dated", FuelPrice, AllowancePrice, InjectionCharge)
# Excess adjustments by hour, kind of day and month's number. A blank stands for any.
GivenFactors = dict[tuple[Q | None, str | None, Q | None], Q]


class DayCost(NamedTuple):
    """A day's cost of running in each market, in $/MWh, start-up aside."""

    day_ahead: Q
    real_time: Q


def history_days(year: int) -> list[date]:
    first_month, last_month = history_span(year)
    first = first_day(first_month)
    last = last_day(last_month)
    return [first + DAY * number for number in range((last - first).days + 1)]


def day_ranges(days: Sequence[date]) -> str:
    """Write days that are in order, with each unbroken run as its two ends."""
    runs: list[list[date]] = []
    for day in days:
        if runs and day - runs[-1][-1] == DAY:
            runs[-1].append(day)
        else:
            runs.append([day])
    return some(map(_day_range, runs), 12)


def _day_range(run: list[date]) -> str:
    return f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0])


def _plant_operation(facts: Facts, plant: PeakingPlant, month: str) -> PlantOperation:
    for row in facts.about(PlantOperation, month):
        if (row.review, row.area) == (plant.review, plant.area):
            return row
    cause = f"no plant_operation is recorded for {plant.area} in review {plant.review}"
    raise SettlementError(Message("missing_fact", cause))


class RunningCosts:
    """A plant's prices and charges on each day. Making it raises every missing input at once."""

    def __init__(self, facts: Facts, plant: PeakingPlant, year: int) -> None:
        may = f"{year}-05"
        self.plant = plant
        self.days = history_days(year)
        self.operation = _plant_operation(facts, plant, may)
        first, last = history_span(year)
        missing = MissingInputs()
        self._fuels = self._daily_fuels(facts.about(FuelPrice, (add_months(first, -1), last)), missing)
        self._emissions = self._daily_allowances(facts.about(AllowancePrice), missing)
        with missing:
            self._charges = self._daily("injection_charge", facts.about(InjectionCharge))
        with missing:
            self.factors = self._factors(facts.about(ExcessAdjustment, may))
        missing.check()

    def costs(self) -> list[DayCost]:
        """Give each day's heat rate x the cheaper fuel + VOM + emissions + Rate Schedule 1."""
        operation = self.operation
        costs = []
        for day, charge in enumerate(self._charges):
            fuel_price = min(prices[day].price_per_mmbtu + adder for adder, prices in self._fuels)
            fuel = operation.heat_rate * fuel_price
            emissions = total(rate * prices[day].price_per_ton for rate, prices in self._emissions)
            cost = fuel + operation.variable_cost + emissions + charge.charge_per_mwh
            # A premium never lowers the cost, even of a fuel priced below zero.
            premium = max(ZERO, fuel) * operation.real_time_premium_pct / 100
            costs.append(DayCost(day_ahead=cost, real_time=cost + premium))
        return costs

    def prices(self) -> set[FuelPrice | AllowancePrice | InjectionCharge]:
        """Give the dated rows that are in force on any of the days."""
        fuels = (row for _, rows in self._fuels for row in rows)
        allowances = (row for _, rows in self._emissions for row in rows)
        return {*fuels, *allowances, *self._charges}

    def inputs_hash(self) -> str:
        """Hash the values that the model takes from facts. By it, an older program sees a change."""
        plant = self.plant
        operation = self.operation
        values: list[object] = [operation.zone, operation.start_cost, operation.max_hours]
        values += [plant.capacity_mw, plant.summer_mw, plant.winter_mw]
        values += self.factors.values()
        for day in self.costs():
            values += [day.day_ahead, day.real_time]
        return sha256(" ".join(map(str, values)).encode()).hexdigest()

    def _daily_fuels(
        self, rows: Sequence[FuelPrice], missing: MissingInputs
    ) -> list[tuple[Q, list[FuelPrice]]]:
        """Give each fuel's adder, and its price on each day."""
        operation = self.operation
        primary = (operation.primary_fuel, operation.primary_adder)
        backup = (operation.backup_fuel, operation.backup_adder)
        fuels = []
        for fuel, adder in (primary, backup):
            if fuel is None or adder is None:
                continue
            prices = [row for row in rows if row.fuel == fuel]
            with missing:
                daily = self._daily(f"fuel_price of {fuel}", prices, FUEL_PRICE_LASTS)
                fuels.append((adder, daily))
        return fuels

    def _daily_allowances(
        self, rows: Sequence[AllowancePrice], missing: MissingInputs
    ) -> list[tuple[Q, list[AllowancePrice]]]:
        """Give each emission's rate, and its price on each day."""
        operation = self.operation
        rates = (operation.co2_rate, operation.nox_rate, operation.so2_rate)
        emissions = []
        for emission, rate in zip(EMISSIONS, rates, strict=True):
            if not rate:
                continue
            prices = [row for row in rows if row.emission == emission]
            with missing:
                daily = self._daily(f"allowance_price of {emission}", prices)
                emissions.append((rate, daily))
        return emissions

    def _daily(self, name: str, rows: Iterable[Dated], lasts: timedelta = timedelta.max) -> list[Dated]:
        """Give the row in force on each day."""
        ordered = sorted(rows, key=lambda row: row.date)
        dates = [row.date for row in ordered]
        in_force = []
        absent = []
        for day in self.days:
            index = bisect_right(dates, day) - 1
            if index < 0 or day - dates[index] > lasts:
                absent.append(day)
            else:
                in_force.append(ordered[index])
        if absent:
            cause = f"no {name} is recorded for {day_ranges(absent)}"
            raise SettlementError(Message("missing_fact", cause))
        return in_force

    def _factors(self, rows: Sequence[ExcessAdjustment]) -> dict[tuple[int, str, int], Q]:
        """Give the excess adjustments by month's number, kind of day and hour."""
        review = self.plant.review
        zone = self.operation.zone
        given: GivenFactors = {}
        for row in rows:
            if (row.review, row.zone) == (review, zone):
                given[row.hour_of_day, row.days, row.month_number] = row.factor
        factors = {}
        for month, days, hour in product(range(1, 13), ("weekday", "weekend"), range(24)):
            factor = _most_specific(given, month, days, hour)
            if factor is None:
                when = f" for month {month}, {days}, hour {hour}" if given else ""
                cause = (
                    f"review {review} has no excess_adjustment for zone {zone}{when}; a row with "
                    "only review, zone and factor stands for every hour"
                )
                raise SettlementError(Message("missing_fact", cause))
            factors[month, days, hour] = factor
        return factors


def _most_specific(given: GivenFactors, month: int, days: str, hour: int) -> Q | None:
    """Choose an hour's factor. Naming the hour counts for most, then the kind of day, then the month."""
    for key in product((Q(hour), None), (days, None), (Q(month), None)):
        if key in given:
            return given[key]
    return None

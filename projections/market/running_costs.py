"""The facts behind the net revenue model: a peaking plant's cost of running on each day (5.14.1.2.2.2)."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from hashlib import sha256
from itertools import groupby
from typing import NamedTuple, TypeVar

from ledger.calendar import DAY, add_months, first_day, last_day, month_of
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
from projections.market.review import history
from projections.missing import MissingInputs

# Long enough for a holiday weekend, short enough to show a gap in the series.
FUEL_PRICE_LASTS = timedelta(days=7)

Dated = TypeVar("Dated", FuelPrice, AllowancePrice, InjectionCharge)


class DayCost(NamedTuple):
    """$/MWh in each market, start-up aside."""

    day_ahead: Q
    real_time: Q


def history_days(year: int) -> list[date]:
    first, last = first_day(history(year)[0][0]), last_day(history(year)[-1][1])
    return [first + DAY * number for number in range((last - first).days + 1)]


def day_ranges(days: Sequence[date]) -> str:
    """Days in order, with each unbroken run as its two ends."""
    runs = [[day for _, day in run] for _, run in groupby(enumerate(days), lambda p: p[1] - DAY * p[0])]
    return some((f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs), 12)


class RunningCosts:
    """Raises every missing input at once."""

    def __init__(self, facts: Facts, plant: PeakingPlant, year: int) -> None:
        self.plant, self.days = plant, history_days(year)
        month, missing = f"{year}-05", MissingInputs()
        rows = [
            r for r in facts.about(PlantOperation, month) if (r.review, r.area) == (plant.review, plant.area)
        ]
        if not rows:
            raise SettlementError(
                Message(
                    "missing_fact",
                    f"no plant_operation is recorded for {plant.area} in review {plant.review}",
                )
            )
        self.operation = op = rows[0]
        span = (add_months(month_of(self.days[0]), -1), month_of(self.days[-1]))
        fuel_prices, allowances = facts.about(FuelPrice, span), facts.about(AllowancePrice)
        self._fuels: list[tuple[Q, list[FuelPrice]]] = []
        self._emissions: list[tuple[Q, list[AllowancePrice]]] = []
        for fuel, adder in ((op.primary_fuel, op.primary_adder), (op.backup_fuel, op.backup_adder)):
            if fuel is not None and adder is not None:
                with missing:
                    prices = (row for row in fuel_prices if row.fuel == fuel)
                    self._fuels.append(
                        (adder, self._daily(f"fuel_price of {fuel}", prices, FUEL_PRICE_LASTS))
                    )
        for emission, rate in zip(EMISSIONS, (op.co2_rate, op.nox_rate, op.so2_rate), strict=True):
            if rate:
                with missing:
                    priced = (row for row in allowances if row.emission == emission)
                    self._emissions.append((rate, self._daily(f"allowance_price of {emission}", priced)))
        with missing:
            self._charges = self._daily("injection_charge", facts.about(InjectionCharge))
        with missing:
            self.factors = self._factors(facts.about(ExcessAdjustment, month))
        missing.check()

    def costs(self) -> list[DayCost]:
        """For each day: heat rate x the cheaper fuel + VOM + emissions + Rate Schedule 1."""
        op, found = self.operation, []
        for day, charge in enumerate(self._charges):
            fuel = op.heat_rate * min(prices[day].price_per_mmbtu + adder for adder, prices in self._fuels)
            emissions = total(rate * prices[day].price_per_ton for rate, prices in self._emissions)
            cost = fuel + op.variable_cost + emissions + charge.charge_per_mwh
            # A premium never lowers the cost, even of a fuel priced below zero.
            found.append(DayCost(cost, cost + max(ZERO, fuel) * op.real_time_premium_pct / 100))
        return found

    def prices(self) -> set[FuelPrice | AllowancePrice | InjectionCharge]:
        """Give the dated rows that are in force on any of the days."""
        fuels = (row for _, rows in self._fuels for row in rows)
        allowances = (row for _, rows in self._emissions for row in rows)
        return {*fuels, *allowances, *self._charges}

    def inputs_hash(self) -> str:
        """Of the values that the model takes from facts. By it, an older program sees a change."""
        plant, op = self.plant, self.operation
        sizes = (plant.capacity_mw, plant.summer_mw, plant.winter_mw)
        daily = (cost for day in self.costs() for cost in day)
        values = (op.zone, op.start_cost, op.max_hours, *sizes, *self.factors.values(), *daily)
        return sha256(" ".join(map(str, values)).encode()).hexdigest()

    def _daily(self, name: str, rows: Iterable[Dated], lasts: timedelta = timedelta.max) -> list[Dated]:
        """The row in force on each day."""
        ordered = sorted(rows, key=lambda row: row.date)
        dates = [row.date for row in ordered]
        places = {day: bisect_right(dates, day) - 1 for day in self.days}
        if absent := [day for day, place in places.items() if place < 0 or day - dates[place] > lasts]:
            raise SettlementError(Message("missing_fact", f"no {name} is recorded for {day_ranges(absent)}"))
        return [ordered[place] for place in places.values()]

    def _factors(self, rows: Sequence[ExcessAdjustment]) -> dict[tuple[int, str, int], Q]:
        """By month's number, kind of day and hour."""
        review, zone = self.plant.review, self.operation.zone
        given = {
            (row.month_number, row.days, row.hour_of_day): row.factor
            for row in rows
            if (row.review, row.zone) == (review, zone)
        }
        factors = {}
        for month in range(1, 13):
            for days in ("weekday", "weekend"):
                for hour in range(24):
                    keys = (
                        (m, d, h) for h in (Q(hour), None) for d in (days, None) for m in (Q(month), None)
                    )
                    if (key := next((key for key in keys if key in given), None)) is None:
                        when = f" for month {month}, {days}, hour {hour}" if given else ""
                        raise SettlementError(
                            Message(
                                "missing_fact",
                                f"review {review} has no excess_adjustment for zone {zone}{when}; a row with "
                                "only review, zone and factor stands for every hour",
                            )
                        )
                    factors[month, days, hour] = given[key]
        return factors

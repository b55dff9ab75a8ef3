"""Running the net revenue model on price files."""

from collections.abc import Iterator
from decimal import Decimal

from commands.readers.energy_prices.hourly_prices import PriceFiles, read_prices
from commands.readers.options import Paths, ReadOptions
from commands.reports.market.outcome import Outcome
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, named_row, price
from ledger import origins
from ledger.areas import AREA_NAMED
from ledger.calendar import year_span
from ledger.facts.curve_update import NetRevenue
from ledger.results import results_in
from ledger.store.snapshot import Snapshot
from ledger.validation import sheet_of
from projections.market.revenue.dispatch import DAY_AHEAD, REAL_TIME
from projections.market.revenue.earnings import Earnings, Hours, Prices, earnings
from projections.market.revenue.running_costs import RunningCosts
from projections.market.review import peaking_plants
from projections.missing import MissingInputs

FIELDS = (
    Field("year"),
    Field("area"),
    Field("zone"),
    Field("net_energy", "price"),
    Field("ancillary_adder", "price"),
    Field("revenue_offset", "price"),
    Field("starts", "count"),
    Field("day_ahead_hours", "count"),
    Field("real_time_hours", "count"),
)
HOUR_FIELDS = (
    Field("area"),
    Field("hour", "time"),
    Field("market"),
    Field("output_mw", "mw"),
    Field("lbmp", "price"),
    Field("factor", "ratio"),
    Field("cost_per_mwh", "price"),
    Field("start_cost", "price"),
    Field("net_revenue", "money", summed=True),
)


class RevenueModel:
    """Reads the files once for each set of zones, so that they can be read before the ledger is locked."""

    def __init__(self, year: int, paths: Paths, options: ReadOptions, *, hourly: bool = False) -> None:
        self.year = year
        self.paths = paths
        self.options = options
        self.hourly = hourly
        self._read: dict[frozenset[str], PriceFiles] = {}

    def load(self, snapshot: Snapshot) -> tuple[list[RunningCosts], Hours, PriceFiles]:
        missing = MissingInputs()
        plants = []
        recorded = peaking_plants(snapshot, self.year)
        for area in AREA_NAMED:
            if area in recorded:
                with missing:
                    plants.append(RunningCosts(snapshot, recorded[area], self.year))
        missing.check()
        hours = Hours(self.year)
        zones = frozenset(plant.operation.zone for plant in plants)
        if zones not in self._read:
            self._read[zones] = read_prices(self.paths, zones, hours, self.options)
        return plants, hours, self._read[zones]

    def run(self, snapshot: Snapshot) -> Outcome:
        plants, hours, files = self.load(snapshot)
        earned = [(plant, earnings(plant, hours, files.prices)) for plant in plants]
        title = f"Net revenue for {self.year}, from {hours.days[0]} to {hours.days[-1]}, {known_as(snapshot)}"
        if self.hourly:
            rows: list[tuple[Cell, ...]] = []
            for plant, result in earned:
                rows += _hours(plant, result, hours, files.prices)
            report = Report(title, HOUR_FIELDS, rows, snapshot.batch, warnings=files.warnings, group="area")
        else:
            report = Report(
                title=title,
                fields=FIELDS,
                rows=[self._row(plant, result) for plant, result in earned],
                batch=snapshot.batch,
                notes=["In $/kW-year; counts are for all 36 months."],
                warnings=files.warnings,
                implied=("year", "ancillary_adder"),
            )
        records = [self._record(plant, result) for plant, result in earned]
        origin = f"{origins.REVENUE} {self.year}"
        areas = {plant.plant.area for plant in plants}
        earlier = results_in(snapshot.unwatched(), NetRevenue, year_span(self.year))
        plantless = [result.fact for result in earlier if result.fact.area not in areas]
        return Outcome(report, lambda: [sheet_of(NetRevenue.kind, origin, records)], plantless, files.files)

    def _row(self, plant: RunningCosts, earned: Earnings) -> tuple[Cell, ...]:
        adder = plant.plant.ancillary_adder
        return named_row(
            FIELDS,
            year=str(self.year),
            area=plant.plant.area,
            zone=plant.operation.zone,
            net_energy=price(earned.net_energy),
            ancillary_adder=price(adder),
            revenue_offset=price(earned.net_energy + adder),
            starts=len(earned.runs),
            day_ahead_hours=_hours_run(earned, DAY_AHEAD),
            real_time_hours=_hours_run(earned, REAL_TIME),
        )

    def _record(self, plant: RunningCosts, earned: Earnings) -> dict[str, object]:
        return {
            "year": self.year,
            "area": plant.plant.area,
            "net_energy": earned.net_energy,
            "inputs_hash": plant.inputs_hash(),
        }


def _hours_run(earned: Earnings, market: str) -> int:
    return sum(run.hours for run in earned.runs if run.market == market)


def _hours(plant: RunningCosts, earned: Earnings, hours: Hours, prices: Prices) -> Iterator[tuple[Cell, ...]]:
    """Give each hour in which the plant runs. A start's cost stands in its run's first hour."""
    for first, end, market, _ in earned.runs:
        for hour in range(first, end):
            start = float(plant.operation.start_cost) if hour == first else 0.0
            figures = (
                f"{earned.output_mw[hour]:.3f}",
                f"{prices[market, plant.operation.zone][hour]:.4f}",
                f"{earned.factor[hour]:.6f}",
                f"{earned.cost[market][hour]:.4f}",
                f"{start:.2f}",
                f"{earned.margin[market][hour] - start:.2f}",
            )
            yield (plant.plant.area, hours.moment(hour), market, *map(Decimal, figures))

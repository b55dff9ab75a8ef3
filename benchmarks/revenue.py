"""The net revenue model on three years of generated price files, beside only reading those files."""

import csv
import math
import random
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, timedelta
from pathlib import Path

from benchmarks.ground import Ground
from benchmarks.results import Result, Timed, compared
from benchmarks.timing import Cost, Failed, take_turns, timing
from icap_ledger import Ledger
from ledger.calendar import DAY, NEW_YORK, midnight
from projections.market.revenue.running_costs import history_days

YEAR = 2022
PLANTS = {"NYCA": "F", "G-J": "G", "NYC": "J", "LI": "K"}
NAMES = (
    "CAPITL", "CENTRL", "DUNWOD", "GENESE", "H Q", "HUD VL", "LONGIL", "MHK VL", "MILLWD", "N.Y.C.", "NORTH",
    "NPX", "O H", "PJM", "WEST",
)  # fmt: skip
HEADINGS = (
    "Time Stamp", "Name", "PTID", "LBMP ($/MWHr)", "Marginal Cost Losses ($/MWHr)",
    "Marginal Cost Congestion ($/MWHr)",
)  # fmt: skip

PriceAt = Callable[[datetime], float]


def _moments(day: date, minutes: int) -> list[datetime]:
    """From the day's start to its end, both included."""
    opens, step = midnight(day), timedelta(minutes=minutes)
    return [(opens + n * step).astimezone(NEW_YORK) for n in range((midnight(day + DAY) - opens) // step + 1)]


def hourly_file(day: date, price: PriceAt, names: Sequence[str] = NAMES) -> str:
    """NYISO's day-ahead layout: a stamp begins its hour."""
    stamps = [(f"{moment:%m/%d/%Y %H:%M}", moment) for moment in _moments(day, 60)[:-1]]
    rows = (f"{stamp},{name},61757,{price(at):.2f},1.64,-0.53" for stamp, at in stamps for name in names)
    return "\r\n".join([",".join(HEADINGS), *rows, ""])


def interval_file(day: date, price: PriceAt, names: Sequence[str] = NAMES) -> str:
    """NYISO's real-time layout: text is quoted, and a stamp ends its five minutes."""
    stamps = [(f"{moment:%m/%d/%Y %H:%M:%S}", moment) for moment in _moments(day, 5)[1:]]
    rows = (f'"{stamp}","{name}",61757,{price(at):.2f},3.97,0.00' for stamp, at in stamps for name in names)
    return "\r\n".join([",".join(f'"{heading}"' for heading in HEADINGS), *rows, ""])


def _facts(rng: random.Random) -> Iterator[tuple[str, list[str]]]:
    """Four invented plants, each with two fuels and a limit on hours that binds."""
    days, zones = history_days(YEAR), PLANTS.values()
    heading = (
        "review,area,capacity_mw,summer_mw,winter_mw,level_of_excess_pct,zero_crossing_pct,ancillary_adder"
    )
    yield "peaking_plant", [heading, *(f"2021,{area},350,345,370,102,118,2" for area in PLANTS)]
    heading = (
        "review,area,zone,heat_rate,primary_fuel,primary_adder,backup_fuel,backup_adder,real_time_premium_pct,"
        "variable_cost,start_cost,co2_rate,nox_rate,so2_rate,max_hours"
    )
    running = "9.5,GAS,0.2,OIL,1.5,20,1.4,16000,0.55,0,0,1500"
    yield "plant_operation", [heading, *(f"2021,{area},{zone},{running}" for area, zone in PLANTS.items())]
    yield "excess_adjustment", ["review,zone,factor", *(f"2021,{zone},1.02" for zone in zones)]
    fuels = [f"GAS,{day},{rng.uniform(2, 5):.2f}\nOIL,{day},{rng.uniform(3, 15):.2f}" for day in days]
    yield "fuel_price", ["fuel,date,price_per_mmbtu", *fuels]
    yield "allowance_price", ["emission,date,price_per_ton", f"CO2,{days[0]},6"]
    yield "injection_charge", ["date,charge_per_mwh", f"{days[0]},0.4"]


def _write(facts: Path, prices: Path) -> None:
    rng = random.Random(YEAR)

    def price(moment: datetime) -> float:
        return 30 - 15 * math.cos(moment.hour / 24 * math.tau) + rng.expovariate(1 / 12)

    for kind, lines in _facts(rng):
        (facts / f"{kind}.csv").write_text("\n".join([*lines, ""]))
    for day in history_days(YEAR):
        (prices / f"{day:%Y%m%d}damlbmp_zone.csv").write_text(hourly_file(day, price), newline="")
        (prices / f"{day:%Y%m%d}realtime_zone.csv").write_text(interval_file(day, price), newline="")


def read_only(folder: Path) -> Cost:
    """Split each file into cells with Python's csv module, and do nothing with them."""
    with timing() as cost:
        for path in folder.iterdir():
            with path.open(newline="") as file:
                sum(1 for _ in csv.reader(file))
    return cost


def measure(ground: Ground) -> Iterator[Result]:
    facts = ground.new_folder()
    prices = ground.new_folder()
    _write(facts, prices)
    location = ground.new_ledger(ground.ours, facts)

    def modelling() -> Cost:
        with timing() as cost, Ledger(location) as ledger:
            report = ledger.view().revenue(YEAR, prices)
        if len(report) != len(PLANTS) or not all(row["net_energy"] for row in report):
            raise Failed("a plant earned nothing, so the model had no work to do")
        return cost

    costs = take_turns(ground.turns, ours=modelling, reading=lambda: read_only(prices))
    work = Timed("Net revenue of four plants over three years", costs["ours"])
    yield compared(work, Timed("Reading the files", costs["reading"]), 3)

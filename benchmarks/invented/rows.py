"""The market's map and size, and the rows that are made for it."""

import csv
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import NamedTuple

from ledger.calendar import first_day


class Size(NamedTuple):
    lses: int = 300
    scrs: int = 4000
    shifts: int = 2000  # in a month
    departures: int = 40  # of those; each makes a line for every LSE in its zone
    suppliers: int = 60
    rips: int = 20

    def times(self, scale: float) -> "Size":
        return self._replace(
            lses=round(self.lses * scale), scrs=round(self.scrs * scale), shifts=round(self.shifts * scale)
        )


NEW_YORK = Size()
# Loads are kept in these parts of a MW.
UNITS = 10**5

# Each zone's district, location and load in MW.
ZONES = {
    "A": ("NGRID", "ROS", 2600),
    "B": ("RGE", "ROS", 2000),
    "C": ("NYSEG", "ROS", 2800),
    "D": ("NYPA", "ROS", 600),
    "E": ("NGRID", "ROS", 1400),
    "F": ("NGRID", "ROS", 2400),
    "G": ("CENHUD", "GHI", 2200),
    "H": ("CONED", "GHI", 600),
    "I": ("CONED", "GHI", 1400),
    "J": ("CONED", "NYC", 11000),
    "K": ("LIPA", "LI", 5000),
}
# Each area's zones, requirement in percent, and usual price in cents.
AREAS = {
    "NYCA": ("ABCDEFGHIJK", 120, 300),
    "G-J": ("GHIJ", 88, 500),
    "NYC": ("J", 81, 1200),
    "LI": ("K", 103, 700),
}
LOCATIONS = ("ROS", "GHI", "NYC", "LI")


def fixed(units: int, places: int) -> str:
    return f"{'-' if units < 0 else ''}{abs(units) // 10**places}.{abs(units) % 10**places:0{places}}"


class Rows:
    def __init__(self, year: int, size: Size) -> None:
        self.year, self.size, self.random = year, size, Random(year)
        self.rows: dict[str, list[dict[str, object]]] = defaultdict(list)
        self.lses = [f"LSE{n:04}" for n in range(size.lses)]
        self.suppliers = [f"GEN{n:02}" for n in range(size.suppliers)]
        self.rips = [f"RIP{n:02}" for n in range(size.rips)]

    def add(self, kind: str, **values: object) -> None:
        self.rows[kind].append(values)

    def day(self, month: str, earliest: int = 0, latest: int = 27) -> date:
        return first_day(month) + timedelta(self.random.randint(earliest, latest))

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for kind, rows in self.rows.items():
            with (folder / f"{kind}.csv").open("w", newline="") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
                writer.writeheader()
                writer.writerows(rows)

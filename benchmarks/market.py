"""An invented market of New York's size: `python -m benchmarks.market FOLDER --years 1`.

Each year depends on its own seed alone, so the last year is the same in a ledger of any length.
"""

import argparse
import csv
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path
from random import Random

from commands.files.tuning import collect_garbage_less_often
from icap_ledger import Ledger
from ledger.calendar import first_day, months_from, months_of, period_of, year_span

LAST_YEAR = 2024
LSES, SCRS, SHIFTS, SUPPLIERS, RIPS = 300, 4000, 2000, 60, 20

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


class Year:
    """One Capability Year's facts. `scale` multiplies the LSEs, SCRs and shifts."""

    def __init__(self, year: int, scale: int = 1) -> None:
        self.year, self.scale, self.random = year, scale, Random(year)
        self.rows: dict[str, list[dict[str, object]]] = defaultdict(list)
        self.lses = [f"LSE{n:04}" for n in range(LSES * scale)]
        self.suppliers = [f"GEN{n:02}" for n in range(SUPPLIERS)]
        self.rips = [f"RIP{n:02}" for n in range(RIPS)]
        zones = list(ZONES)
        self.zones_of = {
            lse: [zones[n % 11], zones[(n + 1 + n // 11 % 10) % 11]] for n, lse in enumerate(self.lses)
        }
        self.serving = {zone: [lse for lse in self.lses if zone in self.zones_of[lse]] for zone in zones}
        self._annual()
        for period in (f"{year}-summer", f"{year}-winter"):
            self._requirements(period)
            self._scrs(period)
        for month in months_from(*year_span(year)):
            self._load(month)
            self._trading(month)
            self._money(month)

    def add(self, kind: str, **values: object) -> None:
        self.rows[kind].append(values)

    def day(self, month: str, earliest: int = 0, latest: int = 27) -> date:
        return first_day(month) + timedelta(self.random.randint(earliest, latest))

    def _annual(self) -> None:
        for name in (*self.lses, *self.suppliers, *self.rips):
            self.add("participant", participant=name, name=f"{name} (invented)")
        for district in sorted({district for district, _, _ in ZONES.values()}):
            load = sum(mw for name, _, mw in ZONES.values() if name == district)
            growth = fixed(self.random.randint(-50, 150), 2)
            self.add(
                "district_forecast",
                year=self.year,
                district=district,
                adjusted_load_mw=load,
                growth_pct=growth,
            )
        for year in (self.year, self.year + 1):
            for quarter in range(1, 5):
                self.add(
                    "interest_rate", quarter=f"{year}Q{quarter}", annual_pct=fixed(325 + year % 7 * 50, 2)
                )

    def _requirements(self, period: str) -> None:
        for area, (zones, percent, _) in AREAS.items():
            peak = "" if area == "NYCA" else sum(ZONES[zone][2] for zone in zones)
            derating = fixed(self.random.randint(400, 900), 4)
            row = {"peak_load_mw": peak, "requirement_pct": percent, "derating_factor": derating}
            self.add("requirement", period=period, area=area, **row)

    def _load(self, month: str) -> None:
        pick = self.random
        for zone, (district, _, mw) in ZONES.items():
            weights = [pick.randint(20, 200) for _ in self.serving[zone]]
            whole = sum(weights)
            for lse, weight in zip(self.serving[zone], weights, strict=True):
                load = fixed(mw * 1000 * weight // whole, 3)
                self.add("lse_load", month=month, lse=lse, district=district, zone=zone, load_mw=load)
        for number in range(SHIFTS * self.scale):
            zone, effective = pick.choice(list(ZONES)), self.day(month)
            loser, gainer = pick.sample(self.serving[zone], 2)
            self.add(
                "load_shift",
                id=f"LS-{month}-{number}",
                effective=effective,
                reported=effective + timedelta(pick.randint(-10, 5)),
                district=ZONES[zone][0],
                zone=zone,
                from_lse=loser,
                # A departure makes a line for every LSE in its zone, so their number does not scale.
                to_lse="" if number < 40 else gainer,
                load_mw=fixed(pick.randint(100, 9000) // self.scale + 1, 5),
            )

    def _trading(self, month: str) -> None:
        pick = self.random
        for area, (_, _, price) in AREAS.items():
            excess = pick.randint(-150, -10) if area == "NYC" else pick.randint(100, 900)
            for auction, more in (("spot", {"excess_mw": excess}), ("monthly", {})):
                held = first_day(month) - timedelta(4 if auction == "spot" else 18)
                row = {"price": fixed(price + pick.randint(0, 200), 2), "held": held, **more}
                self.add("auction_result", month=month, auction=auction, area=area, **row)
        for number, lse in enumerate(self.lses):
            seller, location = pick.choice(self.suppliers), ZONES[self.zones_of[lse][0]][1]
            row = {
                "month": month,
                "location": location,
                "ucap_mw": fixed(pick.randint(10, 300) // self.scale + 1, 1),
            }
            self.add(
                "certification",
                id=f"C-{number}",
                seller=seller,
                buyer=lse,
                resource=f"{seller}-{location}",
                **row,
            )
            if number % 10 == 0:
                self.add("award", auction="monthly", participant=lse, side="buy", **row)
        for number, supplier in enumerate(self.suppliers):
            location = LOCATIONS[number % 4]
            row = {"location": location, "resource": f"{supplier}-{location}"}
            mw = fixed(pick.randint(1000, 9000), 1)
            self.add(
                "award", month=month, auction="spot", participant=supplier, side="sell", ucap_mw=mw, **row
            )
            if number % 20 == 2:
                row |= {
                    "first_month": month,
                    "mw": fixed(pick.randint(1000, 5000), 2),
                    "found": self.day(month),
                }
                self.add("shortfall", id=f"SF-{month}-{number}", supplier=supplier, **row)

    def _money(self, month: str) -> None:
        for number in range(2, SUPPLIERS, 20):
            row = {"month": month, "location": "NYC", "amount": fixed(self.random.randint(10**6, 10**7), 2)}
            day = self.day(month, 40, 70)
            self.add(
                "payment", id=f"PAY-{month}-{number}", date=day, participant=self.suppliers[number], **row
            )
        self.add(
            "rebate_payment", id=f"RB-{month}", month=month, location="NYC", paid=self.day(month, 120, 150)
        )

    def _scrs(self, period: str) -> None:
        pick, months = self.random, months_of(period)
        sold: dict[tuple[str, str], int] = defaultdict(int)
        for number in range(SCRS * self.scale):
            scr, rip, zone = f"SCR{number:05}", self.rips[number % RIPS], pick.choice(list(ZONES))
            acl, provisional, increment = pick.randint(100, 900), pick.random() < 0.1, pick.random() < 0.05
            row = {
                "provisional": "yes" if provisional else "no",
                "incremental_kw": acl // 4 if increment else "",
            }
            factor = fixed(pick.randint(7000, 10200), 4)
            self.add(
                "scr_enrollment",
                period=period,
                scr=scr,
                rip=rip,
                zone=zone,
                acl_kw=acl,
                ucap_factor=factor,
                **row,
            )
            sold[rip, zone] += acl // 2
            if (provisional or increment) and pick.random() < 0.9:
                self.add(
                    "scr_verification",
                    period=period,
                    scr=scr,
                    verified_acl_kw=pick.randint(acl // 2, acl + 99),
                )
            if pick.random() < 0.05:
                start = self.day(pick.choice(months[:4]))
                row = {
                    "start": start,
                    "end": start + timedelta(pick.randint(10, 55)),
                    "reduction_kw": acl // 3,
                }
                reported = "" if pick.random() < 0.3 else start + timedelta(pick.randint(-40, 20))
                self.add("scr_status_change", id=f"ST-{period}-{number}", scr=scr, reported=reported, **row)
            for month in months:
                self.add(
                    "scr_sale", month=month, scr=scr, icap_kw=acl // 2, sold=first_day(month) - timedelta(4)
                )
                self.add("scr_metering", month=month, scr=scr, max_load_kw=pick.randint(acl // 3, acl))
        for (rip, zone), kw in sorted(sold.items()):
            for month in months[2:4]:
                reduction = pick.randint(kw * 7 // 10, kw * 11 // 10)
                self.add(
                    "scr_performance", rip=rip, zone=zone, hour=f"{month}-15T15:00", reduction_kw=reduction
                )
        self.add("scr_deadline", period=period, passed=self.day(months[-1], 100, 100))

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for kind, rows in self.rows.items():
            with (folder / f"{kind}.csv").open("w", newline="") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
                writer.writeheader()
                writer.writerows(rows)


def write_years(folder: Path, years: int) -> list[Path]:
    """One folder of CSV files for each year, oldest first."""
    folders = []
    for year in range(LAST_YEAR - years + 1, LAST_YEAR + 1):
        folders.append(folder / "facts" / str(year))
        Year(year).write(folders[-1])
    return folders


def write_one_period(folder: Path, scale: int) -> Path:
    """The last year's Summer: all that its months read."""
    year, summer = Year(LAST_YEAR, scale), f"{LAST_YEAR}-summer"
    for kind in ("lse_load", "load_shift", "certification", "award", "scr_sale", "scr_metering"):
        dated = "effective" if kind == "load_shift" else "month"
        year.rows[kind] = [row for row in year.rows[kind] if period_of(str(row[dated])[:7]) == summer]
    year.write(folder)
    return folder


def close_years(location: str, folders: list[Path]) -> None:
    with Ledger(location) as ledger:
        for folder in folders:
            for month in months_from(*year_span(folder.name)):
                ledger.close(month, date=first_day(month) + timedelta(37), actor="benchmark")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--years", type=int, default=10)
    args = parser.parse_args()
    collect_garbage_less_often()
    folders, location = write_years(args.folder, args.years), str(args.folder / "ledger.db")
    with Ledger(location) as ledger:
        for folder in folders:
            ledger.import_files(folder, actor="benchmark")
    close_years(location, folders)
    print(location)


if __name__ == "__main__":
    main()

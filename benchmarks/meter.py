"""`meter` on a summer of hourly loads for 4,000 invented SCRs, beside only reading those files."""

import csv
import random
import resource
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from benchmarks.processes import watched
from benchmarks.programs import OURS
from benchmarks.results import Result
from benchmarks.revenue import read_only
from icap_ledger import Ledger
from ledger.calendar import days_in, first_day, months_of

PERIOD, SCRS, ZONES = "2026-summer", 4000, "ABCDEFGHIJK"
MOST_MEGABYTES, MOST_TIMES = 500, 3


def _facts() -> dict[str, list[str]]:
    scrs, areas = range(900_000, 900_000 + SCRS), ("NYCA", "G-J", "NYC", "LI")
    events = [f"2026-07-{day}T14:00,2026-07-{day}T19:00,event" for day in (20, 21)]
    peaks = [f"2026-08-{day:02}T{hour}:00" for day in range(3, 11) for hour in range(14, 19)]
    return {
        "participant": ["participant", "FLEX"],
        "scr_enrollment": [
            "period,scr,rip,zone,acl_kw,ucap_factor",
            *(f"{PERIOD},{scr},FLEX,{ZONES[scr % len(ZONES)]},1500,0.9" for scr in scrs),
        ],
        "scr_sale": ["month,scr,icap_kw", *(f"{PERIOD},{scr},700" for scr in scrs)],
        "scr_event": ["start,end,type", *events, "2026-08-20T13:00,2026-08-20T14:00,test"],
        "scr_peak_hour": ["peak_hour", *peaks],
        "auction_result": ["month,auction,area,price", *(f"{PERIOD},strip,{area},5" for area in areas)],
    }


def _write_loads(folder: Path) -> None:
    """A file for each month, with a row for each SCR and hour."""
    rng = random.Random(SCRS)
    loads = [f"{rng.uniform(400, 1600):.1f}\n" for _ in range(20_000)]
    for month in months_of(PERIOD):
        days = [first_day(month) + timedelta(days=n) for n in range(days_in(month))]
        stamps = [f",{day.month}/{day.day}/{day.year},{hour}," for day in days for hour in range(24)]
        with (folder / f"{month}.csv").open("w") as file:
            file.write("Resource ID,Date,Hour Beginning,kW\n")
            for scr in map(str, range(900_000, 900_000 + SCRS)):
                first = rng.randrange(len(loads) - len(stamps))
                file.write(scr + scr.join(map(str.__add__, stamps, loads[first : first + len(stamps)])))


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure() -> list[Result]:
    """In processor time. Ours is a whole process, from its start to the written report."""
    with TemporaryDirectory() as name:
        facts, loads, location, output = (Path(name, part) for part in ("facts", "loads", "l.db", "out.csv"))
        for folder in (facts, loads):
            folder.mkdir()
        for kind, lines in _facts().items():
            (facts / f"{kind}.csv").write_text("\n".join([*lines, ""]))
        _write_loads(loads)
        with Ledger(location) as ledger:
            ledger.import_files(facts)
        started = process_time()
        rows = read_only(loads)
        reading, before = process_time() - started, _children_seconds()
        cost = watched(OURS.command("meter", PERIOD, loads, "--output", output, "--ledger", location))
        ours = _children_seconds() - before
        with output.open(encoding="utf-8-sig", newline="") as file:
            if sum(bool(row["acl_kw"] and row["exposed"]) for row in csv.DictReader(file)) != SCRS:
                raise RuntimeError("an SCR has no ACL or no exposure, so not all the work was done")
    work, ratio = f"Meter data of {SCRS:,} SCRs, hourly, for a period", ours / reading
    measured = f"{ratio:.1f}x ({ours:.1f} s; reading {rows:,} rows {reading:.1f} s)"
    return [
        Result(work, measured, f"{MOST_TIMES}x reading the files", ratio <= MOST_TIMES),
        Result(
            f"{work}: memory",
            f"{cost.megabytes:.0f} MB",
            f"{MOST_MEGABYTES} MB",
            cost.megabytes < MOST_MEGABYTES,
        ),
    ]


if __name__ == "__main__":
    for result in measure():
        print(result)

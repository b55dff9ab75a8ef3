"""`meter` on a summer of hourly loads for 4,000 invented SCRs, beside only reading those files."""

import csv
import random
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from benchmarks.ground import Ground
from benchmarks.results import Result, Timed, compared, memory
from benchmarks.revenue import read_only
from benchmarks.timing import Failed, cost_and_memory_of, take_turns
from ledger.calendar import days_in, first_day, months_of

PERIOD, SCRS, ZONES = "2026-summer", 4000, "ABCDEFGHIJK"


def _facts(scrs: range) -> dict[str, list[str]]:
    areas = ("NYCA", "G-J", "NYC", "LI")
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


def _write_loads(folder: Path, scrs: range) -> None:
    """A file for each month, with a row for each SCR and hour."""
    rng = random.Random(SCRS)
    loads = [f"{rng.uniform(400, 1600):.1f}\n" for _ in range(20_000)]
    for month in months_of(PERIOD):
        days = [first_day(month) + timedelta(days=n) for n in range(days_in(month))]
        stamps = [f",{day.month}/{day.day}/{day.year},{hour}," for day in days for hour in range(24)]
        with (folder / f"{month}.csv").open("w") as file:
            file.write("Resource ID,Date,Hour Beginning,kW\n")
            for scr in map(str, scrs):
                first = rng.randrange(len(loads) - len(stamps))
                file.write(scr + scr.join(map(str.__add__, stamps, loads[first : first + len(stamps)])))


def measure(ground: Ground) -> Iterator[Result]:
    scrs = range(900_000, 900_000 + round(SCRS * ground.size))
    facts = [ground.new_file(f"{kind}.csv", *lines) for kind, lines in _facts(scrs).items()]
    ledger = ground.new_ledger(ground.ours, *facts)
    loads = ground.new_folder()
    _write_loads(loads, scrs)
    output = ground.new_folder() / "report.csv"
    command = ground.ours.command("meter", PERIOD, loads, "--output", output, "--ledger", ledger)
    costs = take_turns(
        ground.turns, ours=lambda: cost_and_memory_of(command), reading=lambda: read_only(loads)
    )
    with output.open(encoding="utf-8-sig", newline="") as file:
        if sum(bool(row["acl_kw"] and row["exposed"]) for row in csv.DictReader(file)) != len(scrs):
            raise Failed("an SCR has no ACL or no exposure, so not all the work was done")
    work = Timed(f"A summer's hourly meter data of {len(scrs):,} SCRs", costs["ours"])
    yield compared(work, Timed("Reading the files", costs["reading"]), 3)
    yield memory(work)

"""How time and memory grow in a market of ten times the size."""

import csv
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import market
from benchmarks.ground import LEDGER, Ground
from benchmarks.results import AMOUNTS, Result, Timed, compared, memory, peak_megabytes
from benchmarks.timing import Cost, cost_and_memory_of, take_turns
from ledger.exact import Q, plain

MONTH = f"{market.LAST_YEAR}-10"


def measure(ground: Ground) -> Iterator[Result]:
    small = ground.summer(1)
    large = ground.summer(10)
    most = round(market.count_facts(large) / market.count_facts(small), 1)
    ledgers: dict[Path, Path] = {}

    def importing(facts: Path) -> Cost:
        ledgers[facts] = ground.new_folder() / LEDGER
        return cost_and_memory_of(ground.ours.command("import", facts, "--ledger", ledgers[facts]))

    def stating(facts: Path) -> Cost:
        return cost_and_memory_of(ground.ours.command("statement", MONTH, "--ledger", ledgers[facts]))

    for name, trial in (("a summer's import", importing), ("a month's statement", stating)):
        costs = take_turns(ground.turns, small=partial(trial, small), large=partial(trial, large))
        work = Timed(f"Ten times the size, {name}", costs["large"])
        yield compared(work, Timed("The same at the market's size", costs["small"]), most)
        yield memory(work)
        growth = peak_megabytes(costs["large"]) / peak_megabytes(costs["small"])
        label = f"{work.name}: growth in memory"
        yield Result(AMOUNTS, label, (f"{growth:.1f}x",), f"at most {most:g}x", growth <= most)
    yield from _memory_of_other_work(ground, ledgers[large], large)


def _memory_of_other_work(ground: Ground, ledger: Path, facts: Path) -> Iterator[Result]:
    """Take the large month through a close and a correction. Each command runs once."""
    with (facts / "lse_load.csv").open(newline="") as file:
        row = next(row for row in csv.DictReader(file) if row["month"] == MONTH)
    row["load_mw"] = plain(Q(row["load_mw"]) + 1)
    corrected = ground.new_file("lse_load.csv", ",".join(row), ",".join(row.values()))
    correction: list[str | Path] = ["import", corrected, "--correct", "--reason", "Misread"]
    commands: dict[str, list[str | Path]] = {
        "a close": ["close", MONTH],
        "a corrected load, previewed": [*correction, "--dry-run"],
        "that correction": correction,
        "a resettlement": ["resettle", MONTH],
        "audit of both versions": ["audit"],
        "`sync`": ["sync", ground.new_folder() / "tables.db"],
    }
    for name, words in commands.items():
        cost = cost_and_memory_of(ground.ours.command(*words, "--ledger", ledger))
        yield memory(Timed(f"Ten times the size, {name}", [cost]))

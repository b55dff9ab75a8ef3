"""How time and memory grow in a market of ten times the size."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import market
from benchmarks.ground import LEDGER, Ground
from benchmarks.results import AMOUNTS, Result, Timed, compared, memory, peak_megabytes
from benchmarks.timing import Cost, cost_and_memory_of, take_turns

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

"""A year's import, beside the baselines and the earlier build."""

import csv
from collections.abc import Iterator
from pathlib import Path

from benchmarks import filling, market
from benchmarks.baselines import Raw, Stock, runs_in
from benchmarks.ground import LEDGER, Ground
from benchmarks.programs import Program
from benchmarks.results import STORES, Result, Timed, against_earlier, compared
from benchmarks.timing import Cost, output_of, take_turns


def measure(ground: Ground) -> Iterator[Result]:
    plain = ground.facts()
    quoted = _quoted(plain, ground.new_folder())
    runs = runs_in(plain)

    def importing(program: Program, facts: Path) -> Cost:
        printed = output_of(program.python(filling.__file__, "import", ground.new_folder() / LEDGER, facts))
        processor, elapsed = map(float, printed.split())
        return Cost(processor, elapsed)

    costs = take_turns(
        ground.turns,
        plain=lambda: importing(ground.ours, plain),
        plain_earlier=lambda: importing(ground.earlier, plain),
        quoted=lambda: importing(ground.ours, quoted),
        quoted_earlier=lambda: importing(ground.earlier, quoted),
        stock=lambda: Stock(ground.new_folder(), runs).append(),
        raw=lambda: Raw(ground.new_folder(), runs).append(),
    )
    of_plain = Timed(f"A year's import, of {market.count_facts(plain):,} facts", costs["plain"])
    of_quoted = Timed("A year's import, with every cell quoted", costs["quoted"])
    stock = Timed("The stock append", costs["stock"])
    yield compared(of_plain, stock, table=STORES)
    yield compared(of_plain, Timed("Raw SQLite's append", costs["raw"]), table=STORES)
    yield compared(of_quoted, stock, table=STORES)
    yield against_earlier(of_plain, costs["plain_earlier"], 0.7)
    yield against_earlier(of_quoted, costs["quoted_earlier"], 0.7)


def _quoted(facts: Path, folder: Path) -> Path:
    for path in facts.iterdir():
        with path.open(newline="") as source, (folder / path.name).open("w", newline="") as target:
            csv.writer(target, quoting=csv.QUOTE_ALL).writerows(csv.reader(source))
    return folder

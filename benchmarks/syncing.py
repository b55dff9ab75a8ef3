"""`sync` of a closed year into a new SQLite file."""

from collections.abc import Iterator

from benchmarks.baselines import Raw, runs_in
from benchmarks.ground import Ground
from benchmarks.programs import Program
from benchmarks.results import STORES, Result, Timed, against_earlier, compared
from benchmarks.timing import Cost, cost_of, take_turns


def measure(ground: Ground) -> Iterator[Result]:
    ledger = ground.closed(1)
    runs = runs_in(ground.facts())

    def syncing(program: Program) -> Cost:
        return cost_of(program.command("sync", ground.new_folder() / "tables.db", "--ledger", ledger))

    costs = take_turns(
        ground.turns,
        ours=lambda: syncing(ground.ours),
        earlier=lambda: syncing(ground.earlier),
        raw=lambda: Raw(ground.new_folder(), runs).append(),
    )
    work = Timed("`sync` of a year, with its issued lines", costs["ours"])
    yield compared(work, Timed("Raw SQLite's append", costs["raw"]), table=STORES)
    yield against_earlier(work, costs["earlier"], 0.55)

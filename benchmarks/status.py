"""`status` over twelve open months, once it has been run before."""

from collections.abc import Iterator

from benchmarks.ground import MONTH, Ground
from benchmarks.results import Result, Timed, compared
from benchmarks.timing import cost_of, output_of, take_turns


def measure(ground: Ground) -> Iterator[Result]:
    ledger = ground.new_ledger(ground.ours, ground.facts())
    status = ground.ours.command("status", "--ledger", ledger)
    output_of(status)  # fills its cache
    costs = take_turns(
        ground.turns, again=lambda: cost_of(status, says=MONTH), small=ground.small_statement(ground.ours)
    )
    work = Timed("`status` again, with twelve open months", costs["again"])
    yield compared(work, Timed("A small statement", costs["small"]), 1.5)

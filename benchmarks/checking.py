"""`check` beside `statement`, on a month of the whole market."""

import csv
import io
from collections.abc import Iterator

from benchmarks.ground import MONTH, Ground, running
from benchmarks.results import AMOUNTS, Result, Timed, compared
from benchmarks.timing import output_of, take_turns


def measure(ground: Ground) -> Iterator[Result]:
    check = ["check", MONTH, "--ledger", ground.whole()]
    costs = take_turns(
        ground.turns, check=running(ground.ours, *check), statement=ground.market_statement(ground.ours)
    )
    statement = Timed("Its statement", costs["statement"])
    yield compared(Timed("`check` of a market month", costs["check"]), statement, 1.5)
    printed = output_of(ground.ours.command(*check, "--format", "csv"))
    false = sum(row["severity"] != "note" for row in csv.DictReader(io.StringIO(printed)))
    yield Result(AMOUNTS, "False alarms in a market month", (str(false),), "none", not false)

"""`check` beside `statement`, on a month of the whole market: `python -m benchmarks.checking LEDGER`."""

import csv
import io
import sys
from collections.abc import Iterator

from benchmarks.ground import MONTH
from benchmarks.processes import output_of, timed
from benchmarks.programs import OURS
from benchmarks.results import Result, at_most

MOST_TIMES_A_STATEMENT = 1.5


def measure(ledger: str) -> Iterator[Result]:
    check, statement = timed(
        *(OURS.command(name, MONTH, "--ledger", ledger) for name in ("check", "statement"))
    )
    yield at_most("Checking a market month", check, statement, MOST_TIMES_A_STATEMENT, "its statement")
    printed = output_of(OURS.command("check", MONTH, "--ledger", ledger, "--format", "csv"))
    false = sum(row["severity"] != "note" for row in csv.DictReader(io.StringIO(printed)))
    yield Result("False alarms in that month", str(false), "none", not false)


if __name__ == "__main__":
    for result in measure(sys.argv[1]):
        print(result)

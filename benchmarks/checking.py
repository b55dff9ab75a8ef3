"""`check` beside `statement`, on a month of the whole market: `python -m benchmarks.checking LEDGER`."""

import csv
import io
import subprocess
import sys
from collections.abc import Iterator

from benchmarks.ledger_speed import MONTH, Result
from benchmarks.processes import timed

MOST_TIMES_A_STATEMENT = 1.5


def measure(ledger: str) -> Iterator[Result]:
    check, statement = timed(*([name, MONTH, "--ledger", ledger] for name in ("check", "statement")))
    ratio = check / statement
    measured = f"{ratio:.2f}x ({check:.2f} s / {statement:.2f} s)"
    yield (
        "Checking a market month",
        measured,
        f"at most {MOST_TIMES_A_STATEMENT}x its statement",
        ratio <= MOST_TIMES_A_STATEMENT,
    )
    words = [sys.executable, "-m", "_icap_start", "check", MONTH, "--ledger", ledger, "--format", "csv"]
    printed = subprocess.run(words, check=True, capture_output=True, text=True).stdout
    false = sum(row["severity"] != "note" for row in csv.DictReader(io.StringIO(printed)))
    yield "False alarms in that month", str(false), "none", not false


if __name__ == "__main__":
    for result in measure(sys.argv[1]):
        print(*result, sep=" | ")

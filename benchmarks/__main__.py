"""Every benchmark in one run, as a Markdown table. Exits with 1 if a target is missed."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import billing, checking, clearing, ledger_speed, meter, revenue, web
from commands.files.tuning import collect_garbage_less_often


def results(folder: Path, years: int) -> Iterator[ledger_speed.Result]:
    yield from ledger_speed.measure(folder, years)
    yield from web.measure(str(folder / "ledger.db"), ledger_speed.MONTH)
    yield from checking.measure(str(folder / "ledger.db"))
    yield from billing.measure()
    yield from clearing.measure()
    yield from revenue.measure()
    yield from meter.measure()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=10)
    years, missed = parser.parse_args().years, False
    collect_garbage_less_often()
    print("| Work | Measured | Target | Met |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ICAP_LEDGER_CACHE"] = str(Path(folder) / "cache")
        for work, measured, target, met in results(Path(folder), years):
            print(
                f"| {work} | {measured} | {target} | {'' if met is None else 'yes' if met else 'NO'} |",
                flush=True,
            )
            missed |= met is False
    sys.exit(missed)


if __name__ == "__main__":
    main()

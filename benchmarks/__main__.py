"""The benchmarks, as Markdown tables. Exits with 1 if a target is missed or a part fails."""

import argparse
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import (
    auditing,
    billing,
    changes,
    checking,
    clearing,
    customers,
    growth,
    importing,
    meter,
    postgres,
    revenue,
    statements,
    status,
    syncing,
    web,
)
from benchmarks.ground import Ground
from benchmarks.programs import LAST_RELEASE, commit_named
from benchmarks.results import AMOUNTS, EARLIER, OTHER_WORK, STORES, Result, as_markdown
from benchmarks.timing import Failed
from commands.process.tuning import collect_garbage_less_often

PARTS: dict[str, Callable[[Ground], Iterable[Result]]] = {
    "statements": statements.of_a_month,
    "import": importing.measure,
    "audit": auditing.of_the_market,
    "versions": auditing.of_versions,
    "correction": changes.of_a_load,
    "disputes": changes.of_disputes,
    "status": status.measure,
    "sync": syncing.measure,
    "home": web.of_the_home_page,
    "proposal": changes.of_a_year,
    "ten-times": growth.measure,
    "year": statements.of_a_year,
    "payment": changes.of_a_payment,
    "web": web.of_a_month,
    "check": checking.measure,
    "billing": billing.measure,
    "customers": customers.measure,
    "clearing": clearing.measure,
    "postgres": postgres.measure,
    "revenue": revenue.measure,
    "meter": meter.measure,
}
SMALLEST_SIZE = 0.05  # below it, some zone has too few LSEs for a load shift


def main() -> None:
    asked = _arguments()
    collect_garbage_less_often()
    with TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        os.environ["ICAP_LEDGER_CACHE"] = str(scratch / "cache")
        os.environ["ICAP_LEDGER_PROFILES"] = str(scratch / "profiles")
        folder = (asked.folder or scratch).resolve()
        ground = Ground(folder, scratch, asked.against, asked.years, asked.size, asked.turns)
        if asked.prepare:
            ground.prepare()
        elif not _run(ground, asked.parts or PARTS):
            sys.exit(1)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"only these, of: {', '.join(PARTS)}")
    add("--against", default=LAST_RELEASE, metavar="COMMIT", help="the earlier build; default %(default)s")
    add("--turns", type=int, default=3, help="how often each thing is timed; default %(default)s")
    add("--years", type=int, default=10, choices=range(1, 11), metavar="1..10", help="default %(default)s")
    add("--size", type=float, default=1, help="of the market, where New York's is the default, 1")
    add("--folder", type=Path, help="keep the inputs and ledgers here, and use those that are there")
    add("--prepare", action="store_true", help="only fill --folder, and time nothing")
    asked = parser.parse_args()
    for part in asked.parts:
        if part not in PARTS:
            parser.error(f"there is no part {part}; the parts are {', '.join(PARTS)}")
    if asked.turns < 1:
        parser.error("--turns is at least 1")
    if asked.size < SMALLEST_SIZE:
        parser.error(f"--size is at least {SMALLEST_SIZE}")
    if asked.prepare and not asked.folder:
        parser.error("--prepare needs --folder")
    try:
        asked.against = commit_named(asked.against)
    except Failed as error:
        parser.error(str(error))
    return asked


def _run(ground: Ground, parts: Iterable[str]) -> bool:
    """Run the parts and print the tables, even after Ctrl+C. Say whether all is well."""
    results: list[Result] = []
    failed = []
    try:
        for part in dict.fromkeys(parts):
            try:
                results += _measured(ground, part)
            except Exception:  # the other parts are still worth having
                traceback.print_exc()
                failed.append(part)
    finally:
        _print_tables(ground, results)
    if failed:
        print(f"These parts failed, and have no rows: {', '.join(failed)}.")
    return not failed and all(result.met is not False for result in results)


def _measured(ground: Ground, part: str) -> list[Result]:
    """Run one part, and show its rows at once on standard error."""
    started = time.perf_counter()
    results = list(PARTS[part](ground))
    print(f"{part} took {time.perf_counter() - started:.0f} s", *results, sep="\n", file=sys.stderr)
    return results


def _print_tables(ground: Ground, results: list[Result]) -> None:
    print(f"# Today's figures (--years {ground.years} --size {ground.size:g} --turns {ground.turns})\n")
    for table in (STORES, OTHER_WORK, AMOUNTS):
        print(as_markdown(table, results), end="")
    comparison = as_markdown(EARLIER, results)
    if comparison:
        print(f"# Against {ground.commit}\n\n{comparison}", end="")


if __name__ == "__main__":
    main()

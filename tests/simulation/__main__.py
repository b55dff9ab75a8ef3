"""`python -m tests.simulation` lives one seed after another, until 10,000 kills and faults have struck."""

import argparse
import os
import sys
import time
import traceback
from collections import Counter
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.ledger.store.ledgers import DATABASES, PostgresDesk, SqliteDesk
from tests.ledger.store.server import Server
from tests.simulation.life import Life, Strike

STEPS = 40


def live(seed, database, server):
    with TemporaryDirectory() as name, ExitStack() as cleanup:
        folder = Path(name)
        os.environ.update(
            ICAP_LEDGER_CACHE=str(folder / "cache"), ICAP_LEDGER_PROFILES=str(folder / "profiles")
        )
        if database == "sqlite":
            return Life(seed, SqliteDesk(folder)).live(STEPS)
        return Life(seed, PostgresDesk(folder, server, cleanup.enter_context(server.database()))).live(STEPS)


def report(strikes, seen, databases):
    for field in Strike._fields[1:]:
        print(f"\n{field:20}", *(f"{database:>9}" for database in databases))
        for value in sorted({getattr(strike, field) for strike in strikes}):
            counts = Counter(s.database for s in strikes.elements() if getattr(s, field) == value)
            print(f"{value:20}", *(f"{counts[database]:9,}" for database in databases))
    print("\n" + "; ".join(f"{name}: {times:,}" for name, times in sorted(seen.items())))


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.simulation", description=__doc__)
    parser.add_argument("--strikes", type=int, default=10_000, help="1 lives a single seed")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--database", choices=DATABASES, help="by default, each in turn")
    parser.add_argument("--minutes", type=float, default=float("inf"), help="start no seed after this long")
    given = parser.parse_args()
    databases = [given.database] if given.database else DATABASES
    strikes, seen, failures, end = Counter(), Counter(), 0, time.monotonic() + given.minutes * 60
    for name in [name for name in os.environ if name.startswith("PG")]:
        del os.environ[name]
    with ExitStack() as cleanup:
        if server := "postgres" in databases and Server():
            cleanup.callback(server.remove)
            server.create()
        for seed in count(given.seed):
            database = databases[seed % len(databases)]
            try:
                life = live(seed, database, server)
            except (Exception, pytest.fail.Exception):
                traceback.print_exc()
                failures += 1
            else:
                strikes += life.strikes
                seen += life.seen
                print(
                    f"seed {seed}, {database}: {life.strikes.total()}; {strikes.total():,} in all", flush=True
                )
            if (
                strikes.total() >= given.strikes
                or time.monotonic() > end
                or failures >= min(given.strikes, 10)
            ):
                break
    report(strikes, seen, databases)
    print(f"\n{strikes.total():,} kills and faults, in seeds {given.seed} to {seed}.")
    print(f"Seeds that failed, and are not counted: {failures}.")
    print(f"Processor time, without the PostgreSQL server's: {sum(os.times()[:4]):.0f} s.")
    return failures > 0


if __name__ == "__main__":
    sys.exit(main())

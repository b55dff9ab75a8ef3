"""A script that fills a ledger through the public API, so that either program can run it.

filling.py import LEDGER FOLDER...     a batch for each folder
filling.py close LEDGER YEAR...        every month of these Capability Years

It prints the processor time and the elapsed time of the work, start-up aside.
"""

import gc
import os
import sys
from contextlib import suppress
from datetime import date, timedelta
from importlib import import_module
from time import perf_counter, process_time

from icap_ledger import Ledger

# One build loads these with `icap_ledger` and another at its first write. Either way, it is start-up.
for name in ("sqlalchemy", "commands.actions.facts", "commands.actions.statements.closing"):
    with suppress(ModuleNotFoundError):  # an earlier build has other modules, and has loaded them already
        import_module(name)


def import_each(location: str, *folders: str) -> None:
    for folder in folders:
        with Ledger(location) as ledger:
            ledger.import_files(folder, actor="benchmark")


def close_each(location: str, *years: str) -> None:
    with Ledger(location) as ledger:
        for year in map(int, years):
            for first in (date(year + month // 12, month % 12 + 1, 1) for month in range(4, 16)):
                ledger.close(f"{first:%Y-%m}", date=first + timedelta(37), actor="benchmark")


def _processor_seconds() -> float:
    times = os.times()
    return process_time() + times.children_user + times.children_system


if __name__ == "__main__":
    gc.set_threshold(1_000_000, 2, 2)  # as where the stock way is timed
    work = {"import": import_each, "close": close_each}[sys.argv[1]]
    before = _processor_seconds()
    started = perf_counter()
    work(*sys.argv[2:])
    print(_processor_seconds() - before, perf_counter() - started)

"""A script that fills a ledger through the public API, so that either program can run it. Prints seconds.

filling.py import LEDGER FOLDER...     a batch for each folder
filling.py close LEDGER YEAR...        every month of these Capability Years
"""

import gc
import sys
from datetime import date, timedelta
from time import perf_counter

from icap_ledger import Ledger


def import_each(location: str, *folders: str) -> None:
    for folder in folders:
        with Ledger(location) as ledger:
            ledger.import_files(folder, actor="benchmark")


def close_each(location: str, *years: str) -> None:
    with Ledger(location) as ledger:
        for year in map(int, years):
            for first in (date(year + month // 12, month % 12 + 1, 1) for month in range(4, 16)):
                ledger.close(f"{first:%Y-%m}", date=first + timedelta(37), actor="benchmark")


if __name__ == "__main__":
    gc.set_threshold(1_000_000, 2, 2)  # as where the stock way is timed
    started = perf_counter()
    {"import": import_each, "close": close_each}[sys.argv[1]](*sys.argv[2:])
    print(perf_counter() - started)

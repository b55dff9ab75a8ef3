"""Billing a month of the whole market, beside working out that month's statement."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from benchmarks import market
from benchmarks.results import Result, at_most
from commands.actions.billing import bill
from commands.files.tuning import collect_garbage_less_often
from icap_ledger import Ledger
from ledger.store.batches import Stamp
from ledger.store.store import Store

MONTH = f"{market.LAST_YEAR}-07"
REPEATS = 3
MOST_STATEMENTS = 5


def measure() -> list[Result]:
    """Processor time, each from a ledger just opened."""
    billing, stating = [], []
    with TemporaryDirectory() as name:
        closed = Path(name, "closed.db")
        with Ledger(closed) as ledger:
            ledger.import_files(market.write_one_period(Path(name, "facts"), 1))
            ledger.close(MONTH)
        for number in range(REPEATS):
            copy = shutil.copy(closed, Path(name, f"{number}.db"))
            started = process_time()
            with Ledger(copy) as ledger:
                lines = len(ledger.view().statement(MONTH))
            stating.append(process_time() - started)
            started = process_time()
            with Store(str(copy)) as store:
                invoices = len(bill(store, Stamp()))
            billing.append(process_time() - started)
    if invoices < market.LSES:
        raise RuntimeError(f"only {invoices} participants were billed")
    work = f"Billing {invoices} participants for {lines:,} lines"
    return [at_most(work, min(billing), min(stating), MOST_STATEMENTS, "that month's statement")]


if __name__ == "__main__":
    collect_garbage_less_often()
    for result in measure():
        print(result)

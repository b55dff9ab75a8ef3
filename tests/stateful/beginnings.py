"""The ledgers that a life starts from: a new one, or one that a release began.

The ledgers in `begun/` were written by the releases themselves, and are never made again. For a new
release N, run `python -m tests.stateful.beginnings N` on that release's code.
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from icap_ledger import Ledger
from tests.stateful.market import INPUTS, JUNE, MARKETS, MAY, Files, fee, transfer

BEGUN = Path(__file__).parent / "begun"
RELEASES = (1, 2)
LAST_DAY = "2022-11-02"


class Beginning(NamedTuple):
    market: str
    release: int | None  # None for a new ledger

    def __str__(self):
        return f"{self.market}-release-{self.release}" if self.release else f"{self.market}-new"

    def make(self, folder):
        """Put the ledger in a folder, and give its path."""
        path = folder / "ledger.db"
        if self.release:
            shutil.copy(BEGUN / f"{self}.db", path)
        with Ledger(path) as ledger:
            if not self.release:
                resettle_without_interest(ledger, folder, self.market)
            if self.release in (None, 1):  # release 1 lacks some of these kinds
                ledger.import_files(Files(folder, INPUTS), **on(LAST_DAY))
        return path


BEGINNINGS = [Beginning(market, release) for release in (None, *RELEASES) for market in MARKETS]


def on(day):
    return {"recorded_at": day, "actor": "ann", "reason": "Agreed"}


def resettle_without_interest(ledger, folder, market):
    ledger.import_files(Files(folder, MARKETS[market]), **on("2022-06-01"))
    ledger.close(MAY, **on("2022-06-08"))
    ledger.import_files(Files(folder, transfer("T-1", MAY, "CITY", "FLEX", 100_000)), **on("2022-08-08"))
    ledger.resettle(MAY, **on("2022-08-08"))


def leave_loose_ends(ledger, folder, release):
    """Interest that FLEX is never credited, a pending dispute and, from release 2, a waiting proposal."""
    ledger.import_files(Files(folder, transfer("T-2", MAY, "CITY", "METRO", 500)), **on("2022-10-10"))
    ledger.resettle(MAY, interest=True, **on("2022-10-10"))
    ledger.open_dispute("D-0", Files(folder, fee("F-0", JUNE, "CITY", -100)), by="CITY", **on("2022-10-11"))
    if release >= 2:
        ledger.import_files(Files(folder, INPUTS), **on(LAST_DAY))
        ledger.bill(**on(LAST_DAY))
        control = {"setting": f"name,month,value\napproval,{MAY},two_person"}
        ledger.import_files(Files(folder, control), **on(LAST_DAY))
        rate = {"interest_rate": "quarter,annual_pct\n2022Q3,9"}
        ledger.import_files(Files(folder, rate), correct=True, **on(LAST_DAY))


def write_begun(release):
    for market in MARKETS:
        path = BEGUN / f"{Beginning(market, release)}.db"
        assert not path.exists(), f"{path} is never made again"
        with TemporaryDirectory() as folder, Ledger(path) as ledger:
            resettle_without_interest(ledger, Path(folder), market)
            leave_loose_ends(ledger, Path(folder), release)


if __name__ == "__main__":
    write_begun(int(sys.argv[1]))

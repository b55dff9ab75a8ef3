"""Summer 2021 and October 2026, told through the real commands."""

import io
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, redirect_stdout
from pathlib import Path

from commands.cli.demo.folder import ANALYST, GUIDES, LEDGER, MANAGER, PACK, prepare
from commands.writers.tables.terminal import inert, page_width, wrapped
from ledger.calendar import months_of
from ledger.errors import LedgerError
from ledger.messages import Message

Run = Callable[[Sequence[str]], int]

_typed = subprocess.list2cmdline if os.name == "nt" else shlex.join


def _quietly() -> AbstractContextManager[object]:
    return redirect_stdout(io.TextIOWrapper(io.BytesIO()))


def tell(wanted: Path, run: Run) -> None:
    folder = prepare(wanted)
    ledger = str(folder / LEDGER)

    def say(text: str) -> None:
        print("", *wrapped(inert(text), page_width(), "# ", "# "), sep="\n")

    def do(*words: str | Path, on: str | None = None, by: str = ANALYST) -> None:
        typed = list(map(str, words))
        print(f"\n$ icap-ledger {inert(_typed(typed))}\n", flush=True)
        unshown = ["--ledger", ledger]
        if on:
            unshown += ["--recorded-at", on, "--actor", by]
        if run([*typed, *unshown]) != 0:
            raise LedgerError(Message("internal_fault", f"the demo stopped at: {_typed(typed)}"))

    say(
        "Summer 2021. The spot prices, the IRM, the LCRs and NYCA's requirement are the published ones. "
        f"The companies and every other figure are invented: see {folder / 'README.md'}."
    )
    do("import", folder / "1-summer", on="2021-11-01")

    say("5 November. The analyst closes June, and then the other five months.")
    do("close", "2021-06", on="2021-11-05")
    with _quietly():
        for month in months_of("2021-summer"):
            if month != "2021-06":
                do("close", month, on="2021-11-05")

    say("METRO disputes June: the 120 MW that it took from CITY moved on 21 June, not the 16th. It is right.")
    claim = ("--by", "METRO", "--party", "CITY", "--reason", "Meter re-read")
    do("dispute", "open", "D-1", folder / "2-correction", *claim, on="2021-11-12")
    do("dispute", "resolve", "D-1", "--upheld", on="2021-11-19")

    say("Nothing was overwritten. Here is METRO's June as known before the correction, and after.")
    for day in ("2021-11-18", "2021-11-19"):
        do("statement", "2021-06", "--participant", "METRO", "--as-of", day)

    say(
        "28 February. Late findings come in. GEN was short in June, and this ledger rebates what it "
        "paid, with interest. FLEX reported an SCR's Change of Status after selling its August."
    )
    do("import", folder / "3-findings", on="2022-02-28")
    do("resettle", "--all", on="2022-02-28")

    say("Each participant gets a numbered invoice for all that has been issued.")
    do("bill", on="2022-02-28")

    say("30 March, the due date. The bank's wires are in, but ISLAND has paid short. The journal is posted.")
    with _quietly():
        do("import", folder / "4-cash", on="2022-03-30")
        do("journal", "--post", on="2022-03-30")
    do("receivables", "--on", "2022-04-15")

    say(
        "An auditor verifies the log, and works every issued version out again. CITY's own auditor gets a "
        "pack of evidence, with a workbook of live formulas, which can be checked without the ledger."
    )
    do("audit")
    do("evidence", "2021-06", "CITY", "--output", folder / PACK)
    do("verify", folder / PACK)

    say(
        "October 2026, on NYISO's posted spot results. Load in New York City now owes more in NYC than in "
        "G-J, so CITY is credited the difference at GHI."
    )
    do("import", folder / "5-october-2026", on="2026-10-01")
    do("statement", "2026-10", "--participant", "CITY")

    say(
        "That import also set approval to two_person, so the close waits for a manager. What buyers pay is "
        "what sellers get."
    )
    do("close", "2026-10", on="2026-10-01")
    do("approve", "1", on="2026-10-01", by=MANAGER)

    say(
        "October is billed, the cash comes in with the rest of ISLAND's, and all is posted, each time with "
        "the manager's approval. Nothing is left open. And of June's money, nothing is unexplained."
    )
    with _quietly():
        writes = (["bill"], ["import", str(folder / "6-cash")], ["journal", "--post"])
        for proposal, words in enumerate(writes, 2):
            do(*words, on="2026-10-09")
            do("approve", str(proposal), on="2026-10-09", by=MANAGER)
    do("receivables")
    do("balance", "2021-06")

    say(
        f"The files are in {folder}, to copy, and those of the manual's guides are in {folder / GUIDES}. "
        "To ask why a line is what it is, or to browse the ledger:"
    )
    # After `make demo` the command is not on the path.
    program = "icap-ledger" if shutil.which("icap-ledger") else sys.argv[0]
    for words in (["explain", "2021-06", "CITY", "--charge", "rebate"], ["serve"]):
        print(inert(_typed([program, *words, "--ledger", ledger])))

"""The ledger at the size of the whole market, beside the baselines."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

from benchmarks import baselines, market
from benchmarks.baselines import Clock
from benchmarks.processes import Words, timed, watched
from commands.actions.issuing.closing import resettle
from commands.reports.oversight.auditing import verify_chain
from commands.reports.oversight.status import status
from commands.reports.statements import freshness
from icap_ledger import Ledger
from ledger.store.batches import Stamp
from ledger.store.store import Store

# The work, what was measured, the target, and whether it was met (None: no target).
Result = tuple[str, str, str, bool | None]

MONTH = f"{market.LAST_YEAR + 1}-04"  # a Capability Year's last month reads the most
YEAR = f"{market.LAST_YEAR}-05..{MONTH}"
MOST_MEGABYTES = 500
WORKED_JUNE = Path(__file__).parent.parent / "tests" / "scenarios" / "worked-june"


def measure(folder: Path, years: int) -> Iterator[Result]:
    folders = market.write_years(folder, years)
    whole, one_year = str(folder / "ledger.db"), str(folder / "one-year.db")
    stock, raw = baselines.stock(folder / "stock.db", folders), baselines.raw(folder / "raw.db", folders)
    (folder / "stock.db").unlink()
    facts = stock.facts
    for name, t in (("The stock way", stock), ("Raw sqlite3", raw)):
        yield (
            name,
            f"{facts:,} facts: appends {facts / t.append:,.0f}/s, replays {facts / t.replay:,.0f}/s",
            "",
            None,
        )

    importing = Clock()
    for year in folders:
        with importing.running(), Ledger(whole) as ledger:
            ledger.import_files(year)
    ratio = stock.append / importing.seconds
    yield (
        "Import from CSV",
        f"{ratio:.1f}x ({facts / importing.seconds:,.0f}/s)",
        "3x the stock append",
        ratio >= 3,
    )
    year_import = watched(["import", folders[-1], "--ledger", one_year])
    ratio = stock.append / years / year_import.seconds
    yield "One year's import, whole process", f"{ratio:.1f}x ({year_import.seconds:.1f} s)", "", None
    market.close_years(whole, folders)
    market.close_years(one_year, folders[-1:])

    verifying = Clock()
    with verifying.running(), Store(whole) as store:
        verify_chain(store)
    ratio = stock.replay / verifying.seconds
    yield (
        "Verifying the chain",
        f"{ratio:.0f}x ({verifying.seconds:.2f} s)",
        "10x the stock replay",
        ratio >= 10,
    )
    audit = watched(["audit", "--ledger", whole])
    ratio = audit.seconds / stock.replay
    measured = f"{ratio:.2f}x ({audit.seconds:.1f} s / {stock.replay:.1f} s)"
    yield f"Audit of {12 * years} closes", measured, "at most 2x the stock replay", ratio <= 2

    yield from _statements(folder, whole, one_year, years)
    statement = watched(["statement", MONTH, "--ledger", whole])
    year_of_lines = watched(["statement", YEAR, "--ledger", whole])
    for name, cost in (
        ("statement", statement),
        ("a year of statements", year_of_lines),
        ("audit", audit),
        ("importing a year", year_import),
    ):
        met = cost.megabytes < MOST_MEGABYTES
        yield f"Memory, {name}", f"{cost.megabytes:.0f} MB", f"under {MOST_MEGABYTES} MB", met
    yield from _after_one_correction(folder, whole, years)
    yield from _ten_times(folder)


def _statements(folder: Path, whole: str, one_year: str, years: int) -> Iterator[Result]:
    with Ledger(folder / "june.db") as ledger:
        ledger.import_files(WORKED_JUNE / "step-1", WORKED_JUNE / "step-2")
    june, long, short, year, helping = timed(
        ["statement", "2021-06", "--ledger", folder / "june.db"],
        ["statement", MONTH, "--ledger", whole],
        ["statement", MONTH, "--ledger", one_year],
        ["statement", YEAR, "--ledger", whole],
        ["--help"],
    )
    for work, seconds, base, most, of in (
        ("A market month's statement", long, june, 3, "worked-june's"),
        (f"That month, in a ledger of {years} years", long, short, 1.25, "one year's"),
        ("A year of statements in one command", year, long, 5, "one month's"),
        ("--help", helping, june, 0.5, "worked-june's statement"),
    ):
        measured = f"{seconds / base:.2f}x ({seconds:.2f} s / {base:.2f} s)"
        yield work, measured, f"at most {most}x {of}", seconds / base <= most


def _after_one_correction(folder: Path, whole: str, years: int) -> Iterator[Result]:
    """A payment belongs to one month's pool, so one month is all that correcting it can touch."""
    copy, file = folder / "corrected.db", folder / "payment.csv"
    shutil.copy(whole, copy)
    with Ledger(copy) as ledger:
        row = next(iter(ledger.view().facts("payment", MONTH)))
        names = ("id", "date", "participant", "month", "location")
        file.write_text(
            f"{','.join(names)},amount\n{','.join(str(row[n]) for n in names)},{row['amount'] + 1}\n"
        )
        ledger.import_files(file, correct=True, reason="benchmark")
    with Store(str(copy)) as store:
        for name, work in (
            ("status", lambda: status(store.known())),
            ("resettle --all", lambda: resettle(store, None, Stamp())),
        ):
            with patch.object(freshness, "rework", wraps=freshness.rework) as rework:
                work()
            measured = f"{rework.call_count} of {12 * years} months recomputed"
            yield f"{name} after correcting a payment", measured, "1 month", rework.call_count == 1


def _ten_times(folder: Path) -> Iterator[Result]:
    month, costs, sizes = f"{market.LAST_YEAR}-10", [], []
    for scale in (1, 10):
        facts, ledger = market.write_one_period(folder / f"x{scale}", scale), folder / f"x{scale}.db"
        sizes.append(sum(path.read_bytes().count(b"\n") - 1 for path in facts.iterdir()))
        commands: list[Words] = [["import", facts], ["statement", month]]
        costs.append([watched([*words, "--ledger", ledger]) for words in commands])
    growth = sizes[1] / sizes[0]
    for name, small, large in zip(("import", "statement"), *costs, strict=True):
        time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
        measured = (
            f"time {time:.1f}x ({large.seconds:.1f} s), memory {memory:.1f}x ({large.megabytes:.0f} MB)"
        )
        yield f"Ten times the size: {name}", measured, f"at most {growth:.1f}x", max(time, memory) <= growth

"""Import and audit at the size of the whole market, beside the baselines."""

import shutil
from collections.abc import Iterator
from statistics import median
from unittest.mock import patch

from benchmarks import baselines
from benchmarks.baselines import Clock, Timings
from benchmarks.ground import MONTH, Ground, fill
from benchmarks.memory import under_the_limit
from benchmarks.processes import watched
from benchmarks.programs import Program
from benchmarks.results import Result, at_most, ratio
from commands.actions.issuing.closing import resettle
from commands.reports.oversight.auditing import verify_chain
from commands.reports.oversight.status import status
from icap_ledger import Ledger
from ledger.store.batches import Stamp
from ledger.store.store import Store
from projections.settlement import Settlement

IMPORTS = 3
LEAST_TIMES_THE_APPEND = 6
MOST_OF_THE_REPLAY = 0.4


def _rates(name: str, t: Timings) -> Result:
    return Result(
        name, f"{t.facts:,} facts: appends {t.facts / t.append:,.0f}/s, replays {t.facts / t.replay:,.0f}/s"
    )


def _import_seconds(ground: Ground, program: Program) -> float:
    path = ground.path(program, "timed")
    seconds = fill(program, "import", path, *ground.facts)
    path.unlink()
    return seconds


def importing(ground: Ground) -> Iterator[Result]:
    stock = ground.stock
    yield _rates("The stock way", stock)
    turns = [[_import_seconds(ground, program) for program in ground.programs] for _ in range(IMPORTS)]
    seconds = list(map(median, zip(*turns, strict=True)))
    now, before = (f"{stock.append / s:.1f}x ({stock.facts / s:,.0f}/s)" for s in seconds)
    met = stock.append / seconds[0] >= LEAST_TIMES_THE_APPEND
    yield Result("Import from CSV", now, f"{LEAST_TIMES_THE_APPEND}x the stock append", met, before)
    costs = [
        watched(program.command("import", ground.facts[-1], "--ledger", ground.path(program, "one-import")))
        for program in ground.programs
    ]
    now, before = (f"{stock.append / ground.years / c.seconds:.1f}x ({c.seconds:.1f} s)" for c in costs)
    yield Result("One year's import, whole process", now, release=before)
    yield under_the_limit("importing a year", *costs)
    yield _rates("Raw sqlite3", baselines.raw(ground.folder / "raw.db", ground.facts))


def auditing(ground: Ground) -> Iterator[Result]:
    ledgers, replay, verifying = ground.whole, ground.stock.replay, Clock()
    with verifying.running(), Store(str(ledgers[0])) as store:
        verify_chain(store)
    times = replay / verifying.seconds
    yield Result(
        "Verifying the chain",
        f"{times:.0f}x ({verifying.seconds:.2f} s)",
        "10x the stock replay",
        times >= 10,
    )
    now, before = (
        watched(program.command("audit", "--ledger", ledger))
        for program, ledger in zip(ground.programs, ledgers, strict=True)
    )
    work, release = f"Audit of {12 * ground.years} closes", ratio(before.seconds, replay)
    yield at_most(work, now.seconds, replay, MOST_OF_THE_REPLAY, "the stock replay", release)
    yield under_the_limit("audit", now, before)


def after_one_correction(ground: Ground) -> Iterator[Result]:
    """A payment belongs to one month's pool, so one month is all that correcting it can touch."""
    copy, file = ground.folder / "corrected.db", ground.folder / "payment.csv"
    shutil.copy(ground.whole[0], copy)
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
            with patch.object(Settlement, "worked", autospec=True, side_effect=Settlement.worked) as worked:
                work()
            months = len({call.args[0].month.name for call in worked.call_args_list})
            measured = f"{months} of {12 * ground.years} months recomputed"
            yield Result(f"{name} after correcting a payment", measured, "1 month", months == 1)

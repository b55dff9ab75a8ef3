"""Working out what a change would do: previews, proposals and disputes."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

from benchmarks.filling import close_each
from benchmarks.ground import LEDGER, MONTH, Ground, running
from benchmarks.market import LAST_YEAR
from benchmarks.results import AMOUNTS, Result, Timed, against_earlier, compared, memory
from benchmarks.timing import Cost, cost_and_memory_of, cost_of, output_of, take_turns
from icap_ledger import Ledger
from ledger.calendar import add_months
from projections.settlement import Settlement

PROPOSED = "Proposal 1"


def of_a_load(ground: Ground) -> Iterator[Result]:
    correct = ["import", ground.corrected_load(1), "--correct", "--reason", "Misread"]
    guarded = ground.copy_of(ground.whole())
    output_of(ground.ours.command("import", _second_person(ground), "--ledger", guarded))

    def proposing() -> Cost:
        ledger = ground.copy_of(guarded)  # the same work is proposed only once in a ledger
        cost = cost_of(ground.ours.command(*correct, "--ledger", ledger), says=PROPOSED)
        shutil.rmtree(ledger.parent)
        return cost

    costs = take_turns(
        ground.turns,
        preview=running(ground.ours, *correct, "--dry-run", "--ledger", ground.whole(), says="Dry run"),
        proposal=proposing,
        statement=ground.market_statement(ground.ours),
    )
    statement = Timed("A market month's statement", costs["statement"])
    yield compared(Timed("One corrected load, previewed", costs["preview"]), statement, 3)
    yield compared(Timed("One corrected load, proposed", costs["proposal"]), statement, 3)


def of_a_year(ground: Ground) -> Iterator[Result]:
    facts = ground.facts()

    def proposing() -> Cost:
        ledger = ground.new_ledger(ground.ours, _second_person(ground))
        return cost_of(ground.ours.command("import", facts, "--ledger", ledger), says=PROPOSED)

    def importing() -> Cost:
        ledger = ground.new_folder() / LEDGER
        return cost_and_memory_of(ground.ours.command("import", facts, "--ledger", ledger))

    costs = take_turns(ground.turns, proposal=proposing, plain=importing)
    plain = Timed("A year's `import`", costs["plain"])
    yield compared(Timed("A year's `import`, proposed", costs["proposal"]), plain)
    yield memory(plain)


def _second_person(ground: Ground) -> Path:
    """A file that makes each later write a proposal. No month of the market reads it."""
    return ground.new_file("setting.csv", "name,month,value", f"approval,{add_months(MONTH, 1)},two_person")


def of_disputes(ground: Ground) -> Iterator[Result]:
    listing = ["dispute", "list", "--ledger", ground.disputed()]
    costs = take_turns(
        ground.turns,
        ours=running(ground.ours, *listing, says="D-2"),
        earlier=running(ground.earlier, *listing, says="D-2"),
        statement=ground.market_statement(ground.ours),
    )
    work = Timed("`dispute list`, with two disputes about loads", costs["ours"])
    yield compared(work, Timed("A market month's statement", costs["statement"]))
    yield against_earlier(work, costs["earlier"], 0.25)


def of_a_payment(ground: Ground) -> Iterator[Result]:
    """Count the months settled again. A payment belongs to one month's pool, so it can touch only that."""
    location = ground.new_ledger(ground.ours, ground.facts())
    close_each(str(location), str(LAST_YEAR))
    with Ledger(location) as ledger:
        payment = next(iter(ledger.view().facts("payment", MONTH)))
        row = {name: str(payment[name]) for name in ("id", "date", "participant", "month", "location")}
        row["amount"] = str(payment["amount"] + 1)
        file = ground.new_file("payment.csv", ",".join(row), ",".join(row.values()))
        ledger.import_files(file, correct=True, reason="Misread")
    commands = {"status": lambda ledger: ledger.view().status(), "resettle --all": Ledger.resettle}
    for name, work in commands.items():
        counting = patch.object(Settlement, "parts", autospec=True, side_effect=Settlement.parts)
        with Ledger(location) as ledger, counting as worked:
            work(ledger)
        months = len({call.args[0].month.name for call in worked.call_args_list})
        measured = f"{months} of 12 months settled again"
        yield Result(AMOUNTS, f"`{name}` after correcting a payment", (measured,), "1 month", months == 1)

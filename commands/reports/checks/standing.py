"""All that stands against a month."""

from datetime import date

from commands.reports.checks.history import History
from ledger.calendar import day_of
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding, largest_first
from projections.checks.registry import error_checks, every_check, run_checks
from projections.settlement import Settlement


def day_of_batch(snapshot: Snapshot) -> date:
    """Give what stands for today where none is given, so that an answer as known at a batch never changes."""
    batch = snapshot.last_batch()
    return day_of(batch.time) if batch else date.min


def possible_errors(settlement: Settlement) -> list[Finding]:
    return run_checks(settlement, error_checks())


def milder_findings(settlement: Settlement) -> list[Finding]:
    """Run the checks that give no error."""
    return run_checks(settlement, [check for check in every_check() if check.severity != "error"])


def findings_in(snapshot: Snapshot, settlement: Settlement, today: date | None = None) -> list[Finding]:
    history = History(snapshot, settlement).standing(today or day_of_batch(snapshot))
    return largest_first([*possible_errors(settlement), *milder_findings(settlement), *history])


def month_findings(snapshot: Snapshot, month: str, today: date | None = None) -> list[Finding]:
    """Give all that `check` finds. Only this proves the month's balance, which no write waits for."""
    from commands.reports.balance.report import unexplained_money

    settlement = Settlement(snapshot, month)
    return largest_first(
        [*findings_in(snapshot, settlement, today), *unexplained_money(snapshot, settlement)]
    )

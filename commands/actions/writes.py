"""What every write says of itself."""

from dataclasses import replace

from commands.actions.recorded import Recorded
from commands.files.writing.report import Report
from ledger.errors import UsageError
from ledger.store.batches import Stamp


def require_reason(stamp: Stamp, what: str) -> None:
    if not (stamp.reason or "").strip():
        raise UsageError(f"{what} needs --reason TEXT, for the log")


def written(report: Report, batch: int | None, stamp: Stamp) -> Report:
    """A write's report, closing with what became of it."""
    idle = "Dry run: nothing was recorded." if stamp.dry_run else "Nothing changed, so no batch was made."
    notes = [*report.notes, f"Recorded as batch {batch}." if batch else idle]
    report = replace(report, batch=batch, notes=notes, warnings=[*stamp.warnings, *report.warnings])
    return Recorded(**vars(report)) if batch else report

"""The errors that stand in a month's facts, for reports that show its money without settling it."""

from collections.abc import Collection, Iterable

from commands.reports.common.finding_text import as_warnings
from commands.reports.common.kept_findings import KeptFinding, acceptances, kept_event
from commands.reports.statements.checked import CheckedMonths, Note
from commands.reports.statements.later_kinds import with_later_kinds
from commands.reports.statements.resettlement import Reworked
from commands.reports.statements.versions import versions_of
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding, largest_first
from projections.checks.registry import MISSING_INPUT, REVISION, find_errors


class MonthErrors:
    """Checks a month again only where a batch could have changed its errors."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._checked = CheckedMonths(snapshot)

    def count(self, month: str, reworked: Reworked | None = None) -> int:
        """Count a month's errors. `reworked` saves settling it again."""
        counted = self._counted_before(month)
        if counted is None:
            return len(self._find(month, reworked))
        return counted

    def of(self, month: str) -> list[Finding]:
        """List a month's errors."""
        if self._counted_before(month) == 0:
            return []
        return self._find(month, None)

    def _find(self, month: str, reworked: Reworked | None) -> list[Finding]:
        reworked = reworked or Reworked(self._snapshot, month)
        errors = find_errors(reworked.settlement)
        self._checked.put(_note_name(month), reworked.reads, errors=len(errors))
        return errors

    def _counted_before(self, month: str) -> int | None:
        """Give the count of the last version, or of an earlier run, if it still holds."""
        kept = self._kept_by_last_version(month)
        if kept and not self._snapshot.touched(kept.reads, kept.batch):
            return kept.errors
        note = self._checked.holding(_note_name(month))
        return note.errors if note else None

    def _kept_by_last_version(self, month: str) -> Note | None:
        versions = versions_of(self._snapshot, month)
        if not versions:
            return None
        kept = kept_event(self._snapshot, month, len(versions))
        if kept is None or kept.revision != REVISION:
            return None
        last = versions[-1]
        return Note(last.read_batch, with_later_kinds(last, kept.reads), errors=kept.errors)


def _note_name(month: str) -> str:
    return f"{month}.errors{REVISION}"


def standing_errors(snapshot: Snapshot, months: Iterable[str], assuming: bool = False) -> list[Finding]:
    """List these months' errors, less those that a month's last version accepted.

    A report that is `assuming` what a month lacks is not told that it lacks it.
    """
    errors = MonthErrors(snapshot)
    standing = []
    for month in sorted(set(months)):
        found = errors.of(month)
        if assuming:
            found = [error for error in found if error.name != MISSING_INPUT]
        if not found:
            continue
        accepted = acceptances(snapshot, month)
        for error in found:
            if KeptFinding.of(error).as_accepted not in accepted:
                standing.append(error)
    return largest_first(standing)


def error_warnings(
    snapshot: Snapshot, months: Iterable[str], participants: Collection[str] = ()
) -> list[str]:
    """Word these months' errors as warnings."""
    return as_warnings(concerning(standing_errors(snapshot, months), participants))


def concerning(errors: list[Finding], participants: Collection[str]) -> list[Finding]:
    """Keep the errors of these participants, if any are named, and those that name nobody."""
    if not participants:
        return list(errors)
    return [error for error in errors if error.participant in ("", *participants)]

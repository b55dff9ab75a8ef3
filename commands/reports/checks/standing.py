"""All that stands against a month, and how many of those are errors."""

from datetime import date
from typing import NamedTuple

from commands.reports.checks.history import History, final_day
from commands.reports.findings.kept import kept_event
from commands.reports.statements.checked import Checked
from ledger.calendar import day_of
from ledger.events import VersionIssued
from ledger.lookup import Read, Watched
from ledger.store.known import Known
from projections.checks.finding import Finding, largest_first
from projections.checks.registry import REVISION, every_check, findings_of
from projections.settlement import Settlement


def day_of_batch(known: Known) -> date:
    """What stands for today where none is given, so that an answer as known at a batch never changes."""
    batch = known.last_batch()
    return day_of(batch.time) if batch else date.min


def possible_errors(settlement: Settlement) -> list[Finding]:
    return findings_of(settlement, [check for check in every_check() if check.severity == "error"])


def milder_findings(settlement: Settlement) -> list[Finding]:
    """Run the checks that give no error."""
    return findings_of(settlement, [check for check in every_check() if check.severity != "error"])


def findings_in(known: Known, settlement: Settlement, today: date | None = None) -> list[Finding]:
    history = History(known, settlement).standing(today or day_of_batch(known))
    return largest_first([*possible_errors(settlement), *milder_findings(settlement), *history])


def month_findings(known: Known, month: str) -> list[Finding]:
    return findings_in(known, Settlement(known, month))


class Counted(NamedTuple):
    batch: int
    reads: list[Read]
    errors: int


class ErrorCounts:
    """A month is checked again only where a batch could have changed its errors."""

    def __init__(self, known: Known, today: date | None) -> None:
        self.known = known
        self.day = today or day_of_batch(known)
        self._checked = Checked(known)

    def of(self, month: str, version: VersionIssued | None, *, stale: bool) -> int:
        final = final_day(self.known, month) if stale else None
        return self._in_facts(month, version) + bool(final and self.day > final)

    def count(self, settlement: Settlement) -> int:
        return sum(finding.severity == "error" for finding in possible_errors(settlement))

    def _in_facts(self, month: str, version: VersionIssued | None) -> int:
        known, name, earlier = self.known, f"{month}.errors{REVISION}", []
        if version and (kept := kept_event(known, month, version.version)) and kept.revision == REVISION:
            earlier.append(Counted(version.read_batch, kept.reads, kept.errors))
        if note := self._checked.get(name):
            earlier.append(Counted(note.batch, note.reads, note.errors))
        for counted in earlier:
            if not known.touched(counted.reads, counted.batch):
                return counted.errors
        watched = Watched(known)
        errors = self.count(Settlement(watched, month))
        self._checked.put(name, watched.reads, errors=errors)
        return errors

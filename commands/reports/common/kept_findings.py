"""The findings that stood when a version was issued."""

from typing import Any, NamedTuple

from commands.reports.common.finding_text import detail, tally
from commands.writers.kept_messages import kept_parts, revived
from commands.writers.shell import for_a_shell
from ledger.events import FINDINGS, VERSIONS, FindingsKept
from ledger.exact import plain
from ledger.messages import Call, Message
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding


class KeptFinding(NamedTuple):
    """A finding as it is stored: the field names are part of the stored format."""

    id: str
    finding: str
    severity: str
    participant: str
    location: str
    ref: str
    amount: str | None
    section: str
    detail: str
    accepted_by: str = ""
    reason: str = ""

    @property
    def as_accepted(self) -> tuple[str, str | None]:
        """The id and the dollars, which are what is accepted: an acceptance lapses when they change."""
        return self.id, self.amount

    def stored(self) -> dict[str, Any]:
        return self._asdict() | {"detail": for_a_shell(self.detail)} | kept_parts([self.detail])

    @classmethod
    def of_stored(cls, stored: dict[str, Any]) -> "KeptFinding":
        kept = cls(**{name: stored[name] for name in cls._fields})
        return kept._replace(detail=revived(kept.detail, stored))

    @classmethod
    def of(cls, finding: Finding, *, origins: bool = True) -> "KeptFinding":
        amount = None if finding.amount is None else plain(finding.amount, 2, 2)
        return cls(
            id=finding.id,
            finding=finding.name,
            severity=finding.severity,
            participant=finding.participant,
            location=finding.location,
            ref=finding.ref,
            amount=amount,
            section=finding.section,
            detail=detail(finding, origins=origins),
        )


def kept_event(snapshot: Snapshot, month: str, version: int) -> FindingsKept | None:
    """Give the findings that a version kept, or None if a release without checks issued it."""
    events = snapshot.events(FINDINGS + month)
    return next((event for _, event in events if event.version == version), None)


def kept_findings_in(event: FindingsKept) -> list[KeptFinding]:
    return list(map(KeptFinding.of_stored, event.findings))


def acceptances(snapshot: Snapshot, month: str) -> dict[tuple[str, str | None], KeptFinding]:
    """Give the findings that the month's last version accepted."""
    event = kept_event(snapshot, month, snapshot.extent(VERSIONS + month).version)
    if not event:
        return {}
    return {finding.as_accepted: finding for finding in kept_findings_in(event) if finding.accepted_by}


def kept_notes(snapshot: Snapshot, month: str, version: int) -> list[str]:
    """Sum up the findings that a version kept, and say who accepted any."""
    event = kept_event(snapshot, month, version)
    if not event or not event.findings:
        return []
    findings = kept_findings_in(event)
    counts = tally(finding.severity for finding in findings)
    more = Message("see_also", " See ", Call("check", month, version=version), ".")
    notes: list[str] = [Message("findings", f"Findings when it was issued: {counts}.", more)]
    for finding in findings:
        if finding.accepted_by:
            notes.append(f"{finding.id} was accepted by {finding.accepted_by}: {finding.reason}")
    return notes

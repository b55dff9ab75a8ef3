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
        """What an acceptance is of. It is of the finding as it was, so it lapses when the dollars change."""
        return self.id, self.amount

    def stored(self) -> dict[str, Any]:
        return self._asdict() | {"detail": for_a_shell(self.detail)} | kept_parts([self.detail])

    @classmethod
    def of_stored(cls, stored: dict[str, Any]) -> "KeptFinding":
        kept = cls(**{name: stored[name] for name in cls._fields})
        return kept._replace(detail=revived(kept.detail, stored))

    @classmethod
    def of(cls, f: Finding, *, origins: bool = True) -> "KeptFinding":
        amount = None if f.amount is None else plain(f.amount, 2, 2)
        return cls(
            f.id,
            f.name,
            f.severity,
            f.participant,
            f.location,
            f.ref,
            amount,
            f.section,
            detail(f, origins=origins),
        )


def kept_event(snapshot: Snapshot, month: str, version: int) -> FindingsKept | None:
    """Give the findings that a version kept, or None if a release without checks issued it."""
    return next((event for _, event in snapshot.events(FINDINGS + month) if event.version == version), None)


def kept_in(event: FindingsKept) -> list[KeptFinding]:
    return list(map(KeptFinding.of_stored, event.findings))


def acceptances(snapshot: Snapshot, month: str) -> dict[tuple[str, str | None], KeptFinding]:
    """Give the findings that the month's last version accepted."""
    event = kept_event(snapshot, month, snapshot.extent(VERSIONS + month).version)
    return {kept.as_accepted: kept for kept in kept_in(event) if kept.accepted_by} if event else {}


def kept_notes(snapshot: Snapshot, month: str, version: int) -> list[str]:
    event = kept_event(snapshot, month, version)
    if not event or not (kept := kept_in(event)):
        return []
    standing = f"Findings when it was issued: {tally(k.severity for k in kept)}."
    accepted = (f"{k.id} was accepted by {k.accepted_by}: {k.reason}" for k in kept if k.accepted_by)
    more = Message("see_also", " See ", Call("check", month, version=version), ".")
    return [Message("findings", standing, more), *accepted]

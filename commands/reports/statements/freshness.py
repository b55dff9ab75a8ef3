"""Whether a closed month still stands, settling it again only where a batch could have changed it."""

from typing import NamedTuple

from commands.reports.statements.checked import CheckedMonths, Note
from commands.reports.statements.later_kinds import with_later_kinds
from commands.reports.statements.resettlement import Reworked
from commands.reports.statements.versions import version_of, versions_of
from commands.reports.statements.waivers import last_waiver, waived_changes
from ledger.aggregates.waiver import Waiver
from ledger.errors import SettlementError
from ledger.events import VersionIssued
from ledger.lookup import Read
from ledger.messages import Message
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import Change
from projections.settlement import Settlement


class Freshness:
    def __init__(self, snapshot: Snapshot, *, trust_notes: bool = True) -> None:
        self.snapshot = snapshot
        self._checked = CheckedMonths(snapshot)
        self._trust_notes = trust_notes

    def last_confirmed(self, version: VersionIssued) -> Note:
        """Give the last batch at which the facts are known to give this version, and what it then read."""
        if self._trust_notes:
            note = self._checked.get(_note_name(version))
            if note and note.batch >= version.read_batch:
                return note
        return Note(version.read_batch, with_later_kinds(version, version.reads))

    def reads(self, version: VersionIssued) -> list[Read] | None:
        """Give what the month reads now; None where only settling it again can tell."""
        confirmed = self.last_confirmed(version)
        if self.snapshot.touched(confirmed.reads, confirmed.batch):
            return None
        return confirmed.reads

    def stale(self, version: VersionIssued) -> Reworked | None:
        """Give the month settled again, if resettling it would bill anything. `version` is its last."""
        if self.reads(version) is not None:
            return None
        if self.reads_while_waived(version) is not None:
            return None
        reworked = Reworked(self.snapshot, version.month)
        if reworked.resettlement.unbilled:
            return reworked
        # The version's own note says that the facts give it, which under a waiver they do not.
        self._checked.put(_note_name(version, reworked.resettlement.standing_waiver), reworked.reads)
        return None

    def reads_while_waived(self, version: VersionIssued) -> list[Read] | None:
        """Give what the month reads now, if its waiver is known to stand without settling it again."""
        waiver = last_waiver(self.snapshot, version.month, version.version)
        if waiver is None:
            return None
        reads = with_later_kinds(version, [(kind, first, last) for kind, first, last in waiver.reads])
        if not self.snapshot.touched(reads, waiver.read_batch):
            return reads
        note = self._checked.holding(_note_name(version, waiver)) if self._trust_notes else None
        return note.reads if note else None

    def standing_waiver(self, version: VersionIssued) -> Waiver | None:
        """Give the waiver that keeps a month from being stale. `version` is its last."""
        waiver = last_waiver(self.snapshot, version.month, version.version)
        if waiver is None or self.reads(version) is not None:
            return None
        if self.reads_while_waived(version) is not None:
            return waiver
        try:
            return Reworked(self.snapshot, version.month).resettlement.standing_waiver
        except SettlementError:
            return None

    def is_stale(self, month: str) -> bool:
        """Say whether a closed month has anything to bill, or can no longer be settled."""
        try:
            return self.stale(version_of(self.snapshot, month)) is not None
        except SettlementError:
            return True


class Waived(NamedTuple):
    waiver: Waiver
    changes: list[Change]


def waived_in(snapshot: Snapshot, month: str) -> Waived | None:
    """Give the waiver that stands for a month, with its changes. An open month has none."""
    versions = versions_of(snapshot, month)
    waiver = Freshness(snapshot).standing_waiver(versions[-1]) if versions else None
    if waiver is None:
        return None
    return Waived(waiver, waived_changes(waiver.lines))


def _note_name(version: VersionIssued, waiver: Waiver | None = None) -> str:
    name = f"{version.month}.v{version.version}"
    return f"{name}.waiver{waiver.number}" if waiver else name


def require_substance(settlement: Settlement) -> None:
    """Refuse a blank month, since a mistyped one must not close as an empty statement."""
    if settlement.is_blank():
        cause = f"{settlement.month.name} has no lines and no auction_result: nothing to close"
        raise SettlementError(Message("missing_fact", cause))

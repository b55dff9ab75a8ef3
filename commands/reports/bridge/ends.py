"""One end of a bridge: a month's lines as first billed, and what has corrected them since."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from commands.reports.common.finding_text import money_warnings
from commands.reports.common.months import months_with_facts
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.freshness import Freshness, waived_in
from commands.reports.statements.versions import (
    StoredLine,
    stored_changes,
    stored_lines,
    stored_statement,
    versions_of,
)
from commands.reports.statements.waivers import in_words
from ledger.errors import SettlementError
from ledger.events import VersionIssued
from ledger.messages import Message
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import Change
from projections.settlement import Settlement


@dataclass(frozen=True)
class End:
    month: str
    first: Sequence[StoredLine]  # version 1, or an open month's statement
    warnings: Sequence[str]
    version: int | None = None  # the last
    resettled: Sequence[Change] = ()
    unbilled: Sequence[Change] = ()
    waived: Sequence[Change] = ()

    @property
    def corrections(self) -> list[Change]:
        return [*self.resettled, *self.unbilled]

    @property
    def label(self) -> str:
        """The month and what it is taken from, for a title."""
        if self.version is None:
            return f"{self.month} (open)"
        if self.unbilled:
            return f"{self.month} (version {self.version} and unbilled changes)"
        return f"{self.month} (version {self.version})"

    @property
    def note(self) -> str:
        if self.version is None:
            return f"{self.month} is open, and is taken as the facts stand."
        sentences = [f"{self.month} is at version {self.version}."]
        if self.resettled:
            sentences.append(f"Resettled since version 1: {in_words(self.resettled)}.")
        if self.unbilled:
            sentences.append(f"Not yet billed, and counted: {in_words(self.unbilled)}.")
        if self.waived:
            sentences.append(f"Waived, and not counted: {in_words(self.waived)}.")
        return " ".join(sentences)

    def only(self, participants: Collection[str]) -> "End":
        """Keep these participants' lines and changes, if any are named."""
        if not participants:
            return self

        def theirs(changes: Sequence[Change]) -> list[Change]:
            return [change for change in changes if change.key.participant in participants]

        return replace(
            self,
            first=[line for line in self.first if line[0] in participants],
            resettled=theirs(self.resettled),
            unbilled=theirs(self.unbilled),
            waived=theirs(self.waived),
        )


def end_at(snapshot: Snapshot, month: str, participants: Collection[str]) -> End:
    versions = versions_of(snapshot, month)
    if versions:
        return _closed(snapshot, versions[-1], participants).only(participants)
    return _open(snapshot, month).only(participants)


def _closed(snapshot: Snapshot, last: VersionIssued, participants: Collection[str]) -> End:
    month = last.month
    first = stored_lines(snapshot, month, 1)
    resettled = []
    if last.version > 1:
        resettled = stored_changes(first, stored_lines(snapshot, month, last.version))
    stale = Freshness(snapshot).stale(last)
    waived = None if stale else waived_in(snapshot, month)
    return End(
        month,
        first,
        warnings=error_warnings(snapshot, [month], participants),
        version=last.version,
        resettled=resettled,
        unbilled=stale.resettlement.unbilled if stale else (),
        waived=waived.changes if waived else (),
    )


def _open(snapshot: Snapshot, month: str) -> End:
    settlement = Settlement(snapshot, month)
    lines = stored_statement(settlement)
    # A company may owe nothing for a month, but published prices alone do not show that.
    if not lines and (settlement.is_blank() or month not in months_with_facts(snapshot, published=False)):
        raise SettlementError(Message("missing_fact", f"no fact gives {month} a line"))
    return End(month, lines, money_warnings(settlement))

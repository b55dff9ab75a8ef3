"""What those who keep the ledger work from: proposals, missing inputs, published figures and counts."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from commands.actions.approving import proposed_changes
from commands.files.writing.report import Report
from commands.reports.approvals.proposals import proposal_numbered, proposals, shown
from commands.reports.market.published import published
from commands.reports.sight.sight import Sight, scrs_of
from commands.reports.statements.statement import statement
from commands.reports.statements.versions import version_of
from commands.web.access import Access
from commands.web.shared_reports import SharedReports
from ledger.calendar import Span
from ledger.catalog import all_kinds, kind_named
from ledger.editions import LATEST
from ledger.errors import Hinted, SettlementError
from ledger.kinds import Kind, Values
from ledger.lookup import ALWAYS
from ledger.store.known import Known
from projections.month import Month


class Missing(NamedTuple):
    causes: Sequence[str] = ()
    hints: Sequence[str] = ()


class KeepingView:
    def __init__(self, shared: SharedReports, access: Access) -> None:
        self._known, self._of, self._access = shared.known, shared.of, access

    def proposals(self) -> Report:
        self._access.require_whole()
        return self._of(proposals)

    def proposal(self, number: int) -> Report:
        """Its effect, as its proposer was shown it."""
        self._access.require_whole()
        return shown(proposal_numbered(self._known, number))

    def proposed_changes(self, number: int) -> Report:
        self._access.require_whole()
        return self._of(proposed_changes, number)

    def published(self, months: Span) -> Report:
        """Whether a figure is needed can depend on anyone's facts."""
        self._access.require_whole()
        return self._of(published, months)

    def missing(self, month: str) -> Missing:
        self._access.require_whole()
        try:
            self._of(statement, month, None)
        except SettlementError as error:
            hints = {hint for cause in error.causes if isinstance(cause, Hinted) for hint in cause.hints}
            return Missing(error.causes, sorted(hints))
        return Missing()

    def on_older_rules(self, month: str) -> bool:
        return Month(self._known, month).edition != LATEST

    def fact_counts(self) -> dict[str, int]:
        """Of the facts in force that may be seen."""
        return self._of(_counts, None if self._access.whole else self._access.own)

    def seen_facts_changed(self, month: str) -> bool:
        """Whether any fact that may be seen, of those that the last version read, has changed since."""
        version = version_of(self._known, month)
        then = self._known.at(version.read_batch)
        for name in {kind for kind, _ in self._known.touched(version.reads, version.read_batch)}:
            spans = [(first, last) for kind, first, last in version.reads if kind == name]
            old, new = (_seen(known, self._access, kind_named(name), spans) for known in (then, self._known))
            if old != new:
                return True
        return False


def _seen(known: Known, sight: Sight, kind: Kind, spans: Sequence[Span]) -> set[Values]:
    streams = sorted({stream for span in spans for stream in known.streams(kind.name, span)})
    return {e.values for e in known.entries(kind, streams).values() if sight.sees_fact(kind, e.values)}


def _counts(known: Known, participants: frozenset[str] | None) -> dict[str, int]:
    sight = Sight(participants, partial(scrs_of, known, participants or ()))
    return {name: len(_seen(known, sight, kind, [ALWAYS])) for name, kind in all_kinds().items()}

"""What those who keep the ledger work from: proposals, missing inputs, published figures and counts."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from commands.actions.approvals import proposed_changes
from commands.reports.common.visibility import Visibility, enrolled_months
from commands.reports.market.published import published
from commands.reports.preview.proposals import proposal_numbered, proposals, shown
from commands.reports.statements.later_kinds import with_later_kinds
from commands.reports.statements.statement import statement
from commands.reports.statements.versions import version_of
from commands.web.auth.access import Access
from commands.web.views.cache import SharedReports
from commands.writers.report import Report
from ledger.calendar import Span
from ledger.catalog import all_kinds, kind_named
from ledger.editions import LATEST
from ledger.errors import SettlementError
from ledger.kinds import Kind, Values
from ledger.lookup import ALWAYS
from ledger.store.snapshot import Snapshot
from projections.month import Month


class Missing(NamedTuple):
    causes: Sequence[str] = ()
    hints: Sequence[str] = ()


class BookkeepingView:
    def __init__(self, shared: SharedReports, access: Access) -> None:
        self._snapshot = shared.snapshot
        self._cached = shared.cached
        self._access = access

    def proposals(self) -> Report:
        self._access.require_whole()
        return self._cached(proposals)

    def proposal(self, number: int) -> Report:
        """Give a proposal's effect, as its proposer was shown it."""
        self._access.require_whole()
        return shown(proposal_numbered(self._snapshot, number))

    def proposed_changes(self, number: int) -> Report:
        self._access.require_whole()
        return self._cached(proposed_changes, number)

    def published(self, months: Span) -> Report:
        """List the published figures, for a whole-ledger viewer.

        Whether a figure is needed can depend on anyone's facts.
        """
        self._access.require_whole()
        return self._cached(published, months)

    def missing(self, month: str) -> Missing:
        self._access.require_whole()
        try:
            self._cached(statement, month, None)
        except SettlementError as error:
            return Missing(error.causes, error.hints)
        return Missing()

    def on_older_rules(self, month: str) -> bool:
        return Month(self._snapshot, month).edition != LATEST

    def fact_counts(self) -> dict[str, int]:
        """Count the facts in force that may be seen."""
        participants = None if self._access.whole else self._access.own
        return self._cached(_counts, participants)

    def seen_facts_changed(self, month: str) -> bool:
        """Say whether any fact that may be seen, of those that the last version read, has changed since."""
        version = version_of(self._snapshot, month)
        reads = with_later_kinds(version, version.reads)
        then = self._snapshot.at(version.read_batch)
        for name in {kind for kind, _ in self._snapshot.touched(reads, version.read_batch)}:
            spans = [(first, last) for kind, first, last in reads if kind == name]
            old = _seen(then, self._access, kind_named(name), spans)
            new = _seen(self._snapshot, self._access, kind_named(name), spans)
            if old != new:
                return True
        return False


def _seen(snapshot: Snapshot, visibility: Visibility, kind: Kind, spans: Sequence[Span]) -> set[Values]:
    """Give the facts of a kind that may be seen in some spans of months."""
    streams: set[str] = set()
    for span in spans:
        streams.update(snapshot.streams(kind.name, span))
    entries = snapshot.entries(kind, sorted(streams)).values()
    return {entry.values for entry in entries if visibility.sees_fact(kind, entry.values)}


def _counts(snapshot: Snapshot, participants: frozenset[str] | None) -> dict[str, int]:
    visibility = Visibility(participants, partial(enrolled_months, snapshot, participants or ()))
    return {name: len(_seen(snapshot, visibility, kind, [ALWAYS])) for name, kind in all_kinds().items()}

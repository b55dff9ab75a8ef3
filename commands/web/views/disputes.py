"""Disputes and their effects, as one viewer may see them."""

from dataclasses import replace
from datetime import date
from itertools import filterfalse

from commands.reports.checks.standing import month_findings
from commands.reports.disputes.audience import audiences
from commands.reports.disputes.effects import LIST_FIELDS, list_disputes, show_dispute
from commands.reports.disputes.own_words import Unopened, unopened
from commands.reports.disputes.record import dispute_named, disputes_in
from commands.reports.impact.months import impacts
from commands.reports.statements.statement import changes_report
from commands.web.auth.access import Access
from commands.web.views.cache import SharedReports
from commands.writers.report import Cell, Report
from ledger.errors import LedgerError
from ledger.events import DisputeResolved
from ledger.messages import Message
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding


class DisputesView:
    def __init__(self, shared: SharedReports, access: Access, today: date) -> None:
        self._cached = shared.cached
        self._access = access
        self._today = today

    def listed(self) -> Report:
        report = self._cached(list_disputes, self._today)
        if self._access.whole:
            return report
        seen = self._access.disputes(report, self._cached(audiences))
        rows = [_unopened_row(name, dispute) for name, dispute in self._own_unopened().items()]
        return replace(seen, rows=[*seen.rows, *rows])

    def _own_unopened(self) -> dict[str, Unopened]:
        """Give the viewer's disputes that are still only proposals, since it cannot see those."""
        opened = self._cached(disputes_in)
        own = {}
        for name, dispute in self._cached(unopened).items():
            if dispute.participant in self._access.own and name not in opened:
                own[name] = dispute
        return own

    def errors_if_upheld(self, name: str) -> list[Finding]:
        """Give the errors that would stand in the months that upholding a dispute would resettle."""
        self._access.require_whole()
        return self._cached(_errors_if_upheld, name)

    def effect(self, name: str) -> Report:
        """Give a dispute's effect on each participant."""
        if self._access.whole:
            return self._cached(show_dispute, name)
        if name in self._own_unopened():
            return changes_report(f"Effect of dispute {name}", [])
        dispute = self._cached(disputes_in).get(name)
        if dispute is None or not self._access.sees_dispute(self._cached(audiences)[name]):
            raise LedgerError(Message("not_found", "no such dispute may be seen"))
        notes = []
        for verb, sheets in zip(("record", "retract"), dispute.proposal, strict=True):
            for sheet in sheets:
                for fact in filterfalse(self._access.hides, sheet.facts()):
                    notes.append(f"{fact}: {verb} {fact.kind.describe(fact.values())}")
        effect = self._access.own_rows(self._cached(show_dispute, name))
        return replace(effect, title=f"Effect of dispute {name}", notes=notes)


def _unopened_row(name: str, dispute: Unopened) -> tuple[Cell, ...]:
    cells: dict[str, Cell] = {
        "id": name,
        "state": dispute.state,
        "raised_by": dispute.participant,
        "reason": dispute.reason,
        "raised_on": dispute.raised_on,
    }
    return tuple(cells.get(field.name) for field in LIST_FIELDS)


def _errors_if_upheld(snapshot: Snapshot, name: str) -> list[Finding]:
    plan = dispute_named(snapshot, name).plan(snapshot)
    ruling = DisputeResolved(name, "", [], [], upheld=True)
    upheld = snapshot.overlaid([*plan.events, *plan.confirmed, ruling])
    errors = []
    for impact in impacts(snapshot, upheld):
        if impact.is_to_resettle:
            findings = month_findings(upheld, impact.month)
            errors += [finding for finding in findings if finding.severity == "error"]
    return errors

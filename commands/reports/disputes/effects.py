"""The disputes, with their dates, dollars and next steps; and one dispute's effect, line by line."""

from dataclasses import replace
from datetime import date

from commands.reports.checks.brought import findings_brought
from commands.reports.checks.standing import day_of_batch
from commands.reports.disputes.claims import IF_UPHELD
from commands.reports.disputes.record import Dispute, dispute_named, disputes_in
from commands.reports.disputes.stakes import at_stake, before_ruling, nets_at_stake
from commands.reports.disputes.steps import NextStep, history_notes, next_step
from commands.reports.import_plan.notices import auctions_left_standing, reports_left_standing
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.statement import changes_report
from commands.writers.report import Cell, Field, Report, money
from ledger.errors import some
from ledger.events import DisputeResolved
from ledger.exact import Q
from ledger.facts.settings import join_ids
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import Sides

LIST_FIELDS = (
    Field("id"),
    Field("state"),
    Field("raised_by"),
    Field("opened", "count"),
    Field("resolved", "count"),
    Field("reason"),
    Field("facts"),
    Field("ruling"),
    Field("raised_on", "date"),
    Field("ruled_on", "date"),
    Field("age_days", "count"),
    Field("charged", "money"),
    Field("credited", "money"),
    Field("next_step"),
    Field("due", "date"),
    Field("parties"),
    Field("ruled_by"),
)
_BRIEF = ("id", "state", "raised_by", "raised_on", "age_days", "charged", "next_step", "due")


def list_disputes(snapshot: Snapshot, today: date) -> Report:
    """List every dispute, with its dollars and the step that is due."""
    rows = []
    notes = []
    warnings: list[str] = []
    for name, dispute in disputes_in(snapshot).items():
        step = next_step(dispute, today)
        cells = _cells(dispute, step, today) | _money_cells(snapshot, dispute, warnings)
        rows.append(tuple(cells[field.name] for field in LIST_FIELDS))
        if step.due and step.due < today:
            notes.append(f"The reply to {name} is overdue.")
    report = Report("Disputes", LIST_FIELDS, rows, batch=snapshot.batch, notes=notes, warnings=warnings)
    return replace(report, for_people=_brief(report))


def _cells(dispute: Dispute, step: NextStep, today: date) -> dict[str, Cell]:
    """Give the cells of a dispute's row, but for its dollars."""
    age = (dispute.ruled_on or today) - dispute.raised_on
    return {
        "id": dispute.opened.id,
        "state": dispute.state,
        "raised_by": dispute.opened.raised_by,
        "opened": dispute.opened_in,
        "resolved": dispute.resolved_in,
        "reason": dispute.opened.reason,
        "facts": some(_fact_labels(dispute)),
        "ruling": dispute.resolved.reason if dispute.resolved else "",
        "raised_on": dispute.raised_on,
        "ruled_on": dispute.ruled_on,
        "age_days": max(age.days, 0),
        "next_step": step.name,
        "due": step.due,
        "parties": join_ids(dispute.parties),
        "ruled_by": dispute.ruled_by,
    }


def _fact_labels(dispute: Dispute) -> list[str]:
    sheets, voids = dispute.proposal
    labels: list[str] = []
    for sheet in sheets:
        labels += map(str, sheet.facts())
    for sheet in voids:
        labels += [f"void {fact}" for fact in sheet.facts()]
    return labels


def _money_cells(snapshot: Snapshot, dispute: Dispute, warnings: list[str]) -> dict[str, Cell]:
    """Give what a dispute charges and credits, or blanks where that is not known. Adds to `warnings`."""
    nets = None
    if any(dispute.proposal):
        nets = nets_at_stake(snapshot, dispute, warnings)
    if nets is None:
        return {"charged": None, "credited": None}
    sides = Sides.of([Q(change) for _, _, change in nets])
    return {"charged": money(sides.charged), "credited": money(sides.credited)}


def _brief(report: Report) -> Report:
    fields = [field for field in LIST_FIELDS if field.name in _BRIEF]
    rows = []
    for row in report:
        rows.append(tuple(row[field.name] for field in fields))
    return Report(report.title, fields, rows)


def show_dispute(snapshot: Snapshot, name: str) -> Report:
    """Give what upholding it would change; once resolved, what that would have changed at the time."""
    dispute = dispute_named(snapshot, name)
    before = before_ruling(snapshot, dispute)
    plan = dispute.plan(before)
    after = before.overlaid([*plan.events, *plan.confirmed])
    changed = dispute.changed_meanwhile(before)
    warnings = [f"{fact} after the dispute was {dispute.last_given}" for fact in changed]
    warnings += plan.warnings
    warnings += [*auctions_left_standing(before, plan), *reports_left_standing(before, plan)]
    upheld = after.overlaid([DisputeResolved(id=name, reason="", sheets=[], voids=[], upheld=True)])
    proviso = "" if dispute.resolved else IF_UPHELD
    warnings += findings_brought(before, upheld, plan.events, day_of_batch(before), proviso)
    stake = at_stake(snapshot, dispute, plan)
    raised = f"Raised by {dispute.opened.raised_by}"
    notes = [f"{dispute.state.capitalize()}. {raised}: {dispute.opened.reason}", *history_notes(dispute)]
    notes += (f"{fact}: {change}" for fact, change in plan.described())
    if any(dispute.proposal):
        notes += stake.notes
    else:
        notes.append("It has been given no corrected facts.")
    warnings += [*stake.apart, *stake.unsettled]
    changed_months = [month for month, changes in stake.changes.items() if changes]
    warnings += error_warnings(snapshot, changed_months)
    report = changes_report(f"Effect of dispute {name}", stake.rows())
    return replace(report, batch=snapshot.batch, notes=notes, warnings=warnings)

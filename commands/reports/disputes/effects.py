"""The disputes, with their dates, dollars and next steps; and one dispute's effect, line by line."""

from dataclasses import replace
from datetime import date

from commands.reports.checks.brought import findings_brought
from commands.reports.checks.standing import day_of_batch
from commands.reports.disputes.claims import IF_UPHELD
from commands.reports.disputes.record import dispute_named, disputes_in
from commands.reports.disputes.stakes import at_stake, before_ruling, nets_at_stake
from commands.reports.disputes.steps import course_of, next_step
from commands.reports.import_plan.notices import (
    auctions_left_standing,
    reports_left_standing,
)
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
    rows: list[tuple[Cell, ...]] = []
    notes = []
    warnings: list[str] = []
    for name, d in disputes_in(snapshot).items():
        step = next_step(d, today)
        (sheets, voids) = d.proposal
        facts = [
            *(str(f) for s in sheets for f in s.facts()),
            *(f"void {f}" for s in voids for f in s.facts()),
        ]
        nets = nets_at_stake(snapshot, d, warnings) if any(d.proposal) else None
        moved = Sides.of([Q(change) for _, _, change in nets or ()])
        rows.append(
            (
                *(name, d.state, d.opened.raised_by, d.opened_in, d.resolved_in, d.opened.reason),
                *(some(facts), d.resolved.reason if d.resolved else ""),
                *(d.raised_on, d.ruled_on, max(((d.ruled_on or today) - d.raised_on).days, 0)),
                *(None if nets is None else money(amount) for amount in moved),
                *(step.name, step.due, join_ids(d.parties), d.ruled_by),
            )
        )
        if step.due and step.due < today:
            notes.append(f"The reply to {name} is overdue.")
    report = Report("Disputes", LIST_FIELDS, rows)
    fields = [field for field in LIST_FIELDS if field.name in _BRIEF]
    brief = Report("Disputes", fields, [tuple(row[field.name] for field in fields) for row in report])
    return Report("Disputes", LIST_FIELDS, rows, snapshot.batch, notes, warnings, for_people=brief)


def show_dispute(snapshot: Snapshot, name: str) -> Report:
    """Give what upholding it would change; once resolved, what that would have changed at the time."""
    dispute = dispute_named(snapshot, name)
    before = before_ruling(snapshot, dispute)
    plan = dispute.plan(before)
    after = before.overlaid([*plan.events, *plan.confirmed])
    warnings = [
        f"{fact} after the dispute was {dispute.last_given}" for fact in dispute.changed_meanwhile(before)
    ]
    warnings += plan.warnings
    warnings += [*auctions_left_standing(before, plan), *reports_left_standing(before, plan)]
    upheld = after.overlaid([DisputeResolved(name, "", [], [], upheld=True)])
    proviso = "" if dispute.resolved else IF_UPHELD
    warnings += findings_brought(before, upheld, plan.events, day_of_batch(before), proviso)
    stake = at_stake(snapshot, dispute, plan)
    raised = f"Raised by {dispute.opened.raised_by}"
    notes = [f"{dispute.state.capitalize()}. {raised}: {dispute.opened.reason}", *course_of(dispute)]
    notes += (f"{fact}: {change}" for fact, change in plan.described())
    notes += stake.notes if any(dispute.proposal) else ["It has been given no corrected facts."]
    warnings += [*stake.apart, *stake.unsettled]
    warnings += error_warnings(snapshot, [month for month, changes in stake.changes.items() if changes])
    report = changes_report(f"Effect of dispute {name}", stake.rows())
    return replace(report, batch=snapshot.batch, notes=notes, warnings=warnings)

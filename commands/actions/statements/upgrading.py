"""Moving a ledger to the latest edition of the rules, by a batch of its own."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from commands.actions.facts import add_to_draft
from commands.actions.pipeline.writes import Prepare, action
from commands.reports.common.months import months_with_facts
from commands.reports.impact.months import impacts
from commands.reports.import_plan.plan import plan_changes
from commands.reports.statements.statement import change_rows, changes_report
from commands.reports.statements.versions import closed_months
from commands.writers.report import Cell, Report
from ledger.calendar import add_months
from ledger.editions import LATEST
from ledger.errors import some
from ledger.facts.our_company import FROM_THE_START
from ledger.facts.settings import RULES, Setting
from ledger.messages import Argument, Message
from ledger.store.batches import Draft, Stamp
from ledger.store.snapshot import Snapshot
from ledger.validation import sheet_of
from projections.month import Month


@action("upgrade")
def upgrade(start: str | None, stamp: Stamp) -> Prepare:
    """Move to the latest edition of the rules.

    By default that is from the month after the last closed one, so that no bill changes.
    """

    def prepare(draft: Draft) -> Report:
        snapshot = draft.snapshot
        closed = closed_months(snapshot)
        first = start or _month_after(closed)
        records = _settings_needed(snapshot, first)
        edition = f"edition {LATEST.number} of the rules"
        since = "for every month" if first == FROM_THE_START else f"from {first} on"
        warnings: list[str] = []
        rows = []
        if records:
            state = "would be" if stamp.dry_run else "is"
            draft.summary.append(f"{edition} {since}")
            plan = plan_changes(snapshot, [sheet_of(Setting.kind, "upgrade", records)])
            warnings += add_to_draft(draft, plan)
            upgraded = [month for month in closed if month >= first]
            rows = _changed_lines(snapshot, snapshot.overlaid(plan.events), upgraded, warnings)
        else:
            state = "is already"
        notes = [f"The ledger {state} on {edition} {since}."]
        if rows:
            notes.append("Issued versions stand until you resettle these months.")
        notes += _earlier_months_notes(snapshot, closed, first)
        report = changes_report(f"Closed months under {edition}", rows)
        return replace(report, notes=notes, warnings=warnings)

    return prepare


def _month_after(closed: Sequence[str]) -> str:
    if not closed:
        return FROM_THE_START
    return add_months(max(closed), 1)


def _settings_needed(snapshot: Snapshot, first: str) -> list[dict[str, Any]]:
    """Give the settings that put every month from `first` on under the latest edition."""
    months = {first}
    for setting in snapshot.about(Setting):
        # A later setting would otherwise take its months back to an earlier edition.
        if setting.name == RULES and setting.month > first:
            months.add(setting.month)
    behind = _on_older_editions(snapshot, months)
    return [{"name": RULES, "month": month, "value": LATEST.number} for month in behind]


def _changed_lines(
    before: Snapshot, after: Snapshot, months: Sequence[str], warnings: list[str]
) -> list[tuple[Cell, ...]]:
    """Give a row for each line that the upgrade changes in these months. Adds to `warnings`."""
    rows: list[tuple[Cell, ...]] = []
    for impact in impacts(before, after, months):
        rows += change_rows(impact.month, impact.own())
        if impact.error:
            unknown = f"the effect on {impact.month} cannot be shown: "
            warnings.append(Message("effect_unknown", unknown, impact.why_not))
    return rows


def _earlier_months_notes(snapshot: Snapshot, closed: Sequence[str], first: str) -> list[str]:
    """Name the months before `first` that stay on an older edition."""
    months = {*closed, *months_with_facts(snapshot, frozenset(closed))}
    earlier = _on_older_editions(snapshot, [month for month in months if month < first])
    if not earlier:
        return []
    note = "These months keep their edition, unless you give "
    return [Message("older_rules", note, Argument("from_month"), f": {some(earlier, 12)}.")]


def _on_older_editions(snapshot: Snapshot, months: Iterable[str]) -> list[str]:
    return sorted(month for month in months if Month(snapshot, month).edition != LATEST)

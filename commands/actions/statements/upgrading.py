"""Moving a ledger to the latest edition of the rules, by a batch of its own."""

from collections.abc import Iterable
from dataclasses import replace

from commands.actions.facts import add_to_draft
from commands.actions.pipeline.writes import Prepare, action
from commands.reports.common.months import months_with_facts
from commands.reports.impact.months import impacts
from commands.reports.import_plan.plan import plan_changes
from commands.reports.statements.statement import change_rows, changes_report
from commands.reports.statements.versions import closed_months
from commands.writers.report import Report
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
    """Move to the latest edition, by default from the month after the last closed one, so that no bill
    changes.
    """

    def prepare(draft: Draft) -> Report:
        snapshot = draft.snapshot
        edition = f"edition {LATEST.number} of the rules"
        closed = closed_months(snapshot)
        first = start or (add_months(max(closed), 1) if closed else FROM_THE_START)
        # A later setting would otherwise take its months back to an earlier edition.
        later = {s.month for s in snapshot.about(Setting) if s.name == RULES and s.month > first}
        records = [
            {"name": RULES, "month": m, "value": LATEST.number} for m in _behind(snapshot, {first, *later})
        ]
        since = "for every month" if first == FROM_THE_START else f"from {first} on"
        state = "is already" if not records else "would be" if stamp.dry_run else "is"
        notes = [f"The ledger {state} on {edition} {since}."]
        warnings = []
        rows = []
        if records:
            draft.summary.append(f"{edition} {since}")
            plan = plan_changes(snapshot, [sheet_of(Setting.kind, "upgrade", records)])
            warnings += add_to_draft(draft, plan)
            for impact in impacts(
                snapshot, snapshot.overlaid(plan.events), [m for m in closed if m >= first]
            ):
                rows += change_rows(impact.month, impact.own())
                if impact.error:
                    warnings.append(
                        Message(
                            "effect_unknown",
                            f"the effect on {impact.month} cannot be shown: ",
                            impact.why_not,
                        )
                    )
        if rows:
            notes.append("Issued versions stand until you resettle these months.")
        earlier = _behind(
            snapshot, (m for m in {*closed, *months_with_facts(snapshot, frozenset(closed))} if m < first)
        )
        if earlier:
            notes.append(
                Message(
                    "older_rules",
                    "These months keep their edition, unless you give ",
                    Argument("from_month"),
                    f": {some(earlier, 12)}.",
                )
            )
        report = changes_report(f"Closed months under {edition}", rows)
        return replace(report, notes=notes, warnings=warnings)

    return prepare


def _behind(snapshot: Snapshot, months: Iterable[str]) -> list[str]:
    return sorted(month for month in months if Month(snapshot, month).edition != LATEST)

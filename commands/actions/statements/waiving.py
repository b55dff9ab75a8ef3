"""Waiving a closed month's difference, so that the month need not stay stale."""

from dataclasses import replace

from commands.actions.pipeline.writes import Prepare, action, require_reason
from commands.reports.impact.wording import forgone_remark
from commands.reports.statements.freshness import Freshness
from commands.reports.statements.resettlement import Reworked
from commands.reports.statements.statement import change_rows, changes_report
from commands.reports.statements.versions import version_of
from commands.reports.statements.waivers import as_waived, in_words, standing_note, what_was_waived
from commands.writers.report import Report
from ledger.aggregates.waiver import Waiver
from ledger.calendar import day_of
from ledger.errors import UsageError
from ledger.messages import Argument, Message
from ledger.store.batches import Draft, Stamp, storable


def month_to_waive(month: str | None, **of_a_version: object) -> str:
    """Refuse a waiver of every month at once, or one with arguments that only a version takes."""
    if month is None:
        cause = " takes one month, since each difference needs its own reason"
        raise UsageError(Message("missing_argument", Argument("waive"), cause))
    for name, given in of_a_version.items():
        if given:
            cause = " issues no version, so it does not go with "
            raise UsageError(Message("conflicting_arguments", Argument("waive"), cause, Argument(name)))
    return month


@action("waive")
def waive(month: str, stamp: Stamp) -> Prepare:
    """Record that all which resettling a month would bill today will not be billed."""
    require_reason(stamp, Argument("waive"))
    title = f"Waived in {month}"

    def prepare(draft: Draft) -> Report:
        freshness = Freshness(draft.snapshot)
        version = version_of(draft.snapshot, month)
        stale = freshness.stale(version)
        if stale is None:
            standing = freshness.standing_waiver(version)
            note = standing_note(standing) if standing else f"{month} has no difference to waive."
            return replace(changes_report(title, []), notes=[note])
        resettlement = stale.resettlement
        draft.save(_next_waiver(draft, stale, storable(stamp.reason or "")))
        draft.summary.append(f"{month} difference from version {version.version} waived")
        notes = [
            f"{month} stays at version {version.version}. Not billed: {in_words(resettlement.unbilled)}."
        ]
        notes += forgone_remark(resettlement, day_of(draft.time))
        if resettlement.waiver:
            notes.append(f"This replaces an earlier waiver: {what_was_waived(resettlement.waiver)}.")
        return replace(changes_report(title, change_rows(month, resettlement.unbilled)), notes=notes)

    return prepare


def _next_waiver(draft: Draft, stale: Reworked, reason: str) -> Waiver:
    resettlement = stale.resettlement
    earlier = resettlement.waiver
    return Waiver(
        month=resettlement.month.name,
        version=len(resettlement.issued),
        number=earlier.number + 1 if earlier else 1,
        date=day_of(draft.time).isoformat(),
        reason=reason,
        lines=as_waived(resettlement.difference),
        read_batch=draft.snapshot.batch,
        reads=stale.reads,
    )

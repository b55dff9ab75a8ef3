"""Recording what a calculation worked out, by the path of an import."""

from collections.abc import Callable
from dataclasses import replace

from commands.actions.recording.importing import MOST_LISTED, add_to_draft
from commands.actions.writes import require_reason, written
from commands.files.writing.report import Report
from commands.reports.market.outcome import Outcome
from commands.reports.planning.plan import plan_changes
from commands.reports.statements.freshness import closed_month_notes
from ledger.calendar import Span, day_of
from ledger.errors import Problem
from ledger.kinds import Fact
from ledger.store.batches import Draft, Stamp
from ledger.store.known import Known
from ledger.store.store import Store


def record_outcome(
    store: Store, action: str, work: Callable[[Known], Outcome], stamp: Stamp, correct: bool = False
) -> Report:
    """The work is done under the write lock, so the batch follows from the one before it."""
    if correct:
        require_reason(stamp, "--correct")
    return written(*store.write(action, stamp, _preparing(work, stamp, correct)), stamp)


def record_published(store: Store, months: Span, stamp: Stamp) -> Report:
    """It only adds facts and fills blanks, so it needs no --correct."""
    from commands.reports.market.published import lacking_figures

    prepare = _preparing(lambda known: lacking_figures(known, months), stamp, correct=True)
    return written(*store.write("published", stamp, prepare, create=True), stamp)


def _preparing(work: Callable[[Known], Outcome], stamp: Stamp, correct: bool) -> Callable[[Draft], Report]:
    def prepare(draft: Draft) -> Report:
        result = work(draft.known)
        problems = [] if correct else [_needs_retracting(fact) for fact in result.replaced]
        plan = plan_changes(
            draft.known,
            result.sheets(),
            result.voids(),
            correct=correct,
            today=day_of(draft.true_time),
            problems=problems,
        )
        draft.files += result.files
        warnings = [*result.report.warnings, *add_to_draft(draft, plan)]
        changes = [*map(str, plan.corrections), *(f"{fact}: retracted" for fact in result.replaced)]
        notes = [*result.report.notes, *changes[:MOST_LISTED]]
        if draft.summary:
            notes.append(f"{'; '.join(draft.summary)}.")
        notes += closed_month_notes(draft.known.overlaid(plan.events), stamp.dry_run)
        return replace(result.report, notes=notes, warnings=warnings)

    return prepare


def _needs_retracting(fact: Fact) -> Problem:
    cause = (
        f"{fact}, of batch {fact.source.batch}, is not part of this result; to retract it, add --correct "
        "--reason TEXT"
    )
    return Problem(fact.source.file, cause, fact.row)

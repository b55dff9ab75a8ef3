"""Recording what a calculation worked out, by the path of an import."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from commands.actions.facts import MOST_LISTED, add_to_draft
from commands.actions.pipeline import writes
from commands.actions.pipeline.requests import Request
from commands.actions.pipeline.writes import Prepare, require_reason, write
from commands.reports.impact.wording import closed_month_notes
from commands.reports.import_plan.confirming import confirmations_of
from commands.reports.import_plan.plan import plan_changes
from commands.reports.market.outcome import Calculation, Outcome
from commands.writers.report import Report
from ledger.calendar import Span, day_of
from ledger.errors import LedgerError, Problem, some
from ledger.kinds import Fact
from ledger.lookup import Read
from ledger.messages import Add, Argument, Message
from ledger.sheets import Sheet, SourceFile
from ledger.store.batches import Draft, Stamp
from ledger.store.snapshot import Snapshot
from ledger.store.store import Store
from ledger.store.watching import WatchedSnapshot


@dataclass(frozen=True)
class StoredOutcome:
    """A result from files too large for the log. It holds as long as the facts that it read do."""

    sheets: Sequence[Sheet]
    voids: Sequence[Sheet]
    files: Sequence[SourceFile]
    reads: Sequence[Read]
    batch: int


def record_outcome(
    store: Store, action: str, work: Callable[[Snapshot], Outcome], stamp: Stamp, correct: bool = False
) -> Report:
    """Record a calculation's result.

    The work is done under the write lock, so the batch follows from the one before it.
    """
    if correct:
        require_reason(stamp, Argument("correct"))

    @cache
    def watched(snapshot: Snapshot) -> tuple[Outcome, list[Read]]:
        watching = WatchedSnapshot(snapshot)
        return work(watching), sorted(watching.reads)

    def request(snapshot: Snapshot) -> Request:
        result, reads = watched(snapshot)
        if result.asked:
            return Request("calculation", {"name": action, "asked": result.asked, "correct": correct})
        kept = StoredOutcome(
            sheets=result.sheets(),
            voids=result.voids(),
            files=result.files,
            reads=reads,
            batch=snapshot.batch,
        )
        return Request("kept result", {"name": action, "kept": kept, "correct": correct})

    def outcome(snapshot: Snapshot) -> Outcome:
        result, _ = watched(snapshot)
        return result

    return write(store, action, stamp, _prepare_outcome(outcome, stamp, correct), request)


@writes.action("published", create=True)
def record_published(months: Span, stamp: Stamp) -> Prepare:
    """Record the published figures that the ledger lacks.

    It only adds facts and fills blanks, so it needs no `correct`.
    """
    from commands.reports.market.published import lacking_figures

    return _prepare_outcome(lambda snapshot: lacking_figures(snapshot, months), stamp, correct=True)


@writes.work("calculation")
def _calculated_again(name: str, asked: Calculation, stamp: Stamp, correct: bool) -> Prepare:
    """Do a proposed calculation again, for its approval."""
    from commands.reports.market import auction, curves, exchange, lcr

    calculations: dict[str, Callable[[Snapshot], Outcome]] = {
        "auction": lambda snapshot: auction.auction(snapshot, asked.subject, asked.held),
        "curve update": lambda snapshot: curves.update_curves(snapshot, int(asked.subject)),
        "exchange": lambda snapshot: exchange.exchange(snapshot, asked.subject),
        "lcr": lambda snapshot: lcr.lcr(snapshot, int(asked.subject)),
    }
    return _prepare_outcome(calculations[name], stamp, correct)


@writes.work("kept result")
def _recorded_as_kept(name: str, kept: StoredOutcome, stamp: Stamp, correct: bool) -> Prepare:
    """Record a result that a proposal stored, unless a fact that it read has changed since."""

    def outcome(snapshot: Snapshot) -> Outcome:
        changed = sorted({kind for kind, _ in snapshot.touched(kept.reads, kept.batch)})
        if changed:
            cause = f"{name} read {some(changed)}, which changed after batch {kept.batch}"
            raise LedgerError(Message("facts_changed", cause))
        replaced = [fact for sheet in kept.voids for fact in sheet.facts()]
        report = Report(name.capitalize(), (), (), for_people=[])
        return Outcome(report, lambda: kept.sheets, replaced, kept.files)

    return _prepare_outcome(outcome, stamp, correct)


def _prepare_outcome(work: Callable[[Snapshot], Outcome], stamp: Stamp, correct: bool) -> Prepare:
    def prepare(draft: Draft) -> Report:
        result = work(draft.snapshot)
        problems = []
        if not correct:
            problems = list(map(_needs_retracting, result.replaced))
        sheets = result.sheets()
        plan = plan_changes(
            draft.snapshot,
            sheets,
            result.voids(),
            correct=correct,
            today=day_of(draft.true_time),
            problems=problems,
        )
        plan.confirmed = confirmations_of(draft.snapshot.overlaid(plan.events), sheets)
        draft.files += result.files
        warnings = [*result.report.warnings, *plan.warnings, *add_to_draft(draft, plan)]
        changes = list(map(str, plan.corrections))
        changes += [f"{fact}: retracted" for fact in result.replaced]
        notes = [*result.report.notes, *changes[:MOST_LISTED]]
        if draft.summary:
            notes.append(f"{'; '.join(draft.summary)}.")
        notes += closed_month_notes(draft.snapshot.overlaid(plan.events), stamp.dry_run)
        return replace(result.report, notes=notes, warnings=warnings)

    return prepare


def _needs_retracting(fact: Fact) -> Problem:
    cause = Message(
        "correction_needed",
        f"{fact}, of batch {fact.source.batch}, is not part of this result; to retract it, ",
        Add(correct=True, reason="TEXT"),
    )
    return Problem(fact.source.file, cause, fact.row)

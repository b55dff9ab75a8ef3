"""Import and void: one batch each, or nothing."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from commands.actions.pipeline.privacy import write_privately
from commands.actions.pipeline.writes import Prepare, action, require_reason
from commands.readers.options import Paths, ReadOptions
from commands.readers.reader import Reading, read
from commands.readers.run_date import is_list
from commands.reports.common.confirm_recipes import require_confirmed
from commands.reports.impact.wording import closed_month_notes
from commands.reports.import_plan.carrying import carried, shifts_in, was_retracted
from commands.reports.import_plan.listing import WholeList
from commands.reports.import_plan.notices import notices
from commands.reports.import_plan.plan import Plan, plan_changes, plan_files
from commands.reports.import_plan.what_if import standing
from commands.writers.report import Cell, Field, Report
from ledger.calendar import day_of
from ledger.errors import UsageError, count
from ledger.events import Event
from ledger.facts.customers import Customer
from ledger.messages import Argument, Call, Message, Using
from ledger.store.batches import Draft, Stamp
from ledger.store.store import Store

MOST_LISTED = 50
_COUNTS = ("added", "corrected", "voided", "unchanged")
FIELDS = (Field("kind"), *(Field(name, "count", summed=True) for name in _COUNTS))


@dataclass(frozen=True)
class ImportMode:
    """What an import may do beyond adding facts."""

    correct: bool = False
    carry: bool = False
    replace: bool = False  # the files hold the company's whole list of deals or customers
    as_of: date | None = None  # of that list

    def require_sound(self, stamp: Stamp) -> None:
        if self.correct:
            require_reason(stamp, Argument("correct"))
        elif self.carry:
            raise UsageError(
                Message(
                    "missing_argument",
                    Argument("carry"),
                    " corrects load reports, so it needs ",
                    Argument("correct"),
                    " and ",
                    Using(reason="TEXT"),
                )
            )
        if self.replace:
            require_reason(stamp, Argument("replace"))
        elif self.as_of:
            raise UsageError(
                Message(
                    "missing_argument",
                    Argument("from_day"),
                    " is the day of a whole list, so it needs ",
                    Argument("replace"),
                    " and ",
                    Using(reason="TEXT"),
                )
            )


def import_files(
    store: Store,
    paths: Paths,
    stamp: Stamp,
    options: ReadOptions,
    *,
    correct: bool = False,
    carry: bool = False,
    replace: bool = False,
    as_of: date | None = None,
) -> Report:
    mode = ImportMode(correct=correct, carry=carry, replace=replace, as_of=as_of)
    mode.require_sound(stamp)
    return import_reading(store, read(paths, options), stamp, options, mode)


def import_reading(
    store: Store, reading: Reading, stamp: Stamp, options: ReadOptions, mode: ImportMode
) -> Report:
    """Import files that the caller has read itself, to show what was understood of them."""
    mode.require_sound(stamp)
    if any(is_list(sheet) and len(sheet) for sheet in reading.sheets):
        report = write_privately(
            reading, partial(_import_lists, store, stamp=stamp, mode=mode, seek_lacking=True)
        )
    elif mode.replace and not reading.problems:
        raise UsageError(
            Message(
                "conflicting_arguments",
                Argument("replace"),
                " is for a list of deals or of customers, and the files hold no row of one",
            )
        )
    else:
        report = _import(store, reading, stamp, mode.correct, mode.carry)
    return remembered(report, reading, options, stamp)


def remembered(report: Report, reading: Reading, options: ReadOptions, stamp: Stamp) -> Report:
    """Keep the profiles of a write that has been accepted, and say so in its report."""
    if stamp.dry_run or not reading.files:
        return report
    return replace(report, notes=[*report.notes, *reading.remember(options)])


def import_typed(store: Store, reading: Reading, stamp: Stamp, mode: ImportMode) -> Report:
    """Import one row that was typed in. It is no whole list, and a customer's corrects only its own key."""
    mode.require_sound(stamp)
    corrects_a_spell = mode.correct and any(sheet.kind is Customer.kind for sheet in reading.sheets)
    if any(map(is_list, reading.sheets)) and not corrects_a_spell:
        return _import_lists(store, reading, stamp, mode, seek_lacking=False)
    return _import(store, reading, stamp, mode.correct, mode.carry)


@action("import", create=True)
def _import(reading: Reading, stamp: Stamp, correct: bool, carry: bool) -> Prepare:
    def prepare(draft: Draft) -> Report:
        require_confirmed(draft.snapshot, reading.unconfirmed, reading.problems)
        today = day_of(draft.true_time)
        plan = plan_changes(
            draft.snapshot,
            reading.sheets,
            correct=correct,
            today=today,
            problems=reading.problems,
            from_files=True,
        )
        return _imported(draft, reading, plan, stamp, carry=carry)

    return prepare


# A work of its own, so that an older program knows that it cannot approve it.
@action("import lists", logged_as="import", create=True)
def _import_lists(reading: Reading, stamp: Stamp, mode: ImportMode, seek_lacking: bool) -> Prepare:
    def prepare(draft: Draft) -> Report:
        whole = WholeList(day_of(draft.time), replace=mode.replace, as_of=mode.as_of)
        plan = plan_files(
            draft.snapshot,
            reading,
            correct=mode.correct,
            today=day_of(draft.true_time),
            whole=whole if seek_lacking else None,
        )
        return _imported(draft, reading, plan, stamp, carry=mode.carry)

    return prepare


def _imported(draft: Draft, reading: Reading, plan: Plan, stamp: Stamp, *, carry: bool) -> Report:
    draft.files += reading.files
    draft.listed = plan.listed
    whole = carried(draft.snapshot, plan, shifts_in(reading.sheets)) if carry else plan
    report = _report(draft, whole, stamp)
    return replace(
        report,
        notes=[*_at_most(plan.notes, "more change"), *report.notes],
        warnings=[*reading.warnings, *whole.warnings, *report.warnings],
    )


def _at_most(changes: Sequence[object], noun: str) -> list[str]:
    notes = [str(change) for change in changes[:MOST_LISTED]]
    if len(changes) > MOST_LISTED:
        notes.append(f"... and {count(len(changes) - MOST_LISTED, noun)}")
    return notes


@action("void")
def void(kind: str, key: Sequence[str], stamp: Stamp, *, carry: bool = False) -> Prepare:
    require_reason(stamp, Call("void", ...))

    def prepare(draft: Draft) -> Report:
        if carry and (shift := was_retracted(draft.snapshot, kind, key)):
            return _report(draft, carried(draft.snapshot, Plan(), [shift]), stamp)
        plan = plan_changes(draft.snapshot, [], [standing(draft.snapshot, kind, key)])
        return _report(draft, carried(draft.snapshot, plan) if carry else plan, stamp)

    return prepare


def add_to_draft(draft: Draft, plan: Plan, *besides: Event) -> list[str]:
    """Add a plan's events to a draft, and give the warnings."""
    draft.events += plan.events
    if plan.events:
        draft.confirmed += plan.confirmed
    elif plan.confirmed:
        draft.events += plan.confirmed
        draft.summary.append(f"{count(sum(len(event.keys) for event in plan.confirmed), 'result')} confirmed")
    totals = [sum(counts.values()) for counts in _counts(plan)]
    draft.summary += [f"{count(n, 'fact')} {verb}" for n, verb in zip(totals[:3], _COUNTS, strict=False) if n]
    return notices(draft.snapshot, plan, day_of(draft.time), *besides) if plan.events else []


def _counts(plan: Plan) -> list[Counter[str]]:
    corrected = Counter(correction.kind.name for correction in plan.corrections)
    changed = Counter[str]()
    voided = Counter[str]()
    for counter, sheets in ((changed, plan.sheets), (voided, plan.voids)):
        for sheet in sheets:
            counter[sheet.kind.name] += len(sheet)
    return [changed - corrected, corrected, voided, +plan.repeated]


def _report(draft: Draft, plan: Plan, stamp: Stamp) -> Report:
    warnings = add_to_draft(draft, plan)
    counts = _counts(plan)
    rows: list[tuple[Cell, ...]] = [
        (kind, *(c[kind] for c in counts)) for kind in sorted(set[str]().union(*counts))
    ]
    notes = _at_most(plan.corrections, "more correction")
    notes += closed_month_notes(draft.snapshot.overlaid(plan.events), stamp.dry_run)
    return Report("Facts", FIELDS, rows, notes=notes, warnings=warnings)

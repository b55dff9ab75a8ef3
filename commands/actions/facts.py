"""Import and void: one batch each, or nothing."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import NamedTuple

from commands.actions.pipeline.privacy import write_privately
from commands.actions.pipeline.writes import Prepare, action, require_reason
from commands.readers.options import Paths, ReadOptions
from commands.readers.reader import Reading, read
from commands.readers.run_date import is_list
from commands.reports.common.confirm_recipes import require_confirmed
from commands.reports.impact.wording import closed_month_notes
from commands.reports.import_plan.carrying import carried, retracted_shift, shifts_in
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
from ledger.sheets import Sheet
from ledger.store.batches import Draft, Stamp
from ledger.store.store import Store

MOST_LISTED = 50


class _Counts(NamedTuple):
    """How many facts of each kind a plan adds, corrects, voids and leaves as they are."""

    added: Counter[str]
    corrected: Counter[str]
    voided: Counter[str]
    unchanged: Counter[str]


FIELDS = (Field("kind"), *(Field(name, "count", summed=True) for name in _Counts._fields))


@dataclass(frozen=True)
class ImportMode:
    """What an import may do beyond adding facts."""

    correct: bool = False
    carry: bool = False
    replace: bool = False  # the files hold the company's whole list of deals or customers
    as_of: date | None = None  # of that list

    def require_sound(self, stamp: Stamp) -> None:
        """Refuse an option that lacks a reason, or lacks the option that it goes with."""
        if self.correct:
            require_reason(stamp, Argument("correct"))
        elif self.carry:
            raise UsageError(_needs_option(Argument("carry"), "corrects load reports", Argument("correct")))
        if self.replace:
            require_reason(stamp, Argument("replace"))
        elif self.as_of:
            raise UsageError(
                _needs_option(Argument("from_day"), "is the day of a whole list", Argument("replace"))
            )


def _needs_option(given: Message, purpose: str, needed: Message) -> Message:
    return Message(
        "missing_argument", given, f" {purpose}, so it needs ", needed, " and ", Using(reason="TEXT")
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
    """Read files, and record their facts in one batch."""
    mode = ImportMode(correct=correct, carry=carry, replace=replace, as_of=as_of)
    mode.require_sound(stamp)
    return import_reading(store, read(paths, options), stamp, options, mode)


def import_reading(
    store: Store, reading: Reading, stamp: Stamp, options: ReadOptions, mode: ImportMode
) -> Report:
    """Import files that the caller has read itself, to show what was understood of them."""
    mode.require_sound(stamp)
    if any(is_list(sheet) and len(sheet) for sheet in reading.sheets):
        write = partial(_import_lists, store, stamp=stamp, mode=mode, seek_lacking=True)
        report = write_privately(reading, write)
    elif mode.replace and not reading.problems:
        cause = " is for a list of deals or of customers, and the files hold no row of one"
        raise UsageError(Message("conflicting_arguments", Argument("replace"), cause))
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
        return _record_import(draft, reading, plan, stamp, carry=carry)

    return prepare


# A work of its own, so that an older program knows that it cannot approve it.
@action("import lists", logged_as="import", create=True)
def _import_lists(reading: Reading, stamp: Stamp, mode: ImportMode, seek_lacking: bool) -> Prepare:
    def prepare(draft: Draft) -> Report:
        whole = None
        if seek_lacking:
            whole = WholeList(day_of(draft.time), replace=mode.replace, as_of=mode.as_of)
        today = day_of(draft.true_time)
        plan = plan_files(draft.snapshot, reading, correct=mode.correct, today=today, whole=whole)
        return _record_import(draft, reading, plan, stamp, carry=mode.carry)

    return prepare


def _record_import(draft: Draft, reading: Reading, plan: Plan, stamp: Stamp, *, carry: bool) -> Report:
    draft.files += reading.files
    draft.listed = plan.listed
    list_notes = _at_most(plan.notes, "more change")
    if carry:
        plan = carried(draft.snapshot, plan, shifts_in(reading.sheets))
    report = _record_plan(draft, plan, stamp)
    return replace(
        report,
        notes=[*list_notes, *report.notes],
        warnings=[*reading.warnings, *report.warnings],
    )


def _at_most(changes: Sequence[object], noun: str) -> list[str]:
    notes = [str(change) for change in changes[:MOST_LISTED]]
    if len(changes) > MOST_LISTED:
        notes.append(f"... and {count(len(changes) - MOST_LISTED, noun)}")
    return notes


@action("void")
def void(kind: str, key: Sequence[str], stamp: Stamp, *, carry: bool = False) -> Prepare:
    """Retract the facts under a key. With `carry`, a load shift is also taken out of later reports."""
    require_reason(stamp, Call("void", ...))

    def prepare(draft: Draft) -> Report:
        snapshot = draft.snapshot
        if carry:
            shift = retracted_shift(snapshot, kind, key)
            if shift:  # voided earlier, so only the carry is left to do
                return _record_plan(draft, carried(snapshot, Plan(), [shift]), stamp)
        plan = plan_changes(snapshot, [], [standing(snapshot, kind, key)])
        if carry:
            plan = carried(snapshot, plan)
        return _record_plan(draft, plan, stamp)

    return prepare


def add_to_draft(draft: Draft, plan: Plan, *besides: Event) -> list[str]:
    """Add a plan's events to a draft, and give the warnings."""
    draft.events += plan.events
    if plan.events:
        draft.confirmed += plan.confirmed
    elif plan.confirmed:
        draft.events += plan.confirmed
        results = sum(len(event.keys) for event in plan.confirmed)
        draft.summary.append(f"{count(results, 'result')} confirmed")
    counts = _count_facts(plan)
    changes = {"added": counts.added, "corrected": counts.corrected, "voided": counts.voided}
    for verb, by_kind in changes.items():
        if by_kind.total():
            draft.summary.append(f"{count(by_kind.total(), 'fact')} {verb}")
    if not plan.events:
        return []
    return notices(draft.snapshot, plan, day_of(draft.time), *besides)


def _count_facts(plan: Plan) -> _Counts:
    corrected = Counter(correction.kind.name for correction in plan.corrections)
    return _Counts(
        added=_rows_by_kind(plan.sheets) - corrected,
        corrected=corrected,
        voided=_rows_by_kind(plan.voids),
        unchanged=+plan.repeated,  # the plus drops the kinds that have none
    )


def _rows_by_kind(sheets: Sequence[Sheet]) -> Counter[str]:
    rows = Counter[str]()
    for sheet in sheets:
        rows[sheet.kind.name] += len(sheet)
    return rows


def _record_plan(draft: Draft, plan: Plan, stamp: Stamp) -> Report:
    """Add a plan to the draft, and report its facts by kind."""
    warnings = [*plan.warnings, *add_to_draft(draft, plan)]
    counts = _count_facts(plan)
    rows: list[tuple[Cell, ...]] = []
    for kind in sorted(set[str]().union(*counts)):
        numbers = [by_kind[kind] for by_kind in counts]
        rows.append((kind, *numbers))
    notes = _at_most(plan.corrections, "more correction")
    notes += closed_month_notes(draft.snapshot.overlaid(plan.events), stamp.dry_run)
    return Report("Facts", FIELDS, rows, notes=notes, warnings=warnings)

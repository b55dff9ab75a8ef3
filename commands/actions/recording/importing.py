"""Import and void: one batch each, or nothing."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from commands.actions.writes import Prepare, action, require_reason
from commands.files.options import Paths, ReadOptions
from commands.files.reader import Reading, read
from commands.files.writing.report import Cell, Field, Report
from commands.reports.asking.confirmed import require_confirmed
from commands.reports.planning.carrying import carried
from commands.reports.planning.notices import notices
from commands.reports.planning.plan import Plan, plan_changes
from commands.reports.planning.what_if import standing
from commands.reports.statements.freshness import closed_month_notes
from ledger.calendar import day_of
from ledger.errors import UsageError, count
from ledger.events import Event
from ledger.store.batches import Draft, Stamp
from ledger.store.store import Store

MOST_LISTED = 50
_COUNTS = ("added", "corrected", "voided", "unchanged")
FIELDS = (Field("kind"), *(Field(name, "count", summed=True) for name in _COUNTS))


def import_files(
    store: Store,
    paths: Paths,
    stamp: Stamp,
    options: ReadOptions,
    *,
    correct: bool = False,
    carry: bool = False,
) -> Report:
    _require_sound(stamp, correct, carry)
    return import_reading(store, read(paths, options), stamp, options, correct=correct, carry=carry)


def import_reading(
    store: Store, reading: Reading, stamp: Stamp, options: ReadOptions, *, correct: bool, carry: bool
) -> Report:
    """For a caller that has read the files itself, to show what was understood of them."""
    _require_sound(stamp, correct, carry)
    return remembered(_import(store, reading, stamp, correct, carry), reading, options, stamp)


def remembered(report: Report, reading: Reading, options: ReadOptions, stamp: Stamp) -> Report:
    """Keep the profiles of a write that has been accepted, and say so in its report."""
    if stamp.dry_run or not reading.files:
        return report
    return replace(report, notes=[*report.notes, *reading.remember(options)])


def _require_sound(stamp: Stamp, correct: bool, carry: bool) -> None:
    if correct:
        require_reason(stamp, "--correct")
    elif carry:
        raise UsageError("--carry corrects load reports, so it needs --correct and --reason TEXT")


@action("import", create=True)
def _import(reading: Reading, stamp: Stamp, correct: bool, carry: bool) -> Prepare:
    def prepare(draft: Draft) -> Report:
        require_confirmed(draft.known, reading.unconfirmed, reading.problems)
        today = day_of(draft.true_time)
        plan = plan_changes(
            draft.known, reading.sheets, correct=correct, today=today, problems=reading.problems
        )
        draft.files += reading.files
        report = _report(draft, carried(draft.known, plan) if carry else plan, stamp)
        return replace(report, warnings=[*reading.warnings, *plan.warnings, *report.warnings])

    return prepare


@action("void")
def void(kind: str, key: Sequence[str], stamp: Stamp, *, carry: bool = False) -> Prepare:
    require_reason(stamp, "void")

    def prepare(draft: Draft) -> Report:
        plan = plan_changes(draft.known, [], [standing(draft.known, kind, key)])
        return _report(draft, carried(draft.known, plan) if carry else plan, stamp)

    return prepare


def add_to_draft(draft: Draft, plan: Plan, *besides: Event) -> list[str]:
    """Gives the warnings."""
    draft.events += plan.events
    totals = [sum(counts.values()) for counts in _counts(plan)]
    draft.summary += [f"{count(n, 'fact')} {verb}" for n, verb in zip(totals[:3], _COUNTS, strict=False) if n]
    return notices(draft.known, plan, day_of(draft.time), *besides) if plan.events else []


def _counts(plan: Plan) -> list[Counter[str]]:
    corrected = Counter(correction.kind.name for correction in plan.corrections)
    changed, voided = Counter[str](), Counter[str]()
    for counter, sheets in ((changed, plan.sheets), (voided, plan.voids)):
        for sheet in sheets:
            counter[sheet.kind.name] += len(sheet)
    return [changed - corrected, corrected, voided, +plan.repeated]


def _report(draft: Draft, plan: Plan, stamp: Stamp) -> Report:
    warnings, counts = add_to_draft(draft, plan), _counts(plan)
    rows: list[tuple[Cell, ...]] = [
        (kind, *(c[kind] for c in counts)) for kind in sorted(set[str]().union(*counts))
    ]
    notes = [str(correction) for correction in plan.corrections[:MOST_LISTED]]
    if len(plan.corrections) > MOST_LISTED:
        notes.append(f"... and {count(len(plan.corrections) - MOST_LISTED, 'more correction')}")
    notes += closed_month_notes(draft.known.overlaid(plan.events), stamp.dry_run)
    return Report("Facts", FIELDS, rows, notes=notes, warnings=warnings)

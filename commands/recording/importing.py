"""Import and void: one batch each, or nothing."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from commands.issuing.freshness import closed_month_notes
from commands.keys import parse_keys
from commands.output.report import Cell, Field, Report
from commands.reading.options import ReadOptions
from commands.reading.reader import read
from commands.recording.notices import notices
from commands.recording.plan import Plan, plan_changes
from commands.writes import require_reason, written
from ledger.calendar import day_of
from ledger.catalog import kind_named
from ledger.errors import LedgerError, count, did_you_mean
from ledger.sheets import Sheet
from ledger.store.batches import Draft, Stamp
from ledger.store.known import Known
from ledger.store.store import Store

Paths = Sequence[str | os.PathLike[str]]

MOST_LISTED = 50
_COUNTS = ("added", "corrected", "voided", "unchanged")
FIELDS = (Field("kind"), *(Field(name, "count", summed=True) for name in _COUNTS))


def import_files(
    store: Store, paths: Paths, stamp: Stamp, options: ReadOptions, *, correct: bool = False
) -> Report:
    if correct:
        require_reason(stamp, "--correct")
    reading = read(paths, options)

    def prepare(draft: Draft) -> Report:
        today = day_of(draft.true_time)
        plan = plan_changes(
            draft.known, reading.sheets, correct=correct, today=today, problems=reading.problems
        )
        draft.files += reading.files
        report = _report(draft, plan, stamp)
        return replace(report, warnings=[*reading.warnings, *report.warnings])

    return written(*store.write("import", stamp, prepare, create=True), stamp)


def void(store: Store, kind: str, key: Sequence[str], stamp: Stamp) -> Report:
    require_reason(stamp, "void")

    def prepare(draft: Draft) -> Report:
        return _report(draft, plan_changes(draft.known, [], [standing(draft.known, kind, key)]), stamp)

    return written(*store.write("void", stamp, prepare), stamp)


def what_if(known: Known, paths: Paths, options: ReadOptions) -> tuple[Known, list[str]]:
    """The ledger with unrecorded facts on top, by the same path as an import; and the reader's warnings."""
    reading = read(paths, options)
    plan = plan_changes(known, reading.sheets, problems=reading.problems)
    idle = [] if plan.events else ["the files given with --with change no fact"]
    return known.overlaid(plan.events), reading.warnings + idle


def standing(known: Known, kind_name: str, words: Sequence[str]) -> Sheet:
    """The facts in force under a typed key."""
    kind = kind_named(kind_name)
    keys = parse_keys(known, kind, words)
    entries = known.entries_near(kind, set(keys))
    if found := [(entries[key].row, entries[key].values) for key in keys if key in entries]:
        return Sheet.of(kind, "", found)
    nearby = entries or known.entries(kind, known.streams(kind.name)[-3:])
    label = kind.label(keys[0])
    raise LedgerError(f"{label} is not in force{did_you_mean(label, map(kind.label, nearby))}")


def add_to_draft(draft: Draft, plan: Plan) -> list[str]:
    """Gives the warnings."""
    draft.events += plan.events
    totals = [sum(counts.values()) for counts in _counts(plan)]
    draft.summary += [f"{count(n, 'fact')} {verb}" for n, verb in zip(totals[:3], _COUNTS, strict=False) if n]
    return notices(draft.known, plan, day_of(draft.time)) if plan.events else []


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

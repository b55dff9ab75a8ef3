"""A file's load report over one that was carried, where the file still has the figure from before."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from ledger import origins
from ledger.errors import some
from ledger.facts.load import LoadShift, LseLoad
from ledger.kinds import Values
from ledger.lookup import ALWAYS
from ledger.messages import Argument, Message
from ledger.results import results_in
from ledger.sheets import Sheet
from ledger.store.results import Revision, last_given, revisions
from ledger.store.snapshot import Snapshot

_KIND = LseLoad.kind


def keeping_carries(snapshot: Snapshot, sheets: Sequence[Sheet], warnings: list[str]) -> list[Sheet]:
    """Give the sheets, with the carried figure in place of any that a carry has corrected."""
    reports = [sheet for sheet in sheets if sheet.kind is _KIND and sheet.file != origins.TYPED]
    carried = _carried_histories(snapshot, reports)
    if not carried:
        return list(sheets)
    restored = _restored_reports(snapshot, sheets, carried)
    kept, replaced = _compare_with_carries(reports, carried, restored)
    warnings += _warnings(kept, replaced)
    result = []
    for sheet in sheets:
        if sheet in reports:
            sheet = _with_rows(sheet, kept)
        result.append(sheet)
    return result


def _compare_with_carries(
    reports: Sequence[Sheet], carried: dict[Values, list[Revision]], restored: set[Values]
) -> tuple[dict[Values, Values], list[str]]:
    """Sort the rows that differ from a carried report.

    A row from before a carry gives way: the first result maps it to the carried row. Any other takes the
    carried row's place, and the second result has its label.
    """
    kept: dict[Values, Values] = {}
    replaced = []
    for sheet in reports:
        for key, values in zip(sheet.keys(), sheet.values(), strict=True):
            history = carried.get(key)
            if not history or values == history[-1].values:
                continue
            given = last_given(history)
            if key in restored and values == given.values:
                continue
            since_given = [revision.values for revision in history if revision.batch >= given.batch]
            if values in since_given:
                kept[values] = history[-1].values or values
            else:
                replaced.append(_KIND.label(key))
    return kept, replaced


def _carried_histories(snapshot: Snapshot, reports: Sequence[Sheet]) -> dict[Values, list[Revision]]:
    """Give the history of each report, in the sheets' months, whose last revision is a carry's."""
    months: set[Values] = set()
    for sheet in reports:
        months.update(sheet.tuples(_KIND.span))
    streams = snapshot.streams_dated(_KIND, months) if months else []
    with_carries = []
    for stream in streams:
        if origins.CARRIED in snapshot.facts_in(_KIND, stream).files:
            with_carries.append(stream)
    histories = revisions(snapshot, _KIND, with_carries)
    return {key: history for key, history in histories.items() if history[-1].file == origins.CARRIED}


def _warnings(kept: Collection[Values], replaced: Collection[str]) -> Iterator[Message]:
    carry = Argument("carry")
    if kept:
        names = some(_KIND.label(_KIND.key_of(values)) for values in kept)
        stay = f", so the carried figures stay: {names}; to go back to one, void it and import it again"
        yield Message("carried", "the files have reports as they were before ", carry, stay)
    if replaced:
        gave = f" gave: {some(replaced)}"
        yield Message("carried", "the files' figures take the place of those that ", carry, gave)


def _restored_reports(
    snapshot: Snapshot, sheets: Sequence[Sheet], carried: dict[Values, list[Revision]]
) -> set[Values]:
    """Find the reports whose every carried shift the sheets put back as it was when the report was given."""
    kind = LoadShift.kind
    offered: dict[str | None, Values] = {}
    for sheet in sheets:
        if sheet.kind is kind:
            offered.update(zip(sheet.cells["id"], sheet.values(), strict=True))
    if not offered:
        return set()
    shifts = revisions(snapshot, kind, snapshot.streams(kind.name))
    restored = set(carried)
    for result in results_in(snapshot, LseLoad, ALWAYS):
        key = result.fact.key()
        if key in restored:
            name = origins.shift_carried(result.origin)
            given = last_given(carried[key]).batch
            before = [revision.values for revision in shifts[(name,)] if revision.batch <= given]
            if name not in offered or before[-1:] != [offered[name]]:
                restored.remove(key)
    return restored


def _with_rows(sheet: Sheet, kept: dict[Values, Values]) -> Sheet:
    rows = [(row, kept.get(values, values)) for row, values in zip(sheet.rows, sheet.values(), strict=True)]
    return replace(sheet, cells=Sheet.of(sheet.kind, sheet.file, rows).cells)

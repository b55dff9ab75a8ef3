"""A file's load report over one that was carried, where the file still has the figure from before."""

from collections.abc import Sequence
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
    months = set[Values]().union(*(sheet.tuples(_KIND.span) for sheet in reports))
    streams = snapshot.streams_dated(_KIND, months) if months else []
    histories = revisions(
        snapshot, _KIND, [s for s in streams if origins.CARRIED in snapshot.facts_in(_KIND, s).files]
    )
    carried = {key: history for key, history in histories.items() if history[-1].file == origins.CARRIED}
    if not carried:
        return list(sheets)
    restored = _restored(snapshot, sheets, carried)
    kept: dict[Values, Values] = {}  # the carried row, by the row as it was before a carry
    replaced = []
    for sheet in reports:
        for key, values in zip(sheet.keys(), sheet.values(), strict=True):
            history = carried.get(key)
            if not history or values == history[-1].values:
                continue
            given = last_given(history)
            if key in restored and values == given.values:
                continue
            if any(revision.values == values for revision in history if revision.batch >= given.batch):
                kept[values] = history[-1].values or values
            else:
                replaced.append(_KIND.label(key))
    if kept:
        names = some(_KIND.label(_KIND.key_of(values)) for values in kept)
        warnings.append(
            Message(
                "carried",
                "the files have reports as they were before ",
                Argument("carry"),
                f", so the carried figures stay: {names}; to go back to one, void it and import it again",
            )
        )
    if replaced:
        warnings.append(
            Message(
                "carried",
                "the files' figures take the place of those that ",
                Argument("carry"),
                f" gave: {some(replaced)}",
            )
        )
    return [_with_rows(sheet, kept) if sheet in reports else sheet for sheet in sheets]


def _restored(
    snapshot: Snapshot, sheets: Sequence[Sheet], carried: dict[Values, list[Revision]]
) -> set[Values]:
    """Find the reports whose every carried shift the sheets put back as it was when the report was given."""
    kind = LoadShift.kind
    offered = {values[0]: values for sheet in sheets if sheet.kind is kind for values in sheet.values()}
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

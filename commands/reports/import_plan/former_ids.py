"""Ids that an older program recorded as bare numbers, without the text that their cells' format adds."""

from collections.abc import Sequence
from dataclasses import replace

from ledger.errors import some
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot


def keep_former_ids(snapshot: Snapshot, sheets: Sequence[Sheet], warnings: list[str]) -> list[Sheet]:
    """Keep the ids that an older program recorded.

    Where the ledger has 1042 and not ADJ-1042, they are one fact, which must not be billed twice.
    """
    former = [_former(snapshot, sheet, warnings) if sheet.bare_ids else {} for sheet in sheets]
    return [_respelled(sheet, ids) if ids else sheet for sheet, ids in zip(sheets, former, strict=True)]


def _respelled(sheet: Sheet, ids: dict[str, str]) -> Sheet:
    names = (name for name in sheet.kind.key if sheet.kind.column(name).form.family == "text")
    cells = {name: [ids.get(text or "", text) for text in sheet.cells[name]] for name in names}
    return replace(sheet, cells=sheet.cells | cells)


def _former(snapshot: Snapshot, sheet: Sheet, warnings: list[str]) -> dict[str, str]:
    shown = list(sheet.keys())
    bare = list(_respelled(sheet, sheet.bare_ids).keys())
    recorded = snapshot.entries_near(sheet.kind, {*shown, *bare}) if snapshot.streams(sheet.kind.name) else {}
    ids = {
        text: number
        for new, old in zip(shown, bare, strict=True)
        if new not in recorded and old in recorded
        for text, number in zip(new, old, strict=True)
        if text and number and text != number
    }
    if ids:
        listed = some(f"{text} as {number}" for text, number in ids.items())
        warnings.append(
            f"{sheet.file}: read as the ledger has them, without their number format: {listed}; "
            "if these are other facts, type their ids as text"
        )
    return ids

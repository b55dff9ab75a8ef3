"""Districts and ids in a file, spelled as the ledger already has them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from commands.readers.values.owners import owner_named
from ledger import forms
from ledger.errors import some
from ledger.facts.customers import Customer
from ledger.facts.load import DistrictForecast, LoadShift, LseLoad
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot


def spell_districts(snapshot: Snapshot, sheets: Sequence[Sheet]) -> list[Sheet]:
    """Spell each district as the ledger does, so that Con Ed's loads meet CONED's forecast.

    A spelling that the ledger holds is part of keys, so it is kept.
    """
    texts: set[str | None] = set()
    for sheet in sheets:
        for name in _district_columns(sheet):
            texts.update(sheet.cells[name])
    spelling = _new_spellings(snapshot, filter(None, texts))
    if not spelling:
        return list(sheets)
    return [_with_districts(sheet, spelling) for sheet in sheets]


def _district_columns(sheet: Sheet) -> list[str]:
    return [column.name for column in sheet.kind.columns if column.form is forms.DISTRICT]


def _new_spellings(snapshot: Snapshot, texts: Iterable[str]) -> dict[str | None, str]:
    """Give the spelling to use for each text that names an owner in another way than the ledger does."""
    owners = {}
    for text in texts:
        owner = owner_named(text)
        if owner:
            owners[text] = owner
    if not owners:
        return {}
    by_owner: dict[str | None, str] = {}
    for districts in _recorded_districts(snapshot):
        owners = {text: owner for text, owner in owners.items() if text not in districts}
        by_owner = {owner_named(district): district for district in sorted(districts)} | by_owner
        if not owners:
            break
    for owner in set(owners.values()) - by_owner.keys():
        by_owner[owner] = _first_spelling(owner, [text for text in owners if owners[text] == owner])
    return {text: by_owner[owner] for text, owner in owners.items() if by_owner[owner] != text}


def _first_spelling(owner: str, texts: Sequence[str]) -> str:
    """Choose how to spell a new district. A single word may well be an id that other programs know."""
    if len(texts) == 1 and " " not in texts[0]:
        return texts[0]
    return owner


def _with_districts(sheet: Sheet, spelling: Mapping[str | None, str]) -> Sheet:
    cells = dict(sheet.cells)
    for name in _district_columns(sheet):
        cells[name] = [spelling.get(text, text) for text in cells[name]]
    return replace(sheet, cells=cells)


def _recorded_districts(snapshot: Snapshot) -> Iterator[set[str]]:
    """Give each stream's districts, the small and the recent first, since most imports look no further."""
    for kind in (DistrictForecast.kind, LseLoad.kind, LoadShift.kind):
        at = kind.names.index("district")
        for stream in reversed(snapshot.streams(kind.name)):
            yield {entry.values[at] or "" for entry in snapshot.entries(kind, [stream]).values()}
    # Customers are too many to replay for this, so their retracted rows count too.
    for stream in reversed(snapshot.streams(Customer.kind.name)):
        yield {district for _, run in snapshot.events(stream) for district in set(run.columns["district"])}


def keep_former_ids(snapshot: Snapshot, sheets: Sequence[Sheet], warnings: list[str]) -> list[Sheet]:
    """Keep the ids that an older program recorded as bare numbers, without the text that their format adds.

    Where the ledger has 1042 and not ADJ-1042, they are one fact, which must not be billed twice.
    """
    spelled = []
    for sheet in sheets:
        if sheet.bare_ids:
            ids = _former_ids(snapshot, sheet, warnings)
            if ids:
                sheet = _with_ids(sheet, ids)
        spelled.append(sheet)
    return spelled


def _with_ids(sheet: Sheet, ids: dict[str, str]) -> Sheet:
    cells = dict(sheet.cells)
    for name in sheet.kind.key:
        if sheet.kind.column(name).form.family == "text":
            cells[name] = [ids.get(text or "", text) for text in cells[name]]
    return replace(sheet, cells=cells)


def _former_ids(snapshot: Snapshot, sheet: Sheet, warnings: list[str]) -> dict[str, str]:
    """Give the bare number of each id that the ledger holds only in that form. Adds to `warnings`."""
    if not snapshot.streams(sheet.kind.name):
        return {}
    shown = list(sheet.keys())
    bare = list(_with_ids(sheet, sheet.bare_ids).keys())
    recorded = snapshot.entries_near(sheet.kind, {*shown, *bare})
    ids = {}
    for shown_key, bare_key in zip(shown, bare, strict=True):
        if shown_key in recorded or bare_key not in recorded:
            continue
        for text, number in zip(shown_key, bare_key, strict=True):
            if text and number and text != number:
                ids[text] = number
    if ids:
        listed = some(f"{text} as {number}" for text, number in ids.items())
        warnings.append(
            f"{sheet.file}: read as the ledger has them, without their number format: {listed}; "
            "if these are other facts, type their ids as text"
        )
    return ids

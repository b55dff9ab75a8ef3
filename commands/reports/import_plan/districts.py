"""One spelling for each Transmission Owner's district, so that Con Ed's loads meet CONED's forecast."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from commands.readers.values.owners import owner_named
from ledger import forms
from ledger.facts.customers import Customer
from ledger.facts.load import DistrictForecast, LoadShift, LseLoad
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot


def spell_districts(snapshot: Snapshot, sheets: Sequence[Sheet]) -> list[Sheet]:
    """As the ledger already spells each. A spelling that it holds is never changed: it is part of keys."""
    columns = [[c.name for c in sheet.kind.columns if c.form is forms.DISTRICT] for sheet in sheets]
    texts = {
        t for sheet, names in zip(sheets, columns, strict=True) for n in names for t in set(sheet.cells[n])
    }
    owners = {text: owner for text in texts if text and (owner := owner_named(text))}
    recorded: dict[str | None, str] = {}
    for districts in _recorded(snapshot) if owners else ():
        owners = {text: owner for text, owner in owners.items() if text not in districts}
        recorded = {owner_named(district): district for district in sorted(districts)} | recorded
        if not owners:
            break
    for owner in set(owners.values()) - recorded.keys():
        # A single word may well be an id that other programs know, so it is kept.
        own = [text for text in owners if owners[text] == owner]
        recorded[owner] = own[0] if len(own) == 1 and " " not in own[0] else owner
    spelling: dict[str | None, str] = {t: recorded[o] for t, o in owners.items() if recorded[o] != t}
    return [
        replace(sheet, cells=sheet.cells | {n: [spelling.get(t, t) for t in sheet.cells[n]] for n in names})
        if spelling
        else sheet
        for sheet, names in zip(sheets, columns, strict=True)
    ]


def _recorded(snapshot: Snapshot) -> Iterator[set[str]]:
    """Stream by stream, the small and the recent first, since most imports need look no further."""
    for kind in (DistrictForecast.kind, LseLoad.kind, LoadShift.kind):
        at = kind.names.index("district")
        for stream in reversed(snapshot.streams(kind.name)):
            yield {entry.values[at] or "" for entry in snapshot.entries(kind, [stream]).values()}
    # Customers are too many to replay for this, so their retracted rows count too.
    for stream in reversed(snapshot.streams(Customer.kind.name)):
        yield {district for _, run in snapshot.events(stream) for district in set(run.columns["district"])}

"""A user's row over one that the program recorded from shipped data, which the user never typed."""

from collections.abc import Iterator
from dataclasses import replace

from ledger import origins
from ledger.grouping import grouped
from ledger.kinds import Kind, Values
from ledger.sheets import Sheet
from ledger.store.snapshot import Entry, Snapshot

_PUBLISHED_KINDS = ("requirement", "auction_result")
# A blank peak load, derating factor or UCAP requirement says "work it out". These blanks say nothing.
_KEPT = ("price_factor", "excess_mw", "held")


def gives_way(kind: Kind, old: Entry, new: Entry) -> bool:
    """Say whether the new row needs no `correct`: the old is an auction's copy of a shipped curve, or
    published figures that the new one does not contradict.
    """
    first_month = dict(zip(kind.names, old.values, strict=True)).get("first_month")
    if origins.is_curve_copy(kind.name, old.file, first_month):
        return True
    return origins.is_only_published(old.file) and _agree(old.values, new.values)


def keeping_published(snapshot: Snapshot, sheets: list[Sheet], *, correct: bool) -> list[Sheet]:
    """Give the sheets, with published figures left standing in their blanks."""
    if not sheets or sheets[0].kind.name not in _PUBLISHED_KINDS:
        return sheets
    recorded = snapshot.entries_near(sheets[0].kind, {key for sheet in sheets for key in sheet.keys()})  # noqa: SIM118
    # With `correct`, a blank over a row that was the user's own is meant.
    over = origins.is_only_published if correct else origins.published_sources
    published = {key: entry for key, entry in recorded.items() if over(entry.file)}
    return [part for sheet in sheets for part in _split(sheet, published)] if published else sheets


def _split(sheet: Sheet, published: dict[Values, Entry]) -> Iterator[Sheet]:
    """Split a sheet by its rows' origins. A row that keeps a published figure says so in its origin."""
    rows = []
    for key, number, values in zip(sheet.keys(), sheet.rows, sheet.values(), strict=True):
        origin = sheet.file
        old = published.get(key)
        if old and (kept := _kept(sheet.kind, old, values)) != values:
            origin = origins.of_published(origins.published_sources(old.file), sheet.file)
            values = kept
        rows.append((origin, number, values))
    for origin, alike in grouped(rows, lambda row: row[0]).items():
        part = Sheet.of(sheet.kind, origin, [(number, values) for _, number, values in alike])
        yield replace(sheet, file=origin, rows=part.rows, cells=part.cells)


def _kept(kind: Kind, old: Entry, new: Values) -> Values:
    if not _agree(old.values, new):
        return new
    columns = list(zip(kind.names, old.values, new, strict=True))
    if not origins.is_only_published(old.file) and all(now in (None, was) for _, was, now in columns):
        return old.values  # the user's own file again, whose blanks have since been filled
    outranked = "excess_mw" if dict(zip(kind.names, new, strict=True)).get("cleared_mw") else None
    return tuple(
        was if now is None and name in _KEPT and name != outranked else now for name, was, now in columns
    )


def _agree(old: Values, new: Values) -> bool:
    return all(None in pair or pair[0] == pair[1] for pair in zip(old, new, strict=True))

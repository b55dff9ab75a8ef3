"""Rows with one key that are parts of one figure, such as a zone's residential and commercial tags."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from commands.readers.formats.grid import EXACT
from ledger.kinds import Kind
from ledger.sheets import Sheet

Texts = Sequence[str | None]
_PART = re.compile(r"[0-9]{1,15}(?:\.[0-9]{1,30})?")


def added_up(
    kind: Kind, rows: Sequence[int], cells: Mapping[str, Texts]
) -> tuple[list[int], dict[str, Texts]]:
    """Make one row of those that differ only in their figures. A faulty figure keeps its own row."""
    figures = [name for name in cells if kind.column(name).form.unit in ("MW", "kW", "$")]
    labels = [texts for name, texts in cells.items() if name not in figures]
    sums = {name: list(cells[name]) for name in figures}
    first: dict[tuple[str | None, ...], int] = {}
    kept = []
    for index, label in enumerate(zip(*labels, strict=True)):
        is_sound = all(_PART.fullmatch(cells[name][index] or "") for name in figures)
        earlier = first.setdefault(label, index) if is_sound else index
        if earlier == index:
            kept.append(index)
            continue
        for texts in sums.values():
            texts[earlier] = _plus(texts[earlier], texts[index])
    added: dict[str, Texts] = {}
    for name, column in {**cells, **sums}.items():
        added[name] = [column[index] for index in kept]
    return [rows[index] for index in kept], added


def _plus(one: str | None, other: str | None) -> str:
    assert one and other
    return format(EXACT.add(Decimal(one), Decimal(other)), "f")


def joined(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Add up the tables of one file. Each sum stays with the first table that has a part of it."""
    kind = sheets[0].kind
    cells = {name: [text for sheet in sheets for text in sheet.cells[name]] for name in kind.names}
    places = [(number, row) for number, sheet in enumerate(sheets) for row in sheet.rows]
    kept, sums = added_up(kind, range(len(places)), cells)
    made: list[list[tuple[int, tuple[str | None, ...]]]] = [[] for _ in sheets]
    for at, index in enumerate(kept):
        number, row = places[index]
        values = tuple(_canonical(kind, name, sums[name][at]) for name in kind.names)
        made[number].append((row, values))
    return [Sheet.of(kind, sheet.file, rows) for sheet, rows in zip(sheets, made, strict=True)]


def _canonical(kind: Kind, name: str, text: str | None) -> str | None:
    """Take the trailing zeros off a sum, as a sheet's figures have none."""
    if text and "." in text and kind.column(name).form.family == "number":
        return text.rstrip("0").rstrip(".")
    return text

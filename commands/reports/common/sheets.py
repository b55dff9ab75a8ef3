"""Facts, keys and texts, gathered from several sheets."""

from collections.abc import Iterable
from typing import Any

from ledger.kinds import Kind, Values
from ledger.sheets import Sheet


def facts_of_kind(sheets: Iterable[Sheet], kind: Kind) -> list[Any]:
    """Give the facts of the sheets that are of one kind, in order."""
    facts = []
    for sheet in sheets:
        if sheet.kind is kind:
            facts += sheet.facts()
    return facts


def keys_in(sheets: Iterable[Sheet]) -> set[Values]:
    keys: set[Values] = set()
    for sheet in sheets:
        keys.update(sheet.keys())
    return keys


def texts_in_column(sheets: Iterable[Sheet], kind: Kind, column: str) -> set[str]:
    """Give the texts that the sheets of one kind have in a column, without blanks."""
    texts: set[str] = set()
    for sheet in sheets:
        if sheet.kind is kind:
            texts.update(filter(None, sheet.cells[column]))
    return texts

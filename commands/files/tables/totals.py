"""Rows of totals: never facts, yet a company may well be called Total."""

import re
from collections.abc import Sequence
from itertools import accumulate, compress

from commands.files.grids.grid import Cell, text_of
from commands.files.remarks import Remarks, rows_named
from commands.files.tables.sums import Texts, check_totals, figures, rounding
from commands.files.tables.table import Table
from ledger import forms

_WORD = r"(?:(?:grand|sub|net)[- ]?)?totals?|sum|(?:total )?(?:amount|balance) due|total amount|invoice total"
_LABEL = re.compile(rf"(?:{_WORD}) ?:?", re.IGNORECASE)
_PHRASE = re.compile(rf"(?:{_WORD})[ :].{{0,80}}|.{{1,80}} (?:{_WORD}):?", re.IGNORECASE)
_PLAINLY = re.compile(rf"{_LABEL.pattern}|.*\b(?:sub-?)?totals?\b.*|sum of .*", re.IGNORECASE)


def names_a_total(text: str) -> bool:
    return bool(_LABEL.fullmatch(text) or (_PHRASE.fullmatch(text) and _PLAINLY.fullmatch(text)))


def _labelled(table: Table) -> dict[int, tuple[str | None, str]]:
    """The column and text of each row's label."""
    found: dict[int, tuple[str | None, str]] = {}
    columns: list[tuple[str | None, Sequence[Cell], set[Cell]]] = [(None, table.margin, set(table.margin))]
    columns += [(name, cells, table.distinct[name]) for name, cells in table.cells.items()]
    for name, cells, distinct in columns:
        texts = [cell for cell in distinct if type(cell) is str]
        joined = "".join(texts).lower()
        if "total" in joined or "sum" in joined or " due" in joined:
            labels = {t for t in texts if _LABEL.fullmatch(text_of(t)) or _PHRASE.fullmatch(text_of(t))}
            for index in compress(range(len(cells)), map(labels.__contains__, cells)):
                found.setdefault(index, (name, text_of(cells[index])))
    return found


def _adding_up(texts: Sequence[str | None], candidates: list[int]) -> dict[int, int]:
    """The rows whose figure is the sum of those above or since the last such row, and of how many."""
    skipped = set(candidates)
    values = figures(texts)
    sums = [0, *accumulate(0 if index in skipped else value for index, value in enumerate(values))]
    found: dict[int, int] = {}
    for earlier, index in zip([-1, *candidates], candidates, strict=False):
        shown = values[index]
        for total, parts in ((sums[index], index), (sums[index] - sums[earlier + 1], index - earlier - 1)):
            if shown and abs(shown - total) < rounding(texts[index]):
                found[index] = max(parts, found.get(index, 0))
    return found


def total_rows(table: Table, cleaned: Texts, remarks: Remarks) -> set[int]:
    """The rows to leave out: totals, with a warning, and what may be either, as a problem."""
    if table.is_ours or not table.rows:
        return set()
    columns = [table.kind.column(name) for name in table.cells]
    numeric = [c.name for c in columns if c.form.family == "number"]
    naming = [c for c in columns if c.form.family != "number"]
    labelled, last = _labelled(table), len(table.rows) - 1
    if naming and not any(text_of(table.cells[c.name][last]) for c in naming):
        labelled.setdefault(last, (None, ""))
    if not labelled:
        return set()
    candidates = sorted(labelled)
    adding_up = {
        index: parts for name in numeric for index, parts in _adding_up(cleaned[name], candidates).items()
    }
    totals, doubtful, kept = set(), set(), []
    for index, (where, label) in labelled.items():
        others = [c for c in naming if c.name != where]
        blank = [c for c in others if not text_of(table.cells[c.name][index])]
        misplaced = where is not None and table.kind.column(where).form.family != "text"
        no_fact = misplaced or any(not c.optional for c in blank)
        bare, adds_up = len(blank) == len(others), index in adding_up
        exact = bool(_LABEL.fullmatch(label))
        if no_fact:
            if adds_up or (names_a_total(label) and bare) or (exact and misplaced):
                totals.add(index)
        elif not table.kind.key and (adds_up or (exact and where not in table.kind.parties)):
            # An invoice, whose subtotals repeat the participant.
            totals.add(index)
        elif blank and bare and adds_up:
            totals.add(index)
        elif label and (where is None or table.kind.column(where).form is not forms.TEXT):
            rest = [text for c in others if (text := cleaned[c.name][index])]
            counts = 0 < index == last and bool(rest or numeric) and all(map(str.isdigit, rest))
            no_name = exact and index > 0 and label.lower().startswith(("grand", "sub"))
            if adding_up.get(index, 0) > 1 or (exact and counts) or no_name:
                doubtful.add(index)
                cause = "may be a row of totals: delete it, or if it is a fact, make it the first row"
                remarks.refuse(table.name, cause, table.rows[index], where, label)
            elif exact:
                kept.append(table.rows[index])
    if totals:
        remarks.warn(table.name, f"{rows_named([table.rows[i] for i in sorted(totals)])} not used: totals")
        check_totals(table, cleaned, {index: labelled[index][1] for index in totals}, remarks)
    if kept:
        remarks.warn(table.name, f"{rows_named(sorted(kept))} read as fact, not as totals")
    return totals | doubtful

"""Rows of totals: never facts, yet a company may well be called Total."""

import re
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

from commands.files.grids.grid import text_of
from commands.files.recipes.recipe import TableRecipe
from commands.files.remarks import Remarks, rows_named
from commands.files.tables.blocks import Block
from commands.files.tables.rows import Rows, suspects
from commands.files.tables.sums import Series, adding_up
from commands.files.tables.uses import Uses
from ledger import forms
from ledger.kinds import Column, Kind

_WORD = r"(?:(?:grand|sub|net)[- ]?)?totals?|sum|(?:total )?(?:amount|balance) due|total amount|invoice total"
# The word alone, a text that begins or ends with it, and a text that can hardly mean anything else.
_IN_EVERY_LABEL = ("total", "sum", " due")  # one of these: a quick test of a whole column
_LABEL = re.compile(rf"(?:{_WORD}) ?:?", re.IGNORECASE)
_PHRASE = re.compile(rf"(?:{_WORD})[ :].{{0,80}}|.{{1,80}} (?:{_WORD}):?", re.IGNORECASE)
_PLAINLY = re.compile(rf"{_LABEL.pattern}|.*\b(?:sub-?)?totals?\b.*|sum of .*", re.IGNORECASE)


class _Label(NamedTuple):
    at: int | None  # None: the row has no label
    text: str


class _Candidate(NamedTuple):
    """A row that may be a total."""

    position: int
    at: int | None  # of its label
    label: str
    parts: int  # the rows of which it is the sum, or 0

    @property
    def is_exact(self) -> bool:
        """Its label is a word for a total and no more."""
        return bool(_LABEL.fullmatch(self.label))


def _may_name_a_total(text: str) -> bool:
    return bool(_LABEL.fullmatch(text) or _PHRASE.fullmatch(text))


def names_a_total(text: str) -> bool:
    return bool(_LABEL.fullmatch(text) or (_PHRASE.fullmatch(text) and _PLAINLY.fullmatch(text)))


class Totals:
    """Finds the totals of one table, by their labels and by arithmetic."""

    def __init__(self, block: Block, recipe: TableRecipe, kind: Kind, uses: Uses) -> None:
        self.block = block
        self.kind = kind
        self.uses = uses
        # A table with sections, or with figures across, is laid out for people, who put totals anywhere.
        self.is_loose = bool(recipe.labels or uses.spread)

    def find(self, name: str, rows: Rows, series: Sequence[Series], remarks: Remarks) -> None:
        """Add the totals to `rows`. A row that may be either a total or a fact is a problem."""
        left_out = rows.left_out()
        labelled = self._labelled(left_out)
        if not labelled:
            return
        sums = adding_up(series, sorted(labelled), left_out)
        kept = rows.kept(self.block)
        read_as_facts = []
        for index, (at, label) in labelled.items():
            row = _Candidate(index, at, label, sums.get(index, 0))
            if self._is_total(row):
                rows.totals[index] = label
            elif not label or self._is_no_fact(row) or not self._could_be_label(at):
                continue
            elif self._is_doubtful(row, kept):
                rows.idle.add(index)
                cause = (
                    "may be a row of totals: skip it by a recipe, or if it is a fact, make it the first row"
                )
                column = self.uses.labels.get(-1 if at is None else at)
                remarks.refuse(name, cause, self.block.rows[index], column.name if column else None, label)
            elif _LABEL.fullmatch(label):
                read_as_facts.append(self.block.rows[index])
        if read_as_facts:
            remarks.warn(name, f"{rows_named(sorted(read_as_facts))} read as fact, not as totals")

    def _labelled(self, left_out: set[int]) -> dict[int, tuple[int | None, str]]:
        """Give the place and the text of each label that may be a total's."""
        block = self.block
        found: dict[int, tuple[int | None, str]] = {}
        places = block.places if self.is_loose else {*block.places[:1], *self.uses.with_values}
        for at in sorted(places):
            texts = [cell for cell in block.distinct(at) if type(cell) is str]
            joined = "".join(texts).lower()
            if "total" in joined or "sum" in joined or " due" in joined:
                labels = {t for t in texts if _LABEL.fullmatch(text_of(t)) or _PHRASE.fullmatch(text_of(t))}
                for index in compress(range(len(block)), map(labels.__contains__, block.cells(at))):
                    found.setdefault(index, (at, block.text(index, at)))
        last = next((index for index in reversed(range(len(block))) if index not in left_out), None)
        unlabelled = suspects(block, self.uses) if self.is_loose else [last] if last is not None else []
        for index in unlabelled:
            if self._has_no_label(index):
                found.setdefault(index, (None, ""))
        return {index: label for index, label in found.items() if index not in left_out}

    def _has_no_label(self, index: int) -> bool:
        uses = self.uses
        places = set(uses.labels)
        if all(at in uses.filled_down or column.optional for at, column in uses.labels.items()):
            places = set(self.block.places) - set(uses.figures)
        return bool(uses.labels) and not any(self.block.text(index, at) for at in places)

    def _blanks(self, row: _Candidate) -> dict[int, Column]:
        labels = self.uses.labels
        return {at: labels[at] for at in labels if at != row.at and not self.block.text(row.position, at)}

    def _is_bare(self, row: _Candidate) -> bool:
        return len(self._blanks(row)) == len(self.uses.labels.keys() - {row.at})

    def _is_misplaced(self, row: _Candidate) -> bool:
        column = self.uses.with_values.get(-1 if row.at is None else row.at)
        is_utility = self.is_loose and column is not None and column.form is forms.DISTRICT
        return column is not None and (column.form.family != "text" or is_utility)

    def _is_no_fact(self, row: _Candidate) -> bool:
        blanks = self._blanks(row)
        lacks = any(not blanks[at].optional and at not in self.uses.filled_down for at in blanks)
        return lacks or self._is_misplaced(row)

    def _is_total(self, row: _Candidate) -> bool:
        is_exact = bool(_LABEL.fullmatch(row.label))
        is_bare = self._is_bare(row)
        if self.is_loose and (
            not row.label or (names_a_total(row.label) and is_bare and self._is_alone(row))
        ):
            return True
        if self._is_no_fact(row):
            is_plain = names_a_total(row.label) and (is_bare or self.is_loose)
            return bool(row.parts) or is_plain or (is_exact and self._is_misplaced(row))
        if not self.kind.key and self._could_be_label(row.at):
            # An invoice, whose subtotals repeat the participant.
            column = self.uses.labels.get(-1 if row.at is None else row.at)
            is_party = column is not None and column.name in self.kind.parties
            return (bool(row.parts) and (is_bare or not self.is_loose)) or (is_exact and not is_party)
        return bool(self._blanks(row) and is_bare and row.parts)

    def _is_alone(self, row: _Candidate) -> bool:
        """Say whether a label has no other beside it, and could not be the name of a party."""
        column = self.uses.labels.get(-1 if row.at is None else row.at)
        is_party = column is not None and column.form is forms.PARTICIPANT
        return not is_party or bool(self._blanks(row) or row.parts > 1 or _LABEL.fullmatch(row.label))

    def _could_be_label(self, at: int | None) -> bool:
        """Free text, and a column far from the margin that is not used, may say anything."""
        if at in self.uses.labels:
            return self.uses.labels[at].form is not forms.TEXT
        return at is None or at in self.block.places[:1]

    def _is_doubtful(self, row: _Candidate, kept: Sequence[int]) -> bool:
        is_exact = bool(_LABEL.fullmatch(row.label))
        rest = [
            text for at in self.uses.labels if at != row.at and (text := self.block.text(row.position, at))
        ]
        is_last = kept[0] < row.position == kept[-1]
        counts = is_last and bool(rest or self.uses.figures) and all(map(str.isdigit, rest))
        is_no_name = row.position > kept[0] and row.label.lower().startswith(("grand", "sub"))
        return row.parts > 1 or (is_exact and (counts or is_no_name))

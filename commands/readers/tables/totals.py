"""Rows of totals: never facts, yet a company may well be called Total."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from commands.readers.formats.grid import Cell, text_of
from commands.readers.recipes.recipe import TableRecipe
from commands.readers.remarks import Remarks, rows_named
from commands.readers.tables.blocks import Block
from commands.readers.tables.rows import Rows, suspects
from commands.readers.tables.sums import Series, adding_up
from commands.readers.tables.uses import Uses
from commands.readers.values.sorts import figure_of, is_nothing
from ledger import forms
from ledger.kinds import Column, Kind
from ledger.messages import Message

_WORD = r"(?:(?:grand|sub|net)[- ]?)?totals?|sum|(?:total )?(?:amount|balance) due|total amount|invoice total"
_IN_EVERY_LABEL = ("total", "sum", " due")  # one of these: a quick test of a whole column
# The word alone, a text that begins or ends with it, and a text that can hardly mean anything else.
_LABEL = re.compile(rf"(?:{_WORD}) ?:?", re.IGNORECASE)
_PHRASE = re.compile(rf"(?:{_WORD})[ :].{{0,80}}|.{{1,80}} (?:{_WORD}):?", re.IGNORECASE)
_PLAINLY = re.compile(rf"{_LABEL.pattern}|.*\b(?:sub-?)?totals?\b.*|sum of .*", re.IGNORECASE)


_COUNT = re.compile(r"(?i)[0-9,]+ (?:accounts|customers|sites|meters|deals|trades|rows|records)\b")
_IN_DOUBT = "may be a row of totals: skip it by a recipe, or if it is a fact, make it the first row"


class _Candidate(NamedTuple):
    """A row that may be a total."""

    position: int
    at: int | None  # of its label
    label: str
    parts: int = 0  # the rows of which it is the sum

    @property
    def is_exact(self) -> bool:
        """Whether its label is a word like Total, and nothing more."""
        return bool(_LABEL.fullmatch(self.label))


def names_a_total(text: str) -> bool:
    return bool(_LABEL.fullmatch(text) or (_PHRASE.fullmatch(text) and _PLAINLY.fullmatch(text)))


def _may_name_a_total(text: str) -> bool:
    return bool(_LABEL.fullmatch(text) or _PHRASE.fullmatch(text))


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
        candidates = self._unlabelled(left_out) | self._labelled()
        candidates = {index: row for index, row in candidates.items() if index not in left_out}
        if not candidates:
            return
        sums = adding_up(series, sorted(candidates), left_out)
        kept = rows.kept(self.block)
        read_as_facts = []
        for index, candidate in candidates.items():
            row = candidate._replace(parts=sums.get(index, 0))
            if self._is_total(row):
                rows.totals[index] = row.label
            elif not row.label or self._is_no_fact(row) or not self._could_be_label(row):
                continue
            elif self._is_doubtful(row, kept):
                rows.idle.add(index)
                column = self._column_of(row)
                column_name = column.name if column else None
                message = Message("bad_layout", _IN_DOUBT)
                remarks.refuse(name, message, self.block.rows[index], column_name, row.label)
            elif row.is_exact:
                read_as_facts.append(self.block.rows[index])
        if read_as_facts:
            remarks.warn(name, f"{rows_named(sorted(read_as_facts))} read as fact, not as totals")

    def _labelled(self) -> dict[int, _Candidate]:
        """Find the rows with a text that may be a total's label. The leftmost counts."""
        block = self.block
        found: dict[int, _Candidate] = {}
        places = block.places if self.is_loose else {*block.places[:1], *self.uses.with_values}
        for at in sorted(places):
            texts = [cell for cell in block.distinct(at) if type(cell) is str]
            # One search of all its texts rules most columns out.
            joined = "".join(texts).lower()
            if any(word in joined for word in _IN_EVERY_LABEL):
                labels: set[Cell] = {text for text in texts if _may_name_a_total(text_of(text))}
                for index in block.rows_holding(at, labels):
                    found.setdefault(index, _Candidate(index, at, block.text(index, at)))
        return found

    def _unlabelled(self, left_out: set[int]) -> dict[int, _Candidate]:
        """Find the rows that have no label. In a plain table, only the last may be such a total."""
        if self.is_loose:
            searched = suspects(self.block, self.uses)
        else:
            from_the_end = (index for index in reversed(range(len(self.block))) if index not in left_out)
            searched = list(islice(from_the_end, 1))
        return {index: _Candidate(index, None, "") for index in searched if self._has_no_label(index)}

    def _has_no_label(self, index: int) -> bool:
        uses = self.uses
        places = set(uses.labels)
        if all(at in uses.filled_down or column.optional for at, column in uses.labels.items()):
            places = set(self.block.places) - set(uses.figures)
        return bool(uses.labels) and not any(self.block.text(index, at) for at in places)

    def _column_of(self, row: _Candidate) -> Column | None:
        """Give the column of labels in which a row's own label stands."""
        if row.at is None:
            return None
        return self.uses.labels.get(row.at)

    def _blanks(self, row: _Candidate) -> dict[int, Column]:
        """Give the other columns of labels in which a row is blank."""
        blanks = {}
        for at, column in self.uses.labels.items():
            if at != row.at and not self.block.text(row.position, at):
                blanks[at] = column
        return blanks

    def _is_bare(self, row: _Candidate) -> bool:
        """Say whether a row has no label but its own."""
        return len(self._blanks(row)) == len(self.uses.labels.keys() - {row.at})

    def _is_misplaced(self, row: _Candidate) -> bool:
        """Say whether a label stands in a column that could not hold it as a value."""
        if row.at is None:
            return False
        column = self.uses.with_values.get(row.at)
        if column is None:
            return False
        is_utility = self.is_loose and column.form is forms.DISTRICT
        return column.form.family != "text" or is_utility

    def _is_no_fact(self, row: _Candidate) -> bool:
        """Say whether a row lacks a label that a fact needs, or has its own in the wrong column."""
        for at, column in self._blanks(row).items():
            if not column.optional and at not in self.uses.filled_down:
                return True
        return self._is_misplaced(row)

    def _is_total(self, row: _Candidate) -> bool:
        is_bare = self._is_bare(row)
        if self.is_loose and not row.label:
            return bool(row.parts) or not self._has_words(row)
        if self.is_loose and names_a_total(row.label) and is_bare and self._is_alone(row):
            return True
        if self._is_no_fact(row):
            return bool(row.parts) or self._is_plainly_labelled(row, is_bare=is_bare)
        if not self.kind.key and self._could_be_label(row):
            return self._is_total_of_an_invoice(row)
        return bool(self._blanks(row) and is_bare and row.parts)

    def _is_plainly_labelled(self, row: _Candidate, *, is_bare: bool) -> bool:
        """Say whether its label alone makes a total of a row that can be no fact."""
        if names_a_total(row.label) and (is_bare or self.is_loose):
            return True
        return row.is_exact and self._is_misplaced(row)

    def _has_words(self, row: _Candidate) -> bool:
        """Say whether a row has a name of its own in some column that is not used. A count is none."""
        texts = [text for text in self.block.line(row.position) if not _COUNT.match(text)]
        return any(not is_nothing(text) and figure_of(text) is None for text in texts)

    def _is_total_of_an_invoice(self, row: _Candidate) -> bool:
        """Tell an invoice's subtotals, which may repeat the participant, from its lines."""
        if row.parts and (self._is_bare(row) or not self.is_loose):
            return True
        column = self._column_of(row)
        is_party = column is not None and column.name in self.kind.parties
        return row.is_exact and not is_party

    def _is_alone(self, row: _Candidate) -> bool:
        """Say whether a label has no other beside it, and could not be the name of a party."""
        column = self._column_of(row)
        is_party = column is not None and column.form is forms.PARTICIPANT
        return not is_party or bool(self._blanks(row)) or row.parts > 1 or row.is_exact

    def _could_be_label(self, row: _Candidate) -> bool:
        """Say whether a text is where a total's label would be. Free text may say anything."""
        column = self._column_of(row)
        if column:
            return column.form is not forms.TEXT
        return row.at is None or row.at in self.block.places[:1]

    def _is_doubtful(self, row: _Candidate, kept: Sequence[int]) -> bool:
        """Say whether a row that would be a sound fact also adds up, or stands where a total does."""
        if row.parts > 1:
            return True
        if not row.is_exact or row.position == kept[0]:
            return False
        others = [self.block.text(row.position, at) for at in self.uses.labels if at != row.at]
        others = list(filter(None, others))
        only_counts = bool(others or self.uses.figures) and all(map(str.isdigit, others))
        is_no_name = row.label.lower().startswith(("grand", "sub"))
        return is_no_name or (row.position == kept[-1] and only_counts)

"""Rows of one kind from one file, held column by column as canonical text."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from operator import itemgetter
from typing import Any, NamedTuple

from ledger.errors import Problem
from ledger.kinds import Cells, Kind, Source, Values
from ledger.messages import Message


class SourceFile(NamedTuple):
    name: str
    sha256: str
    recipe: str = ""  # by which it was read, unless it is a plain table


@dataclass(frozen=True)
class Sheet:
    """Rows of one kind from one file."""

    kind: Kind
    file: str
    rows: list[int]  # as a spreadsheet numbers them
    cells: Cells  # every column of the kind
    silent: tuple[str, ...] = ()  # columns that this sort of file cannot give, so recorded values stand
    bare_ids: dict[str, str] = field(default_factory=dict)  # the number in a cell that shows ADJ-1042
    run_date: date | None = None  # the day on which a list of deals or customers was drawn

    @classmethod
    def of(cls, kind: Kind, file: str, rows: Iterable[tuple[int, Values]]) -> "Sheet":
        listed = list(rows)
        cells = {}
        for position, name in enumerate(kind.names):
            cells[name] = [values[position] for _, values in listed]
        return cls(kind, file, [number for number, _ in listed], cells)

    def __len__(self) -> int:
        return len(self.rows)

    def tuples(self, names: Sequence[str]) -> Iterator[Values]:
        """Go through the rows, giving the texts of these columns."""
        if not names:
            return iter([()] * len(self))
        columns = [self.cells[name] for name in names]
        return zip(*columns, strict=True)

    def keys(self) -> Iterator[Values]:
        return self.tuples(self.kind.key)

    def values(self) -> Iterator[Values]:
        return self.tuples(self.kind.names)

    def take(self, indexes: Sequence[int]) -> "Sheet":
        pick = _picker(indexes)
        cells = {name: list(pick(texts)) for name, texts in self.cells.items()}
        return replace(self, rows=list(pick(self.rows)), cells=cells)

    def without(self, indexes: set[int]) -> "Sheet":
        if not indexes:
            return self
        return self.take([index for index in range(len(self)) if index not in indexes])

    def completed(self, others: Mapping[Values, Values]) -> "Sheet":
        """Give the sheet with its silent columns taken from other facts of the same keys."""
        cells = dict(self.cells)
        for name in self.silent:
            at = self.kind.names.index(name)
            cells[name] = [others[key][at] if key in others else None for key in self.keys()]
        return replace(self, cells=cells, silent=())

    def facts(self) -> list[Any]:
        return self.kind.load(Source(None, self.file), self.rows, self.cells)

    def problem(self, index: int, column: str | None, cause: Message) -> Problem:
        value = self.cells[column][index] if column else None
        return Problem(self.file, cause, self.rows[index], column, value)


def _picker(indexes: Sequence[int]) -> Callable[[Sequence[Any]], Sequence[Any]]:
    """Give a function that picks these items from a whole column in one call."""
    if len(indexes) > 1:
        return itemgetter(*indexes)
    # itemgetter gives a tuple only from two items on.
    return lambda items: [items[index] for index in indexes]


def surely_distinct(keys: Iterable[Values], count: int) -> bool:
    """Tell that so many keys all differ, by their hashes alone. False only means that some may be equal."""
    return len(set(map(hash, keys))) == count

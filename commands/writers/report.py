"""The table that every command gives, whether to the terminal, a file, a page or a Python caller."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal, localcontext
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import Any, Literal, NamedTuple

from commands.writers import arrow
from commands.writers.saving import replacing
from ledger.calendar import NEW_YORK
from ledger.exact import Q, plain, to_decimal
from ledger.messages import Message, Wording

# text and month cells are str; count is int; date and time are date and datetime; the rest are Decimal.
Style = Literal["text", "month", "date", "time", "count", "money", "price", "mw", "ratio", "number"]
Cell = str | int | Decimal | date | datetime | None
NUMERIC = ("count", "money", "price", "mw", "ratio", "number")


class Field(NamedTuple):
    name: str
    style: Style = "text"
    summed: bool = False  # totalled in tables for people


class LongField(Field):
    """A column whose figures are not rounded to six decimals, such as a fact's own."""

    __slots__ = ()


@dataclass(frozen=True)
class Report:
    """Rows in a fixed order. Iterating gives each row as a dict, and a notebook shows them as a table."""

    title: str
    fields: Sequence[Field]
    rows: Sequence[tuple[Cell, ...]]
    batch: int | None = None  # the batch that was read, or written
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    ok: bool = True  # False where a check found a difference
    # Where these rows would not serve: a shorter report or lines of text for a table, and a tree for JSON.
    for_people: "Report | Sequence[str] | None" = field(default=None, repr=False)
    document: Any = field(default=None, repr=False)
    group: str | None = field(default=None, repr=False)  # tables for people put this column in headings
    implied: Sequence[str] = field(default=(), repr=False)  # and leave these out
    parties: Sequence[str] = field(default=("participant",), repr=False)  # columns that name a participant
    # Adds sheets to the report's workbook, after its rows and notes.
    more_sheets: Callable[[Any], None] | None = field(default=None, repr=False, compare=False)

    @property
    def columns(self) -> list[str]:
        return [f.name for f in self.fields]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        columns = self.columns
        return (dict(zip(columns, row, strict=True)) for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def to_arrow(self, *, floats: bool = False) -> Any:
        """Give a pyarrow Table with exact decimals, or with `floats` the nearest 64-bit floats.

        Its metadata hold the title, batch, notes and warnings.
        """
        about = {
            "title": self.title,
            "batch": str(self.batch or ""),
            "notes": "\n".join(self.notes),
            "warnings": "\n".join(self.warnings),
        }
        columns = [arrow.Column(f.name, f.style, isinstance(f, LongField)) for f in self.fields]
        return arrow.arrow_table(columns, self.rows, about, floats=floats)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Implement Arrow's PyCapsule interface, by which DuckDB, Polars and others read a report."""
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def to_pandas(self, *, floats: bool = False) -> Any:
        """Give a pandas DataFrame. Its columns are Arrow's, since NumPy has no exact decimals.

        With `floats`, the figures are NumPy's floats: fit for statistics and charts, but no longer exact.
        """
        return arrow.pandas_frame(self.to_arrow(floats=floats))

    def to_polars(self, *, floats: bool = False) -> Any:
        """Give a Polars DataFrame with exact decimals, or with `floats` the nearest 64-bit floats."""
        return arrow.library("polars").from_arrow(self.to_arrow(floats=floats))

    def to_parquet(self, path: str | os.PathLike[str]) -> None:
        data = arrow.parquet(self.to_arrow())
        with replacing(Path(path)) as file:
            file.write(data)

    def only(self, participants: Collection[str]) -> "Report":
        """Give the rows that name one of these participants. A report that names none stays whole."""
        indexes = [i for i, name in enumerate(self.columns) if name in self.parties]
        if not participants or not indexes:
            return self
        rows = [row for row in self.rows if any(row[i] in participants for i in indexes)]
        brief = self.for_people
        if isinstance(brief, Report):
            brief = brief.only(participants)
        elif len(rows) < len(self.rows):
            brief = None  # text cannot be narrowed
        return replace(self, rows=rows, for_people=brief)


def worded(report: Report, wording: Wording) -> Report:
    """Give a report with its remedies in one door's words. A note that the door leaves out is dropped."""
    brief = report.for_people
    if isinstance(brief, Report):
        brief = worded(brief, wording)
    elif brief is not None:
        brief = list(map(wording, brief))
    return replace(
        report,
        rows=_worded_rows(report.rows, wording),
        notes=list(filter(None, map(wording, report.notes))),
        warnings=list(map(wording, report.warnings)),
        for_people=brief,
    )


def _worded_rows(rows: Sequence[tuple[Cell, ...]], wording: Wording) -> Sequence[tuple[Cell, ...]]:
    # Few reports have a message in a cell, and this finds that out with no loop in Python.
    types = set(map(type, chain.from_iterable(rows)))
    if not any(issubclass(each, Message) for each in types):
        return rows
    worded_rows = []
    for row in rows:
        cells = (wording(cell) if isinstance(cell, Message) else cell for cell in row)
        worded_rows.append(tuple(cells))
    return worded_rows


def named_row(fields: Sequence[Field], /, **cells: Cell) -> tuple[Cell, ...]:
    """Make a row from a cell for each field, by name. A cell too few or too many is an error."""
    row = tuple([cells.pop(field.name) for field in fields])
    if cells:
        raise KeyError(*cells)
    return row


def picking(fields: Sequence[Field], *names: str) -> Callable[[Sequence[Cell]], Any]:
    """Make a function that takes the named cell from a row. For several names, it gives a tuple."""
    columns = [field.name for field in fields]
    return itemgetter(*map(columns.index, names))


def money(value: Q | None) -> Decimal | None:
    return None if value is None else to_decimal(value, 2)


def figure(value: Q | None) -> Decimal | None:
    """Give MW or a ratio, to at most six decimals."""
    return None if value is None else Decimal(plain(value))


def price(value: Q | None) -> Decimal | None:
    return None if value is None else Decimal(plain(value, least=2))


def cell_text(cell: Cell) -> str:
    """Spell a cell as CSV and JSON do."""
    if cell is None:
        return ""
    if isinstance(cell, Decimal):
        return format(cell, "f")
    if isinstance(cell, datetime):
        return cell.astimezone(NEW_YORK).isoformat()
    return str(cell)


def exact_sum(cells: Iterable[Any]) -> Any:
    """Add up cells exactly, blanks aside, whatever the caller's decimal context."""
    with localcontext(prec=100):
        return sum(cell for cell in cells if cell is not None)


def total_of(fields: Sequence[Field], rows: Sequence[Sequence[Cell]]) -> list[Cell]:
    """Give a totals row: blank but for the summed columns that have figures."""
    totals: list[Cell] = [None] * len(fields)
    for index, column in enumerate(fields):
        if column.summed:
            figures = [row[index] for row in rows if row[index] is not None]
            if figures:
                totals[index] = exact_sum(figures)
    return totals

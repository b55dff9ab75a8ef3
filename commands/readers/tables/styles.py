"""What a file shows of its decimal mark and its order of day and month."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from commands.readers.options import DateOrder, DecimalMark, ReadOptions
from commands.readers.remarks import Remarks, quoted
from commands.readers.tables.table import Table
from commands.readers.values import dates
from commands.readers.values.numbers import take_apart
from commands.readers.values.spelling import DATED, LONGEST, Style, simplified
from ledger.messages import Give, Message

_ISO = re.compile("[0-9]{4}-")


class Example(NamedTuple):
    """A cell that shows how its file writes numbers or dates."""

    text: str
    table: Table
    column: str

    def __str__(self) -> str:
        cells = self.table.cells[self.column]
        if self.text not in cells:
            cells = self.table.ends
        row = self.table.rows[cells.index(self.text)]
        return f"{quoted(self.text)} in row {row}"


class _ColumnTexts(NamedTuple):
    """The different texts of one column."""

    table: Table
    name: str
    texts: list[str]


class _DecimalExamples(NamedTuple):
    """A file's numbers, by the decimal mark with which they can be read."""

    points: list[Example]
    commas: list[Example]
    either: list[Example]  # as two different numbers


def style_of(tables: Sequence[Table], options: ReadOptions, remarks: Remarks) -> Style:
    """Find the one style in which all the sheets of a file are read."""
    decimal = options.decimal or _decimal_mark(tables, remarks)
    if options.dates:
        return Style(decimal, options.dates, options.dates)
    return Style(decimal, *_date_orders(tables, remarks))


def _texts(tables: Sequence[Table], families: Collection[str]) -> Iterator[_ColumnTexts]:
    """Go through the columns of these families. The ends of terms count among the months."""
    for table in tables:
        for name, cells in table.distinct.items():
            if table.kind.column(name).form.family in families:
                ends = set(table.ends) if name == "month" else ()
                texts = [cell for cell in (*cells, *ends) if type(cell) is str]
                yield _ColumnTexts(table, name, texts)


def _first(examples: list[Example]) -> Example:
    return min(examples, key=lambda example: example.text)


def _decimal_mark(tables: Sequence[Table], remarks: Remarks) -> DecimalMark | None:
    """Find the decimal mark that a file's numbers show, or None if they leave it in doubt."""
    # Excel writes semicolons where the comma is the decimal mark, so there New York's habit proves nothing.
    has_semicolons = any(table.delimiter == ";" for table in tables)
    columns = list(_texts(tables, ["number"]))
    if not has_semicolons and not any("," in "".join(column.texts) for column in columns):
        return "point"
    points, commas, either = _decimal_examples(columns)
    if points:
        # Of two marks the commoner stands, and the other's cells are refused, as is what fits both.
        if commas and either:
            return None
        return "comma" if len(commas) > len(points) else "point"
    if has_semicolons:
        return "comma" if commas else None
    if not commas:
        _warn_of_thousands(either, remarks)
        return "point"
    if _may_be_a_slip(commas, either):
        return None
    example = _first(commas)
    remarks.warn(example.table.name, f"read with decimal commas, because of {example}")
    return "comma"


def _decimal_examples(columns: Sequence[_ColumnTexts]) -> _DecimalExamples:
    """Gather the numbers whose reading depends on the decimal mark."""
    examples = _DecimalExamples(points=[], commas=[], either=[])
    for table, name, texts in columns:
        for text in texts:
            if len(text) > LONGEST:
                continue
            written = take_apart(simplified(text))
            if not written:
                continue
            point = written.plain("point")
            comma = written.plain("comma")
            if point == comma:
                continue
            example = Example(text, table, name)
            if point and comma:
                examples.either.append(example)
            elif point:
                examples.points.append(example)
            else:
                examples.commas.append(example)
    return examples


def _may_be_a_slip(commas: list[Example], either: list[Example]) -> bool:
    """Say whether a file's decimal commas are too little to go by.

    One slip like 1,23 must not turn every 1,201 into 1.201, nor 17.263 into 17263.
    """
    return any("." in example.text for example in either) or len(commas) < min(2, len(either))


def _warn_of_thousands(either: list[Example], remarks: Remarks) -> None:
    """Warn that a comma which could be a decimal one is read as marking thousands."""
    grouped = [each for each in either if "," in each.text and "$" not in each.text]
    if grouped:
        example = _first(grouped)
        note = f"the comma of {example} is read as marking thousands; if not, "
        remarks.warn(example.table.name, Message("assumption", note, Give(decimal="comma")))


def _date_orders(tables: Sequence[Table], remarks: Remarks) -> tuple[DateOrder | None, DateOrder | None]:
    """Find the order of slashed dates, and of dotted ones, which New York has no habit for."""
    shown: dict[DateOrder | None, list[Example]] = {"month-first": [], "day-first": [], None: []}
    for table, name, texts in _texts(tables, DATED):
        for text in texts:
            if len(text) <= LONGEST and not _ISO.match(text):
                simple = simplified(text)
                order = dates.order_shown(simple)
                if order or (dates.reads_both_ways(simple) and not dates.is_dotted(simple)):
                    shown[order].append(Example(text, table, name))
    month_first, day_first, either = shown.values()
    if month_first and day_first:
        example = _first(day_first)
        other = _first(month_first)
        cause = f"{example} has its day first, but {other} has its month first; write all dates one way"
        remarks.refuse(example.table.name, Message("bad_value", cause))
        return None, None
    if day_first:
        example = _first(day_first)
        remarks.warn(example.table.name, f"dates are read day first throughout, because of {example}")
        return "day-first", "day-first"
    if month_first:
        return "month-first", "month-first"
    if either:
        example = _first(either)
        if example.table.delimiter == ";":
            note = f"{example} is read month first; if not, "
            remarks.warn(example.table.name, Message("assumption", note, Give(dates="day-first")))
    return "month-first", None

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
    text: str
    table: Table
    column: str

    def __str__(self) -> str:
        cells = self.table.cells[self.column]
        row = self.table.rows[(cells if self.text in cells else self.table.ends).index(self.text)]
        return f"{quoted(self.text)} in row {row}"


def style_of(tables: Sequence[Table], options: ReadOptions, remarks: Remarks) -> Style:
    """One style for all the sheets of a file."""
    decimal = options.decimal or _decimal_mark(tables, remarks)
    if options.dates:
        return Style(decimal, options.dates, options.dates)
    return Style(decimal, *_date_orders(tables, remarks))


def _texts(tables: Sequence[Table], families: Collection[str]) -> Iterator[tuple[Table, str, list[str]]]:
    for table in tables:
        for name, cells in table.distinct.items():
            if table.kind.column(name).form.family in families:
                ends = set(table.ends) if name == "month" else ()
                yield table, name, [cell for cell in (*cells, *ends) if type(cell) is str]


def _first(examples: list[Example]) -> Example:
    return min(examples, key=lambda example: example.text)


def _decimal_mark(tables: Sequence[Table], remarks: Remarks) -> DecimalMark | None:
    # Excel writes semicolons where the comma is the decimal mark, so there New York's habit proves nothing.
    foreign = any(table.delimiter == ";" for table in tables)
    columns = list(_texts(tables, ["number"]))
    if not foreign and not any("," in "".join(texts) for _, _, texts in columns):
        return "point"
    shown: dict[DecimalMark | None, list[Example]] = {"point": [], "comma": [], None: []}
    for table, name, texts in columns:
        for text in texts:
            if len(text) <= LONGEST and (written := take_apart(simplified(text))):
                point, comma = written.plain("point"), written.plain("comma")
                if point != comma:
                    mark: DecimalMark | None = None if point and comma else "point" if point else "comma"
                    shown[mark].append(Example(text, table, name))
    points, commas, either = shown.values()
    if points:
        # Of two marks the commoner stands, and the other's cells are refused, as is what fits both.
        if commas and either:
            return None
        return "comma" if len(commas) > len(points) else "point"
    if foreign:
        return "comma" if commas else None
    if not commas:
        if grouped := [e for e in either if "," in e.text and "$" not in e.text]:
            example = _first(grouped)
            note = Message(
                "assumption",
                f"the comma of {example} is read as marking thousands; if not, ",
                Give(decimal="comma"),
            )
            remarks.warn(example.table.name, note)
        return "point"
    # One slip like 1,23 must not turn every 1,201 into 1.201, nor 17.263 into 17263.
    if any("." in example.text for example in either) or len(commas) < min(2, len(either)):
        return None
    example = _first(commas)
    remarks.warn(example.table.name, f"read with decimal commas, because of {example}")
    return "comma"


def _date_orders(tables: Sequence[Table], remarks: Remarks) -> tuple[DateOrder | None, DateOrder | None]:
    """The order of slashed dates, and of dotted ones, which New York has no habit for."""
    shown: dict[DateOrder | None, list[Example]] = {"month-first": [], "day-first": [], None: []}
    for table, name, texts in _texts(tables, DATED):
        for text in texts:
            if len(text) <= LONGEST and not _ISO.match(text):
                order = dates.order_shown(simple := simplified(text))
                if order or (dates.reads_both_ways(simple) and not dates.is_dotted(simple)):
                    shown[order].append(Example(text, table, name))
    month_first, day_first, either = shown.values()
    if month_first and day_first:
        example, other = _first(day_first), _first(month_first)
        cause = f"{example} has its day first, but {other} has its month first; write all dates one way"
        remarks.refuse(example.table.name, Message("bad_value", cause))
        return None, None
    if day_first:
        example = _first(day_first)
        remarks.warn(example.table.name, f"dates are read day first throughout, because of {example}")
        return "day-first", "day-first"
    if not month_first and either and (example := _first(either)).table.delimiter == ";":
        remarks.warn(
            example.table.name,
            Message("assumption", f"{example} is read month first; if not, ", Give(dates="day-first")),
        )
    return "month-first", "month-first" if month_first else None

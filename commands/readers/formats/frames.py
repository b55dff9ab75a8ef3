"""A dataframe, or rows from a program, as a grid that is read like any file's."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from numbers import Integral
from typing import Any

import orjson

from commands.readers import limits
from commands.readers.formats.grid import Cell, Grid, Typed, text_of
from commands.readers.formats.workbooks.cells import number_cell
from commands.readers.remarks import Unreadable
from commands.readers.sources.paths import File
from commands.writers.arrow import library
from commands.writers.report import Report
from ledger.errors import InputError, Problem, UsageError
from ledger.messages import Message

Columns = Iterator[tuple[object, list[Cell]]]

_EXPECTED = "expected a dataframe, an Arrow table, or rows that are dicts or named tuples"


NARROW_FLOAT = "is a 32-bit float, which keeps about 7 digits; load the column as text, decimals or float64"
NOT_A_NUMBER = Typed("fault", "NaN", "is not a number; use null for a blank")
_LONGEST_EXPONENT = 60


class Frame(File):
    """A table from a program. Its `data` spell out its cells, so that the log can keep their hash."""

    grid: Grid

    def __fspath__(self) -> str:
        """Give its name, so that it can be given wherever the reader takes a path."""
        return self.name


def frames_of(tables: Mapping[str, object]) -> list[Frame]:
    """Make a frame of each table, in the order of their names. Raises InputError with every fault."""
    if not _is_by_name(tables):
        raise UsageError(Message("bad_argument", 'expected tables by name, like {"lse_load": frame}'))
    frames = []
    problems = []
    for name in sorted(tables):
        try:
            frames.append(_frame(name, tables[name]))
        except Unreadable as error:
            problems.append(Problem(name, error.cause))
    if problems:
        raise InputError(problems)
    return frames


def _is_by_name(tables: object) -> bool:
    if not isinstance(tables, Mapping) or not tables:
        return False
    return all(isinstance(name, str) and name for name in tables)


def _frame(name: str, table: Any) -> Frame:
    columns: list[Sequence[Cell]] = [[_heading(label), *cells] for label, cells in _columns(table)]
    count = len(columns[0]) if columns else 1
    limits.check_extent(count - 1, len(columns))
    try:
        name.encode()
        frame = Frame(name, orjson.dumps(columns, default=tuple))
    except (UnicodeError, orjson.JSONEncodeError):
        cause = "holds text with half a character; load it with the right encoding"
        raise Unreadable(Message("bad_encoding", cause)) from None
    frame.grid = Grid(columns, range(count), keyed=True)
    return frame


def _heading(label: object) -> str:
    cell = cell_of(label)
    if label is None or (isinstance(cell, Typed) and cell.type == "fault"):
        cause = f"has a column labelled {label!r:.60}; give each column one name"
        raise Unreadable(Message("bad_layout", cause))
    return text_of(cell)


def _columns(table: Any) -> Columns:
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(table, pandas.DataFrame):
        return _pandas_columns(table)
    # A Report is both, and its rows need no pyarrow.
    if hasattr(table, "__arrow_c_stream__") and not isinstance(table, Report):
        return _arrow_columns(table)
    if not isinstance(table, Iterable) or isinstance(table, str | bytes | Mapping):
        raise Unreadable(Message("unsupported_format", f"is a {type(table).__name__}; {_EXPECTED}"))
    return _row_columns(table)


def _pandas_columns(frame: Any) -> Columns:
    index = frame.index
    for level in map(index.get_level_values, range(index.nlevels)):
        # Mere row numbers are no data.
        is_row_numbers = level.name is None and level.dtype.kind in "iu"
        if not is_row_numbers and level.name not in list(frame.columns):
            label = "index" if level.name is None else level.name
            yield label, _series_cells(level)
    for label, series in frame.items():
        yield label, _series_cells(series)


def _series_cells(series: Any) -> list[Cell]:
    """Give the cells of a series. pandas marks a missing value with NaN, so here that is a blank."""
    dtype = series.dtype
    if hasattr(dtype, "categories"):
        dtype = dtype.categories.dtype
    elif hasattr(dtype, "subtype"):
        dtype = dtype.subtype
    cells = list(map(cell_of, series.tolist()))
    if dtype.kind == "f" and dtype.itemsize < 8:
        return _refuse_numbers(cells)
    return cells


def _arrow_columns(stream: object) -> Columns:
    pa = library()
    try:
        table = pa.RecordBatchReader.from_stream(stream).read_all()
        values = [column.to_pylist() for column in table.columns]
    except (pa.ArrowException, ValueError, OverflowError) as error:
        raise Unreadable(Message("unsupported_format", f"cannot be read as a table: {error}")) from None
    for field, column in zip(table.schema, values, strict=True):
        # Arrow has null for a missing value, so its NaN comes from arithmetic that failed.
        cells = [NOT_A_NUMBER if value != value else cell_of(value) for value in column]
        stored = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
        if stored in (pa.float16(), pa.float32()):
            cells = _refuse_numbers(cells)
        yield field.name, cells


def _refuse_numbers(cells: list[Cell]) -> list[Cell]:
    return [Typed("fault", text_of(cell), NARROW_FLOAT) if cell else "" for cell in cells]


def _row_columns(rows: Iterable[Any]) -> Columns:
    records = []
    for number, row in enumerate(rows, 1):
        if hasattr(row, "_asdict"):
            records.append(row._asdict())
        elif hasattr(row, "keys"):
            records.append(dict(row))
        else:
            cause = f"its row {number} is a {type(row).__name__}; {_EXPECTED}"
            raise Unreadable(Message("unsupported_format", cause))
        limits.check_extent(number, 1)
    labels = dict.fromkeys(chain.from_iterable(records))
    limits.check_extent(len(records), len(labels))
    for label in labels:
        yield label, [cell_of(record.get(label)) for record in records]


def cell_of(value: Any) -> Cell:
    """Make a cell of a Python, NumPy or pandas value. What could be misread becomes a fault that says why."""
    if type(value) is str:
        return value
    type_name = type(value).__name__  # by name, so that neither library need be loaded
    if value is None or type_name in ("NAType", "NaTType"):
        return ""
    if isinstance(value, str):
        return "".join(value)  # of an enum or of NumPy, the text alone
    if type_name in ("bool", "bool_"):
        return "yes" if value else "no"
    if isinstance(value, float) or type_name in ("float16", "float32"):
        return _float(value)
    if isinstance(value, Decimal):
        return _exact(value)
    if isinstance(value, Integral) and type_name != "timedelta64":
        return _exact(Decimal(int(value)))
    if isinstance(value, date):
        return _moment(value)
    if type_name == "Period":
        return _period(value)
    if type_name == "datetime64":
        return _numpy_moment(value)
    return Typed("fault", repr(value)[:80], f"is a {type_name}; expected text, a number or a date")


def _float(value: Any) -> Cell:
    """Read a float as a workbook's is read: to 15 digits, less the noise of arithmetic."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return Typed("fault", str(value), "is not a number")
    if not isinstance(value, float):
        return Typed("fault", str(value), NARROW_FLOAT)
    return number_cell(float(value))


def _exact(value: Decimal) -> Cell:
    if not value.is_finite():
        return Typed("fault", str(value), "is not a number")
    if abs(value.adjusted()) > _LONGEST_EXPONENT:
        return Typed("number", str(value))
    return Typed("number", format(value, "f"))


def _moment(value: date) -> Cell:
    if isinstance(value, datetime) and (value.microsecond or getattr(value, "nanosecond", 0)):
        cause = "has a fraction of a second; round it, or give the day alone"
        return Typed("fault", value.isoformat(), cause)
    return Typed("date", value.isoformat())


def _numpy_moment(value: Any) -> Cell:
    text = str(value)
    if text == "NaT":
        return ""
    # A month or a year stays one, and does not become its first day.
    if len(text) < len("2021-06-01"):
        return text
    return Typed("date", text.removesuffix(".000000000"))


def _period(value: Any) -> Cell:
    if value.freqstr in ("M", "Q-DEC"):
        return str(value)
    if value.freqstr == "D":
        return Typed("date", str(value))
    if value.freqstr.lower() == "h":
        return Typed("date", value.start_time.isoformat())
    cause = f"is a period of {value.freqstr}, which need not start when the market's does; give it as text"
    return Typed("fault", str(value), cause)

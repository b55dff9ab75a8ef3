"""A dataframe, or rows from a program, as a grid that is read like any file's."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import orjson

from commands.readers import limits
from commands.readers.formats.frame_cells import NARROW_FLOAT, NOT_A_NUMBER, cell_of
from commands.readers.formats.grid import Cell, Grid, Typed, text_of
from commands.readers.remarks import Unreadable
from commands.readers.sources.paths import File
from commands.writers.arrow import library
from commands.writers.report import Report
from ledger.errors import InputError, Problem, UsageError
from ledger.messages import Message

Columns = Iterator[tuple[object, list[Cell]]]

_EXPECTED = "expected a dataframe, an Arrow table, or rows that are dicts or named tuples"


class Frame(File):
    """Its `data` spell out its cells, so that the log keeps a hash of it, as of a file."""

    grid: Grid

    def __fspath__(self) -> str:
        """So that it can be given wherever the reader takes a path."""
        return self.name


def frames_of(tables: Mapping[str, object]) -> list[Frame]:
    if not isinstance(tables, Mapping) or not tables or not all(isinstance(n, str) and n for n in tables):
        raise UsageError(Message("bad_argument", 'expected tables by name, like {"lse_load": frame}'))
    frames, problems = [], []
    for name in sorted(tables):
        try:
            frames.append(_frame(name, tables[name]))
        except Unreadable as error:
            problems.append(Problem(name, error.cause))
    if problems:
        raise InputError(problems)
    return frames


def _frame(name: str, table: Any) -> Frame:
    columns: list[Sequence[Cell]] = [[_heading(label), *cells] for label, cells in _columns(table)]
    count = len(columns[0]) if columns else 1
    limits.check_extent(count - 1, len(columns))
    try:
        name.encode()
        frame = Frame(name, orjson.dumps(columns, default=tuple))
    except (UnicodeError, orjson.JSONEncodeError):
        raise Unreadable(
            Message("bad_encoding", "holds text with half a character; load it with the right encoding")
        ) from None
    frame.grid = Grid(columns, range(count), keyed=True)
    return frame


def _heading(label: object) -> str:
    cell = cell_of(label)
    if label is None or (isinstance(cell, Typed) and cell.type == "fault"):
        raise Unreadable(
            Message("bad_layout", f"has a column labelled {label!r:.60}; give each column one name")
        )
    return text_of(cell)


def _columns(table: Any) -> Columns:
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(table, pandas.DataFrame):
        return _of_pandas(table)
    # A Report is both, and its rows need no pyarrow.
    if hasattr(table, "__arrow_c_stream__") and not isinstance(table, Report):
        return _of_arrow(table)
    if not isinstance(table, Iterable) or isinstance(table, str | bytes | Mapping):
        raise Unreadable(Message("unsupported_format", f"is a {type(table).__name__}; {_EXPECTED}"))
    return _of_rows(table)


def _of_pandas(frame: Any) -> Columns:
    index = frame.index
    for level in map(index.get_level_values, range(index.nlevels)):
        # Mere row numbers are no data.
        if (level.name is not None or level.dtype.kind not in "iu") and level.name not in list(frame.columns):
            yield "index" if level.name is None else level.name, _series_cells(level)
    for label, series in frame.items():
        yield label, _series_cells(series)


def _series_cells(series: Any) -> list[Cell]:
    """pandas marks a missing value with NaN, so here that is a blank."""
    dtype = series.dtype
    dtype = dtype.categories.dtype if hasattr(dtype, "categories") else getattr(dtype, "subtype", dtype)
    cells = list(map(cell_of, series.tolist()))
    return _refuse_numbers(cells) if dtype.kind == "f" and dtype.itemsize < 8 else cells


def _of_arrow(stream: object) -> Columns:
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
        yield field.name, _refuse_numbers(cells) if stored in (pa.float16(), pa.float32()) else cells


def _refuse_numbers(cells: list[Cell]) -> list[Cell]:
    return [cell and Typed("fault", text_of(cell), NARROW_FLOAT) for cell in cells]


def _of_rows(rows: Iterable[Any]) -> Columns:
    records = []
    for number, row in enumerate(rows, 1):
        if not hasattr(row, "_asdict") and not hasattr(row, "keys"):
            raise Unreadable(
                Message("unsupported_format", f"its row {number} is a {type(row).__name__}; {_EXPECTED}")
            )
        records.append(row._asdict() if hasattr(row, "_asdict") else dict(row))
        limits.check_extent(number, 1)
    labels = dict.fromkeys(chain.from_iterable(records))
    limits.check_extent(len(records), len(labels))
    for label in labels:
        yield label, [cell_of(record.get(label)) for record in records]

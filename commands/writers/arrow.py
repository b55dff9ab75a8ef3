"""Columns of cells as an Arrow table. A column's type comes from its field, and never from its figures."""

import io
from collections.abc import Mapping, Sequence
from decimal import Decimal
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple

from ledger.calendar import NEW_YORK
from ledger.errors import LedgerError
from ledger.forms import DECIMAL_DIGITS, WHOLE_DIGITS
from ledger.messages import Message

# Arrow refuses a sum that could pass 38 digits, and DuckDB multiplies 18 or fewer in 64 bits, which overflow.
DIGITS = 24
_SCALES = {"money": 2, "price": 6, "mw": 6, "ratio": 6, "number": 6}


class Column(NamedTuple):
    name: str
    style: str
    is_long: bool  # whether its figures may have as many digits as a fact


def require(package: str = "pyarrow") -> None:
    if find_spec(package) is not None:
        return
    cause = f"{package} is not installed: pip install {package}"
    if package == "pyarrow":
        cause = "Parquet and dataframes need an extra: pip install '.[dataframes]'"
    raise LedgerError(Message("missing_package", cause))


def library(package: str = "pyarrow") -> Any:
    require(package)
    return import_module(package)


def arrow_table(
    columns: Sequence[Column], rows: Sequence[Sequence[Any]], about: Mapping[str, str], *, floats: bool
) -> Any:
    """Make the table, with `about` as its schema's metadata."""
    pa = library()
    arrays = []
    for index, column in enumerate(columns):
        cells = [row[index] for row in rows]
        if floats and column.style in _SCALES:
            arrays.append(_float_array(pa, cells))
        else:
            arrays.append(_array(pa, column, cells))
    return pa.table(arrays, names=[column.name for column in columns], metadata=about)


def pandas_frame(table: Any) -> Any:
    """Give the table to pandas. Its columns stay Arrow's, but for floats, which all of NumPy can then use."""
    pandas = library("pandas")
    float64 = library().float64()

    def dtype_of(arrow_type: Any) -> Any:
        return None if arrow_type == float64 else pandas.ArrowDtype(arrow_type)

    return table.to_pandas(types_mapper=dtype_of)


def parquet(table: Any) -> bytes:
    buffer = io.BytesIO()
    import_module("pyarrow.parquet").write_table(table, buffer)
    return buffer.getvalue()


def _float_array(pa: Any, cells: list[Any]) -> Any:
    """Give the float nearest to each figure, which Arrow's own cast does not promise."""
    return pa.array([None if cell is None else float(cell) for cell in cells], pa.float64())


def _array(pa: Any, column: Column, cells: list[Any]) -> Any:
    arrow_type = _type_of(pa, column)
    if arrow_type == pa.string() and not set(map(type, cells)) <= {str, type(None)}:
        cells = list(map(_text, cells))
    try:
        return pa.array(cells, arrow_type)
    except (pa.ArrowInvalid, OverflowError):
        cause = f"{column.name} has a value that does not fit its type, {arrow_type}"
        raise LedgerError(Message("over_limit", f"{cause}, and nothing is rounded: use CSV")) from None


def _type_of(pa: Any, column: Column) -> Any:
    if column.style in _SCALES and column.is_long:
        return pa.decimal128(WHOLE_DIGITS + DECIMAL_DIGITS, DECIMAL_DIGITS)
    if column.style in _SCALES:
        return pa.decimal128(DIGITS, _SCALES[column.style])
    others = {"count": pa.int64(), "date": pa.date32(), "time": pa.timestamp("us", str(NEW_YORK))}
    return others.get(column.style, pa.string())


def _text(cell: object) -> str | None:
    if cell is None:
        return None
    if isinstance(cell, Decimal):
        return format(cell, "f")
    return str(cell)

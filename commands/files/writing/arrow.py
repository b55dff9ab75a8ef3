"""Columns of cells as an Arrow table. A column's type comes from its style, and not from its figures."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from ledger.calendar import NEW_YORK
from ledger.errors import LedgerError
from ledger.forms import DECIMAL_DIGITS

# Arrow refuses a sum that could pass 38 digits, and DuckDB multiplies 18 or fewer in 64 bits, which overflow.
DIGITS, MOST_DIGITS = 24, 38
_SCALES = {"money": 2, "price": 6, "mw": 6, "ratio": 6, "number": 6}


def require(package: str = "pyarrow") -> None:
    if find_spec(package) is None:
        if package == "pyarrow":
            raise LedgerError("Parquet and dataframes need an extra: pip install '.[dataframes]'")
        raise LedgerError(f"{package} is not installed: pip install {package}")


def library(package: str = "pyarrow") -> Any:
    require(package)
    return import_module(package)


def arrow_table(
    fields: Iterable[tuple[str, str]], rows: Sequence[Sequence[Any]], about: Mapping[str, str]
) -> Any:
    """`fields` are names with their styles, and `about` becomes the schema's metadata."""
    pa, names, arrays = library(), [], []
    for index, (name, style) in enumerate(fields):
        names.append(name)
        arrays.append(_array(pa, name, style, [row[index] for row in rows]))
    return pa.table(arrays, names=names, metadata=about)


def parquet(table: Any) -> bytes:
    buffer = io.BytesIO()
    import_module("pyarrow.parquet").write_table(table, buffer)
    return buffer.getvalue()


def _array(pa: Any, name: str, style: str, cells: list[Any]) -> Any:
    held = set(map(type, cells)) - {type(None)}
    if style in _SCALES and held <= {Decimal, int}:
        return _decimals(pa, name, _SCALES[style], cells)
    for its_style, cls, arrow_type in (
        ("count", int, pa.int64()),
        ("date", date, pa.date32()),
        ("time", datetime, pa.timestamp("us", str(NEW_YORK))),
    ):
        if style == its_style and held <= {cls}:
            return pa.array(cells, arrow_type)
    return pa.array(cells if held <= {str} else list(map(_text, cells)), pa.string())


def _text(cell: object) -> str | None:
    return None if cell is None else format(cell, "f") if isinstance(cell, Decimal) else str(cell)


def _decimals(pa: Any, name: str, scale: int, cells: list[Any]) -> Any:
    """A fact may have more digits than is usual. Then the column widens, since nothing may be rounded."""
    for digits, places in ((DIGITS, scale), (MOST_DIGITS, DECIMAL_DIGITS), (MOST_DIGITS, scale)):
        try:
            return pa.array(cells, pa.decimal128(digits, places))
        except pa.ArrowInvalid:
            continue
    raise LedgerError(f"{name} has a figure that does not fit in Arrow's {MOST_DIGITS} digits: use CSV")

"""What a program gives in place of files: paths, dataframes and rows, alone or together."""

import io
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from commands.readers.formats.frames import frames_of
from commands.readers.options import Paths
from ledger.catalog import all_kinds
from ledger.errors import UsageError
from ledger.messages import Argument, Message

_UNNAMED = "dataframe"
_EXPECTED = (
    "expected a path, a dataframe, an Arrow table, rows as dicts, "
    'tables by kind like {"lse_load": frame}, or a list of these'
)
# These have a table's or a row's methods, and are neither. Known by name, so that no library need be loaded.
_COLUMN_TYPES = ("Series", "ChunkedArray")


def as_paths(given: object, argument: str) -> Paths:
    """Give the paths, and each table as a frame that the reader takes for a file.

    Raises UsageError for whatever is neither.
    """
    paths: list[str | os.PathLike[str]] = []
    tables: list[tuple[str, object]] = []
    rows = []
    items: Any = given if _is_list(given) else [given]
    for item in items:
        if isinstance(item, str | os.PathLike):
            paths.append(item)
        elif _is_by_name(item):
            tables += _named_tables(item, argument)
        elif _is_row(item):
            rows.append(item)
        else:
            tables.append((_UNNAMED, _table(item, argument)))
    if rows:
        tables.append((_UNNAMED, rows))
    if tables:
        paths += frames_of(_with_distinct_names(tables))
    return paths


def _is_column(given: object) -> bool:
    return type(given).__name__ in _COLUMN_TYPES


def _is_frame(given: object) -> bool:
    if _is_column(given):
        return False
    # Older releases of pandas lack Arrow's interface.
    return hasattr(type(given), "__arrow_c_stream__") or hasattr(type(given), "itertuples")


def _is_row(given: object) -> bool:
    if _is_frame(given) or _is_column(given):
        return False
    return callable(getattr(type(given), "keys", None)) or hasattr(type(given), "_asdict")


def _is_list(given: object) -> bool:
    if _is_frame(given) or _is_column(given) or _is_row(given):
        return False
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | io.IOBase)


def _is_by_name(given: object) -> bool:
    """Tell a dict of tables from a dict that is one row."""
    if not isinstance(given, Mapping):
        return False
    if any(_is_frame(value) or _is_list(value) or _is_row(value) for value in given.values()):
        return True
    return all(name in all_kinds() for name in given)


def _named_tables(by_name: Mapping[object, object], argument: str) -> list[tuple[str, object]]:
    tables = []
    for name, table in by_name.items():
        if not name or not isinstance(name, str):
            raise _refusal(argument, f"a table named {name!r:.60}")
        tables.append((name, _table(table, argument, f" under {name!r:.60}")))
    return tables


def _table(given: Any, argument: str, place: str = "") -> object:
    """Give a frame as it is, and rows as a list."""
    if _is_frame(given):
        return given
    if isinstance(given, Mapping) and all(isinstance(heading, str) for heading in given):
        return [given]  # one row, and not a column by its rows' numbers
    if not _is_list(given):
        raise _refusal(argument, f"a value of type {type(given).__name__}{place}")
    rows = list(given)
    for row in rows:
        if not _is_row(row):
            raise _refusal(argument, f"a row of type {type(row).__name__}{place}")
    return rows


def _with_distinct_names(tables: list[tuple[str, object]]) -> dict[str, object]:
    """Number the tables that share a name, so that none is lost and a fault names its own."""
    distinct: dict[str, object] = {}
    uses: Counter[str] = Counter()
    for name, table in tables:
        numbered = name
        while numbered in distinct:
            uses[name] += 1
            numbered = f"{name} ({uses[name] + 1})"
        distinct[numbered] = table
    return distinct


def _refusal(argument: str, found: str) -> UsageError:
    return UsageError(Message("bad_argument", Argument(argument), f" has {found}; {_EXPECTED}"))

"""JSON and JSON Lines. orjson would pass numbers through floats, so this uses the standard library."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

from commands.readers import limits
from commands.readers.formats.grid import Cell, Grid, Typed
from commands.readers.remarks import Remarks, Unreadable, quoted
from ledger.messages import Message

_NOT_SPACE = re.compile(r"\S")
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
_TOO_DEEP = f"nests deeper than the limit of {limits.JSON_DEPTH} levels; expected a list of flat objects"


def read_json(name: str, text: str, remarks: Remarks) -> list[Grid]:
    """Read a list of objects, objects one after another, or an object that holds such lists by name."""
    lines = []
    values = []
    for line, value in _values(name, text, remarks):
        lines.append(line)
        values.append(value)
    whole = values[0] if len(values) == 1 else None
    if isinstance(whole, list):
        return [_listed(name, whole, remarks)]
    if isinstance(whole, dict):
        named = dict(_named_lists(whole, 1))
        if named:
            _warn_of_other_keys(name, whole, remarks)
            return [_listed(f"{name}[{key}]", records, remarks, key) for key, records in named.items()]
    return [_keyed(name, values, lines, remarks)]


def _warn_of_other_keys(name: str, record: dict[str, Any], remarks: Remarks) -> None:
    others = [quoted(key) for key, value in record.items() if not isinstance(value, list | dict)]
    if others:
        remarks.warn(name, f"not used: {', '.join(others[:8])}, outside the lists of objects")


@lru_cache(maxsize=4096)
def _number(text: str) -> Typed:
    return Typed("number", text)


def _constant(text: str) -> Typed:
    return Typed("fault", text, "is not a number or text; write null for a blank")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                record[key] = Typed("fault", key, "this key is given twice in one object")
            seen.add(key)
    return record


def _values(name: str, text: str, remarks: Remarks) -> Iterator[tuple[int, Any]]:
    """Go through the values at the top, each with the line on which it starts."""
    decoder = json.JSONDecoder(
        parse_float=_number, parse_int=_number, parse_constant=_constant, object_pairs_hook=_object
    )
    limits.check_extent(text.count("{") + text.count("[") - 1, 1)
    limits.check_cells(text.count(","))
    escapes = "\\ud" in text or "\\uD" in text
    line = 1
    counted = 0  # the lines are counted up to here
    end = 0
    while next_value := _NOT_SPACE.search(text, end):
        start = next_value.start()
        line += text.count("\n", counted, start)
        counted = start
        try:
            value, end = decoder.raw_decode(text, start)
        except RecursionError:
            raise Unreadable(Message("over_limit", _TOO_DEEP)) from None
        except json.JSONDecodeError as error:
            raise Unreadable(Message("damaged_file", _syntax_fault(text, error))) from None
        if escapes and _HALF_CHARACTER.search(json.dumps(value, ensure_ascii=False)):
            cause = f"a \\u escape on or after line {line} is half a character"
            remarks.refuse(name, Message("bad_encoding", cause))
        else:
            yield line, value


def _syntax_fault(text: str, error: json.JSONDecodeError) -> str:
    """Say where a text stops being JSON, and why."""
    fault = error.msg.removesuffix(" at").removesuffix(" starting").lower()
    # Python says so itself from 3.13.
    near = text[max(0, error.pos - 100) : error.pos + 1]
    if "trailing comma" in fault or re.search(r",\s*[\]}]$", near):
        fault = "a comma stands after the last item"
    if not text[error.pos :].strip():
        fault += "; the file seems cut short"
    return f"is not JSON at line {error.lineno}, column {error.colno}: {fault}"


def _named_lists(record: dict[str, Any], depth: int, path: str = "") -> Iterator[tuple[str, list[Any]]]:
    if depth > limits.JSON_DEPTH:
        raise Unreadable(Message("over_limit", _TOO_DEEP))
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _named_lists(value, depth + 1, f"{path}{key}.")
        elif isinstance(value, list) and (not value or isinstance(value[0], dict | list)):
            yield path + key, value
        elif isinstance(value, Typed) and value.type == "fault":
            raise Unreadable(Message("bad_value", f"{quoted(value.text)}: {value.note}"))


def _listed(name: str, records: list[Any], remarks: Remarks, sheet: str | None = None) -> Grid:
    if records and all(isinstance(record, list) for record in records):
        grid = Grid.of([list(map(_cell, record)) for record in records])
        grid.widths = list(map(len, records))
    else:
        grid = _keyed(name, records, range(1, len(records) + 1), remarks)
    grid.sheet = sheet
    return grid


def _keyed(name: str, values: list[Any], numbers: Sequence[int], remarks: Remarks) -> Grid:
    limits.check_extent(len(values), 1)
    rows = [0]
    records = []
    for number, value in zip(numbers, values, strict=True):
        if isinstance(value, dict):
            rows.append(number)
            records.append(value)
        else:
            cause = 'expected an object, like {"participant": "CITY"}'
            remarks.refuse(name, Message("bad_layout", cause), number, None, _shown(_cell(value)))
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check_extent(len(records), len(keys))
    columns: list[Sequence[Cell]] = []
    for key in keys:
        cells = [record.get(key) for record in records]
        columns.append([key, *(cell if type(cell) is str else _cell(cell) for cell in cells)])
    return Grid(columns, rows, keyed=True)


def _shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell.text


def _cell(value: Any) -> Cell:
    if isinstance(value, str | Typed):
        return value
    if isinstance(value, dict | list):
        _check_depth(value)
        shown = "{...}" if isinstance(value, dict) else "[...]"
        return Typed("fault", shown, "expected one value, not several")
    return "" if value is None else str(value).lower()


def _check_depth(value: dict[str, Any] | list[Any]) -> None:
    """Refuse a cell whose lists and objects nest beyond the limit."""
    level = [value]
    for _ in range(limits.JSON_DEPTH - 1):
        deeper = []
        for outer in level:
            members = outer.values() if isinstance(outer, dict) else outer
            deeper += [member for member in members if isinstance(member, dict | list)]
        level = deeper
    if level:
        raise Unreadable(Message("over_limit", _TOO_DEEP))

"""A write's arguments as plain JSON, and back again by the types that its function declares."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from hashlib import sha256
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin, get_type_hints

import orjson

from commands.readers.company import Company, Counterparties
from commands.readers.deal_sheets import CancelledDeal, DealSheet
from commands.readers.reader import Reading
from ledger.catalog import kind_named
from ledger.events import pack, unpack
from ledger.sheets import Sheet, SourceFile
from ledger.store.batches import storable

# Participants that a file only names are registered where they are new, and never corrected.
_ROLES: dict[type[Sheet], str] = {Company: "company", Counterparties: "counterparties"}


class Request(NamedTuple):
    """A registered work with its arguments. The names of both are the stored format."""

    work: str
    arguments: Mapping[str, Any]

    def stored(self) -> dict[str, Any]:
        return {name: _to_json(value) for name, value in self.arguments.items()}

    def digest(self, reason: str | None) -> str:
        """Digest the request, to tell a retry from another request under the same key."""
        asked = [self.work, _without_warnings(self.stored()), storable(reason or "")]
        return sha256(orjson.dumps(asked, option=orjson.OPT_SORT_KEYS)).hexdigest()


def _without_warnings(stored: Any) -> Any:
    """Leave the warnings out of a request.

    A retry's files are read with other warnings, where the first try saved a profile.
    """
    if not isinstance(stored, dict):
        return stored
    return {name: _without_warnings(value) for name, value in stored.items() if name != "warnings"}


def arguments_for(function: Callable[..., Any], stored: Mapping[str, Any]) -> dict[str, Any]:
    """Rebuild stored arguments as the types that a function, or a dataclass, declares."""
    types = get_type_hints(function)
    return {name: _from_json(value, types[name]) for name, value in stored.items()}


def _to_json(value: Any) -> Any:
    if isinstance(value, str):
        return storable(value)
    if value is None or isinstance(value, int):
        return value
    if type(value) is date:
        return value.isoformat()
    if isinstance(value, Sheet):
        return _sheet_to_json(value)
    if isinstance(value, SourceFile):  # the batch keeps its recipe, and older digests were made without one
        return [storable(value.name), value.sha256]
    if isinstance(value, Reading):  # what was read, and not how
        return _attributes_to_json(value, ("sheets", "files", "problems", "warnings"))
    if is_dataclass(value):
        return _attributes_to_json(value, [field.name for field in fields(value)])
    if isinstance(value, set | frozenset):
        return list(map(_to_json, sorted(value)))
    if isinstance(value, list | tuple):
        return list(map(_to_json, value))
    raise TypeError(f"a proposal cannot hold a {type(value).__name__}: read files before the action begins")


def _attributes_to_json(value: object, names: Iterable[str]) -> dict[str, Any]:
    return {name: _to_json(getattr(value, name)) for name in names}


def _sheet_to_json(sheet: Sheet) -> dict[str, Any]:
    """Store a sheet. What it lacks is left out, so a request keeps the digest that earlier releases gave."""
    plain = {**pack(sheet), "file": storable(sheet.file), "silent": list(sheet.silent)}
    optional = {
        "role": _ROLES.get(type(sheet)),
        "bare_ids": sheet.bare_ids,
        "run_date": _to_json(sheet.run_date),
    }
    if isinstance(sheet, DealSheet):
        optional["company_column"] = sheet.company_column
    return plain | {name: value for name, value in optional.items() if value}


def _sheet_from_json(stored: Mapping[str, Any]) -> Sheet:
    name = stored["kind"]
    kind = CancelledDeal.kind if name == CancelledDeal.kind.name else kind_named(name)
    sheet = unpack(kind, stored["file"], stored["rows"], stored["columns"])
    parts: dict[str, Any] = vars(sheet) | {
        "silent": tuple(stored["silent"]),
        "bare_ids": stored.get("bare_ids", {}),
        "run_date": _from_json(stored.get("run_date"), date),
    }
    if "company_column" in stored:
        return DealSheet(**parts, company_column=stored["company_column"])
    for sheet_class, role in _ROLES.items():
        if role == stored.get("role"):
            return sheet_class(**parts)
    return Sheet(**parts)


def _from_json(value: Any, cls: Any) -> Any:
    if value is None or cls in (str, int, bool):
        return value
    origin = get_origin(cls)
    if origin in (Union, UnionType):
        (only,) = (part for part in get_args(cls) if part is not NoneType)
        return _from_json(value, only)
    if cls is date:
        return date.fromisoformat(value)
    if cls is Sheet:
        return _sheet_from_json(value)
    if origin and issubclass(origin, Collection):
        return _collection_from_json(value, origin, get_args(cls))
    if is_dataclass(cls) and isinstance(cls, type):
        return cls(**arguments_for(cls, value))
    return cls(*map(_from_json, value, get_type_hints(cls).values()))  # a named tuple


def _collection_from_json(values: list[Any], origin: Any, item_types: tuple[Any, ...]) -> Any:
    """Rebuild a tuple or a set as itself, and any other collection as a list."""
    if origin is tuple and item_types[-1] is not ...:
        return tuple(map(_from_json, values, item_types))
    items = [_from_json(value, item_types[0]) for value in values]
    if origin in (tuple, set, frozenset):
        return origin(items)
    return items

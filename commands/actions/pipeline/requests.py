"""A write's arguments as plain JSON, and back again by the types that its function declares."""

from collections.abc import Callable, Collection, Mapping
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
    """Which work, on what. The names of the work and of its arguments are the stored format."""

    work: str
    arguments: Mapping[str, Any]

    def stored(self) -> dict[str, Any]:
        return {name: _plain(value) for name, value in self.arguments.items()}

    def digest(self, reason: str | None) -> str:
        asked = [self.work, _unremarked(self.stored()), storable(reason or "")]
        return sha256(orjson.dumps(asked, option=orjson.OPT_SORT_KEYS)).hexdigest()


def _unremarked(stored: Any) -> Any:
    """Leave the warnings out of a request.

    A retry's files are read with other warnings, where the first try saved a profile.
    """
    if not isinstance(stored, dict):
        return stored
    return {name: _unremarked(value) for name, value in stored.items() if name != "warnings"}


def arguments_for(function: Callable[..., Any], stored: Mapping[str, Any]) -> dict[str, Any]:
    types = get_type_hints(function)
    return {name: _typed(value, types[name]) for name, value in stored.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return storable(value)
    if value is None or isinstance(value, int):
        return value
    if type(value) is date:
        return value.isoformat()
    if isinstance(value, Sheet):
        return _plain_sheet(value)
    if isinstance(value, SourceFile):  # the batch keeps its recipe, and older digests were made without one
        return [storable(value.name), value.sha256]
    if isinstance(value, Reading):  # what was read, and not how
        return {name: _plain(getattr(value, name)) for name in ("sheets", "files", "problems", "warnings")}
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, list | tuple | set | frozenset):
        return list(map(_plain, sorted(value) if isinstance(value, set | frozenset) else value))
    raise TypeError(f"a proposal cannot hold a {type(value).__name__}: read files before the action begins")


def _plain_sheet(sheet: Sheet) -> dict[str, Any]:
    """Store a sheet. What it lacks is left out, so a request keeps the digest that earlier releases gave."""
    plain = {**pack(sheet), "file": storable(sheet.file), "silent": list(sheet.silent)}
    more = {"role": _ROLES.get(type(sheet)), "bare_ids": sheet.bare_ids, "run_date": _plain(sheet.run_date)}
    if isinstance(sheet, DealSheet):
        more["company_column"] = sheet.company_column
    return plain | {name: held for name, held in more.items() if held}


def _typed_sheet(stored: Mapping[str, Any]) -> Sheet:
    name = stored["kind"]
    kind = CancelledDeal.kind if name == CancelledDeal.kind.name else kind_named(name)
    parts: dict[str, Any] = vars(unpack(kind, stored["file"], stored["rows"], stored["columns"])) | {
        "silent": tuple(stored["silent"]),
        "bare_ids": stored.get("bare_ids", {}),
        "run_date": _typed(stored.get("run_date"), date),
    }
    if "company_column" in stored:
        return DealSheet(**parts, company_column=stored["company_column"])
    sort = next((sort for sort, role in _ROLES.items() if role == stored.get("role")), Sheet)
    return sort(**parts)


def _typed(value: Any, cls: Any) -> Any:
    origin = get_origin(cls)
    parts = get_args(cls)
    if value is None or cls in (str, int, bool):
        return value
    if origin in (Union, UnionType):
        (only,) = (part for part in parts if part is not NoneType)
        return _typed(value, only)
    if cls is date:
        return date.fromisoformat(value)
    if cls is Sheet:
        return _typed_sheet(value)
    if origin is tuple and parts[-1] is not ...:
        return tuple(map(_typed, value, parts))
    if origin and issubclass(origin, Collection):
        made = origin if origin in (tuple, set, frozenset) else list
        return made(_typed(part, parts[0]) for part in value)
    if is_dataclass(cls) and isinstance(cls, type):
        return cls(**arguments_for(cls, value))
    return cls(*map(_typed, value, get_type_hints(cls).values()))  # a named tuple

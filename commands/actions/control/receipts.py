"""Idempotency keys: a write's answer goes into its own batch, so a retry finds both or neither."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from hashlib import sha256
from typing import Any

import orjson

from commands.files.writing.report import Cell, Field, Report
from ledger.store.batches import storable

_READERS: dict[str, Callable[[str], Cell]] = {
    "decimal": Decimal,
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
}


def receipt_name(actor: str, key: str) -> str:
    """A key is its writer's own, so nobody can fetch another's answer."""
    return sha256(orjson.dumps([storable(actor), storable(key)])).hexdigest()


def kept(report: Report) -> dict[str, Any]:
    brief = report.for_people
    return {
        "title": storable(report.title),
        "fields": list(map(list, report.fields)),
        "rows": [list(map(_kept_cell, row)) for row in report.rows],
        "notes": list(map(storable, report.notes)),
        "warnings": list(map(storable, report.warnings)),
        "ok": report.ok,
        "for_people": kept(brief) if isinstance(brief, Report) else brief and list(map(storable, brief)),
        "document": orjson.dumps(report.document, default=str).decode(),
        "group": report.group,
        "implied": list(report.implied),
        "parties": list(report.parties),
    }


def given_again(answer: dict[str, Any]) -> Report:
    brief = answer["for_people"]
    restored: dict[str, Any] = {
        "fields": list(map(Field._make, answer["fields"])),
        "rows": [tuple(map(_cell, row)) for row in answer["rows"]],
        "for_people": given_again(brief) if isinstance(brief, dict) else brief,
        "document": orjson.loads(answer["document"]),
    }
    return Report(**answer | restored)


def _kept_cell(cell: Cell) -> Any:
    if isinstance(cell, Decimal | date):
        return [type(cell).__name__.lower(), str(cell)]
    return storable(cell) if isinstance(cell, str) else cell


def _cell(stored: Any) -> Cell:
    return _READERS[stored[0]](stored[1]) if isinstance(stored, list) else stored

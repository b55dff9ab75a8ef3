"""Idempotency keys: a write's answer goes into its own batch, so a retry finds both or neither."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from hashlib import sha256
from itertools import chain
from typing import Any, NamedTuple

import orjson

from commands.actions.pipeline.confirming import KeyReused
from commands.writers.kept_messages import MESSAGES, kept_parts, kept_text, revived
from commands.writers.report import Cell, Field, Report
from ledger.aggregates.receipt import Receipt
from ledger.messages import Message
from ledger.store.batches import Draft, storable
from ledger.store.database import Database
from ledger.store.snapshot import Snapshot

_READERS: dict[str, Callable[[str], Cell]] = {
    "decimal": Decimal,
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
}


class Answer(NamedTuple):
    report: Report
    batch: int | None  # where an earlier try has made one


class Receipts:
    """The answer that is stored under one writer's idempotency key."""

    def __init__(self, database: Database, draft: Draft, actor: str, key: str) -> None:
        from commands.actions.pipeline.idle_receipts import IdleReceipts  # loads SQLAlchemy

        self._draft = draft
        self._idle = IdleReceipts(database, draft.snapshot)
        # A key is its writer's own, so nobody can fetch another's answer.
        self._name = sha256(orjson.dumps([storable(actor), storable(key)])).hexdigest()

    def first_answer(self, digest: Callable[[Snapshot], str]) -> Answer | None:
        """Find an earlier try's answer. `digest` gives this request's, on the ledger as that try found it."""
        snapshot = self._draft.snapshot
        reused = "this idempotency key was used for another request"
        recorded = snapshot.aggregate(Receipt, self._name)
        if recorded:
            batch = recorded.batches[0]
            if recorded.request != digest(snapshot.at(batch - 1)):
                raise KeyReused(Message("key_reused", f"{reused}, in batch {batch}"))
            return Answer(restore_report(recorded.answer), batch)
        idle = self._idle.find(self._name)
        if idle:
            if idle.request != digest(snapshot.at(idle.batch)):
                raise KeyReused(Message("key_reused", f"{reused}, which changed nothing"))
            return Answer(restore_report(idle.answer), None)
        return None

    def keep(self, request: str, report: Report) -> Report:
        """Keep the answer for a retry. Gives the report, with a warning if it could not be kept."""
        if self._draft.events:
            self._draft.save(Receipt(name=self._name, request=request, answer=store_report(report)))
            return report
        warnings = self._idle.keep(self._name, request, store_report(report))
        return replace(report, warnings=[*report.warnings, *warnings])


def store_report(report: Report) -> dict[str, Any]:
    """Give a report as the JSON that a receipt holds."""
    brief = report.for_people
    lines: Sequence[str] = ()
    for_people: Any = brief
    if isinstance(brief, Report):
        for_people = store_report(brief)
    elif brief:
        lines = brief
        for_people = list(map(kept_text, lines))
    return {
        "title": storable(report.title),
        "fields": list(map(list, report.fields)),
        "rows": [list(map(_store_cell, row)) for row in report.rows],
        "notes": list(map(kept_text, report.notes)),
        "warnings": list(map(kept_text, report.warnings)),
        "ok": report.ok,
        "for_people": for_people,
        "document": orjson.dumps(report.document, default=str).decode(),
        "group": report.group,
        "implied": list(report.implied),
        "parties": list(report.parties),
        **kept_parts(chain(report.notes, report.warnings, lines, *report.rows)),
    }


def restore_report(answer: dict[str, Any]) -> Report:
    """Give a report back from the JSON that a receipt holds."""

    def texts(stored: list[str]) -> list[str]:
        return [revived(text, answer) for text in stored]

    def cells(row: list[Any]) -> tuple[Cell, ...]:
        return tuple(_restore_cell(stored, answer) for stored in row)

    for_people = answer["for_people"]
    if isinstance(for_people, dict):
        for_people = restore_report(for_people)
    elif for_people:
        for_people = texts(for_people)
    restored: dict[str, Any] = {
        "fields": list(map(Field._make, answer["fields"])),
        "rows": list(map(cells, answer["rows"])),
        "notes": texts(answer["notes"]),
        "warnings": texts(answer["warnings"]),
        "for_people": for_people,
        "document": orjson.loads(answer["document"]),
    }
    others = {name: value for name, value in answer.items() if name != MESSAGES}
    return Report(**others | restored)


def _store_cell(cell: Cell) -> Any:
    if isinstance(cell, Decimal | date):
        return [type(cell).__name__.lower(), str(cell)]
    if isinstance(cell, str):
        return kept_text(cell)
    return cell


def _restore_cell(stored: list[str] | Cell, answer: dict[str, Any]) -> Cell:
    if isinstance(stored, str):
        return revived(stored, answer)
    if isinstance(stored, list):
        type_name, text = stored
        return _READERS[type_name](text)
    return stored

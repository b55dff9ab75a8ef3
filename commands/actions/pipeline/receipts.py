"""Idempotency keys: a write's answer goes into its own batch, so a retry finds both or neither."""

from collections.abc import Callable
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
    """What is kept under one writer's key."""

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
            return Answer(given_again(recorded.answer), batch)
        idle = self._idle.find(self._name)
        if idle:
            if idle.request != digest(snapshot.at(idle.batch)):
                raise KeyReused(Message("key_reused", f"{reused}, which changed nothing"))
            return Answer(given_again(idle.answer), None)
        return None

    def keep(self, request: str, report: Report) -> Report:
        """Keep the answer for a retry. Gives the report, with a warning if it could not be kept."""
        if self._draft.events:
            self._draft.save(Receipt(name=self._name, request=request, answer=kept(report)))
            return report
        warnings = self._idle.keep(self._name, request, kept(report))
        return replace(report, warnings=[*report.warnings, *warnings])


def kept(report: Report) -> dict[str, Any]:
    brief = report.for_people
    lines = [] if brief is None or isinstance(brief, Report) else brief
    return {
        "title": storable(report.title),
        "fields": list(map(list, report.fields)),
        "rows": [list(map(_kept_cell, row)) for row in report.rows],
        "notes": list(map(kept_text, report.notes)),
        "warnings": list(map(kept_text, report.warnings)),
        "ok": report.ok,
        "for_people": kept(brief) if isinstance(brief, Report) else brief and list(map(kept_text, brief)),
        "document": orjson.dumps(report.document, default=str).decode(),
        "group": report.group,
        "implied": list(report.implied),
        "parties": list(report.parties),
        **kept_parts(chain(report.notes, report.warnings, lines, *report.rows)),
    }


def given_again(answer: dict[str, Any]) -> Report:
    def texts(stored: list[str]) -> list[str]:
        return [revived(text, answer) for text in stored]

    brief = answer["for_people"]
    restored: dict[str, Any] = {
        "fields": list(map(Field._make, answer["fields"])),
        "rows": [tuple(_cell(stored, answer) for stored in row) for row in answer["rows"]],
        "notes": texts(answer["notes"]),
        "warnings": texts(answer["warnings"]),
        "for_people": given_again(brief) if isinstance(brief, dict) else brief and texts(brief),
        "document": orjson.loads(answer["document"]),
    }
    others = {name: value for name, value in answer.items() if name != MESSAGES}
    return Report(**others | restored)


def _kept_cell(cell: Cell) -> Any:
    if isinstance(cell, Decimal | date):
        return [type(cell).__name__.lower(), str(cell)]
    return kept_text(cell) if isinstance(cell, str) else cell


def _cell(stored: Any, answer: dict[str, Any]) -> Cell:
    if isinstance(stored, str):
        return revived(stored, answer)
    return _READERS[stored[0]](stored[1]) if isinstance(stored, list) else stored

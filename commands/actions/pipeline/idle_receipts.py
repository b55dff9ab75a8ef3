"""The receipts of writes that changed nothing. They stand in a table beside the log, as tokens do.

A batch for one would change what the write answers, and where writes need a second person, an older
program's audit would fail it.
"""

from typing import Any, NamedTuple

import orjson
from sqlalchemy import Column, Connection, Integer, MetaData, Table, Text, inspect, select

from ledger.store.database import Database
from ledger.store.snapshot import Snapshot

_TABLE = Table(
    "icap_receipts",
    MetaData(),
    Column("name", Text, primary_key=True),
    Column("batch", Integer, nullable=False),
    Column("hash", Text, primary_key=True),
    Column("request", Text, nullable=False),
    Column("answer", Text, nullable=False),
)
# Asked beforehand, since a statement that PostgreSQL refuses ends the write's transaction.
_MAY_CREATE = "SELECT has_schema_privilege(current_schema(), 'CREATE')"
_MAY_USE = (
    f"SELECT has_table_privilege('{_TABLE.name}', 'SELECT') "
    f"AND has_table_privilege('{_TABLE.name}', 'INSERT')"
)


class IdleReceipt(NamedTuple):
    batch: int  # the last one when the answer was given
    request: str
    answer: dict[str, Any]


class IdleReceipts:
    """The table of receipts, as one snapshot of the ledger sees it."""

    def __init__(self, database: Database, snapshot: Snapshot) -> None:
        self._database = database
        self._snapshot = snapshot

    def find(self, name: str) -> IdleReceipt | None:
        """Find a receipt, unless a restore has taken away the batch at which it was given."""
        if not self._snapshot.batch:
            return None
        with self._database.reading() as connection:
            if not (_exists(connection) and _is_allowed(connection, _MAY_USE)):
                return None
            rows = connection.execute(select(_TABLE).where(_TABLE.c.name == name)).all()
        for row in rows:
            if row.batch > self._snapshot.batch:
                continue
            if self._snapshot.at(row.batch).head_hash() == row.hash:
                return IdleReceipt(row.batch, row.request, orjson.loads(row.answer))
        return None

    def keep(self, name: str, request: str, answer: dict[str, Any]) -> list[str]:
        """Store a receipt under the write lock. Gives a warning where it cannot be stored."""
        forgotten = "so this idempotency key is not remembered, and a retry would be done afresh"
        if not self._snapshot.batch:
            return [f"there is no ledger yet, {forgotten}"]
        row = {
            "name": name,
            "batch": self._snapshot.batch,
            "hash": self._snapshot.head_hash(),
            "request": request,
            "answer": orjson.dumps(answer).decode(),
        }
        with self._database.writing() as connection:
            right_needed = _MAY_USE if _exists(connection) else _MAY_CREATE
            if not _is_allowed(connection, right_needed):
                return [f"the database's role lacks the rights for the table {_TABLE.name}, {forgotten}"]
            _TABLE.create(connection, checkfirst=True)
            connection.execute(_TABLE.insert().values(row))
        return []


def _exists(connection: Connection) -> bool:
    return inspect(connection).has_table(_TABLE.name)


def _is_allowed(connection: Connection, question: str) -> bool:
    if connection.dialect.name == "sqlite":
        return True  # it has no roles
    return bool(connection.exec_driver_sql(question).scalar())

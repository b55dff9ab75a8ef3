"""Connections and the write lock, and what SQLite and PostgreSQL have in common.

Loading SQLAlchemy takes longer than a small statement does, so only the methods that use it import it.
"""

from __future__ import annotations

import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import datetime
from typing import TYPE_CHECKING, Any

from ledger.errors import StoreError
from ledger.messages import Call, Message
from ledger.store import schema

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine
    from sqlalchemy.exc import DBAPIError

LOCK_SECONDS = 60

Row = tuple[Any, ...]
QueryValues = Mapping[str, object]


def lock_seconds() -> int:
    text = os.environ.get("ICAP_LEDGER_TIMEOUT") or str(LOCK_SECONDS)
    if not (text.isascii() and text.isdigit() and 0 < int(text) <= 86_400):
        cause = f"ICAP_LEDGER_TIMEOUT is '{text}'; expected whole seconds, from 1 to 86400"
        raise StoreError(Message("bad_argument", cause))
    return int(text)


class Forbidden(StoreError):
    """The database's role lacks a right."""


class Unavailable(StoreError):
    """The database cannot be reached or is locked, which may pass by itself."""


class Database(ABC):
    """A database that holds a ledger.

    It runs in autocommit. A reader needs no transaction: it names a batch, and batches never
    change.
    """

    name: str  # safe to show: it holds no password
    bytes_type: str  # its name in SQL
    is_in_memory = False
    location = ""  # what opens this very database again, where the name that it was opened by would not

    def __init__(self) -> None:
        self.timeout = lock_seconds()
        self._writer = threading.local()

    @property
    @abstractmethod
    def engine(self) -> Engine:
        """SQLAlchemy's way to the database."""

    @abstractmethod
    def close(self) -> None:
        """Close the connections that are not in use."""

    @abstractmethod
    def _has_tables(self) -> bool:
        """Say whether the ledger's tables exist. Creates nothing."""

    @abstractmethod
    def _lock(self, connection: Connection) -> None:
        """Begin a transaction that holds the write lock, or time out."""

    @abstractmethod
    def _explain(self, error: DBAPIError) -> Message:
        """Put the driver's error into one sentence."""

    @abstractmethod
    def _in_doubt(self, error: DBAPIError) -> bool:
        """Say whether a COMMIT that failed so may have taken effect all the same."""

    def _connected(self) -> AbstractContextManager[Connection]:
        return self.engine.connect()

    def _prepare(self, ledger: bool) -> None:  # noqa: B027
        """Make ready for a first write."""

    def _forbidden(self, error: DBAPIError) -> bool:
        return False

    def _unavailable(self, error: DBAPIError) -> bool:
        return False

    def _error_class(self, error: DBAPIError) -> type[StoreError]:
        if self._forbidden(error):
            return Forbidden
        return Unavailable if self._unavailable(error) else StoreError

    def clock(self) -> datetime | None:
        """Give the server's time, where there is a server."""
        return None

    def rest(self) -> None:  # noqa: B027
        """Let go of whatever an idle program should not hold."""

    def rows(self, query: str, values: QueryValues | None = None) -> list[Row]:
        """Run a query, whose values are written as :name. Inside `writing`, it sees what was written."""
        from sqlalchemy import text

        with self.reading() as connection:
            return [tuple(row) for row in connection.execute(text(query), values)]

    def rows_by_index(self, query: str, values: QueryValues) -> list[Row]:
        """Run a query that must take its order from an index, and never from the table."""
        return self.rows(query, values)

    def _held(self) -> Connection | None:
        """Give the connection on which this thread holds the write lock, if it does."""
        return getattr(self._writer, "connection", None)

    def _locked(self) -> Message:
        return Message(
            "ledger_busy",
            f"another writer has held {self.name} for over {self.timeout} s; nothing was recorded: "
            "try again, or raise ICAP_LEDGER_TIMEOUT",
        )

    def exists(self) -> bool:
        if not self._has_tables():
            return False
        version = self.format()
        if version > schema.FORMAT:
            cause = (
                f"{self.name} was written by a newer icap-ledger (format {version}; "
                f"this one reads up to {schema.FORMAT}): upgrade icap-ledger to open it"
            )
            raise StoreError(Message("newer_format", cause))
        return True

    def format(self) -> int:
        rows = self.rows("SELECT version FROM icap_format")
        version = rows[0][0] if rows else None
        if not isinstance(version, int):
            cause = f"{self.name} is damaged: it does not say which format it has"
            raise StoreError(Message("damaged_ledger", cause))
        return version

    def raise_format(self, needed: int) -> None:
        """Mark the ledger with a format, unless it has that or a later one.

        Call it inside `writing`, so that older programs are shut out by the very batch that they
        cannot settle.
        """
        if needed > schema.FORMAT:
            # Otherwise this program would write a ledger that it then refuses to open.
            raise AssertionError(f"this batch needs format {needed}: raise FORMAT in ledger/store/schema.py")
        if needed > self.format():
            try:
                with self.reading() as connection:
                    connection.exec_driver_sql(f"UPDATE icap_format SET version = {needed:d}")
            except Forbidden:
                cause = (
                    f"this batch moves {self.name} to format {needed}, which shuts older "
                    "programs out, and only the tables' owner may do that; nothing was recorded: "
                    "run it once as that role"
                )
                raise Forbidden(Message("not_allowed", cause)) from None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Give a SQLAlchemy connection; inside `writing`, the one that holds the lock."""
        from sqlalchemy.exc import DBAPIError

        held = self._held()
        if held and self._writer.failure:
            # The failure may have ended the transaction, so a caller that went on must get no further.
            raise StoreError(self._writer.failure)
        try:
            if held:
                yield held
            else:
                with self._connected() as connection:
                    yield connection
        except DBAPIError as error:
            self._writer.failure = self._explain(error)
            raise self._error_class(error)(self._writer.failure) from None

    @contextmanager
    def writing(self, *, ledger: bool = True) -> Iterator[Connection]:
        """Hold the write lock, with the tables in place. All that is written commits at the end, or none.

        Without `ledger`, this is a database of other tables, and the ledger's are neither sought nor made.
        """
        from sqlalchemy.exc import SQLAlchemyError

        from ledger.store import tables

        if self._held():
            with self.reading() as connection:
                yield connection
            return
        self._prepare(ledger)
        with self.reading() as connection:
            self._writer.connection = connection
            self._writer.failure = None
            try:
                self._lock(connection)
                if ledger and not self.exists():
                    tables.create(connection)
                yield connection
                self._commit()
            except BaseException:
                with suppress(SQLAlchemyError):
                    connection.exec_driver_sql("ROLLBACK")
                raise
            finally:
                self._writer.connection = None

    def _commit(self) -> None:
        from sqlalchemy.exc import DBAPIError

        with self.reading() as connection:
            try:
                connection.exec_driver_sql("COMMIT")
            except DBAPIError as error:
                if not self._in_doubt(error):
                    raise
                raise self._error_class(error)(
                    Message(
                        "commit_in_doubt",
                        f"{self.name} did not confirm the commit, so the batch is either recorded whole or "
                        "not at all: see ",
                        Call("log"),
                        " before you try again",
                    )
                ) from None

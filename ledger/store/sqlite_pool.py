"""Keeps a SQLite file's connections open between queries, and lends each to one borrower at a time.

SQLAlchemy's pool would do, but loading SQLAlchemy takes longer than a small statement does.
"""

import sqlite3
import threading
from collections.abc import Callable
from pathlib import Path

from ledger.store.paths import identity

MOST_IDLE = 5


class SqliteConnection(sqlite3.Connection):
    """Closing a connection that came from a pool gives it back."""

    pool: "Pool | None" = None
    file: tuple[int, ...] = ()  # its identity when the pool opened it

    def close(self) -> None:
        if self.pool:
            self.pool.give_back(self)
        else:
            self.discard()

    def discard(self) -> None:
        super().close()


class Pool:
    def __init__(self, path: Path, connect: Callable[[], SqliteConnection]) -> None:
        self._path = path
        self._connect = connect
        self._idle: list[SqliteConnection] = []
        self._file: tuple[int, ...] | None = None  # what the idle connections have open
        self._lock = threading.RLock()

    def lend(self) -> SqliteConnection:
        """Give a connection to the file as it is now, which nobody else has until it is closed."""
        with self._lock:
            file = identity(self._path)
            if file != self._file:
                # An open connection would go on reading a file that was replaced, or pages that were.
                self.empty()
                self._file = file
            if self._idle:
                return self._idle.pop()
        connection = self._connect()
        connection.pool = self
        connection.file = file
        return connection

    def give_back(self, connection: SqliteConnection) -> None:
        with self._lock:
            reusable = connection.file == self._file and not connection.in_transaction
            if reusable and len(self._idle) < MOST_IDLE:
                self._idle.append(connection)
            else:
                connection.discard()

    def empty(self) -> None:
        """Close the idle connections."""
        with self._lock:
            self._file = None
            while self._idle:
                self._idle.pop().discard()

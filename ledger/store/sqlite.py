"""A ledger in one SQLite file."""

import sqlite3
import time
from pathlib import Path

from sqlalchemy import Connection, QueuePool, create_engine

from ledger.errors import StoreError
from ledger.store.database import Database


class Sqlite(Database):
    def __init__(self, location: str) -> None:
        super().__init__()
        self.name = location
        self.path = Path(location).expanduser().absolute()
        self.engine = create_engine(
            "sqlite://",
            creator=self._connect,
            poolclass=QueuePool,
            max_overflow=-1,
            isolation_level="AUTOCOMMIT",
        )

    def _connect(self) -> sqlite3.Connection:
        # mode=rw never creates the file.
        uri = f"{self.path.as_uri()}?mode=rw"
        connection = sqlite3.connect(uri, self.timeout, uri=True, check_same_thread=False)
        # Damaged text must reach the audit, which names its batch.
        connection.text_factory = lambda raw: raw.decode(errors="replace")
        connection.execute("PRAGMA synchronous=FULL")
        return connection

    def _has_tables(self) -> bool:
        if self.path.is_dir():
            raise StoreError(f"{self.name} is a folder, not a ledger")
        if not self.path.exists():
            return False
        with self.reading() as connection:
            tables = connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = 'table'")
            names = set(tables.scalars())
        if names and "icap_format" not in names:
            raise StoreError(f"{self.name} is a SQLite database, but not a ledger")
        return bool(names)

    def _prepare(self) -> None:
        if self.exists():
            return
        try:
            # Not touch(): closing any descriptor of the file would drop this process's locks on it.
            sqlite3.connect(self.path).close()
        except sqlite3.Error:
            raise StoreError(f"{self.name} cannot be created: its folder is missing or read-only") from None
        deadline = time.monotonic() + self.timeout
        while True:
            try:
                with self.reading() as connection:
                    connection.exec_driver_sql("PRAGMA journal_mode=WAL")
                return
            except StoreError as error:
                # SQLite does not wait for this lock by itself.
                if str(error) != self._locked() or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    def _lock(self, connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    def _explain(self, error: BaseException) -> str:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        sentences = {
            sqlite3.SQLITE_BUSY: self._locked(),
            sqlite3.SQLITE_FULL: f"the disk that holds {self.name} is full; nothing was recorded",
            sqlite3.SQLITE_READONLY: f"{self.name} or its folder is read-only; nothing was recorded",
            sqlite3.SQLITE_NOTADB: f"{self.name} is not a ledger",
            sqlite3.SQLITE_CORRUPT: f"{self.name} is damaged or cut short: restore it from a backup",
            sqlite3.SQLITE_CANTOPEN: f"{self.name} cannot be opened: check its permissions and its folder's",
        }
        return sentences.get(code, f"{self.name} cannot be used: {error}")

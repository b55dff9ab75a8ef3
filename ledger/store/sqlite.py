"""A ledger in one SQLite file."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import cast

from sqlalchemy import Connection, Engine, NullPool, QueuePool, create_engine, event
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import DBAPIError

from ledger.errors import StoreError
from ledger.store.database import Database
from ledger.store.paths import identity, size_of, status_of, uri_of

_NO_LOCKS = "win32-none" if os.name == "nt" else "unix-none"
_engine = partial(create_engine, "sqlite://", isolation_level="AUTOCOMMIT")


def _code(error: DBAPIError) -> int:
    """The extended result code, whose low byte is the primary one."""
    return getattr(error.orig, "sqlite_errorcode", 0)


def _keep_if_interrupted(context: ExceptionContext) -> None:
    """On Ctrl-C, SQLAlchemy closes the connection but not its cursor, and SQLite then keeps the lock."""
    if not isinstance(context.original_exception, Exception):
        context.is_disconnect = False


class Sqlite(Database):
    def __init__(self, location: str) -> None:
        super().__init__()
        self.name = location
        # Unlike Path's own methods, these take a name like ~$ledger.db, or a loop of links, as it is.
        self.path = Path(os.path.realpath(os.path.expanduser(location)))  # noqa: PTH111
        self._wal, self._shm = Path(f"{self.path}-wal"), Path(f"{self.path}-shm")
        # mode=rw never creates the file.
        self.engine = _engine(creator=partial(self._connect, "mode=rw"), poolclass=QueuePool, max_overflow=-1)
        event.listen(self.engine, "handle_error", _keep_if_interrupted)
        self._lockless: Engine = _engine(creator=self._connect_lockless, poolclass=NullPool)
        self._opened: tuple[int, ...] = ()  # the file, as it was when the pool's connections were made

    def _connect(self, options: str, pragma: str = "synchronous=FULL") -> sqlite3.Connection:
        uri = f"{uri_of(self.path)}?{options}"
        connection = sqlite3.connect(uri, timeout=self.timeout, uri=True, check_same_thread=False)
        # Damaged text must reach the audit, which names its batch.
        connection.text_factory = lambda raw: raw.decode(errors="replace")
        try:
            connection.execute(f"PRAGMA {pragma}")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    def _connect_lockless(self) -> sqlite3.Connection:
        if not size_of(self._wal):
            return self._connect("mode=ro&immutable=1")
        # A copy taken after a crash: `immutable` would overlook the batches in its -wal file.
        return self._connect(f"mode=ro&vfs={_NO_LOCKS}", "locking_mode=EXCLUSIVE")

    def _pooled(self) -> Connection:
        """An open connection would go on reading a file that was replaced, or pages that were."""
        if (file := identity(self.path)) != self._opened:
            self.engine.dispose()
            self._opened = file
        connection = self.engine.connect()
        connection.info["file"] = file[:2]
        return connection

    def rest(self) -> None:
        """While a connection is open, its -wal and -shm files would be applied to a file put in its place."""
        if not cast(QueuePool, self.engine.pool).checkedout():
            self.engine.dispose()

    def _writable(self) -> bool:
        """Only a no is sure: on Windows, os.access overlooks access control lists."""
        return os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)

    def _state(self) -> tuple[int, ...]:
        """Changes with every write. Readers too make and remove empty -wal files, so those do not count."""
        found = [status for path in (self.path, self._wal) if (status := status_of(path)) and status.st_size]
        return tuple(part for status in found for part in (status.st_mtime_ns, status.st_size))

    def _with_locks(self) -> Connection | None:
        """SQLite's locks live in a -shm file. A full disk has no room for it, and one who may only read
        either cannot make it, or would leave one behind that shuts writers out."""
        if not (self._writable() or (self._shm.exists() and self._wal.exists())):
            return None
        try:
            return self._pooled()
        except DBAPIError as error:
            denied = _code(error) & 0xFF in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)
            if not denied and _code(error) != sqlite3.SQLITE_IOERR_SHMSIZE:
                raise
            return None

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        """A reader that cannot have locks goes without, and checks afterwards that nobody wrote."""
        if connection := self._with_locks():
            with connection:
                yield connection
            return
        before = self._state()
        try:
            with self._lockless.connect() as connection:
                yield connection
        finally:
            if self._state() != before:
                raise StoreError(f"{self.name} was written to while it was being read: try again")

    def _has_tables(self) -> bool:
        try:
            if self.path.is_dir():
                raise StoreError(f"{self.name} is a folder, not a ledger")
            if not self.path.exists():
                return False
        except OSError as error:
            raise StoreError(f"{self.name} cannot be opened: {error.strerror}") from None
        with self.reading() as connection:
            tables = connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = 'table'")
            names = set(tables.scalars())
            page = connection.exec_driver_sql("PRAGMA page_size").scalar_one()
        if names and "icap_format" not in names:
            raise StoreError(f"{self.name} is a SQLite database, but not a ledger")
        # SQLite itself fills a last page that is cut short with zeros.
        if size_of(self.path) % page and not size_of(self._wal):
            raise StoreError(self._damaged() if names else f"{self.name} is not a ledger")
        return bool(names)

    def _prepare(self, ledger: bool) -> None:
        exists = self.exists() if ledger else self.path.exists()
        if self.path.exists() and not self._writable():
            raise StoreError(self._read_only())
        if not exists:
            self._create()
        try:
            # A writer, unlike a reader, cannot go without locks.
            self._pooled().close()
        except DBAPIError as error:
            raise StoreError(self._explain(error)) from None

    def _create(self) -> None:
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

    def _commit(self) -> None:
        with self.reading() as connection:
            if connection.info.get("file") != identity(self.path)[:2]:
                raise StoreError(f"{self.name} was replaced during this write; nothing was recorded")
            super()._commit()
            # So that the file is whole by itself, even while a server keeps it open. Waits for no reader.
            with suppress(DBAPIError):
                connection.exec_driver_sql("PRAGMA busy_timeout=0")
                try:
                    connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").all()
                finally:
                    connection.exec_driver_sql(f"PRAGMA busy_timeout={self.timeout * 1000}").all()

    def _damaged(self) -> str:
        return f"{self.name} is damaged or cut short: restore it from a backup"

    def _read_only(self) -> str:
        return f"{self.name} or its folder is read-only; nothing was recorded"

    def _unavailable(self, error: DBAPIError) -> bool:
        return _code(error) & 0xFF == sqlite3.SQLITE_BUSY

    def _in_doubt(self, error: DBAPIError) -> bool:
        # Past the writing of its pages, a commit can be recovered from the -wal file.
        return _code(error) & 0xFF == sqlite3.SQLITE_IOERR and _code(error) != sqlite3.SQLITE_IOERR_WRITE

    def _explain(self, error: DBAPIError) -> str:
        disk = f"the disk that holds {self.name}"
        sentences = {
            sqlite3.SQLITE_BUSY: self._locked(),
            sqlite3.SQLITE_FULL: f"{disk} is full; nothing was recorded",
            sqlite3.SQLITE_IOERR: f"{disk} is full, over a limit or failing; nothing was recorded",
            sqlite3.SQLITE_READONLY: self._read_only(),
            sqlite3.SQLITE_NOTADB: f"{self.name} is not a ledger",
            sqlite3.SQLITE_CORRUPT: self._damaged(),
            sqlite3.SQLITE_CANTOPEN: f"{self.name} cannot be opened: check its permissions and its folder's",
        }
        return sentences.get(_code(error) & 0xFF, f"{self.name} cannot be used: {error.orig}")

"""A ledger in one SQLite file. The driver alone reads the log, and SQLAlchemy is loaded for the rest."""

from __future__ import annotations

import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

from ledger.errors import StoreError
from ledger.messages import Message
from ledger.store.database import Database, Row, Unavailable, Values
from ledger.store.paths import identity, size_of, status_of, uri_of
from ledger.store.sqlite_pool import Pool, SqliteConnection

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine
    from sqlalchemy.engine import ExceptionContext

AnyConnection = TypeVar("AnyConnection", SqliteConnection, "Connection")

_NO_LOCKS = "win32-none" if os.name == "nt" else "unix-none"


def _cause(error: Exception) -> Exception:
    """The driver's error, whether or not SQLAlchemy has wrapped it."""
    return getattr(error, "orig", error)


def _code(error: Exception) -> int:
    """The extended result code, whose low byte is the primary one."""
    return getattr(_cause(error), "sqlite_errorcode", 0)


def _keep_if_interrupted(context: ExceptionContext) -> None:
    """On Ctrl-C, SQLAlchemy closes the connection but not its cursor, and SQLite then keeps the lock."""
    if not isinstance(context.original_exception, Exception):
        context.is_disconnect = False


def _engine_over(connect: Callable[[], SqliteConnection]) -> Engine:
    """An engine that asks for a connection each time, and keeps none."""
    from sqlalchemy import NullPool, create_engine, event

    engine = create_engine("sqlite://", creator=connect, poolclass=NullPool, isolation_level="AUTOCOMMIT")
    event.listen(engine, "handle_error", _keep_if_interrupted)
    return engine


class Sqlite(Database):
    bytes_type = "BLOB"

    def __init__(self, location: str) -> None:
        super().__init__()
        self.name = location
        # Unlike Path's own methods, these take a name like ~$ledger.db, or a loop of links, as it is.
        self.path = Path(os.path.realpath(os.path.expanduser(location)))  # noqa: PTH111
        self._wal, self._shm = Path(f"{self.path}-wal"), Path(f"{self.path}-shm")
        # mode=rw never creates the file.
        self._pool = Pool(self.path, partial(self._connect, "mode=rw"))

    @cached_property
    def engine(self) -> Engine:
        return _engine_over(self._pool.lend)

    @cached_property
    def _lockless_engine(self) -> Engine:
        return _engine_over(self._connect_lockless)

    def rows(self, query: str, values: Values | None = None) -> list[Row]:
        if self._held():
            return super().rows(query, values)
        try:
            with self._opened(self._pool.lend, self._connect_lockless) as connection:
                return connection.execute(query, values or {}).fetchall()
        except sqlite3.Error as error:
            kind = Unavailable if self._unavailable(error) else StoreError
            raise kind(self._explain(error)) from None

    def _connect(self, options: str, pragma: str = "synchronous=FULL") -> SqliteConnection:
        uri = f"{uri_of(self.path)}?{options}"
        connection = sqlite3.connect(
            uri,
            uri=True,
            timeout=self.timeout,
            isolation_level=None,
            check_same_thread=False,  # the pool may lend it to another thread next
            factory=SqliteConnection,
        )
        # Damaged text must reach the audit, which names its batch.
        connection.text_factory = lambda raw: raw.decode(errors="replace")
        try:
            connection.execute(f"PRAGMA {pragma}")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    def _connect_lockless(self) -> SqliteConnection:
        if not size_of(self._wal):
            return self._connect("mode=ro&immutable=1")
        # A copy taken after a crash: `immutable` would overlook the batches in its -wal file.
        return self._connect(f"mode=ro&vfs={_NO_LOCKS}", "locking_mode=EXCLUSIVE")

    def close(self) -> None:
        self._pool.empty()

    def rest(self) -> None:
        """While a connection is open, its -wal and -shm files would be applied to a file put in its place."""
        self._pool.empty()

    def _writable(self) -> bool:
        """Only a no is sure: on Windows, os.access overlooks access control lists."""
        return os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)

    def _state(self) -> tuple[int, ...]:
        """Changes with every write. Readers too make and remove empty -wal files, so those do not count."""
        found = [status for path in (self.path, self._wal) if (status := status_of(path)) and status.st_size]
        return tuple(part for status in found for part in (status.st_mtime_ns, status.st_size))

    def _with_locks(self, connect: Callable[[], AnyConnection]) -> AnyConnection | None:
        """SQLite's locks live in a -shm file. A full disk has no room for it, and one who may only read
        either cannot make it, or would leave one behind that shuts writers out."""
        if not (self._writable() or (self._shm.exists() and self._wal.exists())):
            return None
        try:
            return connect()
        except Exception as error:
            denied = _code(error) & 0xFF in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)
            if not denied and _code(error) != sqlite3.SQLITE_IOERR_SHMSIZE:
                raise
            return None

    def _connected(self) -> AbstractContextManager[Connection]:
        return self._opened(self.engine.connect, self._lockless_engine.connect)

    @contextmanager
    def _opened(
        self, with_locks: Callable[[], AnyConnection], lockless: Callable[[], AnyConnection]
    ) -> Iterator[AnyConnection]:
        """A reader that cannot have locks goes without, and checks afterwards that nobody wrote."""
        if connection := self._with_locks(with_locks):
            with closing(connection):
                yield connection
            return
        before = self._state()
        try:
            with closing(lockless()) as connection:
                yield connection
        finally:
            if self._state() != before:
                raise StoreError(
                    Message("ledger_busy", f"{self.name} was written to while it was being read: try again")
                )

    def _has_tables(self) -> bool:
        try:
            if self.path.is_dir():
                raise StoreError(Message("not_a_ledger", f"{self.name} is a folder, not a ledger"))
            if not self.path.exists():
                return False
        except OSError as error:
            raise StoreError(
                Message("cannot_read", f"{self.name} cannot be opened: {error.strerror}")
            ) from None
        names = {name for (name,) in self.rows("SELECT name FROM sqlite_master WHERE type = 'table'")}
        (page,) = self.rows("PRAGMA page_size")[0]
        if names and "icap_format" not in names:
            raise StoreError(Message("not_a_ledger", f"{self.name} is a SQLite database, but not a ledger"))
        # SQLite itself fills a last page that is cut short with zeros.
        if size_of(self.path) % page and not size_of(self._wal):
            raise StoreError(
                self._damaged() if names else Message("not_a_ledger", f"{self.name} is not a ledger")
            )
        return bool(names)

    def _prepare(self, ledger: bool) -> None:
        exists = self.exists() if ledger else self.path.exists()
        if self.path.exists() and not self._writable():
            raise StoreError(self._read_only())
        if not exists:
            self._create()
        try:
            # A writer, unlike a reader, cannot go without locks.
            self._pool.lend().close()
        except sqlite3.Error as error:
            raise StoreError(self._explain(error)) from None

    def _create(self) -> None:
        try:
            # Not touch(): closing any descriptor of the file would drop this process's locks on it.
            sqlite3.connect(self.path).close()
        except sqlite3.Error:
            raise StoreError(
                Message("cannot_write", f"{self.name} cannot be created: its folder is missing or read-only")
            ) from None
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
        from sqlalchemy.exc import DBAPIError

        with self.reading() as connection:
            opened = cast(SqliteConnection, connection.connection.driver_connection)
            if opened.file[:2] != identity(self.path)[:2]:
                raise StoreError(
                    Message(
                        "ledger_replaced", f"{self.name} was replaced during this write; nothing was recorded"
                    )
                )
            super()._commit()
            # So that the file is whole by itself, even while a server keeps it open. Waits for no reader.
            with suppress(DBAPIError):
                connection.exec_driver_sql("PRAGMA busy_timeout=0")
                try:
                    connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").all()
                finally:
                    connection.exec_driver_sql(f"PRAGMA busy_timeout={self.timeout * 1000}").all()

    def _damaged(self) -> Message:
        return Message("damaged_ledger", f"{self.name} is damaged or cut short: restore it from a backup")

    def _read_only(self) -> Message:
        return Message("cannot_write", f"{self.name} or its folder is read-only; nothing was recorded")

    def _unavailable(self, error: Exception) -> bool:
        return _code(error) & 0xFF == sqlite3.SQLITE_BUSY

    def _in_doubt(self, error: Exception) -> bool:
        # Past the writing of its pages, a commit can be recovered from the -wal file.
        return _code(error) & 0xFF == sqlite3.SQLITE_IOERR and _code(error) != sqlite3.SQLITE_IOERR_WRITE

    def _explain(self, error: Exception) -> Message:
        disk = f"the disk that holds {self.name}"
        sentences = {
            sqlite3.SQLITE_BUSY: self._locked(),
            sqlite3.SQLITE_FULL: Message("cannot_write", f"{disk} is full; nothing was recorded"),
            sqlite3.SQLITE_IOERR: Message(
                "cannot_write", f"{disk} is full, over a limit or failing; nothing was recorded"
            ),
            sqlite3.SQLITE_READONLY: self._read_only(),
            sqlite3.SQLITE_NOTADB: Message("not_a_ledger", f"{self.name} is not a ledger"),
            sqlite3.SQLITE_CORRUPT: self._damaged(),
            sqlite3.SQLITE_CANTOPEN: Message(
                "cannot_read", f"{self.name} cannot be opened: check its permissions and its folder's"
            ),
        }
        return sentences.get(
            _code(error) & 0xFF, Message("ledger_unavailable", f"{self.name} cannot be used: {_cause(error)}")
        )

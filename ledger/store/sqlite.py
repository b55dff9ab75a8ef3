"""A ledger in one SQLite file. The driver alone reads the log, and SQLAlchemy is loaded for the rest."""

from __future__ import annotations

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, TypeVar, cast
from urllib.parse import quote

from ledger.errors import StoreError
from ledger.messages import Message
from ledger.store.database import Database, QueryValues, Row, Unavailable

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine
    from sqlalchemy.engine import ExceptionContext

MOST_IDLE = 5
_NO_LOCKS = "win32-none" if os.name == "nt" else "unix-none"


def uri_of(path: PurePath) -> str:
    """Give a path's URI for SQLite.

    Not as_uri(): that makes a network path's server the URI's authority, which SQLite refuses.
    """
    text = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{text}" if text.startswith("/") else f"file:///{text}"


def status_of(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def size_of(path: Path) -> int:
    status = status_of(path)
    return status.st_size if status else 0


def identity(path: Path) -> tuple[int, ...]:
    """Give the device and inode of the file that a path leads to, and then its time and size."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino, status.st_mtime_ns, status.st_size
    return ()


class SqliteConnection(sqlite3.Connection):
    """A connection that goes back to its pool, if it came from one, when it is closed."""

    pool: Pool | None = None
    file: tuple[int, ...] = ()  # its identity when the pool opened it

    def close(self) -> None:
        if self.pool:
            self.pool.give_back(self)
        else:
            self.discard()

    def discard(self) -> None:
        super().close()


AnyConnection = TypeVar("AnyConnection", SqliteConnection, "Connection")


class Pool:
    """Keeps a file's connections open between queries, and lends each to one borrower at a time.

    SQLAlchemy's pool would do, but loading SQLAlchemy takes longer than a small statement does.
    """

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


def cause_of(error: Exception) -> Exception:
    """Give the driver's error, whether or not SQLAlchemy has wrapped it."""
    return getattr(error, "orig", error)


def _code(error: Exception) -> int:
    """Give the extended result code of the driver's error."""
    return getattr(cause_of(error), "sqlite_errorcode", 0)


def _primary_code(error: Exception) -> int:
    """Give the primary result code, which is the low byte of the extended one."""
    return _code(error) & 0xFF


def _keep_if_interrupted(context: ExceptionContext) -> None:
    """Stop SQLAlchemy from closing a connection on Ctrl-C.

    It would close the connection but not its cursor, and SQLite would then keep the lock.
    """
    if not isinstance(context.original_exception, Exception):
        context.is_disconnect = False


def engine_over(connect: Callable[[], SqliteConnection]) -> Engine:
    """Give an engine that asks for a connection each time, and keeps none."""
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
        self._wal = Path(f"{self.path}-wal")
        self._shm = Path(f"{self.path}-shm")
        # mode=rw never creates the file.
        self._pool = Pool(self.path, partial(self._connect, "mode=rw"))

    @cached_property
    def engine(self) -> Engine:
        return engine_over(self._pool.lend)

    @cached_property
    def _lockless_engine(self) -> Engine:
        return engine_over(self._connect_lockless)

    def rows(self, query: str, values: QueryValues | None = None) -> list[Row]:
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
        """Close the idle connections.

        While a connection is open, its -wal and -shm files would be applied to a file put in its
        place.
        """
        self._pool.empty()

    def _writable(self) -> bool:
        """Say whether the file and its folder can be written to.

        Only a no is sure: on Windows, os.access overlooks access control lists.
        """
        return os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)

    def _state(self) -> tuple[int, ...]:
        """Give the files' times and sizes, which change with every write.

        Readers too make and remove empty -wal files, so those do not count.
        """
        state: list[int] = []
        for path in (self.path, self._wal):
            status = status_of(path)
            if status and status.st_size:
                state += [status.st_mtime_ns, status.st_size]
        return tuple(state)

    def _with_locks(self, connect: Callable[[], AnyConnection]) -> AnyConnection | None:
        """Connect with locks, or give None where they cannot be had.

        SQLite's locks live in a -shm file. A full disk has no room for it, and one who may only
        read either cannot make it, or would leave one behind that shuts writers out.
        """
        if not (self._writable() or (self._shm.exists() and self._wal.exists())):
            return None
        try:
            return connect()
        except Exception as error:
            denied = _primary_code(error) in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)
            if not denied and _code(error) != sqlite3.SQLITE_IOERR_SHMSIZE:
                raise
            return None

    def _connected(self) -> AbstractContextManager[Connection]:
        return self._opened(self.engine.connect, self._lockless_engine.connect)

    @contextmanager
    def _opened(
        self, with_locks: Callable[[], AnyConnection], lockless: Callable[[], AnyConnection]
    ) -> Iterator[AnyConnection]:
        """Open a connection, and close it afterwards.

        A reader that cannot have locks goes without, and checks afterwards that nobody wrote.
        """
        connection = self._with_locks(with_locks)
        if connection:
            with closing(connection):
                yield connection
            return
        before = self._state()
        try:
            with closing(lockless()) as connection:
                yield connection
        finally:
            if self._state() != before:
                cause = f"{self.name} was written to while it was being read: try again"
                raise StoreError(Message("ledger_busy", cause))

    def _has_tables(self) -> bool:
        try:
            if self.path.is_dir():
                raise StoreError(Message("not_a_ledger", f"{self.name} is a folder, not a ledger"))
            if not self.path.exists():
                return False
        except OSError as error:
            cause = f"{self.name} cannot be opened: {error.strerror}"
            raise StoreError(Message("cannot_read", cause)) from None
        names = {name for (name,) in self.rows("SELECT name FROM sqlite_master WHERE type = 'table'")}
        (page,) = self.rows("PRAGMA page_size")[0]
        if names and "icap_format" not in names:
            raise StoreError(Message("not_a_ledger", f"{self.name} is a SQLite database, but not a ledger"))
        # SQLite itself fills a last page that is cut short with zeros.
        if size_of(self.path) % page and not size_of(self._wal):
            if names:
                raise StoreError(self._damaged())
            raise StoreError(Message("not_a_ledger", f"{self.name} is not a ledger"))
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
            cause = f"{self.name} cannot be created: its folder is missing or read-only"
            raise StoreError(Message("cannot_write", cause)) from None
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
                cause = f"{self.name} was replaced during this write; nothing was recorded"
                raise StoreError(Message("ledger_replaced", cause))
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
        return _primary_code(error) == sqlite3.SQLITE_BUSY

    def _in_doubt(self, error: Exception) -> bool:
        # Past the writing of its pages, a commit can be recovered from the -wal file.
        return _primary_code(error) == sqlite3.SQLITE_IOERR and _code(error) != sqlite3.SQLITE_IOERR_WRITE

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
        otherwise = Message("ledger_unavailable", f"{self.name} cannot be used: {cause_of(error)}")
        return sentences.get(_primary_code(error), otherwise)

"""A ledger in this program's memory, which lasts as long as anything refers to it."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING
from uuid import uuid4
from weakref import WeakValueDictionary

from ledger.errors import StoreError
from ledger.messages import Message
from ledger.store.database import Database, QueryValues, Row, Unavailable
from ledger.store.location import MEMORY
from ledger.store.sqlite import SqliteConnection, cause_of, engine_over

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine

_by_location: WeakValueDictionary[str, "Memory"] = WeakValueDictionary()


class _Contents(SqliteConnection):
    """A database in memory. Closing its one connection would lose it, so a borrower cannot."""

    def close(self) -> None:
        """Stay open."""

    def __del__(self) -> None:
        self.discard()


def _empty_contents() -> _Contents:
    contents = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False, factory=_Contents)
    contents.execute("PRAGMA temp_store=MEMORY")
    return contents


class Memory(Database):
    """A write goes to a copy, which takes the original's place once it is committed.

    In memory, SQLite itself would make readers wait for a writer. The writer may in turn be waiting for a
    result that one of them is working out.
    """

    name = "the ledger in memory"
    bytes_type = "BLOB"
    is_in_memory = True

    def __init__(self) -> None:
        super().__init__()
        self.location = f"{MEMORY}{uuid4().hex}"
        self._committed = _empty_contents()
        self._own = threading.local()  # `copy` is what this thread is writing to
        self._read_lock = threading.RLock()  # readers share one connection
        self._write_lock = threading.Lock()
        _by_location[self.location] = self

    @cached_property
    def engine(self) -> "Engine":
        return engine_over(self._contents)

    def _copy_in_hand(self) -> _Contents | None:
        return getattr(self._own, "copy", None)

    def _contents(self) -> _Contents:
        return self._copy_in_hand() or self._committed

    def rows(self, query: str, values: QueryValues | None = None) -> list[Row]:
        if self._held():
            return super().rows(query, values)
        try:
            with self._read_lock:
                return self._committed.execute(query, values or {}).fetchall()
        except sqlite3.Error as error:
            raise StoreError(self._explain(error)) from None

    @contextmanager
    def _connected(self) -> Iterator["Connection"]:
        if self._copy_in_hand():
            with self.engine.connect() as connection:
                yield connection
        else:
            with self._read_lock, self.engine.connect() as connection:
                yield connection

    @contextmanager
    def writing(self, *, ledger: bool = True) -> Iterator["Connection"]:
        if self._held():
            with super().writing(ledger=ledger) as connection:
                yield connection
        else:
            with self._on_a_copy(), super().writing(ledger=ledger) as connection:
                yield connection

    @contextmanager
    def _on_a_copy(self) -> Iterator[None]:
        """Give this thread alone a copy, and keep that unless the work fails."""
        if not self._write_lock.acquire(timeout=self.timeout):
            raise Unavailable(self._locked())
        try:
            copy = _empty_contents()
            with self._read_lock:
                self._committed.backup(copy)
            self._own.copy = copy
            yield
            self._committed = copy
        finally:
            self._own.copy = None
            self._write_lock.release()

    def close(self) -> None:
        """Keep everything, since views and followers may still read it, as they may a file."""

    def _has_tables(self) -> bool:
        return bool(self.rows("SELECT name FROM sqlite_master WHERE name = 'icap_format'"))

    def _lock(self, connection: "Connection") -> None:
        connection.exec_driver_sql("BEGIN")

    def _in_doubt(self, error: Exception) -> bool:
        return False

    def _explain(self, error: Exception) -> Message:
        return Message("ledger_unavailable", f"{self.name} cannot be used: {cause_of(error)}")


def open_memory(location: str) -> Memory:
    """Give a new ledger for ":memory:", or the one of this program that has this location."""
    if location == MEMORY:
        return Memory()
    found = _by_location.get(location)
    if found is None:
        cause = f"a ledger in memory is named exactly {MEMORY}, and only the program that made it can read it"
        raise StoreError(Message("bad_argument", cause))
    return found

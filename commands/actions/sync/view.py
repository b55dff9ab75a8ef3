"""The other database, as the library's tracking recorder: rows and their place in the log commit together."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import orjson
from eventsourcing.persistence import IntegrityError, Tracking, TrackingRecorder
from sqlalchemy import Connection, MetaData, Table, func, select
from sqlalchemy.schema import CreateTable

from commands.actions.sync import ownership, tables
from ledger.errors import LedgerError, StoreError
from ledger.messages import Message, pieces
from ledger.store.chain import GENESIS
from ledger.store.database import Database, Unavailable


class SyncPosition(NamedTuple):
    """The end of the last batch that the tables hold."""

    position: int = 0
    batch: int = 0
    hash: str = GENESIS


class SqlView(TrackingRecorder):
    """The database that `sync` fills, and how far its tables have come."""

    def __init__(self, database: Database, application: str) -> None:
        self.database = database
        self._application = application
        self.reached = SyncPosition()

    def prepare(self, topics: Iterable[str], *, rebuild: bool) -> bool:
        """Make or mend the tables. Gives whether that emptied them unasked."""
        with self._writing() as connection:
            wanted = tables.schema_for(connection.dialect)
            made = {}  # by name, the statement that creates each table
            for table in wanted.tables.values():
                made[str(table.name)] = str(CreateTable(table).compile(connection))
            layout = {"tables": made, "topics": sorted(topics)}
            before = ownership.recorded_layout(connection, self.database.name)
            made_before = before["tables"] if before else {}
            ours = ownership.own_tables(connection, self.database.name, made_before)
            if layout == before and ours == made.keys() and not rebuild:
                self.read_place()
                return False
            attached = []
            for name in ours:
                old = Table(name, MetaData())
                if made_before[name] == made.get(name):
                    connection.execute(old.delete())  # not dropped: people's views and grants hang on it
                    continue
                ownership.refuse_added_columns(connection, self.database.name, name, made_before[name])
                if name in made:
                    attached += ownership.attached_to(connection, wanted.tables[name])
                old.drop(connection)
            wanted.create_all(connection)
            for statement in attached:
                connection.exec_driver_sql(statement)
            self._start_tracking(connection, layout)
            return before is not None and not rebuild

    def _start_tracking(self, connection: Connection, layout: dict[str, Any]) -> None:
        tables.tracking.create(connection, checkfirst=True)
        self.reached = SyncPosition()
        start = {"application": self._application, "layout": orjson.dumps(layout).decode()}
        connection.execute(tables.tracking.delete())
        connection.execute(tables.tracking.insert().values(start | self.reached._asdict()))

    def leave_wal_mode(self) -> list[str]:
        """Make a SQLite file one that opens in a read-only folder. Gives a warning if that has to wait."""
        if self.database.engine.dialect.name != "sqlite":
            return []
        try:
            with self.database.reading() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode=DELETE").all()
        except Unavailable:
            return [
                f"{self.database.name} will not open from a read-only folder until sync has run while no "
                "other program has it open"
            ]
        return []

    def read_place(self) -> None:
        """Learn from the database how far its tables have come."""
        columns = tables.tracking.c
        with self._reworded(), self.database.reading() as connection:
            row = connection.execute(select(columns.position, columns.batch, columns.hash)).first()
        if row is None:
            cause = f"{self.database.name} no longer says how far sync had come: {tables.tracking} is empty"
            raise LedgerError(Message("damaged_ledger", cause))
        self.reached = SyncPosition(*row)

    def apply(self, change: Callable[[Connection], None], reached: SyncPosition) -> None:
        """Apply one batch, whole or not at all."""
        with self._writing() as connection:
            ownership.refuse_other_objects(connection, self.database.name)
            self.insert_tracking(Tracking(self._application, reached.position))
            connection.execute(tables.tracking.update().values(reached._asdict()))
            change(connection)
        self.reached = reached

    def insert_tracking(self, tracking: Tracking) -> None:
        """Note how far the tables have come. Refuses unless the tables stand where this process left them."""
        columns = tables.tracking.c
        update = tables.tracking.update().where(
            columns.application == tracking.application_name,
            columns.hash == self.reached.hash,
            columns.position < tracking.notification_id,
        )
        with self._writing() as connection:
            if not connection.execute(update.values(position=tracking.notification_id)).rowcount:
                raise IntegrityError(f"{tracking} does not follow {self.reached}")

    def max_tracking_id(self, application_name: str) -> int | None:
        columns = tables.tracking.c
        query = select(columns.position).where(columns.application == application_name)
        with self.database.reading() as connection:
            return connection.scalar(query) or None

    def counts(self) -> list[tuple[Any, ...]]:
        """Give the name and the number of rows of each table that holds any."""
        counts = []
        with self.database.reading() as connection:
            for name, table in tables.all_tables().items():
                rows = connection.scalar(select(func.count()).select_from(table))
                if rows:
                    counts.append((name, rows))
        return sorted(counts)

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        with self._reworded(), self.database.writing(ledger=False) as connection:
            yield connection

    @contextmanager
    def _reworded(self) -> Iterator[None]:
        """Fit a ledger's errors to this database, in which a reader too can hold a lock."""
        try:
            yield
        except StoreError as error:
            parts = map(_reword_for_tables, pieces(error.message))
            raise type(error)(Message(error.code, *parts)) from None


def _reword_for_tables(text: str) -> str:
    if isinstance(text, Message):
        return text  # replacing in it would lose its remedies
    text = text.replace("is not a ledger", "is not a SQLite database")
    return text.replace("another writer", "another program")

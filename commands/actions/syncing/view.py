"""The other database, as the library's tracking recorder: rows and their place in the log commit together."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import orjson
from eventsourcing.persistence import IntegrityError, Tracking, TrackingRecorder
from sqlalchemy import Connection, MetaData, Table, func, inspect, select
from sqlalchemy.schema import CreateTable

from commands.actions.syncing import tables
from ledger.errors import LedgerError, StoreError, some
from ledger.store import schema
from ledger.store.chain import GENESIS
from ledger.store.database import Database


class Reached(NamedTuple):
    """The end of the last batch that the tables hold."""

    position: int = 0
    batch: int = 0
    hash: str = GENESIS


class SqlView(TrackingRecorder):
    def __init__(self, database: Database, application: str) -> None:
        self.database, self._application = database, application
        self.reached = Reached()

    def prepare(self, topics: Iterable[str], *, rebuild: bool) -> bool:
        """Make or mend the tables. Gives whether that emptied them unasked."""
        with self._writing() as connection:
            present, wanted = set(inspect(connection).get_table_names()), tables.all_tables()
            row = (
                connection.execute(select(tables.tracking)).first()
                if tables.tracking.name in present
                else None
            )
            before = orjson.loads(row.layout) if row else {"tables": {}}
            self._refuse_others(present, wanted.keys() - before["tables"])
            made = {name: str(CreateTable(table).compile(connection)) for name, table in wanted.items()}
            layout = {"tables": made, "topics": sorted(topics)}
            if row and layout == before and present >= set(wanted) and not rebuild:
                self.reached = Reached(row.position, row.batch, row.hash)
                return False
            for name in present.intersection(before["tables"]):
                old = Table(name, MetaData())
                if before["tables"][name] == made.get(name):
                    connection.execute(old.delete())  # not dropped: people's views and grants hang on it
                else:
                    old.drop(connection)
            tables.metadata.create_all(connection)
            tables.tracking.create(connection, checkfirst=True)
            self.reached = Reached()
            start = {"application": self._application, "layout": orjson.dumps(layout).decode()}
            connection.execute(tables.tracking.delete())
            connection.execute(tables.tracking.insert().values(start | self.reached._asdict()))
            return row is not None and not rebuild

    def apply(self, change: Callable[[Connection], None], reached: Reached) -> None:
        """One batch, whole or not at all."""
        with self._writing() as connection:
            self.insert_tracking(Tracking(self._application, reached.position))
            connection.execute(tables.tracking.update().values(reached._asdict()))
            change(connection)
        self.reached = reached

    def insert_tracking(self, tracking: Tracking) -> None:
        """Refuses unless the tables stand where this process left them."""
        c = tables.tracking.c
        unmoved = (c.hash == self.reached.hash, c.position < tracking.notification_id)
        with self._writing() as connection:
            update = tables.tracking.update().where(c.application == tracking.application_name, *unmoved)
            if not connection.execute(update.values(position=tracking.notification_id)).rowcount:
                raise IntegrityError(f"{tracking} does not follow {self.reached}")

    def max_tracking_id(self, application_name: str) -> int | None:
        c = tables.tracking.c
        with self.database.reading() as connection:
            return connection.scalar(select(c.position).where(c.application == application_name)) or None

    def counts(self) -> list[tuple[Any, ...]]:
        """(table, rows) for the tables that hold any."""
        with self.database.reading() as connection:
            found = {
                name: connection.scalar(select(func.count()).select_from(table))
                for name, table in tables.all_tables().items()
            }
        return sorted((name, rows) for name, rows in found.items() if rows)

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        try:
            with self.database.writing(ledger=False) as connection:
                yield connection
        except StoreError as error:
            raise StoreError(str(error).replace("is not a ledger", "is not a SQLite database")) from None

    def _refuse_others(self, present: set[str], new: set[str]) -> None:
        if schema.formats.name in present:
            raise LedgerError(f"{self.database.name} holds a ledger; sync needs another database")
        if taken := sorted(name for name in present if name.lower() in new):
            raise LedgerError(
                f"{self.database.name} has tables that sync did not make, and will not touch: {some(taken)}; "
                "rename them, or choose another database"
            )

"""Each index must list exactly the events of the log."""

from collections.abc import Collection
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import Index, Select, func, select

from ledger.errors import StoreError
from ledger.store.database import Database
from ledger.store.schema import events


class Listed(NamedTuple):
    position: int
    stream: UUID | str
    version: int
    batch: int


def _entries(index: Index, through: int) -> Select[*tuple[Any, ...]]:
    """Only this index can give this order. The + 0 and the limit keep SQLite from finding another way."""
    query = select(events.c.position, *index.columns).where(events.c.position + 0 <= through)
    return query.order_by(*index.columns).limit(through + 1)


def entries_listed(database: Database, through: int) -> set[int]:
    """How many events each index lists, up to a position."""
    counts = (select(func.count()).select_from(_entries(i, through).subquery()) for i in events.indexes)
    with database.reading_by_index() as connection:
        return set(connection.execute(select(*(count.scalar_subquery() for count in counts))).one())


def check_indexes(database: Database, log: Collection[Listed]) -> None:
    """For audit. `log` is every event, as read by position. Others may have been recorded since."""
    for index in events.indexes:
        with database.reading_by_index() as connection:
            rows = [tuple(row) for row in connection.execute(_entries(index, len(log)))]
        names = ("position", *index.columns.keys())
        if len(rows) != len(log) or set(rows) != {tuple(getattr(e, name) for name in names) for e in log}:
            raise StoreError(
                f"an index of {database.name} disagrees with its log: export it, and restore the export"
            )

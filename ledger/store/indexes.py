"""Each index must list exactly the events of the log."""

from collections.abc import Collection
from operator import attrgetter
from typing import NamedTuple
from uuid import UUID

from ledger.errors import StoreError
from ledger.messages import Message
from ledger.store.database import Database
from ledger.store.schema import INDEXES


class IndexEntry(NamedTuple):
    position: int
    stream: UUID | str
    version: int
    batch: int


def _entries(index: tuple[str, ...]) -> str:
    """Give the query for an index's entries, up to the position :through.

    Only this index can give this order. The + 0 and the limit keep SQLite from finding another way.
    """
    columns = ", ".join(index)
    return (
        f"SELECT position, {columns} FROM icap_events WHERE position + 0 <= :through "
        f"ORDER BY {columns} LIMIT :most"
    )


def _up_to(position: int) -> dict[str, int]:
    return {"through": position, "most": position + 1}


def entries_listed(database: Database, through: int) -> set[int]:
    """Count the events that each index lists, up to a position."""
    counts = ", ".join(f"(SELECT count(*) FROM ({_entries(index)}) AS entries)" for index in INDEXES)
    (row,) = database.rows_by_index(f"SELECT {counts}", _up_to(through))
    return set(row)


def check_indexes(database: Database, log: Collection[IndexEntry]) -> None:
    """Check, for audit, that each index lists exactly the log's events.

    `log` is every event, as read by position. Others may have been recorded since.
    """
    for index in INDEXES:
        rows = database.rows_by_index(_entries(index), _up_to(len(log)))
        expected = set(map(attrgetter("position", *index), log))
        if len(rows) != len(log) or set(rows) != expected:
            cause = f"an index of {database.name} disagrees with its log"
            raise StoreError(Message("damaged_ledger", f"{cause}: export it, and restore the export"))

"""The eventsourcing library's recorder, for both databases. One call that inserts is one batch."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import UUID

from eventsourcing.persistence import ApplicationRecorder, StoredEvent

from ledger.events import BATCHES
from ledger.store.chain import GENESIS, Link, link_hash, replaced
from ledger.store.database import Database, QueryValues
from ledger.store.subscription import ChainSubscription

_TIP = "SELECT position, batch, hash, stream FROM icap_events ORDER BY position DESC LIMIT 1"


class Tip(NamedTuple):
    """The last event of the log."""

    position: int
    batch: int
    hash: str
    stream: str


EMPTY = Tip(0, 0, GENESIS, "")


class Extent(NamedTuple):
    """How far a stream had come by some batch."""

    version: int
    batch: int


class ChainRecorder(ApplicationRecorder):
    def __init__(self, database: Database) -> None:
        self.database = database

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        from ledger.store import tables

        with self.database.writing() as connection:
            tip = self.tip()
            previous = tip.hash
            batch = tip.batch + 1
            rows = []
            for position, event in enumerate(stored_events, tip.position + 1):
                previous = link_hash(previous, position, batch, event)
                rows.append(
                    {
                        "position": position,
                        "batch": batch,
                        "stream": str(event.originator_id),
                        "version": event.originator_version,
                        "topic": event.topic,
                        "hash": previous,
                        "state": event.state,
                    }
                )
            if rows:
                tables.append(connection, rows)
        return list(range(tip.position + 1, tip.position + 1 + len(rows)))

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[Link]:
        conditions = ["stream = :stream"]
        if gt is not None:
            conditions.append("version > :gt")
        if lte is not None:
            conditions.append("version <= :lte")
        values = {"stream": str(originator_id), "gt": gt, "lte": lte}
        order = "version DESC" if desc else "version"
        return self.links(conditions, values, order=order, limit=limit)

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Link]:
        conditions = []
        if start is not None:
            comparison = ">=" if inclusive_of_start else ">"
            conditions.append(f"position {comparison} :start")
        if stop is not None:
            conditions.append("position <= :stop")
        named_topics = {f"topic{number}": topic for number, topic in enumerate(topics)}
        if topics:
            places = ", ".join(f":{name}" for name in named_topics)
            conditions.append(f"topic IN ({places})")
        values = {"start": start, "stop": stop, **named_topics}
        return self.links(conditions, values, order="position", limit=limit)

    def max_notification_id(self) -> int | None:
        return self.tip().position or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> ChainSubscription:
        return ChainSubscription(self, gt, topics)

    def end_of(self, batch: int) -> int:
        """Give the position of a recorded batch's last event; 0 for batch 0."""
        found = self.select_events(BATCHES, gt=batch - 1, lte=batch)
        if batch and not found:
            raise replaced()
        return found[0].id if found else 0

    def tip(self) -> Tip:
        rows = self.database.rows(_TIP)
        return Tip(*rows[0]) if rows else EMPTY

    def links(
        self, conditions: Sequence[str], values: QueryValues, *, order: str = "", limit: int | None = None
    ) -> list[Link]:
        """Read the events that meet every condition. The conditions and the order are SQL."""
        # The cast makes bytes even of a value that someone overwrote with text.
        state = f"CAST(state AS {self.database.bytes_type})"
        query = f"SELECT stream, version, topic, {state}, position, batch, hash FROM icap_events"
        if conditions:
            query += f" WHERE {' AND '.join(conditions)}"
        if order:
            query += f" ORDER BY {order}"
        if limit is not None:
            query += f" LIMIT {limit:d}"
        return [Link(*row) for row in self.database.rows(query, values)]

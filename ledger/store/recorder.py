"""The eventsourcing library's recorder, on SQLAlchemy Core. One call that inserts is one batch."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import UUID

from eventsourcing.persistence import ApplicationRecorder, IntegrityError, StoredEvent
from sqlalchemy import LargeBinary, Select, cast, exc, select

from ledger.events import BATCHES
from ledger.store.chain import GENESIS, Link, link_hash, replaced
from ledger.store.database import Database
from ledger.store.schema import events
from ledger.store.subscription import ChainSubscription

_c = events.c
# The cast makes bytes even of a value that someone overwrote with text.
LINKS = select(_c.stream, _c.version, _c.topic, cast(_c.state, LargeBinary), _c.position, _c.batch, _c.hash)
_TIP = select(_c.position, _c.batch, _c.hash, _c.stream).order_by(_c.position.desc()).limit(1)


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
        with self.database.writing() as connection:
            tip = self.tip()
            previous, batch, rows = tip.hash, tip.batch + 1, []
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
            try:
                if rows:
                    connection.execute(events.insert(), rows)
            except exc.IntegrityError as error:
                raise IntegrityError(str(error.orig)) from None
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
        query = LINKS.where(_c.stream == str(originator_id))
        if gt is not None:
            query = query.where(_c.version > gt)
        if lte is not None:
            query = query.where(_c.version <= lte)
        return self.links(query.order_by(_c.version.desc() if desc else _c.version).limit(limit))

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Link]:
        query = LINKS
        if start is not None:
            query = query.where(_c.position >= start if inclusive_of_start else _c.position > start)
        if stop is not None:
            query = query.where(_c.position <= stop)
        if topics:
            query = query.where(_c.topic.in_(topics))
        return self.links(query.order_by(_c.position).limit(limit))

    def max_notification_id(self) -> int | None:
        return self.tip().position or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> ChainSubscription:
        return ChainSubscription(self, gt, topics)

    def end_of(self, batch: int) -> int:
        """The position of a recorded batch's last event; 0 for batch 0."""
        found = self.select_events(BATCHES, gt=batch - 1, lte=batch)
        if batch and not found:
            raise replaced()
        return found[0].id if found else 0

    def tip(self) -> Tip:
        with self.database.reading() as connection:
            row = connection.execute(_TIP).first()
        return Tip(*row) if row else EMPTY

    def links(self, query: Select[*tuple[Any, ...]], values: dict[str, Any] | None = None) -> list[Link]:
        with self.database.reading() as connection:
            return [Link(*row) for row in connection.execute(query, values)]

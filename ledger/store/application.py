"""The eventsourcing application: our recorder, our topics, and orjson for the bytes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, cast

import orjson
from eventsourcing.application import Application
from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import InfrastructureFactory, Mapper, StoredEvent, Transcoder
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment, EnvType

from ledger.aggregates.base import Changed, event_classes
from ledger.errors import StoreError
from ledger.events import STORED, Event
from ledger.messages import Call, Message
from ledger.store.chain import Link
from ledger.store.database import Database
from ledger.store.recorder import ChainRecorder

_CLASSES = {cls.topic: cls for cls in STORED}


@dataclass(frozen=True)
class Envelope:
    """An event with its place in its stream. `hash` is blank until it is stored."""

    originator_id: str
    originator_version: int
    event: Event
    batch: int
    hash: str = ""

    def mutate(self, aggregate: Any) -> Any:
        """Apply the event to an aggregate, as the library's repository asks when it replays one."""
        aggregate = cast(Changed, self.event).mutate(aggregate)
        aggregate.batches.append(self.batch)
        return aggregate


class OrjsonTranscoder(Transcoder):
    def encode(self, obj: Any) -> bytes:
        # Copied, because orjson's own buffer holds some 4 KB however short the text.
        return bytes(memoryview(orjson.dumps(obj)))

    def decode(self, data: bytes) -> Any:
        return orjson.loads(data)


class TopicMapper(Mapper[str]):
    """Turns events into stored ones, and back.

    Topics are versioned names of our own, so that code can move without changing the stored format.
    """

    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEvent:
        event = cast(Envelope, domain_event).event
        fields = event.state() if isinstance(event, Changed) else event
        state = self.transcoder.encode(fields)
        return StoredEvent(domain_event.originator_id, domain_event.originator_version, event.topic, state)

    def to_domain_event(self, stored_event: StoredEvent) -> Envelope:
        link = cast(Link, stored_event)
        if not is_known(link.topic):
            raise StoreError(
                Message(
                    "newer_format",
                    f"batch {link.batch} holds an event that this icap-ledger does not know, "
                    f"{link.topic!r}: upgrade icap-ledger, or if no newer one has written here, run ",
                    Call("audit"),
                )
            )
        stream = str(link.originator_id)
        try:
            state = self.transcoder.decode(link.state)
            if link.topic in _CLASSES:
                event: Event = _CLASSES[link.topic](**state)
            else:
                event = event_classes()[link.topic].of(stream, link.originator_version, state)
        except (KeyError, TypeError, ValueError):
            raise damaged(link.batch) from None
        return Envelope(stream, link.originator_version, event, link.batch, link.hash)


def is_known(topic: str) -> bool:
    return topic in _CLASSES or topic in event_classes()


def damaged(batch: int | None) -> StoreError:
    return StoreError(
        Message(
            "damaged_ledger",
            f"batch {batch} cannot be read: the ledger is damaged; run ",
            Call("audit"),
            ", and restore a backup",
        )
    )


class Log(Application[str]):
    recorder: ChainRecorder
    log_section_size = 32  # an event can hold megabytes

    def __init__(self, database: Database) -> None:
        self.database = database
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # The library's environment variables must not be able to change how a ledger is stored.
        return Environment(name, {})

    def construct_factory(self, env: Environment) -> InfrastructureFactory:
        return POPOFactory(env)  # type: ignore[return-value]

    def construct_mapper(self) -> Mapper[str]:
        return TopicMapper(OrjsonTranscoder())

    def construct_recorder(self) -> ChainRecorder:
        return ChainRecorder(self.database)

    def envelope(self, link: Link) -> Envelope:
        return cast(Envelope, self.mapper.to_domain_event(link))

    def links(self) -> Iterator[Link]:
        """Give the whole log as stored, up to where it ended when this was called."""
        start = None
        stop = self.recorder.max_notification_id()
        if not stop:
            return
        while True:
            section = self.notification_log.select(
                start, self.log_section_size, stop, inclusive_of_start=False
            )
            if not section:
                return
            yield from cast(list[Link], section)
            start = section[-1].id

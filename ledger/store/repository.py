"""The library's repository, over the events known at one batch."""

from collections.abc import Iterator, Mapping
from itertools import islice

from eventsourcing.application import Repository
from eventsourcing.persistence import EventStore

from ledger.store.application import Envelope, Log


class _EventsKnown(EventStore[str]):
    """Read beforehand, so that hundreds of aggregates cost one query."""

    def __init__(self, log: Log, streams: Mapping[str, list[Envelope]]) -> None:
        super().__init__(log.mapper, log.recorder)
        self._streams = streams

    def get(
        self,
        originator_id: str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Iterator[Envelope]:
        found = self._streams.get(originator_id, [])[gt:lte]
        return islice(reversed(found) if desc else found, limit)


def repository_of(log: Log, streams: Mapping[str, list[Envelope]]) -> Repository[str]:
    return Repository(_EventsKnown(log, streams))

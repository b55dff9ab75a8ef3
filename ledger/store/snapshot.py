"""The ledger as known at one batch, perhaps with unrecorded events laid on top."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain, islice
from operator import attrgetter
from typing import Any, NamedTuple, cast

from eventsourcing.application import Repository
from eventsourcing.persistence import EventStore

from ledger.aggregates.base import A
from ledger.calendar import Span, overlap
from ledger.events import (
    BATCHES,
    FACTS,
    ORIGIN,
    RESULTS,
    Batch,
    Event,
    FactsRecorded,
    FactsVoided,
    span_of_stream,
)
from ledger.grouping import grouped
from ledger.kinds import F, Kind, Source, Values
from ledger.lookup import ALWAYS, Read, Stream
from ledger.results import Provenance
from ledger.store.application import Envelope, Log, damaged
from ledger.store.history import History
from ledger.store.recorder import Extent
from ledger.store.results import ResultFinder
from ledger.tariff import LATEST_EDITION

_UNSTORED = Extent(0, 0)


class Entry(NamedTuple):
    """A fact as stored text, with where it came from."""

    values: Values
    batch: int | None
    file: str
    row: int


class _PreloadedEvents(EventStore[str]):
    """Events for the library's repository, read beforehand so that many aggregates cost one query."""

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
        envelopes = self._streams.get(originator_id, [])[gt:lte]
        if desc:
            envelopes.reverse()
        return islice(envelopes, limit)


class Snapshot:
    def __init__(self, history: History, batch: int, laid: Iterable[Event] = ()) -> None:
        self.batch = batch
        # With a batch's number, this names what is known: a restore can give the number to another batch.
        self.lineage = history.lineage
        self._history = history
        self._directories: dict[str, dict[str, Extent]] = {}
        self._spans: dict[str, dict[str, Span]] = {}
        self._laid: dict[str, list[Event]] = defaultdict(list)
        self._laid_facts: dict[str, Stream[Any]] = {}
        for event in laid:
            self._laid[event.stream].append(event)

    @property
    def is_in_memory(self) -> bool:
        return self._history.log.database.is_in_memory

    @property
    def what_if(self) -> bool:
        return bool(self._laid)

    @property
    def laid_kinds(self) -> set[str]:
        """The kinds of the unrecorded facts."""
        runs = chain(*self._laid.values())
        return {event.kind for event in runs if isinstance(event, FactsRecorded)}

    @cached_property
    def first_edition(self) -> int:
        if not self.batch:
            return LATEST_EDITION
        started: Iterator[int] = (event.rules for _, event in self.events(ORIGIN))
        return next(started, 1)

    def at(self, batch: int) -> "Snapshot":
        return Snapshot(self._history, batch)

    def uncached(self) -> "Snapshot":
        """Give the recorded ledger at the same batch, with nothing kept from earlier reads."""
        return Snapshot(History(self._history.log, self._history.tip), self.batch)

    def overlaid(self, events: Iterable[Event]) -> "Snapshot":
        after = Snapshot(self._history, self.batch, chain(*self._laid.values(), events))
        after._directories = self._directories  # the same batch, so the same stored streams
        return after

    def unwatched(self) -> "Snapshot":
        """Give the same ledger, for reads that must stay out of a request.

        Older programs share the request's digest.
        """
        return self.overlaid(())

    def head_hash(self) -> str:
        if not self.batch:
            return ""
        return self._history.read(BATCHES, self.batch - 1, self.batch)[0].hash

    def batches(self) -> list[tuple[Batch, str]]:
        """List each batch's header, with the head hash at that batch."""
        envelopes = self._history.read(BATCHES, 0, self.batch)
        return [(cast(Batch, envelope.event), envelope.hash) for envelope in envelopes]

    def last_batch(self) -> Batch | None:
        if not self.batch:
            return None
        return next((header for _, header in self.events(BATCHES, self.batch)), None)

    def directory(self, prefix: str) -> dict[str, Extent]:
        """Give the stored streams whose names start so."""
        if prefix not in self._directories:
            self._directories[prefix] = self._history.directory(prefix, self.batch) if self.batch else {}
        return self._directories[prefix]

    def extent(self, stream: str) -> Extent:
        """Say how far a stream is stored."""
        prefix = stream[: stream.rfind("/") + 1] or stream
        return self.directory(prefix).get(stream, _UNSTORED)

    def _laid_streams(self, prefix: str) -> list[str]:
        return [name for name in self._laid if name.startswith(prefix)]

    def _stream_names(self, prefix: str) -> list[str]:
        """List the streams whose names start so, stored or laid, in order of text."""
        return sorted({*self.directory(prefix), *self._laid_streams(prefix)})

    def events(self, stream: str, version: int | None = None) -> Iterator[tuple[int | None, Any]]:
        """Give (batch, event) for a whole stream, or for one version. Laid events have no batch."""
        after = 0
        through = self.extent(stream).version
        if version is not None:
            after = version - 1
            through = min(version, through)
        if through > after:
            for envelope in self._history.read(stream, after, through):
                yield envelope.batch, envelope.event
        if version is None:
            for event in self._laid.get(stream, ()):
                yield None, event

    def holds(self, version: int, event: Event) -> bool:
        """Say whether that version of the event's stream is this very event, byte for byte."""
        if version > self.extent(event.stream).version:
            return False
        (link,) = self._history.links(event.stream, version - 1, version)
        encoded = self._history.log.mapper.transcoder.encode(event)
        return link.topic == event.topic and link.state == encoded

    def aggregate_keys(self, cls: type[A]) -> list[str]:
        """List the keys of a kind's aggregates, in order of text. Loads none of them."""
        prefix = cls.prefix()
        return [name.removeprefix(prefix) for name in self._stream_names(prefix)]

    def aggregate(self, cls: type[A], key: str) -> A | None:
        """Load a fresh copy of an aggregate, which the caller may change and save in a draft."""
        stream = cls.prefix() + key
        last = self.extent(stream).version
        stored = self._history.read(stream, 0, last) if last else []
        return next(iter(self._aggregates(stored, [stream])), None)

    def aggregates(self, cls: type[A]) -> list[A]:
        """Load all the aggregates of a kind, in the order in which they were made."""
        extents = self.directory(cls.prefix())
        stored = self._history.read_all(cls.prefix(), self.batch, extents) if extents else []
        return self._aggregates(stored, self._laid_streams(cls.prefix()))

    def _aggregates(self, stored: list[Envelope], laid: list[str]) -> list[Any]:
        """Replay aggregates from stored events, and from the unrecorded ones of the `laid` streams."""
        envelopes = list(stored)
        for stream in laid:
            next_version = self.extent(stream).version + 1
            for version, event in enumerate(self._laid.get(stream, ()), next_version):
                envelopes.append(Envelope(stream, version, event, self.batch + 1))
        streams = grouped(envelopes, attrgetter("originator_id"))
        repository: Repository[str] = Repository(_PreloadedEvents(self._history.log, streams))
        return [repository.get(stream) for stream in streams]

    def streams(self, kind: str, months: Span = ALWAYS) -> list[str]:
        """List a kind's streams that share a month with the span."""
        if kind not in self._spans:
            prefix = RESULTS if kind == Provenance.kind.name else f"{FACTS}{kind}/"
            self._spans[kind] = {name: span_of_stream(name) for name in self._stream_names(prefix)}
        return [name for name, span in self._spans[kind].items() if overlap(span, months)]

    def touched(self, reads: Iterable[Read], since: int) -> list[tuple[str, str]]:
        """List (kind, stream) for the streams behind these reads that changed after a batch."""
        streams_read = set()
        for kind, first, last in reads:
            for stream in self.streams(kind, (first, last)):
                streams_read.add((kind, stream))
        changed = []
        for kind, stream in streams_read:
            if stream in self._laid or self.extent(stream).batch > since:
                changed.append((kind, stream))
        return sorted(changed)

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        if cls.kind is Provenance.kind:
            provenance = Provenance(Source(self.batch, ""), row=0, results=ResultFinder(self).results)
            return cast(list[F], [provenance])
        span = (months, months) if isinstance(months, str) else months
        parts = [self.facts_in(cls.kind, stream) for stream in self.streams(cls.kind.name, span)]
        return parts[0] if len(parts) == 1 else list(chain.from_iterable(parts))

    def facts_in(self, kind: Kind, stream: str) -> Stream[Any]:
        if stream in self._laid:
            if stream not in self._laid_facts:
                self._laid_facts[stream] = self._replay(kind, stream)
            return self._laid_facts[stream]
        key = (stream, self.extent(stream).version)
        return self._history.cache.get(key, partial(self._replay, kind, stream))

    def entries(
        self, kind: Kind, streams: Iterable[str], where: tuple[str, Container[str | None]] | None = None
    ) -> dict[Values, Entry]:
        """Give the facts in force in these streams, as text, by key.

        `where` names a column of the key and the texts wanted in it, so that the other facts are not built.
        """
        found: dict[Values, Entry] = {}
        for stream in streams:
            standing: dict[Values, Entry] = {}
            for batch, event in self.events(stream):
                sheet = event.sheet(kind)
                if where:
                    column, wanted = where
                    sheet = sheet.take([at for at, text in enumerate(sheet.cells[column]) if text in wanted])
                for key, values, row in zip(sheet.keys(), sheet.values(), sheet.rows, strict=True):
                    if isinstance(event, FactsVoided):
                        standing.pop(key, None)
                    else:
                        standing[key] = Entry(values, batch, sheet.file, row)
            found |= standing
        return found

    def entries_near(self, kind: Kind, keys: set[Values]) -> dict[Values, Entry]:
        """Give the facts in force under these keys, with the others of their streams."""
        return self.entries(kind, self.streams_holding(kind, keys))

    def streams_holding(self, kind: Kind, keys: set[Values]) -> list[str]:
        """List the streams that ever held one of these keys."""
        if not kind.movable:
            places = [kind.key.index(name) for name in kind.span]
            dates = {tuple(map(key.__getitem__, places)) for key in keys}
            return self.streams_dated(kind, dates)
        return [stream for stream in self.streams(kind.name) if self._ever_held(kind, stream, keys)]

    def _ever_held(self, kind: Kind, stream: str, keys: set[Values]) -> bool:
        sheets = (event.sheet(kind) for _, event in self.events(stream))
        return any(not keys.isdisjoint(sheet.keys()) for sheet in sheets)

    def streams_dated(self, kind: Kind, dates: set[Values]) -> list[str]:
        """List the streams of the facts whose span columns hold one of these."""
        spans = set(map(kind.span_of, dates))
        return [stream for stream in self.streams(kind.name) if span_of_stream(stream) in spans]

    def _replay(self, kind: Kind, stream: str) -> Stream[Any]:
        """Play a stream's runs, going on from the run before the last where that has been played."""
        last = self.extent(stream).version
        earlier = None if stream in self._laid else self._history.cache.peek((stream, last - 1))
        runs: list[tuple[int | None, FactsRecorded]]
        if earlier:
            runs = list(self.events(stream, last))
            files = dict(earlier.files)
        else:
            runs = list(self.events(stream))
            files = {}
        for batch, event in runs:
            files[event.file] = batch or self.batch + 1
        key = attrgetter(*kind.key)
        standing: dict[Any, Any] = {key(fact): fact for fact in earlier or ()}
        for batch, event in runs:
            try:
                facts = kind.load(Source(batch, event.file), event.rows, event.columns)
            except (ValueError, TypeError, AttributeError):
                raise damaged(batch) from None
            if len(runs) == 1 and not earlier:
                return Stream(facts, files)
            if isinstance(event, FactsVoided):
                for fact in facts:
                    standing.pop(key(fact), None)
            else:
                standing.update(zip(map(key, facts), facts, strict=True))
        return Stream(standing.values(), files)

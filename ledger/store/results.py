"""Which facts in force are a command's results, and at which batch each was last worked out.

The log says so of every ledger, since each run of facts has its origin and its batch. Only a result that
was worked out again, and came out the same, needs an event of its own.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple, Protocol

from ledger import origins
from ledger.calendar import Span, year_span
from ledger.catalog import kind_named
from ledger.disputed import auctions_in, unpacked
from ledger.events import DISPUTES, DisputeResolved, FactsMoved, FactsVoided, result_stream, span_of_stream
from ledger.facts.load import LoadShift
from ledger.kinds import F, Kind, Values
from ledger.lookup import ALWAYS, Facts, Stream
from ledger.results import Result

# By kind and command, the columns that hold the command's figure.
FIGURES: dict[str, dict[str, tuple[str, ...]]] = {
    "net_revenue": {origins.REVENUE: ("net_energy", "posted_offset")},
    "demand_curve": {origins.UPDATE: ("last_month", "max_price", "reference_price", "zero_crossing_pct")},
    "requirement": {origins.LCR: ("requirement_pct",), origins.EXCHANGE: ("exchange_mw",)},
    "auction_result": {origins.AUCTION: ("price", "cleared_mw")},
    "scr_performance": {origins.METER: ("reduction_kw",)},
    "scr_metering": {origins.METER: ("max_load_kw",)},
    "scr_verification": {origins.METER: ("verified_acl_kw",)},
    "lse_load": {origins.CARRIED: ("load_mw", "filed")},
}
# These give all their facts, of these kinds, at every run. So a run that changes one confirms the rest.
WHOLE = {
    origins.REVENUE: ("net_revenue",),
    origins.UPDATE: ("demand_curve", "tariff_figure"),
    origins.LCR: ("requirement",),
    origins.EXCHANGE: ("requirement",),
    origins.AUCTION: ("auction_result", "award", "demand_curve"),
}


class SnapshotView(Facts, Protocol):
    """What this module needs of `Snapshot`, which calls on it in turn."""

    batch: int

    def at(self, batch: int) -> Facts: ...

    def streams(self, kind: str, months: Span = ALWAYS) -> list[str]: ...

    def events(self, stream: str) -> Iterator[tuple[int | None, Any]]: ...

    def facts_in(self, kind: Kind, stream: str) -> Stream[Any]: ...


class Revision(NamedTuple):
    """What one batch made of a fact."""

    batch: int
    file: str
    values: Values | None  # None where it was retracted


def revisions(snapshot: SnapshotView, kind: Kind, streams: Iterable[str]) -> dict[Values, list[Revision]]:
    """Give each key's history, oldest first. What is not yet recorded counts as the next batch."""
    runs = []
    for stream in streams:
        for batch, event in snapshot.events(stream):
            runs.append((batch or snapshot.batch + 1, event))
    histories: dict[Values, list[Revision]] = defaultdict(list)
    for batch, event in sorted(runs, key=lambda run: run[0]):
        if isinstance(event, FactsMoved):
            continue
        sheet = event.sheet(kind)
        if isinstance(event, FactsVoided):
            for key in sheet.tuples(kind.key):
                histories[key].append(Revision(batch, event.file, values=None))
        else:
            for key, values in zip(sheet.keys(), sheet.values(), strict=True):
                histories[key].append(Revision(batch, event.file, values))
    return dict(histories)


def last_given(history: list[Revision]) -> Revision:
    """Give a load report as its user last gave it, before any carry."""
    for revision in reversed(history):
        if revision.file != origins.CARRIED:
            return revision
    return history[0]


@dataclass
class _Row:
    """One fact, as its history is replayed."""

    values: Values | None = None
    created_in: int | None = None
    runs: dict[str, list[int]] = field(default_factory=dict)  # by origin, the batches that gave its figure


class ResultFinder:
    """Finds the results among a snapshot's facts, by replaying their histories."""

    def __init__(self, snapshot: SnapshotView) -> None:
        self._snapshot = snapshot
        self._at = cache(self._ledger_at)
        self._last_whole_run = cache(self._find_last_whole_run)

    def results(self, cls: type[F], months: Span) -> list[Result[F]]:
        rows: dict[Values, _Row] = {}
        for stream in self._snapshot.streams(cls.kind.name, months):
            rows |= self._rows(cls.kind, stream)
        if not rows:
            return []
        found = []
        for fact in self._snapshot.about(cls, months):
            row = rows.get(fact.key(), _Row())
            for origin, batches in row.runs.items():
                last = max(*batches, self._last_whole_run(origin))
                result = Result(
                    fact=fact,
                    origin=origin,
                    read=self._at(last),
                    batch=last,
                    since=min(batches),
                    created_in=row.created_in,
                )
                found.append(result)
        return found

    def _rows(self, kind: Kind, stream: str) -> dict[Values, _Row]:
        """Replay each fact of a stream, unless no command ever wrote in it or confirmed it."""
        confirmed = self._confirmations(kind, stream)
        commands = set(map(origins.command_of, self._snapshot.facts_in(kind, stream).files))
        if not confirmed and commands.isdisjoint(FIGURES[kind.name]):
            return {}
        rows = {}
        for key, history in revisions(self._snapshot, kind, [stream]).items():
            row = _Row()
            for revision in history:
                self._revise(kind, row, revision)
            for origin, batch in confirmed.get(key, ()):
                _confirm(row, history, origin, batch)
            rows[key] = row
        return rows

    def _revise(self, kind: Kind, row: _Row, revision: Revision) -> None:
        """Apply a revision to a row. A command's figure that someone else changes is no longer its result."""
        command = origins.command_of(revision.file)
        figures = FIGURES[kind.name]
        for origin in list(row.runs):
            author = origins.command_of(origin)
            if author != command and _differs(kind, figures[author], row.values, revision.values):
                del row.runs[origin]
        if revision.values is None:
            row.runs.clear()
        elif command in figures:
            for origin in self._origins_of(revision):
                row.runs.setdefault(origin, []).append(revision.batch)
            if row.values is None:
                row.created_in = revision.batch
        if revision.values is None or not (command or origins.published_sources(revision.file)):
            row.created_in = None
        row.values = revision.values

    def _origins_of(self, revision: Revision) -> list[str]:
        """List a revision's origins. A carry has one for each shift that its batch changed."""
        if revision.file != origins.CARRIED:
            return [revision.file]
        return list(map(origins.of_carry, self._shifts_changed.get(revision.batch, ())))

    @cached_property
    def _shifts_changed(self) -> dict[int, list[str]]:
        kind = LoadShift.kind
        changed = defaultdict(list)
        for (shift,), history in revisions(self._snapshot, kind, self._snapshot.streams(kind.name)).items():
            for revision in history:
                changed[revision.batch].append(str(shift))
        return changed

    def _confirmations(self, kind: Kind, stream: str) -> dict[Values, list[tuple[str, int]]]:
        found = defaultdict(list)
        for batch, event in self._snapshot.events(result_stream(kind.name, span_of_stream(stream))):
            for key in event.keys:
                found[tuple(key)].append((event.origin, batch or self._snapshot.batch + 1))
        return found

    def _find_last_whole_run(self, origin: str) -> int:
        """Give the last batch in which a command gave all its facts for an origin, or 0."""
        snapshot = self._snapshot
        command = origins.command_of(origin)
        subject = origin.removeprefix(f"{command} ")
        batches: list[int] = []
        if command == origins.AUCTION:
            batches += self._upheld_auctions(subject)
        for kind in WHOLE.get(command, ()):
            months = year_span(subject) if subject.isdigit() else (subject, subject)
            for stream in snapshot.streams(kind, months):
                batches.append(snapshot.facts_in(kind_named(kind), stream).files.get(origin, 0))
        return max(batches, default=0)

    def _upheld_auctions(self, month: str) -> Iterator[int]:
        """Give the batches in which a dispute cleared a month's auction again, whatever came of it."""
        for batch, event in self._snapshot.events(DISPUTES):
            is_upheld = isinstance(event, DisputeResolved) and event.upheld
            if is_upheld and month in auctions_in(unpacked(event.sheets)):
                yield batch or self._snapshot.batch + 1

    def _ledger_at(self, batch: int) -> Facts:
        return self._snapshot if batch > self._snapshot.batch else self._snapshot.at(batch)


def _confirm(row: _Row, history: list[Revision], origin: str, batch: int) -> None:
    """Count a batch among those that gave a row's figure, if what it confirmed still stands."""
    # A carry whose shifts cancel out leaves the user's report as it is, but has read them.
    if origins.command_of(origin) == origins.CARRIED:
        if batch > last_given(history).batch:
            row.runs.setdefault(origin, []).append(batch)
    elif origin in row.runs and batch > row.runs[origin][0]:
        row.runs[origin].append(batch)


def _differs(kind: Kind, columns: Iterable[str], old: Values | None, new: Values | None) -> bool:
    if old is None or new is None:
        return True
    return any(old[at] != new[at] for at in map(kind.names.index, columns))

"""A batch in the making, and the times that batches carry."""

import getpass
import os
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta
from typing import cast

from ledger.aggregates.base import Aggregate, Changed
from ledger.calendar import NEW_YORK, day_of, midnight
from ledger.errors import LedgerError
from ledger.events import Batch, Event, FactsRecorded, ListingKept, RecipeKept, ResultsConfirmed, RulingShared
from ledger.facts.trading import Certification
from ledger.grouping import grouped
from ledger.kinds import Values
from ledger.messages import Argument, Message
from ledger.sheets import SourceFile
from ledger.store.snapshot import Snapshot

# Two clocks that are further apart than this cannot both be right.
USUAL_DRIFT = timedelta(minutes=5)


def now() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True)
class Stamp:
    """Who writes a batch and why. `recorded_at` loads history under its own date or time."""

    reason: str | None = None
    actor: str | None = None
    recorded_at: datetime | date | None = None
    dry_run: bool = False
    # What the store doubted about the write's time, for its report.
    warnings: list[str] = field(default_factory=list, compare=False, repr=False)


@dataclass
class Draft:
    """What a write will append, on top of `snapshot`."""

    snapshot: Snapshot
    time: datetime  # what the work takes for now: the time asked for, else the writer's clock
    true_time: datetime
    recorded_at: datetime  # the same, but never before the last batch's
    events: list[Event] = field(default_factory=list)
    files: list[SourceFile] = field(default_factory=list)
    listed: dict[str, set[Values]] = field(default_factory=dict)  # keys of certifications, by company
    confirmed: list[ResultsConfirmed] = field(default_factory=list)  # beside facts that it records
    shared: list[RulingShared] = field(default_factory=list)  # whether it records or proposes them
    summary: list[str] = field(default_factory=list)
    # In place of the write's own: a write may become a proposal, and an approval is its proposer's work.
    action: str | None = None
    author: Stamp | None = None

    @property
    def number(self) -> int:
        return self.snapshot.batch + 1

    def save(self, *aggregates: Aggregate) -> None:
        """Take what has happened to them into this batch, under the batch's time."""
        for aggregate in aggregates:
            happened = cast(list[Changed], aggregate.collect_events())
            self.events += [replace(event, timestamp=self.recorded_at) for event in happened]

    def recipes(self) -> list[RecipeKept]:
        """Make one event for each recipe, however many of the files it read."""
        files = sorted({file._replace(name=storable(file.name)) for file in self.files if file.recipe})
        events = []
        for recipe, its_files in grouped(files, lambda file: file.recipe).items():
            digests = [(file.name, file.sha256) for file in its_files]
            events.append(RecipeKept(batch=self.number, recipe=storable(recipe), files=digests))
        return events

    def listings(self) -> list[ListingKept]:
        """Make one event for each company whose list gave certifications that this batch records."""
        if not self.listed:
            return []
        kind = Certification.kind
        recorded: set[Values] = set()
        for event in self.events:
            if type(event) is FactsRecorded and event.kind == kind.name:
                recorded.update(event.sheet(kind).keys())
        listings = []
        for company, keys in sorted(self.listed.items()):
            if keys & recorded:
                listings.append(ListingKept(company, sorted(keys & recorded)))
        return listings

    def confirmations(self) -> list[ResultsConfirmed]:
        """Give the results confirmed, but none where a proposal has taken the place of the facts."""
        records_facts = any(isinstance(event, FactsRecorded) for event in self.events)
        return self.confirmed if records_facts else []

    def header(self, action: str, stamp: Stamp) -> Batch:
        return Batch(
            number=self.number,
            recorded_at=self.recorded_at.astimezone(UTC).isoformat(),
            true_time=self.true_time.astimezone(UTC).isoformat(),
            actor=storable(stamp.actor or default_actor()),
            action=action,
            reason=storable(stamp.reason or ""),
            summary="; ".join(self.summary),
            files=sorted({(storable(file.name), file.sha256) for file in self.files}),
        )


def start_draft(snapshot: Snapshot, asked: datetime | date | None) -> Draft:
    """Start the next batch, at the time asked for or else at the clock's."""
    true_time = now()
    last = snapshot.last_batch()
    if asked is None:
        # A clock that steps back must not put a batch before the one it follows.
        recorded_at = max(true_time, last.time) if last else true_time
        return Draft(snapshot, time=true_time, true_time=true_time, recorded_at=recorded_at)
    time = _time_meant(asked, last)
    if time > true_time:
        raise _bad_time(time, "is in the future")
    if last and time < last.time:
        raise _bad_time(time, f"is before batch {last.number}, recorded at {_shown(last.time)}")
    return Draft(snapshot, time=time, true_time=true_time, recorded_at=time)


def _time_meant(asked: datetime | date, last: Batch | None) -> datetime:
    """Give the moment that a day or a time stands for. The last batch's day or second means its time."""
    if isinstance(asked, datetime):
        if last and asked == last.time.replace(microsecond=0):  # as log prints it
            return last.time
        return asked
    if last and asked == day_of(last.time):
        return last.time
    return midnight(asked)


def _bad_time(time: datetime, fault: str) -> LedgerError:
    return LedgerError(Message("bad_date", Argument("recorded_at"), f" {_shown(time)} {fault}"))


def clock_warnings(draft: Draft, server_time: datetime | None) -> list[str]:
    """Warn where this computer's clock is at odds with the database's, or with the last batch."""
    mine = f"this computer's clock says {_shown(draft.true_time)}"
    if server_time and draft.true_time - server_time > USUAL_DRIFT:
        return [f"{mine}, but the database's says {_shown(server_time)}: check it, as dates come from it"]
    if draft.recorded_at - draft.true_time > USUAL_DRIFT:
        return [
            Message(
                "wrong_clock",
                f"{mine}, but batch {draft.snapshot.batch} is recorded at {_shown(draft.recorded_at)}, so "
                "one clock is wrong: this batch takes that later time in the log and for ",
                Argument("as_of"),
                ", but dates on invoices come from this computer",
            )
        ]
    return []


def storable(text: str) -> str:
    """Replace whatever is no Unicode, which a command line can carry and JSON cannot."""
    return text.encode(errors="replace").decode()


def _shown(moment: datetime) -> str:
    return moment.astimezone(NEW_YORK).isoformat(timespec="seconds")


def default_actor() -> str:
    try:
        return os.environ.get("ICAP_LEDGER_ACTOR") or getpass.getuser()
    except (OSError, KeyError):
        return "unknown"

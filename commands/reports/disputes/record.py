"""Disputes as the log holds them."""

from dataclasses import dataclass, replace
from datetime import date

from commands.reports.common.participants import Registry
from commands.reports.disputes.claims import Claim
from commands.reports.import_plan.plan import Plan, plan_changes
from ledger.aggregates.proceedings import Proceedings, Step
from ledger.calendar import day_of
from ledger.disputed import unpacked
from ledger.errors import LedgerError, did_you_mean
from ledger.events import BATCHES, DISPUTES, Batch, DisputeEvent, DisputeOpened, DisputeResolved
from ledger.messages import Argument, Message, phrase
from ledger.sheets import Sheet
from ledger.store.snapshot import Entry, Snapshot


@dataclass(frozen=True)
class Dispute:
    """One dispute: its facts, its proceedings and, once it is decided, its ruling."""

    opened: DisputeOpened  # with the facts that it was last given
    opened_in: int
    given_in: int  # the batch of those facts
    raised_on: date
    participant: str | None  # who raised it, where that is a registered participant
    proceedings: Proceedings | None  # none where only an older program has handled it
    resolved: DisputeResolved | None = None
    resolved_in: int | None = None
    ruled_on: date | None = None
    ruled_by: str = ""

    @property
    def parties(self) -> list[str]:
        return self.proceedings.parties if self.proceedings else []

    @property
    def steps(self) -> list[Step]:
        return self.proceedings.steps if self.proceedings else []

    @property
    def last_given(self) -> str:
        return "opened" if self.given_in == self.opened_in else "amended"

    @property
    def state(self) -> str:
        if self.resolved is None:
            return "pending"
        return "upheld" if self.resolved.upheld else "denied"

    @property
    def proposal(self) -> tuple[list[Sheet], list[Sheet]]:
        """The facts to record and to retract: as upheld, where that differs from what was opened."""
        event: DisputeEvent = self.opened
        if self.resolved and (self.resolved.sheets or self.resolved.voids):
            event = self.resolved
        return unpacked(event.sheets), unpacked(event.voids)

    @property
    def claim(self) -> Claim:
        return Claim.stored(*self.proposal)

    def plan(self, snapshot: Snapshot) -> Plan:
        """Plan the dispute's facts. Once it is resolved, its results stand as they were then worked out."""
        if self.resolved:
            return plan_changes(snapshot, *self.proposal)
        return self.claim.plan(snapshot)

    def changed_meanwhile(self, snapshot: Snapshot) -> list[str]:
        """Give the disputed facts that are no longer as they were when the dispute was given them."""
        claim = self.claim
        changed = []
        for sheet in (*claim.sheets, *claim.voids):
            kind = sheet.kind
            keys = set(sheet.keys())
            streams = snapshot.streams_holding(kind, keys)
            then = snapshot.at(self.given_in).entries(kind, streams)
            now = snapshot.entries(kind, streams)
            for key in keys:
                change = _describe_change(then.get(key), now.get(key))
                if change:
                    changed.append(phrase(f"{kind.label(key)} ", change))
        return sorted(changed)


def _describe_change(old: Entry | None, new: Entry | None) -> str | None:
    """Say what has become of a fact, or give None if it is as it was."""
    if new is None:
        return "was voided" if old else None
    if old and old.values == new.values:
        return None
    if new.batch:
        return phrase("changed in ", f"batch {new.batch}")
    return phrase("changed in ", phrase("the facts given with ", Argument("what_if")))


def disputes_in(snapshot: Snapshot) -> dict[str, Dispute]:
    """Give the disputes by their ids, in the order in which they were opened."""
    events = list(snapshot.events(DISPUTES))
    if not events:
        return {}
    proceedings = {each.dispute: each for each in snapshot.aggregates(Proceedings)}
    disputes: dict[str, Dispute] = {}
    for batch, event in events:
        if not isinstance(event, DisputeOpened):
            disputes[event.id] = _resolved(snapshot, disputes[event.id], event, batch)
        elif event.id in disputes:  # an amendment opens it again
            disputes[event.id] = replace(disputes[event.id], opened=event, given_in=batch or 0)
        else:
            disputes[event.id] = _opened(snapshot, event, batch or 0, proceedings.get(event.id))
    return disputes


def _opened(snapshot: Snapshot, event: DisputeOpened, batch: int, proceedings: Proceedings | None) -> Dispute:
    if proceedings:
        raised_on = date.fromisoformat(proceedings.day)
        participant = proceedings.participant
    else:
        header = _header(snapshot, batch)
        raised_on = day_of(header.time)
        participant = None
        # Format 1 put the actor where nobody was named, and a login is no participant.
        if event.raised_by != header.actor:
            participant = Registry(snapshot).find(event.raised_by)
    return Dispute(
        opened=event,
        opened_in=batch,
        given_in=batch,
        raised_on=raised_on,
        participant=participant,
        proceedings=proceedings,
    )


def _resolved(snapshot: Snapshot, dispute: Dispute, event: DisputeResolved, batch: int | None) -> Dispute:
    dispute = replace(dispute, resolved=event, resolved_in=batch)
    if dispute.proceedings and dispute.proceedings.ruling:
        ruling = dispute.proceedings.ruling
        return replace(dispute, ruled_on=date.fromisoformat(ruling.day), ruled_by=ruling.by)
    header = _header(snapshot, batch or snapshot.batch)
    return replace(dispute, ruled_on=day_of(header.time), ruled_by=header.actor)


def _header(snapshot: Snapshot, batch: int) -> Batch:
    header: Batch = next(snapshot.events(BATCHES, batch))[1]
    return header


def dispute_named(snapshot: Snapshot, name: str) -> Dispute:
    disputes = disputes_in(snapshot)
    if name not in disputes:
        cause = f"there is no dispute {name} as of batch {snapshot.batch}{did_you_mean(name, disputes)}"
        raise LedgerError(Message("not_found", cause))
    return disputes[name]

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
from ledger.store.snapshot import Snapshot


@dataclass(frozen=True)
class Dispute:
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
        return "pending" if self.resolved is None else "upheld" if self.resolved.upheld else "denied"

    @property
    def proposal(self) -> tuple[list[Sheet], list[Sheet]]:
        """The facts to record and to retract: as upheld, where that differs from what was opened."""
        amended = self.resolved and (self.resolved.sheets or self.resolved.voids)
        event: DisputeEvent = self.resolved if self.resolved and amended else self.opened
        return unpacked(event.sheets), unpacked(event.voids)

    @property
    def claim(self) -> Claim:
        return Claim.stored(*self.proposal)

    def plan(self, snapshot: Snapshot) -> Plan:
        """Plan the dispute's facts. Once it is resolved, its results stand as they were then worked out."""
        return plan_changes(snapshot, *self.proposal) if self.resolved else self.claim.plan(snapshot)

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
                old = then.get(key)
                new = now.get(key)
                if (old and old.values) != (new and new.values):
                    where = (
                        f"batch {new.batch}"
                        if new and new.batch
                        else phrase("the facts given with ", Argument("what_if"))
                    )
                    how = phrase("changed in ", where) if new else "was voided"
                    changed.append(phrase(f"{kind.label(key)} ", how))
        return sorted(changed)


def disputes_in(snapshot: Snapshot) -> dict[str, Dispute]:
    found: dict[str, Dispute] = {}
    events = list(snapshot.events(DISPUTES))
    kept = {its.dispute: its for its in snapshot.aggregates(Proceedings)} if events else {}
    for batch, event in events:
        if not isinstance(event, DisputeOpened):
            found[event.id] = _resolved(snapshot, found[event.id], event, batch)
        elif event.id in found:
            found[event.id] = replace(found[event.id], opened=event, given_in=batch or 0)
        else:
            found[event.id] = _opened(snapshot, event, batch or 0, kept.get(event.id))
    return found


def _opened(snapshot: Snapshot, event: DisputeOpened, batch: int, kept: Proceedings | None) -> Dispute:
    if kept:
        return Dispute(event, batch, batch, date.fromisoformat(kept.day), kept.participant, kept)
    # Format 1 put the actor where nobody was named, and a login is no participant.
    header = _header(snapshot, batch)
    participant = None if event.raised_by == header.actor else Registry(snapshot).find(event.raised_by)
    return Dispute(event, batch, batch, day_of(header.time), participant, None)


def _resolved(snapshot: Snapshot, dispute: Dispute, event: DisputeResolved, batch: int | None) -> Dispute:
    dispute = replace(dispute, resolved=event, resolved_in=batch)
    ruling = dispute.proceedings and dispute.proceedings.ruling
    if ruling:
        return replace(dispute, ruled_on=date.fromisoformat(ruling.day), ruled_by=ruling.by)
    header = _header(snapshot, batch or snapshot.batch)
    return replace(dispute, ruled_on=day_of(header.time), ruled_by=header.actor)


def _header(snapshot: Snapshot, batch: int) -> Batch:
    header: Batch = next(snapshot.events(BATCHES, batch))[1]
    return header


def dispute_named(snapshot: Snapshot, name: str) -> Dispute:
    disputes = disputes_in(snapshot)
    if name not in disputes:
        raise LedgerError(
            Message(
                "not_found",
                f"there is no dispute {name} as of batch {snapshot.batch}{did_you_mean(name, disputes)}",
            )
        )
    return disputes[name]

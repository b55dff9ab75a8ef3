"""Disputes as the log holds them."""

from dataclasses import dataclass, replace

from commands.reports.disputes.claims import Claim, unpacked
from commands.reports.planning.plan import Plan, plan_changes
from ledger.errors import LedgerError, did_you_mean
from ledger.events import DISPUTES, DisputeEvent, DisputeOpened, DisputeResolved
from ledger.sheets import Sheet
from ledger.store.known import Known


@dataclass(frozen=True)
class Dispute:
    opened: DisputeOpened
    opened_in: int
    resolved: DisputeResolved | None = None
    resolved_in: int | None = None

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

    def plan(self, known: Known) -> Plan:
        """Once it is resolved, its results stand as they were then worked out."""
        return plan_changes(known, *self.proposal) if self.resolved else self.claim.plan(known)

    def changed_meanwhile(self, known: Known) -> list[str]:
        """The disputed facts that are no longer as they were when the dispute was opened."""
        claim, changed = self.claim, []
        for sheet in (*claim.sheets, *claim.voids):
            kind, keys = sheet.kind, set(sheet.keys())
            streams = known.streams_holding(kind, keys)
            then, now = known.at(self.opened_in).entries(kind, streams), known.entries(kind, streams)
            for key in keys:
                old, new = then.get(key), now.get(key)
                if (old and old.values) != (new and new.values):
                    where = f"batch {new.batch}" if new and new.batch else "the facts given with --with"
                    how = f"changed in {where}" if new else "was voided"
                    changed.append(f"{kind.label(key)} {how}")
        return sorted(changed)


def disputes_in(known: Known) -> dict[str, Dispute]:
    found: dict[str, Dispute] = {}
    for batch, event in known.events(DISPUTES):
        if isinstance(event, DisputeOpened):
            found[event.id] = Dispute(event, batch or 0)
        else:
            found[event.id] = replace(found[event.id], resolved=event, resolved_in=batch)
    return found


def dispute_named(known: Known, name: str) -> Dispute:
    disputes = disputes_in(known)
    if name not in disputes:
        raise LedgerError(
            f"there is no dispute {name} as of batch {known.batch}{did_you_mean(name, disputes)}"
        )
    return disputes[name]

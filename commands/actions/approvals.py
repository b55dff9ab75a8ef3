"""Approving and rejecting a proposal."""

from dataclasses import replace
from datetime import datetime

from commands.actions.pipeline.confirming import EffectChanged
from commands.actions.pipeline.proposing import person
from commands.actions.pipeline.requests import Request
from commands.actions.pipeline.writes import done_again, require_reason, write
from commands.reports.preview.effect import Effect, all_details, effect_of
from commands.reports.preview.proposals import FIELDS, proposal_numbered, row_of
from commands.writers.report import Field, Report
from ledger.aggregates.invoice import Invoice
from ledger.aggregates.proposal import APPROVED, REJECTED, WAITING, WITHDRAWN, Proposal
from ledger.calendar import day_of
from ledger.errors import LedgerError, StoreError, message_of
from ledger.events import VersionIssued
from ledger.messages import Add, Call, Message
from ledger.store.approval import same_person
from ledger.store.batches import Draft, Stamp, storable
from ledger.store.recipes import with_recipes
from ledger.store.snapshot import Snapshot
from ledger.store.store import Store


def approve(store: Store, number: int | str, stamp: Stamp) -> Report:
    """Do a proposal's work afresh. The batch is the proposer's, and its summary names them both."""

    def prepare(draft: Draft) -> Report:
        proposal = _waiting(draft.snapshot, number)
        approver = person(draft, stamp)
        if same_person(approver, proposal.actor):
            raise LedgerError(
                Message(
                    "second_person_needed", f"{_own(proposal, approver)}, so someone else has to approve it"
                )
            )
        afresh = f"reject proposal {proposal.number}, and propose the work again if it is still wanted"
        try:
            report = done_again(draft, proposal, stamp.dry_run)
        except StoreError:
            raise
        except LedgerError as error:
            raise EffectChanged(
                Message(
                    "effect_changed",
                    f"the work can no longer be done; {afresh}. The cause: ",
                    message_of(error),
                )
            ) from None
        if not draft.events:
            raise EffectChanged(
                Message(
                    "effect_changed", f"the work has been done since, so it would change nothing; {afresh}"
                )
            )
        effect = effect_of(draft.snapshot, draft.events)
        shown = Effect.of_stored(proposal.effect)
        if effect.digest != shown.digest and not _as_an_older_program_showed(draft, shown):
            raise EffectChanged(
                Message(
                    "effect_changed",
                    "the effect is no longer what was shown (",
                    effect.unlike(shown),
                    f"); {afresh}",
                )
            )
        names = f"proposal {proposal.number} by {proposal.actor}, approved by {approver}"
        draft.summary.append(names)
        draft.files = with_recipes(draft.files, draft.snapshot, proposal.batches[0])
        draft.action = proposal.action
        draft.author = Stamp(proposal.reason, proposal.actor)
        proposal.decide(APPROVED, approver, storable(stamp.reason or ""))
        draft.save(proposal)
        notes = [*report.notes, f"This is {names}."]
        return replace(report, notes=notes, warnings=[*report.warnings, *_dated_earlier(draft, proposal)])

    request = Request("approve", {"number": str(number)})
    return write(store, "approve", stamp, prepare, lambda _: request, decides=True)


def reject(store: Store, number: int | str, stamp: Stamp, *, withdraw: bool = False) -> Report:
    """Someone else rejects a proposal; its proposer withdraws it."""
    require_reason(stamp, Call("reject", ...))
    decision = WITHDRAWN if withdraw else REJECTED

    def prepare(draft: Draft) -> Report:
        proposal = _waiting(draft.snapshot, number)
        actor = person(draft, stamp)
        own = same_person(actor, proposal.actor)
        if own and not withdraw:
            way = Message("withdraw_instead", Add(withdraw=True))
            raise LedgerError(
                Message("not_allowed", f"{_own(proposal, actor)}: someone else may reject it, or ", way)
            )
        if withdraw and not own:
            raise LedgerError(
                Message("not_allowed", f"only {proposal.actor} may withdraw proposal {proposal.number}")
            )
        proposal.decide(decision, actor, storable(stamp.reason or ""))
        draft.save(proposal)
        draft.summary.append(f"proposal {proposal.number} by {proposal.actor}, {decision} by {actor}")
        row = row_of(proposal_numbered(draft.snapshot.overlaid(draft.events), number))
        text = [f"Proposal {proposal.number} is {decision}. No figure changed."]
        return Report(f"Proposal {proposal.number}", FIELDS, [row], for_people=text)

    request = Request("reject", {"number": str(number), "withdraw": withdraw})
    return write(store, "reject", stamp, prepare, lambda _: request, decides=True)


def proposed_changes(snapshot: Snapshot, number: int | str) -> Report:
    """Give every fact, version and invoice of a proposal, by doing its work on the ledger as it then
    stood.
    """
    proposal = proposal_numbered(snapshot, number)
    then = snapshot.at(proposal.batches[0] - 1)
    time = proposal.created_on
    made = next(batch for batch, _ in snapshot.batches() if batch.number == proposal.batches[0])
    draft = Draft(then, time, datetime.fromisoformat(made.true_time), time)
    done_again(draft, proposal, dry_run=False, kept_in=snapshot)
    rows = [(line,) for line in all_details(then, draft.events)]
    return Report(f"What proposal {proposal.number} records", (Field("change"),), rows, snapshot.batch)


def _waiting(snapshot: Snapshot, number: int | str) -> Proposal:
    proposal = proposal_numbered(snapshot, number)
    if proposal.state != WAITING:
        raise LedgerError(
            Message(
                "already_decided",
                f"proposal {proposal.number} was already {proposal.state} by {proposal.decided_by}, "
                f"in batch {proposal.decided_in}",
            )
        )
    return proposal


def _as_an_older_program_showed(draft: Draft, shown: Effect) -> bool:
    """Format 2's release also named the months that cannot be settled and that the loads leave alone."""
    if not shown.warnings:
        return False
    return effect_of(draft.snapshot, draft.events, long_way=True).digest == shown.digest


def _own(proposal: Proposal, actor: str) -> str:
    spelled = "" if actor == proposal.actor else f", and {actor} is taken for the same person"
    return f"proposal {proposal.number} was made by {proposal.actor}{spelled}"


def _dated_earlier(draft: Draft, proposal: Proposal) -> list[str]:
    day = day_of(draft.time)
    dates = {event.date for event in draft.events if isinstance(event, VersionIssued | Invoice.Issued)}
    if day.isoformat() in dates and day < day_of(draft.recorded_at):
        return [
            f"the invoice date is {day}, as proposal {proposal.number} showed, and not the day of approval"
        ]
    return []

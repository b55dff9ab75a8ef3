"""Approving and rejecting a proposal."""

from dataclasses import replace
from datetime import datetime

from commands.actions.pipeline.confirming import EffectChanged
from commands.actions.pipeline.proposing import acting_person
from commands.actions.pipeline.requests import Request
from commands.actions.pipeline.writes import redo_proposal, require_reason, write
from commands.reports.preview.effect import Effect, all_details, effect_of
from commands.reports.preview.proposals import FIELDS, proposal_numbered, proposal_row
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
        proposal = _waiting_proposal(draft.snapshot, number)
        approver = acting_person(draft, stamp)
        if same_person(approver, proposal.actor):
            cause = f"{_made_by_text(proposal, approver)}, so someone else has to approve it"
            raise LedgerError(Message("second_person_needed", cause))
        report = _redo_as_shown(draft, proposal, stamp.dry_run)
        names = f"proposal {proposal.number} by {proposal.actor}, approved by {approver}"
        draft.summary.append(names)
        draft.files = with_recipes(draft.files, draft.snapshot, proposal.batches[0])
        draft.shared = []  # that was for the proposer's program to say, which may be an older one
        draft.action = proposal.action
        draft.author = Stamp(proposal.reason, proposal.actor)
        proposal.decide(APPROVED, approver, storable(stamp.reason or ""))
        draft.save(proposal)
        notes = [*report.notes, f"This is {names}."]
        warnings = [*report.warnings, *_invoice_date_warnings(draft, proposal)]
        return replace(report, notes=notes, warnings=warnings)

    request = Request("approve", {"number": str(number)})
    return write(store, "approve", stamp, prepare, lambda _: request, decides=True)


def _redo_as_shown(draft: Draft, proposal: Proposal, dry_run: bool) -> Report:
    """Fill the draft with a proposal's work, and refuse it unless its effect is the one that was shown."""
    advice = f"reject proposal {proposal.number}, and propose the work again if it is still wanted"
    try:
        report = redo_proposal(draft, proposal, dry_run)
    except StoreError:
        raise
    except LedgerError as error:
        cause = f"the work can no longer be done; {advice}. The cause: "
        raise EffectChanged(Message("effect_changed", cause, message_of(error))) from None
    if not draft.events:
        cause = f"the work has been done since, so it would change nothing; {advice}"
        raise EffectChanged(Message("effect_changed", cause))
    effect = effect_of(draft.snapshot, draft.events)
    shown = Effect.of_stored(proposal.effect)
    if effect.digest != shown.digest and not _as_an_older_program_showed(draft, shown):
        cause = "the effect is no longer what was shown ("
        raise EffectChanged(Message("effect_changed", cause, effect.unlike(shown), f"); {advice}"))
    return report


def reject(store: Store, number: int | str, stamp: Stamp, *, withdraw: bool = False) -> Report:
    """Reject someone else's proposal, or `withdraw` one's own."""
    require_reason(stamp, Call("reject", ...))
    decision = WITHDRAWN if withdraw else REJECTED

    def prepare(draft: Draft) -> Report:
        proposal = _waiting_proposal(draft.snapshot, number)
        actor = acting_person(draft, stamp)
        is_own = same_person(actor, proposal.actor)
        if is_own and not withdraw:
            cause = f"{_made_by_text(proposal, actor)}: someone else may reject it, or "
            remedy = Message("withdraw_instead", Add(withdraw=True))
            raise LedgerError(Message("not_allowed", cause, remedy))
        if withdraw and not is_own:
            cause = f"only {proposal.actor} may withdraw proposal {proposal.number}"
            raise LedgerError(Message("not_allowed", cause))
        proposal.decide(decision, actor, storable(stamp.reason or ""))
        draft.save(proposal)
        draft.summary.append(f"proposal {proposal.number} by {proposal.actor}, {decision} by {actor}")
        row = proposal_row(proposal_numbered(draft.snapshot.overlaid(draft.events), number))
        text = [f"Proposal {proposal.number} is {decision}. No figure changed."]
        return Report(f"Proposal {proposal.number}", FIELDS, [row], for_people=text)

    request = Request("reject", {"number": str(number), "withdraw": withdraw})
    return write(store, "reject", stamp, prepare, lambda _: request, decides=True)


def proposed_changes(snapshot: Snapshot, number: int | str) -> Report:
    """List every fact, version and invoice of a proposal.

    It does the proposal's work again, on the ledger as it then stood.
    """
    proposal = proposal_numbered(snapshot, number)
    proposed_in = proposal.batches[0]
    then = snapshot.at(proposed_in - 1)
    header = next(batch for batch, _ in snapshot.batches() if batch.number == proposed_in)
    draft = Draft(
        snapshot=then,
        time=proposal.created_on,
        true_time=datetime.fromisoformat(header.true_time),
        recorded_at=proposal.created_on,
    )
    redo_proposal(draft, proposal, dry_run=False, kept_in=snapshot)
    rows = [(line,) for line in all_details(then, draft.events)]
    return Report(f"What proposal {proposal.number} records", (Field("change"),), rows, snapshot.batch)


def _waiting_proposal(snapshot: Snapshot, number: int | str) -> Proposal:
    proposal = proposal_numbered(snapshot, number)
    if proposal.state != WAITING:
        cause = (
            f"proposal {proposal.number} was already {proposal.state} by {proposal.decided_by}, "
            f"in batch {proposal.decided_in}"
        )
        raise LedgerError(Message("already_decided", cause))
    return proposal


def _as_an_older_program_showed(draft: Draft, shown: Effect) -> bool:
    """Say whether the effect is the one shown, when it is worked out as format 2's release did.

    That release also named the months that cannot be settled and that the loads leave alone.
    """
    if not shown.warnings:
        return False
    return effect_of(draft.snapshot, draft.events, long_way=True).digest == shown.digest


def _made_by_text(proposal: Proposal, actor: str) -> str:
    text = f"proposal {proposal.number} was made by {proposal.actor}"
    if actor != proposal.actor:
        text += f", and {actor} is taken for the same person"
    return text


def _invoice_date_warnings(draft: Draft, proposal: Proposal) -> list[str]:
    """Warn where an invoice date is the day of the proposal, and the approval comes later."""
    day = day_of(draft.time)
    dates = {event.date for event in draft.events if isinstance(event, VersionIssued | Invoice.Issued)}
    if day.isoformat() in dates and day < day_of(draft.recorded_at):
        return [
            f"the invoice date is {day}, as proposal {proposal.number} showed, and not the day of approval"
        ]
    return []

"""The proposals, and one proposal's effect as it was shown."""

from dataclasses import replace

from commands.reports.preview.effect import Effect
from commands.writers.kept_messages import revived
from commands.writers.report import Cell, Field, Report, money
from ledger.aggregates.proposal import WAITING, Proposal
from ledger.calendar import day_of
from ledger.errors import LedgerError, count
from ledger.messages import Call, Message
from ledger.store.snapshot import Snapshot

FIELDS = (
    Field("id", "count"),
    Field("state"),
    Field("actor"),
    Field("action"),
    Field("summary"),
    Field("charged", "money"),
    Field("credited", "money"),
    Field("reason"),
    Field("proposed_at", "time"),
    Field("proposed_in", "count"),
    Field("decided_by"),
    Field("decided_in", "count"),
    Field("decision_reason"),
)
_BRIEF = 7


def proposal_numbered(snapshot: Snapshot, number: int | str) -> Proposal:
    proposal = snapshot.aggregate(Proposal, str(number).strip())
    if proposal:
        return proposal
    last = len(snapshot.aggregate_keys(Proposal))
    there = f"they run from 1 to {last}" if last else "nothing has been proposed"
    raise LedgerError(
        Message("not_found", f"there is no proposal {number} as of batch {snapshot.batch}: {there}")
    )


def row_of(proposal: Proposal) -> tuple[Cell, ...]:
    return (
        *(proposal.number, proposal.state, proposal.actor, proposal.action, proposal.summary),
        *map(money, Effect.of_stored(proposal.effect).moved()),
        *(proposal.reason, proposal.created_on, proposal.batches[0]),
        *(proposal.decided_by, proposal.decided_in, proposal.decision_reason),
    )


def proposals(snapshot: Snapshot, *, waiting: bool = False) -> Report:
    found = snapshot.aggregates(Proposal)
    rows = [row_of(proposal) for proposal in found if proposal.state == WAITING or not waiting]
    brief = Report("Proposals", FIELDS[:_BRIEF], [row[:_BRIEF] for row in rows])
    left = sum(proposal.state == WAITING for proposal in found)
    notes = (
        [
            Message(
                "proposals_waiting",
                f"{count(left, 'proposal')} waiting. For the effect of one: ",
                Call("proposal", "ID"),
            )
        ]
        if left
        else []
    )
    return Report("Proposals", FIELDS, rows, snapshot.batch, notes, for_people=brief)


def shown(proposal: Proposal) -> Report:
    report = Effect.of_stored(proposal.effect).report(
        f"Proposal {proposal.number}: {proposal.action}, {proposal.summary}"
    )
    warnings = [revived(text, proposal.effect) for text in proposal.warnings]
    return replace(report, warnings=[*warnings, *report.warnings])


def show_proposal(snapshot: Snapshot, number: int | str) -> Report:
    proposal = proposal_numbered(snapshot, number)
    made = f"Proposed by {proposal.actor} on {day_of(proposal.created_on)}, in batch {proposal.batches[0]}"
    decided = f"{proposal.state.capitalize()} by {proposal.decided_by}, in batch {proposal.decided_in}"
    report = shown(proposal)
    notes = [
        *report.notes,
        _because(made, proposal.reason),
        "It waits for a second person."
        if proposal.state == WAITING
        else _because(decided, proposal.decision_reason),
    ]
    return replace(report, batch=snapshot.batch, notes=notes)


def _because(what: str, reason: str) -> str:
    return f"{what}: {reason}" if reason else f"{what}."

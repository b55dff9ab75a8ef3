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
_BRIEF_COLUMNS = 7  # a table for people has the first so many


def proposal_numbered(snapshot: Snapshot, number: int | str) -> Proposal:
    proposal = snapshot.aggregate(Proposal, str(number).strip())
    if proposal:
        return proposal
    last = len(snapshot.aggregate_keys(Proposal))
    there = f"they run from 1 to {last}" if last else "nothing has been proposed"
    cause = f"there is no proposal {number} as of batch {snapshot.batch}: {there}"
    raise LedgerError(Message("not_found", cause))


def proposal_row(proposal: Proposal) -> tuple[Cell, ...]:
    sides = Effect.of_stored(proposal.effect).moved()
    cells: dict[str, Cell] = {
        "id": proposal.number,
        "state": proposal.state,
        "actor": proposal.actor,
        "action": proposal.action,
        "summary": proposal.summary,
        "charged": money(sides.charged),
        "credited": money(sides.credited),
        "reason": proposal.reason,
        "proposed_at": proposal.created_on,
        "proposed_in": proposal.batches[0],
        "decided_by": proposal.decided_by,
        "decided_in": proposal.decided_in,
        "decision_reason": proposal.decision_reason,
    }
    return tuple(cells[field.name] for field in FIELDS)


def proposals(snapshot: Snapshot, *, waiting: bool = False) -> Report:
    """List the proposals, or only those that are `waiting`."""
    listed = snapshot.aggregates(Proposal)
    undecided = [proposal for proposal in listed if proposal.state == WAITING]
    if waiting:
        listed = undecided
    rows = list(map(proposal_row, listed))
    brief = Report("Proposals", FIELDS[:_BRIEF_COLUMNS], [row[:_BRIEF_COLUMNS] for row in rows])
    notes = []
    if undecided:
        note = f"{count(len(undecided), 'proposal')} waiting. For the effect of one: "
        notes.append(Message("proposals_waiting", note, Call("proposal", "ID")))
    return Report("Proposals", FIELDS, rows, batch=snapshot.batch, notes=notes, for_people=brief)


def shown(proposal: Proposal) -> Report:
    """Give a proposal's effect and warnings, as its proposer was shown them."""
    title = f"Proposal {proposal.number}: {proposal.action}, {proposal.summary}"
    report = Effect.of_stored(proposal.effect).report(title)
    warnings = [revived(text, proposal.effect) for text in proposal.warnings]
    return replace(report, warnings=[*warnings, *report.warnings])


def show_proposal(snapshot: Snapshot, number: int | str) -> Report:
    """Give a proposal's effect, with who made it and what has become of it."""
    proposal = proposal_numbered(snapshot, number)
    made = f"Proposed by {proposal.actor} on {day_of(proposal.created_on)}, in batch {proposal.batches[0]}"
    report = shown(proposal)
    notes = [*report.notes, _with_reason(made, proposal.reason)]
    if proposal.state == WAITING:
        notes.append("It waits for a second person.")
    else:
        decided = f"{proposal.state.capitalize()} by {proposal.decided_by}, in batch {proposal.decided_in}"
        notes.append(_with_reason(decided, proposal.decision_reason))
    return replace(report, batch=snapshot.batch, notes=notes)


def _with_reason(what: str, reason: str) -> str:
    return f"{what}: {reason}" if reason else f"{what}."

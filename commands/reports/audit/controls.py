"""What an auditor asks of the batches: which carry an earlier date, who approved each, and what is stale."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import NamedTuple

from commands.reports.statements.freshness import Freshness
from commands.reports.statements.versions import closed_months
from ledger.aggregates.proposal import APPROVED, Proposal
from ledger.calendar import day_of, month_of
from ledger.errors import count, some
from ledger.events import Batch
from ledger.facts.settings import APPROVAL, Setting
from ledger.grouping import grouped
from ledger.store.approval import same_person, two_person_settings
from ledger.store.snapshot import Snapshot

STALE = "stale"
BACKDATED = "backdated"
REMARKS = (STALE, BACKDATED)


class AuditRow(NamedTuple):
    check: str
    batch: int | None
    result: str
    detail: str


def written_on(batch: Batch) -> date:
    return day_of(datetime.fromisoformat(batch.true_time))


def is_backdated(batch: Batch) -> bool:
    return day_of(batch.time) < written_on(batch)


def backdated(batches: Iterable[Batch]) -> Iterator[str]:
    """Give a clause for each day on which backdated batches were written."""
    for day, found in grouped(filter(is_backdated, batches), written_on).items():
        which = f"batch {found[0].number} was" if len(found) == 1 else f"batches {_runs(found)} were"
        yield f"{which} recorded under an earlier date, and written on {day}"


def approvers_in(snapshot: Snapshot) -> dict[int | None, str]:
    """Give who approved each batch that needed it."""
    return {proposal.decided_in: proposal.decided_by for proposal in _approved(snapshot.aggregates(Proposal))}


def _approved(proposals: Iterable[Proposal]) -> list[Proposal]:
    return [proposal for proposal in proposals if proposal.state == APPROVED]


def approval_checks(snapshot: Snapshot) -> list[AuditRow]:
    """Check the two-person control.

    While it held, each batch must have made or decided a proposal, and nobody may have approved their own.
    """
    if not _ever_set_approval(snapshot):
        return []
    proposals = snapshot.aggregates(Proposal)
    approved = _approved(proposals)
    faults = []
    for number in _without_second_person(snapshot, proposals):
        detail = f"batch {number} was recorded with no second person"
        faults.append(AuditRow("approvals", number, "missing", detail))
    for proposal in approved:
        if same_person(proposal.actor, proposal.decided_by):
            detail = f"proposal {proposal.number} was approved by its own proposer"
            faults.append(AuditRow("approvals", proposal.batches[-1], "missing", detail))
    if faults:
        return faults
    detail = f"{count(len(approved), 'write')} approved by a second person"
    return [AuditRow("approvals", snapshot.batch, "ok", detail)]


def _ever_set_approval(snapshot: Snapshot) -> bool:
    for stream in snapshot.streams(Setting.kind.name):
        if any(APPROVAL in event.columns["name"] for _, event in snapshot.events(stream)):
            return True
    return False


def _without_second_person(snapshot: Snapshot, proposals: Iterable[Proposal]) -> Iterator[int]:
    """Give the batches that were written while the control held, and belong to no proposal."""
    accounted: set[int] = set()
    for proposal in proposals:
        accounted.update(proposal.batches)
    for batch, _ in snapshot.batches()[1:]:
        if batch.number in accounted:
            continue
        if two_person_settings(snapshot.at(batch.number - 1), month_of(written_on(batch))):
            yield batch.number


def audit_remarks(snapshot: Snapshot) -> list[AuditRow]:
    """Give what an auditor should know, though it is no fault of the log's."""
    remarks = []
    closed = closed_months(snapshot)
    if closed:
        remarks.append(AuditRow(STALE, snapshot.batch, "ok", _stale_remark(snapshot, closed)))
    for clause in backdated(batch for batch, _ in snapshot.batches()):
        remarks.append(AuditRow(BACKDATED, snapshot.batch, "ok", clause))
    return remarks


def _stale_remark(snapshot: Snapshot, closed: list[str]) -> str:
    freshness = Freshness(snapshot, trust_notes=False)
    stale = list(filter(freshness.is_stale, closed))
    if not stale:
        return "no closed month is stale"
    verb = "is" if len(stale) == 1 else "are"
    return f"{count(len(stale), 'closed month')} {verb} stale: {some(stale, 12)}"


def _runs(batches: list[Batch]) -> str:
    """Name batches by their runs of numbers, like `1 to 3, 7`."""
    runs: list[list[int]] = []
    for batch in batches:
        if runs and runs[-1][-1] == batch.number - 1:
            runs[-1].append(batch.number)
        else:
            runs.append([batch.number])
    return some(map(_run_text, runs), 20)


def _run_text(run: list[int]) -> str:
    return f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0])

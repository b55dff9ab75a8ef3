"""What an auditor asks of the batches: which carry an earlier date, who approved each, and what is stale."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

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

Check = tuple[str, int, str, str]  # a row of audit: check, batch, result and detail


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
    return {p.decided_in: p.decided_by for p in snapshot.aggregates(Proposal) if p.state == APPROVED}


def approval_checks(snapshot: Snapshot) -> list[Check]:
    """While the control held, each batch made or decided a proposal, and nobody approved their own."""
    recorded = (
        event for stream in snapshot.streams(Setting.kind.name) for _, event in snapshot.events(stream)
    )
    if not any(APPROVAL in event.columns["name"] for event in recorded):
        return []
    proposals = snapshot.aggregates(Proposal)
    approved = [p for p in proposals if p.state == APPROVED]
    accounted = {batch for p in proposals for batch in p.batches}
    faults = [
        (batch.number, f"batch {batch.number} was recorded with no second person")
        for batch, _ in snapshot.batches()[1:]
        if batch.number not in accounted
        and two_person_settings(snapshot.at(batch.number - 1), month_of(written_on(batch)))
    ]
    faults += (
        (p.batches[-1], f"proposal {p.number} was approved by its own proposer")
        for p in approved
        if same_person(p.actor, p.decided_by)
    )
    sound = (
        "approvals",
        snapshot.batch,
        "ok",
        f"{count(len(approved), 'write')} approved by a second person",
    )
    return [("approvals", batch, "missing", fault) for batch, fault in faults] or [sound]


STALE, BACKDATED = REMARKS = ("stale", "backdated")


def audit_remarks(snapshot: Snapshot) -> list[Check]:
    """Give what an auditor should know, though it is no fault of the log's."""
    remarks = [(BACKDATED, said) for said in backdated(batch for batch, _ in snapshot.batches())]
    closed = closed_months(snapshot)
    if closed:
        freshness = Freshness(snapshot, trust_notes=False)
        stale = [month for month in closed if freshness.is_stale(month)]
        verb = "is" if len(stale) == 1 else "are"
        said = f"{count(len(stale), 'closed month')} {verb} stale: {some(stale, 12)}"
        remarks.insert(0, (STALE, said if stale else "no closed month is stale"))
    return [(check, snapshot.batch, "ok", said) for check, said in remarks]


def _runs(batches: list[Batch]) -> str:
    runs = grouped(enumerate(batch.number for batch in batches), lambda pair: pair[1] - pair[0]).values()
    ends = ((run[0][1], run[-1][1]) for run in runs)
    return some((f"{first} to {last}" if last > first else str(first) for first, last in ends), 20)

"""Where a dispute stands under the Expedited Dispute Resolution Procedures (5.17).

Our reading: five calendar days of talks from the day that it is raised, then five for the reply.
"""

from datetime import date, datetime, timedelta
from typing import NamedTuple

from commands.reports.disputes.record import Dispute
from ledger.aggregates.proceedings import REPLIED
from ledger.calendar import day_of
from ledger.store import batches
from ledger.store.snapshot import Snapshot
from ledger.store.store import AsOf

TALKS = timedelta(days=5)
REPLY = timedelta(days=5)


class NextStep(NamedTuple):
    name: str = ""
    due: date | None = None


def next_step(dispute: Dispute, today: date) -> NextStep:
    """Give the step that is due.

    A reply that is late stays the next step, with its day, until it or the ruling is recorded.
    """
    if dispute.resolved:
        return NextStep()
    if any(step.what == REPLIED for step in dispute.steps):
        return NextStep("ruling")
    talks_end = dispute.raised_on + TALKS
    if today <= talks_end:
        return NextStep("talks", talks_end)
    return NextStep("reply", talks_end + REPLY)


def day_asked(snapshot: Snapshot, as_of: AsOf) -> date:
    """Give the day from which ages are counted: today, unless the question is about the past."""
    if isinstance(as_of, datetime):
        return day_of(as_of)
    if isinstance(as_of, date):
        return as_of
    last = snapshot.last_batch()
    if last and as_of is not None:
        return day_of(last.time)
    return day_of(batches.now())


def history_notes(dispute: Dispute) -> list[str]:
    """Give what has happened since it was raised, in sentences."""
    notes = []
    if dispute.parties:
        notes.append(f"Other parties: {', '.join(dispute.parties)}.")
    for step in dispute.steps:
        notes.append(_with_reason(f"{step.what.capitalize()} on {step.day} by {step.by}", step.text))
    if dispute.resolved:
        ruling = f"{dispute.state.capitalize()} on {dispute.ruled_on} by {dispute.ruled_by}"
        notes.append(_with_reason(ruling, dispute.resolved.reason))
    return notes


def _with_reason(what: str, reason: str) -> str:
    return f"{what}: {reason}" if reason else f"{what}."

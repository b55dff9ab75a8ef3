"""Disputes that participants raised themselves, in their own words, and those that wait to be opened."""

import re
from datetime import date, datetime
from hashlib import sha256
from typing import NamedTuple

from ledger.aggregates.proposal import APPROVED, Proposal, ProposedWork
from ledger.calendar import day_of
from ledger.store.batches import storable
from ledger.store.snapshot import Snapshot

_LEAD = "About the bill for "
_MONTH_IN_REASON = re.compile(_LEAD + r"(\d{4}-\d{2}): ")


class Unopened(NamedTuple):
    """A participant's dispute that a second person has not approved."""

    participant: str
    reason: str
    raised_on: date
    state: str  # its proposal's


def own_reason(month: str, words: str) -> str:
    return storable(f"{_LEAD}{month}: {words}")


def own_id(participant: str, month: str, reason: str) -> str:
    """Make a dispute's id from its words.

    An id that the participant chose, or the next free one, would tell it of others' disputes.
    """
    digest = sha256(f"{participant} {reason}".encode()).hexdigest()
    return f"{participant[:40]}-{month}-{digest[:6]}"


def is_own(name: str, participant: str | None, reason: str) -> bool:
    """Say whether a participant raised a dispute itself, which the id shows."""
    found = _MONTH_IN_REASON.match(reason)
    if not (participant and found):
        return False
    return name == own_id(participant, found[1], reason)


def unopened(snapshot: Snapshot) -> dict[str, Unopened]:
    """Give participants' own disputes whose last proposal waits or was turned down, by their ids."""
    found: dict[str, Unopened] = {}
    for proposal in snapshot.aggregates(Proposal):
        if proposal.action != "dispute open":
            continue
        work = snapshot.aggregate(ProposedWork, proposal.key)
        if work is None:
            continue
        name = work.arguments["name"]
        participant = work.arguments["by"]
        if is_own(name, participant, proposal.reason):
            day = day_of(datetime.fromisoformat(proposal.time))
            found[name] = Unopened(participant, proposal.reason, day, proposal.state)
    return {name: dispute for name, dispute in found.items() if dispute.state != APPROVED}

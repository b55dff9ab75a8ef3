"""A write that waits for a second person."""

from typing import Any

from eventsourcing.domain import event

from ledger.aggregates.base import Aggregate, Changed, Created

WAITING = "waiting"
APPROVED = "approved"
REJECTED = "rejected"
WITHDRAWN = "withdrawn"


class Proposal(Aggregate):
    TOPIC = "proposal"

    class Made(Created):
        TOPIC = "proposal-made.1"
        number: int
        actor: str
        action: str
        summary: str
        reason: str
        time: str  # what the work took for now, so that its dates are the same on a later day
        effect: dict[str, Any]  # as it was shown
        warnings: list[str]

    class Decided(Changed):
        TOPIC = "proposal-decided.1"
        decision: str
        by: str
        reason: str

    @classmethod
    def create_id(cls, number: int) -> str:
        return f"{cls.prefix()}{number}"

    @event(Made)
    def __init__(
        self,
        number: int,
        actor: str,
        action: str,
        summary: str,
        reason: str,
        time: str,
        effect: dict[str, Any],
        warnings: list[str],
    ) -> None:
        self.number = number
        self.actor = actor
        self.action = action
        self.summary = summary
        self.reason = reason
        self.time = time
        self.effect = effect
        self.warnings = warnings
        self.state = WAITING
        self.decided_by = ""
        self.decision_reason = ""

    @event(Decided)
    def decide(self, decision: str, by: str, reason: str) -> None:
        self.state = decision
        self.decided_by = by
        self.decision_reason = reason

    @property
    def decided_in(self) -> int | None:
        return self.batches[1] if len(self.batches) > 1 else None


class ProposedWork(Aggregate):
    """All that a proposal needs to be done afresh. Kept apart, so that listing proposals need not read it."""

    TOPIC = "proposed-work"

    class Kept(Created):
        TOPIC = "proposed-work-kept.1"
        number: int
        work: str
        arguments: dict[str, Any]

    @classmethod
    def create_id(cls, number: int) -> str:
        return f"{cls.prefix()}{number}"

    @event(Kept)
    def __init__(self, number: int, work: str, arguments: dict[str, Any]) -> None:
        self.work = work
        self.arguments = arguments

"""The answer that a write gave, kept in its batch under the writer's idempotency key."""

from typing import Any

from eventsourcing.domain import event

from ledger.aggregates.base import Aggregate, Created


class Receipt(Aggregate):
    TOPIC = "receipt"

    class Given(Created):
        TOPIC = "receipt-given.1"
        since = 1  # it changes no figure, and an older program takes no keys
        name: str  # a hash of the actor and the key
        request: str  # a hash of what was asked
        answer: dict[str, Any]

    @classmethod
    def create_id(cls, name: str) -> str:
        return cls.prefix() + name

    @event(Given)
    def __init__(self, name: str, request: str, answer: dict[str, Any]) -> None:
        self.request = request
        self.answer = answer

"""Who is party to a dispute, and the steps that it has taken. Its facts are in the stream of disputes."""

from typing import NamedTuple

from eventsourcing.domain import event

from ledger.aggregates.base import Aggregate, Changed, Created

AMENDED = "amended"
REPLIED = "replied"


class Step(NamedTuple):
    what: str
    day: str
    by: str
    text: str


class Ruling(NamedTuple):
    day: str
    by: str
    nets: list[list[str]] | None  # month, participant and change; None where they could not be worked out


class Proceedings(Aggregate):
    """A dispute's parties, steps and ruling.

    No amount rests on these events, so format 1 can pass over them.
    """

    TOPIC = "proceedings"

    class Raised(Created):
        TOPIC = "dispute-raised.1"
        since = 1
        dispute: str
        day: str
        participant: str | None  # who raised it, where that is a registered participant
        parties: list[str]

    class Stepped(Changed):
        TOPIC = "dispute-stepped.1"
        since = 1
        step: str
        day: str
        by: str
        text: str
        parties: list[str]  # those that join

    class Ruled(Changed):
        TOPIC = "dispute-ruled.1"
        since = 1
        day: str
        by: str
        nets: list[list[str]] | None

    @classmethod
    def create_id(cls, dispute: str) -> str:
        return cls.prefix() + dispute.encode().hex()  # an id may hold a slash

    @event(Raised)
    def __init__(self, dispute: str, day: str, participant: str | None, parties: list[str]) -> None:
        self.dispute = dispute
        self.day = day
        self.participant = participant
        self.parties = list(parties)
        self.steps: list[Step] = []
        self.ruling: Ruling | None = None

    @event(Stepped)
    def take(self, step: str, day: str, by: str, text: str, parties: list[str]) -> None:
        self.steps.append(Step(step, day, by, text))
        self.parties = [*self.parties, *parties]

    @event(Ruled)
    def rule(self, day: str, by: str, nets: list[list[str]] | None) -> None:
        self.ruling = Ruling(day, by, nets)

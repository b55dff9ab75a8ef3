"""A numbered invoice. It has one event, so nothing can change it once it is issued."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from eventsourcing.domain import event

from ledger.aggregates.base import Aggregate, Created


class InvoiceLine(NamedTuple):
    """What one version changed in one line of a statement. The order of the fields is the stored format."""

    month: str
    version: int
    charge: str
    location: str
    ref: str
    mw: str | None
    price: str | None
    amount: str  # what is billed: after less before
    before_mw: str | None
    before_price: str | None
    before: str
    after: str


class Invoice(Aggregate):
    TOPIC = "invoice"

    class Issued(Created):
        TOPIC = "invoice-issued.1"
        since = 1  # an older program can only issue further versions, and those go on the next invoice
        number: int
        participant: str
        name: str  # the participant's, as it then was
        issuer: str
        date: str
        due: str
        terms: str
        amount: str
        lines: Sequence[Sequence[Any]]

    @classmethod
    def create_id(cls, number: int) -> str:
        return f"{cls.prefix()}{number}"

    @event(Issued)
    def __init__(
        self,
        number: int,
        participant: str,
        name: str,
        issuer: str,
        date: str,
        due: str,
        terms: str,
        amount: str,
        lines: Sequence[Sequence[Any]],
    ) -> None:
        self.number = number
        self.participant = participant
        self.name = name
        self.issuer = issuer
        self.date = date
        self.due = due
        self.terms = terms
        self.amount = amount
        self._lines = lines

    @property
    def lines(self) -> list[InvoiceLine]:
        return list(map(InvoiceLine._make, self._lines))

    @property
    def batch(self) -> int:
        return self.batches[0]

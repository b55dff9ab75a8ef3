"""A journal's entries, and the form in which posted ones are stored."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple

from ledger.calendar import Span
from ledger.events import JOURNAL, EntriesPosted
from ledger.exact import Q, in_cents
from ledger.store.snapshot import Snapshot

Books = Literal["iso", "participant"]

# What an entry books. A deal's is the charge `bilateral`.
VERSION = "version"
ACCRUAL = "accrual"
REVERSAL = "reversal"
CASH = "cash"


class Item(NamedTuple):
    """What a posting is for, whichever account it goes to. Later entries are differences of these."""

    charge: str  # or the other side of an entry, as `gl_account` names it
    counterparty: str
    location: str = ""
    ref: str = ""
    unit: str = ""
    is_income: bool = False

    @property
    def memo(self) -> str:
        return " ".join(filter(None, (self.location, self.ref)))


class Posting(NamedTuple):
    item: Item
    account: str
    default_root: str  # under which Beancount gets an account that has no root of its own
    amount: Q  # a debit; below zero, a credit


class Subject(NamedTuple):
    """What an entry books. All the entries of one subject add up to what should be booked for it."""

    what: str
    participant: str
    month: str = ""  # blank for cash, whose day may be corrected
    version: int | None = None
    remittance: str = ""


class Entry(NamedTuple):
    id: str
    subject: Subject
    day: date
    month: str
    postings: Sequence[Posting]
    posted: int | None = None  # the batch; None for a draft

    def stored(self) -> dict[str, Any]:
        """Give it as the log holds it. The names and the order of cells are the stored format."""
        subject = self.subject
        return {
            "id": self.id,
            "what": subject.what,
            "participant": subject.participant,
            "version": subject.version,
            "remittance": subject.remittance,
            "date": self.day.isoformat(),
            "month": self.month,
            "postings": [
                [account, root, in_cents(amount), *item] for item, account, root, amount in self.postings
            ],
        }

    @classmethod
    def of_stored(cls, stored: dict[str, Any], batch: int | None) -> "Entry":
        subject = Subject(
            what=stored["what"],
            participant=stored["participant"],
            month="" if stored["what"] == CASH else stored["month"],
            version=stored["version"],
            remittance=stored["remittance"],
        )
        postings = []
        for account, root, amount, *item in stored["postings"]:
            postings.append(Posting(Item(*item), account, root, Q(amount)))
        return cls(
            id=stored["id"],
            subject=subject,
            day=date.fromisoformat(stored["date"]),
            month=stored["month"],
            postings=postings,
            posted=batch,
        )


def entries_in(event: EntriesPosted, batch: int | None = None) -> list[Entry]:
    return [Entry.of_stored(stored, batch) for stored in event.entries]


def as_events(entries: Iterable[Entry], books: Books) -> list[EntriesPosted]:
    """Give an event for each month's entries, and one for those of cash."""
    by_part: dict[str, list[dict[str, Any]]] = {}
    for entry in entries:
        by_part.setdefault(entry.subject.month or CASH, []).append(entry.stored())
    return [EntriesPosted(part=part, books=books, entries=stored) for part, stored in by_part.items()]


def posted_books(snapshot: Snapshot) -> Books | None:
    """Say whose books are posted, if any entry is. A ledger posts one set."""
    for stream in snapshot.directory(JOURNAL):
        for _, event in snapshot.events(stream, 1):
            books: Books = event.books
            return books
    return None


def posted_entries(snapshot: Snapshot, months: Span) -> list[Entry]:
    """Give the posted entries of these months, and all those of cash."""
    first, last = months
    entries = []
    for stream in snapshot.directory(JOURNAL):
        part = stream.removeprefix(JOURNAL)
        if part == CASH or first <= part <= last:
            for batch, event in snapshot.events(stream):
                entries += entries_in(event, batch)
    return entries

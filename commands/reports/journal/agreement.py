"""For audit: each posted entry balances, and brings the books to what the ledger then gave."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from commands.reports.journal import bookings
from commands.reports.journal.bookings import Debits
from commands.reports.journal.entries import (
    ACCRUAL,
    CASH,
    REVERSAL,
    VERSION,
    Books,
    Entry,
    Subject,
    entries_in,
    posted_books,
)
from commands.reports.statements.versions import versions_of
from commands.writers.report import Cell
from ledger.charges import BILATERAL
from ledger.errors import count
from ledger.events import JOURNAL
from ledger.exact import Q, dollars, total
from ledger.facts.money import Remittance
from ledger.store.snapshot import Snapshot

Totals = dict[Subject, Debits]


def journal_checks(snapshot: Snapshot) -> list[tuple[Cell, ...]]:
    """Give audit's rows: a summary, and then each fault. A ledger that has never posted has none."""
    books = posted_books(snapshot)
    if books is None:
        return []
    faults: list[tuple[Cell, ...]] = []
    ids: Counter[str] = Counter()
    for stream in snapshot.directory(JOURNAL):
        totals: Totals = defaultdict(lambda: defaultdict(Q))
        for batch, event in snapshot.events(stream):
            entries = entries_in(event, batch)
            ids.update(entry.id for entry in entries)
            found = [f"entry {entry.id} is posted twice" for entry in entries if ids[entry.id] > 1]
            if event.books != books:
                found.append(f"batch {batch} posts the {event.books}'s books beside the {books}'s")
            else:
                found += _faults(snapshot.at((batch or 1) - 1), books, entries, totals)
            faults += [("entry", batch, "differs", fault) for fault in found]
    summary = f"{count(ids.total(), 'posted entry', 'posted entries')} compared with the versions and facts"
    return [("journal", snapshot.batch, "differ" if faults else "ok", summary), *faults]


def _faults(before: Snapshot, books: Books, entries: Sequence[Entry], totals: Totals) -> Iterator[str]:
    """Check one event's entries, and add them to the `totals` of those before."""
    for entry in entries:
        off = total(posting.amount for posting in entry.postings)
        if off:
            yield f"entry {entry.id} is out of balance by {dollars(off)}"
        for posting in entry.postings:
            totals[entry.subject][posting.item] += posting.amount
    for subject, debits in _should_stand(before, books, entries, totals).items():
        if _not_zero(totals[subject]) != _not_zero(debits):
            name = " ".join(str(part) for part in subject if part)
            yield f"what is posted for {name} is not what batch {before.batch} gives"


def _should_stand(before: Snapshot, books: Books, entries: Sequence[Entry], totals: Totals) -> Totals:
    """Give what should be booked for the entries' subjects, and for the rest of each version among them."""
    should: Totals = {entry.subject: {} for entry in entries}
    for what, month, number in {(subject.what, subject.month, subject.version) for subject in should}:
        if what == CASH:
            should |= _cash(before, books, should)
        elif what in (VERSION, BILATERAL):
            for participant, debits in _of_month(before, books, month, number).items():
                should[Subject(what, participant, month, number)] = debits
    # A later program may estimate otherwise, so an accrual need only be reversed in full.
    for subject in should:
        if subject.what in (ACCRUAL, REVERSAL):
            twin = subject._replace(what=REVERSAL if subject.what == ACCRUAL else ACCRUAL)
            should[subject] = {item: -amount for item, amount in totals[twin].items()}
    return should


def _of_month(before: Snapshot, books: Books, month: str, number: int | None) -> dict[str, Debits]:
    """Give what a version books or, with no number, the month's deals."""
    if number is None:
        return bookings.of_deals(before, month, books)
    for version in versions_of(before, month):
        if version.version == number:
            return bookings.of_version(before, version, books)
    return {}


def _cash(before: Snapshot, books: Books, subjects: Totals) -> Totals:
    should = {}
    for remittance in before.about(Remittance):
        subject = Subject(CASH, remittance.participant, remittance=remittance.id)
        if subject in subjects:
            should[subject] = bookings.of_remittance(remittance, books)
    return should


def _not_zero(debits: Debits) -> Debits:
    return {item: amount for item, amount in debits.items() if amount}

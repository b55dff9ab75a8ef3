"""Posting: recording the journal's drafts, which then never change."""

from datetime import date

from commands.actions.dates import check_date_ahead
from commands.actions.pipeline.writes import Prepare, action
from commands.reports.common.arguments import span
from commands.reports.journal.entries import Books, as_events
from commands.reports.journal.journal import Journal
from commands.reports.journal.report import entries_report
from commands.writers.report import Report
from ledger.calendar import day_of
from ledger.errors import LedgerError, count
from ledger.messages import Message
from ledger.store.batches import Draft, Stamp


@action("post_journal", logged_as="post")
def post_journal(
    months: str | None, stamp: Stamp, entry_date: date | None, *, accrue: bool, as_iso: bool | None
) -> Prepare:
    """Record the entries that are not yet posted. `as_iso` None keeps to the ledger's usual books."""
    books: Books | None = None
    if as_iso is not None:
        books = "iso" if as_iso else "participant"

    def prepare(draft: Draft) -> Report:
        day = entry_date or day_of(draft.time)
        warnings = check_date_ahead(draft, day, "the entries' date")
        journal = Journal(draft.snapshot, span(months), day, books)
        if journal.posted_books not in (None, journal.books):
            cause = f"the {journal.posted_books}'s books are posted in this ledger, and it keeps one set"
            raise LedgerError(Message("other_books", cause))
        journal = journal.with_accruals() if accrue else journal.with_issued()
        journal.warnings += warnings
        entries = [entry for entry in journal.entries() if entry.posted is None]
        if not entries:
            return entries_report(journal, [], [*journal.notes, "Every entry is posted."])
        draft.events += as_events(entries, journal.books)
        counted = count(len(entries), "entry", "entries")
        draft.summary.append(f"{counted} posted")
        if not stamp.dry_run:
            entries = [entry._replace(posted=draft.number) for entry in entries]
        return entries_report(
            journal, entries, [*journal.notes, f"{counted}, in the {journal.books}'s books."]
        )

    return prepare

"""A journal's entries as a table for a general ledger, or as a file for Beancount."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property

from commands.reports.billing.register import Register
from commands.reports.cash.applying import accounts_on
from commands.reports.journal.chart import for_beancount
from commands.reports.journal.entries import CASH, VERSION, Entry
from commands.reports.journal.journal import Journal
from commands.writers.report import Cell, Field, Report, money
from commands.writers.tables.terminal import inert
from ledger.exact import ZERO
from ledger.messages import Call, Message
from ledger.store.snapshot import Snapshot

_SIDES = (Field("debit", "money", summed=True), Field("credit", "money", summed=True))
FIELDS = (
    Field("entry"),
    Field("date", "date"),
    Field("month", "month"),
    Field("version", "count"),
    Field("participant"),
    Field("account"),
    Field("memo"),
    *_SIDES,
    Field("unit"),
    Field("posted", "count"),
    Field("counterparty"),
    Field("invoice", "count"),
)
_BRIEF_FIELDS = (Field("entry"), Field("participant"), Field("account"), Field("memo"), *_SIDES)


class _Invoices:
    """Looks up each entry's invoice. It is not posted, since it may come later, or be cancelled."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._register = Register(snapshot)

    def of(self, entry: Entry) -> int | None:
        subject = entry.subject
        if not self._register.last_number:
            return None
        if subject.what == CASH:
            return self._paid.get((subject.participant, subject.remittance))
        if subject.version is None:
            return None
        invoice = self._register.covering(subject.participant, subject.month, subject.version)
        return invoice.number if invoice else None

    @cached_property
    def _paid(self) -> dict[tuple[str, str], int]:
        """The invoice of each remittance that went to only one."""
        paid = {}
        for participant, account in accounts_on(self._snapshot).items():
            for cash in account.cash:
                if len(set(cash.numbers)) == 1:
                    paid[participant, cash.remittance.id] = cash.numbers[0]
        return paid


def journal_report(journal: Journal, since: int | None = None) -> Report:
    entries = journal.entries(since)
    return entries_report(journal, entries, notes_of(journal, entries))


def notes_of(journal: Journal, entries: Sequence[Entry]) -> list[str]:
    drafts = sum(entry.posted is None for entry in entries)
    if not drafts:
        return journal.notes
    are_drafts = "entry is a draft" if drafts == 1 else "entries are drafts"
    note = Message(
        "not_posted", f"{drafts:,} {are_drafts}, and may still change: ", Call("post_journal"), " fixes them."
    )
    return [*journal.notes, note]


def entries_report(journal: Journal, entries: Sequence[Entry], notes: Sequence[str]) -> Report:
    invoices = _Invoices(journal.snapshot)
    rows: list[tuple[Cell, ...]] = []
    brief: list[tuple[Cell, ...]] = []
    for entry in entries:
        participant = entry.subject.participant
        invoice = invoices.of(entry)
        head = (entry.id, entry.day, entry.month, entry.subject.version, participant)
        heading = _heading(entry, invoice)
        # By position, since a market's year has over 100,000 postings.
        for item, account, _, amount in entry.postings:
            sides = (money(max(amount, ZERO)), money(max(-amount, ZERO)))
            rows.append(
                (*head, account, item.memo, *sides, item.unit, entry.posted, item.counterparty, invoice)
            )
            brief.append((heading, participant, account, f"{item.memo} {item.unit}".strip(), *sides))
    return Report(
        title="Journal",
        fields=FIELDS,
        rows=rows,
        batch=journal.snapshot.batch,
        notes=notes,
        warnings=journal.remarks(),
        for_people=Report("Journal", _BRIEF_FIELDS, brief, group="entry", implied=("participant",)),
    )


def _heading(entry: Entry, invoice: int | None) -> str:
    remarks = [f"posted in batch {entry.posted}" if entry.posted else "draft"]
    if invoice:
        remarks.append(f"invoice {invoice}")
    return f"{entry.day} {entry.id} ({', '.join(remarks)})"


def beancount(snapshot: Snapshot, entries: Sequence[Entry]) -> Iterator[str]:
    opened: dict[str, date] = {}
    for entry in sorted(entries, key=lambda entry: entry.day):
        for posting in entry.postings:
            opened.setdefault(for_beancount(posting), entry.day)
    yield 'option "operating_currency" "USD"\n'
    yield from (f"{day} open {account} USD" for account, day in sorted(opened.items()))
    invoices = _Invoices(snapshot)
    for entry in entries:
        yield from _transaction(entry, invoices.of(entry))


def _transaction(entry: Entry, invoice: int | None) -> Iterator[str]:
    subject = entry.subject
    what = f"version {subject.version}" if subject.what == VERSION else subject.what
    narration = f"ICAP {entry.month}, {what}"
    yield f"\n{entry.day} * {_quoted(subject.participant)} {_quoted(narration)}"
    yield f"  entry: {_quoted(entry.id)}"
    yield f"  posted: {entry.posted}" if entry.posted else "  draft: TRUE"
    if invoice:
        yield f"  invoice: {invoice}"
    for posting in entry.postings:
        yield f"  {for_beancount(posting):<48} {money(posting.amount):>18f} USD"
        item = posting.item
        about = {"memo": item.memo, "unit": item.unit}
        if item.counterparty != subject.participant:
            about["counterparty"] = item.counterparty
        yield from (f"    {name}: {_quoted(text)}" for name, text in about.items() if text)


def _quoted(text: str) -> str:
    return '"' + inert(text).replace("\\", "\\\\").replace('"', '\\"') + '"'

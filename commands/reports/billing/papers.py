"""Each invoice as the two files that are sent out: a PDF and a workbook."""

import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from commands.process.progress import track
from commands.reports.billing.invoices import FIELDS, cancellation_warnings, invoice_lines, rows_of
from commands.reports.billing.register import Register
from commands.reports.billing.wording import heading_of
from commands.writers.documents.fonts import Fonts
from commands.writers.documents.pdf import Document, Entry, Section, pdf
from commands.writers.report import Report, exact_sum
from commands.writers.saving import replacing
from commands.writers.tables.formats import render
from ledger.aggregates.invoice import Invoice, InvoiceLine
from ledger.charges import PLAIN_NAMES
from ledger.errors import LedgerError, count
from ledger.exact import Q, dollars
from ledger.grouping import grouped
from ledger.messages import Message, phrase
from ledger.store.snapshot import Snapshot

_WORDS = ("Charge", "Location", "Ref")
_STATEMENT = ("MW", "$/kW-month", "Amount, $")
_CHANGES = ("MW", "$/kW-month", "Before, $", "After, $", "Change, $")


def write_invoices(
    snapshot: Snapshot, invoices: Sequence[Invoice], folder: Path, font: Path | None = None
) -> Report:
    fonts = Fonts(font)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"{folder} cannot be used as a folder: {error.strerror or error}"
        raise LedgerError(Message("cannot_write", cause)) from None
    warnings = []
    for invoice in track(invoices, "Writing invoices", len(invoices)):
        paper, doubts = invoice_pdf(snapshot, invoice, fonts)
        warnings += doubts
        workbook = render(invoice_lines(snapshot, invoice), "xlsx")
        for suffix, data in ((".pdf", paper), (".xlsx", workbook)):
            with replacing(folder / f"{file_name(invoice)}{suffix}") as file:
                file.write(data)
    notes = [f"Wrote {count(len(invoices), 'invoice')} to {folder}, each as a PDF and a workbook."]
    rows = rows_of(Register(snapshot), invoices)
    return Report("Invoices", FIELDS, rows, snapshot.batch, notes=notes, warnings=warnings)


def file_name(invoice: Invoice) -> str:
    """Name an invoice's file.

    The number tells them apart, so an id need only lend the letters that every file system takes.
    """
    letters = re.sub("[^A-Za-z0-9]+", "-", invoice.participant)[:40]
    return f"invoice-{invoice.number:06}-{letters.strip('-')}".rstrip("-")


def invoice_pdf(snapshot: Snapshot, invoice: Invoice, fonts: Fonts | None = None) -> tuple[bytes, list[str]]:
    """Give the file, and a warning for any text that it could not print as it is written."""
    heading = heading_of(snapshot, invoice)
    facts = [
        ("From", invoice.issuer),
        ("To", f"{invoice.name}\n{invoice.participant}".strip()),
        ("Date", invoice.date),
    ]
    if not heading.is_note:
        facts.append(("Due date", invoice.due))
    sections = grouped(invoice.lines, heading.section_of)
    document = Document(
        title=heading.title,
        facts=[*facts, *heading.references],
        total=(heading.total_label, dollars(abs(Q(invoice.amount)))),
        sections=[_section(name, lines) for name, lines in sections.items()],
        notes=[heading.terms, "A positive amount is paid by the participant, and a negative amount to it."],
        footer=f"Head hash at batch {invoice.batch}: {snapshot.at(invoice.batch).head_hash()}",
    )
    data, doubts = pdf(document, fonts or Fonts())
    warnings = [phrase(f"invoice {invoice.number}: ", doubt) for doubt in doubts]
    return data, [*cancellation_warnings(snapshot, invoice), *warnings]


def _section(name: str, lines: list[InvoiceLine]) -> Section:
    summed = f"{exact_sum(Decimal(line.amount) for line in lines):,f}"
    figures = _STATEMENT if lines[0].version == 1 else _CHANGES
    return Section(name, _WORDS, figures, list(map(_entry, lines)), summed)


def _entry(line: InvoiceLine) -> Entry:
    words = (PLAIN_NAMES.get(line.charge, line.charge), line.location, line.ref)
    if line.version == 1:
        return Entry(words, list(map(_shown, (line.mw, line.price, line.amount))))
    figures = (line.mw, line.price, line.before, line.after, line.amount)
    under = (_was(line.before_mw, line.mw), _was(line.before_price, line.price))
    return Entry(words, list(map(_shown, figures)), under)


def _was(old: str | None, new: str | None) -> str:
    """Say what a figure was, if it has changed."""
    return "" if old in (None, new) else f"was {_shown(old)}"


def _shown(text: str | None) -> str:
    return "" if text is None else f"{Decimal(text):,f}"

"""What an invoice says of itself, on paper, in a workbook and on its page alike."""

from typing import NamedTuple

from commands.reports.billing.register import Register
from ledger.aggregates.invoice import Invoice, InvoiceLine
from ledger.errors import some
from ledger.exact import Q
from ledger.store.snapshot import Snapshot


class Heading(NamedTuple):
    """It follows from the ledger at the invoice's own batch, so it never changes."""

    title: str
    total_label: str
    terms: str  # what is printed under the total
    references: list[tuple[str, str]]  # like ("Corrects", "invoice 1")
    is_note: bool  # whether it cancels another

    def section_of(self, line: InvoiceLine) -> str:
        section = f"Statement for {line.month}"
        if line.version > 1:
            section = f"Changes to {line.month}: version {line.version} less version {line.version - 1}"
        return f"{section}, taken back" if self.is_note else section


def heading_of(snapshot: Snapshot, invoice: Invoice) -> Heading:
    register = Register(snapshot.at(invoice.batch))
    cancelled = register.cancels.get(invoice.number)
    if cancelled:
        return Heading(
            title=f"Cancellation note {invoice.number}",
            total_label=f"Set against invoice {cancelled}",
            terms=f"Invoice {cancelled} is cancelled. Nothing is to be paid on it, or on this note.",
            references=[("Cancels", f"invoice {cancelled}")],
            is_note=True,
        )
    amount = Q(invoice.amount)
    title = f"Invoice {invoice.number}"
    terms = invoice.terms
    if amount < 0:
        title = f"Credit invoice {invoice.number}"
        terms = "This is a credit, and asks for no payment."
    elif not amount:
        terms = "Its lines cancel out, so it asks for no payment."
    direction = "to" if amount < 0 else "from"
    return Heading(
        title=title,
        total_label=f"Total due {direction} {invoice.participant}",
        terms=terms,
        references=_references(register, invoice),
        is_note=False,
    )


def _references(register: Register, invoice: Invoice) -> list[tuple[str, str]]:
    """Name the invoices of earlier versions that this one corrects, and cancelled ones that it replaces."""
    participant = invoice.participant
    corrected = set()
    replaced: set[int] = set()
    elsewhere = set()
    for month, version in {(line.month, line.version) for line in invoice.lines}:
        replaced.update(each.number for each in register.all_covering(participant, month, version))
        for earlier in range(1, version):
            covering = register.covering(participant, month, earlier)
            if covering:
                corrected.add(covering.number)
            elif register.is_billed_elsewhere(participant, month, earlier):
                elsewhere.add(month)
    corrects = [_invoices(corrected - {invoice.number})]
    if elsewhere:
        corrects.append(f"what was billed elsewhere for {some(sorted(elsewhere), len(elsewhere))}")
    references = {
        "Corrects": "; ".join(filter(None, corrects)),
        "Replaces": _invoices(replaced - {invoice.number}),
    }
    return [(verb, text) for verb, text in references.items() if text]


def _invoices(numbers: set[int]) -> str:
    if not numbers:
        return ""
    noun = "invoices" if len(numbers) > 1 else "invoice"
    return f"{noun} {', '.join(map(str, sorted(numbers)))}"


def addressee(invoice: Invoice) -> str:
    return f"{invoice.name} ({invoice.participant})" if invoice.name else invoice.participant


def one_line(text: str) -> str:
    return ", ".join(filter(None, map(str.strip, text.splitlines())))

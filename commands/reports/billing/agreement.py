"""For audit: every change of every version is billed exactly once, or still waits for the next invoice."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

from commands.reports.billing.register import (
    LinesToBill,
    Register,
    amounts_through,
    sum_of_lines,
    taken_back,
)
from commands.writers.report import Cell
from ledger.aggregates.invoice import Invoice, InvoiceLine
from ledger.errors import count
from ledger.store.snapshot import Snapshot

Fault = tuple[int, str]  # a batch, and what is wrong in it


def invoice_checks(snapshot: Snapshot) -> list[tuple[Cell, ...]]:
    """Give audit's rows: a summary, and then each fault. A ledger that has never billed has none."""
    invoices = snapshot.aggregates(Invoice)
    register = Register(snapshot)
    if not invoices and not register.elsewhere:
        return []
    by_key = {int(invoice.key): invoice for invoice in invoices}
    faults = _cancellation_faults(register, by_key)
    # What waited to be billed is known only where the cancellations are sound.
    if not faults:
        faults = [*_run_faults(register, by_key), *_elsewhere_faults(register)]
    faults = [*_numbering_faults(invoices), *faults]
    summary = f"{count(len(invoices), 'invoice')} compared with the versions"
    waiting = register.unbilled()
    if waiting:
        summary += f"; {count(len(waiting), 'version')} not yet billed"
    if not faults and register.freed():
        summary += f"; {count(len(register.freed()), 'cancelled invoice')} not yet billed again"
    result = "differ" if faults else "ok"
    rows: list[tuple[Cell, ...]] = [("invoices", snapshot.batch, result, summary)]
    for batch, fault in faults:
        rows.append(("invoice", batch, "differs", fault))
    return rows


def _numbering_faults(invoices: Sequence[Invoice]) -> list[Fault]:
    for number, invoice in enumerate(invoices, 1):
        if invoice.number != number or invoice.key != str(number):
            return [(invoice.batch, f"invoice {invoice.number} stands where invoice {number} should")]
    return []


def _cancellation_faults(register: Register, invoices: Mapping[int, Invoice]) -> list[Fault]:
    """Check that each note takes back one whole invoice, which is no note, and which no other cancels."""
    faults = []
    taken = set(register.cancels)
    for cancellation in register.cancellations:
        name = f"note {cancellation.note}, which cancels invoice {cancellation.number}"
        invoice = invoices.get(cancellation.number)
        note = invoices.get(cancellation.note)
        if invoice is None or note is None or cancellation.note <= cancellation.number:
            faults.append((register.snapshot.batch, f"{name}: one of the two does not exist"))
            continue
        if invoice.number in taken:
            faults.append((note.batch, f"{name}: that is a note, or was cancelled already"))
        taken.add(invoice.number)
        expected = {invoice.participant: taken_back(invoice)}
        faults += [(note.batch, fault) for fault in _faults([note], expected)]
    return faults


def _run_faults(register: Register, invoices: Mapping[int, Invoice]) -> Iterator[Fault]:
    for batch, numbers in register.runs.items():
        run = [invoices[number] for number in numbers]
        for fault in _faults(run, register.lines_to_bill(before=batch)):
            yield batch, fault


def _elsewhere_faults(register: Register) -> Iterator[Fault]:
    for batch, mark in register.elsewhere:
        waiting = amounts_through(register.lines_to_bill(before=batch), mark.through)
        if list(map(tuple, mark.amounts)) != waiting:
            yield batch, f"what batch {batch} marks as billed elsewhere is not what waited to be billed"


def _faults(run: Sequence[Invoice], expected: LinesToBill) -> Iterator[str]:
    addressed = [invoice.participant for invoice in run]
    if addressed != sorted(set(addressed)):
        yield f"invoices {run[0].number} to {run[-1].number} are not one to each participant, in order"
    for participant in sorted(expected.keys() - set(addressed)):
        yield f"{participant} had lines to bill in batch {run[0].batch}, and got no invoice"
    for invoice in run:
        name = f"invoice {invoice.number}, to {invoice.participant}"
        lines = invoice.lines
        for stated, due in zip_longest(lines, expected.get(invoice.participant, ())):
            if stated != due:
                yield f"{name}: it has {_text(stated)} where the versions give {_text(due)}"
                break
        summed = sum_of_lines(lines)
        if summed != invoice.amount:
            yield f"{name}: its total is {invoice.amount}, and its lines sum to {summed}"


def _text(line: InvoiceLine | None) -> str:
    if line is None:
        return "no line"
    parts = (line.month, f"version {line.version}", line.charge, line.location, line.ref)
    text = f"{' '.join(filter(None, parts))} {line.amount}"
    if line.mw:
        text += f" ({line.mw} MW at {line.price})"
    return text

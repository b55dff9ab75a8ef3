"""For audit: every change of every version is on exactly one invoice, or still waits for the next."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from commands.reports.billing.register import issues_after, lines_to_bill
from commands.writers.report import Cell
from ledger.aggregates.invoice import Invoice, InvoiceLine
from ledger.errors import count
from ledger.exact import Q, plain, total
from ledger.grouping import grouped
from ledger.store.snapshot import Snapshot


def invoice_checks(snapshot: Snapshot) -> list[tuple[Cell, ...]]:
    """Give audit's rows: a summary, and then each fault. A ledger that has never billed has none."""
    invoices = snapshot.aggregates(Invoice)
    if not invoices:
        return []
    faults = []
    for number, invoice in enumerate(invoices, 1):
        if invoice.number != number or invoice.key != str(number):
            faults.append((invoice.batch, f"invoice {invoice.number} stands where invoice {number} should"))
            break
    issues = issues_after(snapshot, 0)
    billed = 0
    for batch, run in grouped(invoices, lambda invoice: invoice.batch).items():
        versions = [issue.version for issue in issues if billed < issue.batch < batch]
        for fault in _faults(run, lines_to_bill(snapshot, versions)):
            faults.append((batch, fault))
        billed = batch
    waiting = [issue for issue in issues if issue.batch >= billed]
    summary = f"{count(len(invoices), 'invoice')} compared with the versions"
    if waiting:
        summary += f"; {count(len(waiting), 'version')} not yet billed"
    result = "differ" if faults else "ok"
    rows: list[tuple[Cell, ...]] = [("invoices", snapshot.batch, result, summary)]
    for batch, fault in faults:
        rows.append(("invoice", batch, "differs", fault))
    return rows


def _faults(run: Sequence[Invoice], expected: dict[str, list[InvoiceLine]]) -> Iterator[str]:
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
        summed = plain(total(Q(line.amount) for line in lines), 2, 2)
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

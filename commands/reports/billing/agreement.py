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
    faults = [
        (invoice.batch, f"invoice {invoice.number} stands where invoice {number} should")
        for number, invoice in enumerate(invoices, 1)
        if (invoice.number, invoice.key) != (number, str(number))
    ][:1]
    issues = issues_after(snapshot, 0)
    billed = 0
    for batch, run in grouped(invoices, lambda invoice: invoice.batch).items():
        expected = lines_to_bill(
            snapshot, (issue.version for issue in issues if billed < issue.batch < batch)
        )
        faults += ((batch, fault) for fault in _faults(run, expected))
        billed = batch
    waiting = sum(issue.batch >= billed for issue in issues)
    summary = f"{count(len(invoices), 'invoice')} compared with the versions"
    summary += f"; {count(waiting, 'version')} not yet billed" if waiting else ""
    return [
        ("invoices", snapshot.batch, "differ" if faults else "ok", summary),
        *(("invoice", batch, "differs", fault) for batch, fault in faults),
    ]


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
    what = " ".join(
        filter(None, (line.month, f"version {line.version}", line.charge, line.location, line.ref))
    )
    return f"{what} {line.amount}" + (f" ({line.mw} MW at {line.price})" if line.mw else "")

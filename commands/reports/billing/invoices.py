"""The numbered invoices, and the lines of one."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from commands.reports.billing.register import Register, lines_to_bill
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.statement import AMOUNT
from commands.writers.report import Cell, Field, Report
from ledger.aggregates.invoice import Invoice, InvoiceLine
from ledger.calendar import Span
from ledger.errors import LedgerError, UsageError, count
from ledger.exact import Q, dollars, total
from ledger.lookup import ALWAYS
from ledger.messages import Argument, Call, Message
from ledger.store.snapshot import Snapshot

FIELDS = (Field("number", "count"), Field("participant"), Field("date", "date"), Field("due", "date"), AMOUNT)
_ITEM = (Field("charge"), Field("location"), Field("ref"), Field("mw", "mw"), Field("price", "price"), AMOUNT)
LINE_FIELDS = (
    *FIELDS[:-1],
    Field("month", "month"),
    Field("version", "count"),
    *_ITEM,
    Field("before_mw", "mw"),
    Field("before_price", "price"),
    Field("before", "money"),
    Field("after", "money"),
)
_BRIEF_FIELDS = (Field("section"), *_ITEM[:-1], Field("before", "money"), AMOUNT)


def chosen(
    snapshot: Snapshot, number: int | None = None, participants: Collection[str] = (), dated: Span = ALWAYS
) -> list[Invoice]:
    """Find the invoices that are asked for. `dated` is the months of the invoices' own dates."""
    if snapshot.what_if:
        raise UsageError(
            Message(
                "conflicting_arguments",
                "an invoice never changes, so invoices and ",
                Argument("what_if"),
                " do not go together",
            )
        )
    first, last = dated
    invoices = snapshot.aggregates(Invoice) if number is None else [Register(snapshot).numbered(number)]
    found = [invoice for invoice in invoices if first <= invoice.date[:7] <= last]
    if participants:
        found = [invoice for invoice in found if invoice.participant in participants]
    if number is not None and not found:
        raise LedgerError(
            Message(
                "not_found",
                f"invoice {number} is not among those that ",
                Argument("participant"),
                " or ",
                Argument("dated"),
                " ask for",
            )
        )
    return found


def listed(invoice: Invoice) -> tuple[Cell, ...]:
    return (*_heading(invoice), Decimal(invoice.amount))


def invoice_list(
    snapshot: Snapshot, invoices: Sequence[Invoice], participants: Collection[str] = ()
) -> Report:
    """List the invoices, and say what is still to be billed."""
    notes = _unbilled_notes(snapshot, participants)
    title = f"Invoices, as known at batch {snapshot.batch}"
    months: set[str] = set()
    for invoice in invoices:
        months.update(line.month for line in invoice.lines)
    warnings = error_warnings(snapshot, months, participants)
    rows = list(map(listed, invoices))
    return Report(title, FIELDS, rows, snapshot.batch, notes=notes, warnings=warnings)


def _unbilled_notes(snapshot: Snapshot, participants: Collection[str]) -> list[str]:
    waiting = []
    for participant, lines in lines_to_bill(snapshot, Register(snapshot).unbilled()).items():
        if not participants or participant in participants:
            waiting.append(total(Q(line.amount) for line in lines))
    if not waiting:
        return []
    charged = total(amount for amount in waiting if amount > 0)
    credited = -total(amount for amount in waiting if amount < 0)
    note = Message(
        "not_billed",
        f"Not yet billed: {count(len(waiting), 'invoice')}, to charge {dollars(charged)} and credit "
        f"{dollars(credited)}.",
        Message("see_also", " See ", Call("bill", dry_run=True), "."),
    )
    return [note]


def invoice_lines(snapshot: Snapshot, invoice: Invoice) -> Report:
    """Give one invoice's lines, which are the same at whatever batch they are asked for."""
    heading = _heading(invoice)
    rows = []
    brief = []
    for line in invoice.lines:
        item = (line.charge, line.location, line.ref, *_figures(line.mw, line.price))
        amount = Decimal(line.amount)
        was = _figures(line.before_mw, line.before_price, line.before, line.after)
        rows.append((*heading, line.month, line.version, *item, amount, *was))
        before = Decimal(line.before) if line.version > 1 else None
        brief.append((section_of(line), *item, before, amount))
    title = f"Invoice {invoice.number}, to {invoice.participant}"
    notes = [
        f"From: {one_line(invoice.issuer)}",
        f"To: {one_line(addressee(invoice))}",
        f"Dated {invoice.date}, and due on {invoice.due}.",
        f"{total_label(invoice)}: {dollars(abs(Q(invoice.amount)))}",
    ]
    if invoice.terms:
        notes.append(one_line(invoice.terms))
    notes.append(f"Head hash at batch {invoice.batch}: {snapshot.at(invoice.batch).head_hash()}")
    table = Report(title, _BRIEF_FIELDS, brief, group="section")
    return Report(title, LINE_FIELDS, rows, invoice.batch, notes, for_people=table)


def section_of(line: InvoiceLine) -> str:
    if line.version == 1:
        return f"Statement for {line.month}"
    return f"Changes to {line.month}: version {line.version} less version {line.version - 1}"


def addressee(invoice: Invoice) -> str:
    return f"{invoice.name} ({invoice.participant})" if invoice.name else invoice.participant


def total_label(invoice: Invoice) -> str:
    direction = "to" if Q(invoice.amount) < 0 else "from"
    return f"Total due {direction} {invoice.participant}"


def one_line(text: str) -> str:
    return ", ".join(filter(None, map(str.strip, text.splitlines())))


def _heading(invoice: Invoice) -> tuple[Cell, ...]:
    dated = date.fromisoformat(invoice.date)
    due = date.fromisoformat(invoice.due)
    return invoice.number, invoice.participant, dated, due


def _figures(*texts: str | None) -> list[Decimal | None]:
    return [None if text is None else Decimal(text) for text in texts]

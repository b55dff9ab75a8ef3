"""The numbered invoices, and the lines of one."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from commands.reports.billing.register import Register
from commands.reports.billing.wording import addressee, heading_of, one_line
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.statement import AMOUNT
from commands.writers.report import Cell, Field, Report
from commands.writers.tables.plain_names import PLAIN_NAME
from ledger.aggregates.invoice import Invoice
from ledger.calendar import Span
from ledger.charges import PLAIN_NAMES
from ledger.errors import LedgerError, UsageError, count
from ledger.events import CANCELLATIONS
from ledger.exact import Q, dollars, total
from ledger.lookup import ALWAYS
from ledger.messages import Argument, Call, Message
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import Sides

_HEAD = (Field("number", "count"), Field("participant"), Field("date", "date"), Field("due", "date"))
FIELDS = (*_HEAD, AMOUNT, Field("cancels", "count"), Field("cancelled_by", "count"))
_ITEM = (Field("charge"), Field("location"), Field("ref"), Field("mw", "mw"), Field("price", "price"), AMOUNT)
LINE_FIELDS = (
    *_HEAD,
    Field("month", "month"),
    Field("version", "count"),
    *_ITEM,
    Field("before_mw", "mw"),
    Field("before_price", "price"),
    Field("before", "money"),
    Field("after", "money"),
    PLAIN_NAME,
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


def listed(
    invoice: Invoice, *, cancels: int | None = None, cancelled_by: int | None = None
) -> tuple[Cell, ...]:
    return (*_heading(invoice), Decimal(invoice.amount), cancels, cancelled_by)


def rows_of(register: Register, invoices: Sequence[Invoice]) -> list[tuple[Cell, ...]]:
    rows = []
    for invoice in invoices:
        cancels = register.cancels.get(invoice.number)
        rows.append(listed(invoice, cancels=cancels, cancelled_by=register.cancelled_by.get(invoice.number)))
    return rows


def invoice_list(
    snapshot: Snapshot, invoices: Sequence[Invoice], participants: Collection[str] = ()
) -> Report:
    """List the invoices, and say what is still to be billed."""
    register = Register(snapshot)
    notes = unbilled_notes(register, participants)
    title = f"Invoices, as known at batch {snapshot.batch}"
    months: set[str] = set()
    for invoice in invoices:
        months.update(line.month for line in invoice.lines)
    warnings = error_warnings(snapshot, months, participants)
    rows = rows_of(register, invoices)
    return Report(title, FIELDS, rows, snapshot.batch, notes=notes, warnings=warnings)


def unbilled_notes(register: Register, participants: Collection[str]) -> list[str]:
    waiting = []
    for participant, lines in register.lines_to_bill().items():
        if not participants or participant in participants:
            waiting.append(total(Q(line.amount) for line in lines))
    if not waiting:
        return []
    charged, credited = Sides.of(waiting)
    note = Message(
        "not_billed",
        f"Not yet billed: {count(len(waiting), 'invoice')}, to charge {dollars(charged)} and credit "
        f"{dollars(credited)}.",
        Message("see_also", " See ", Call("bill", dry_run=True), "."),
    )
    return [note]


def invoice_lines(snapshot: Snapshot, invoice: Invoice) -> Report:
    """Give one invoice's lines, which are the same at whatever batch they are asked for.

    Only a warning tells that it has since been cancelled.
    """
    cells = _heading(invoice)
    heading = heading_of(snapshot, invoice)
    rows = []
    brief = []
    for line in invoice.lines:
        item = (line.charge, line.location, line.ref, *_figures(line.mw, line.price))
        amount = Decimal(line.amount)
        was = _figures(line.before_mw, line.before_price, line.before, line.after)
        rows.append((*cells, line.month, line.version, *item, amount, *was, PLAIN_NAMES.get(line.charge, "")))
        before = Decimal(line.before) if line.version > 1 else None
        brief.append((heading.section_of(line), *item, before, amount))
    title = f"{heading.title}, to {invoice.participant}"
    dated = (
        f"Dated {invoice.date}." if heading.is_note else f"Dated {invoice.date}, and due on {invoice.due}."
    )
    notes = [
        f"From: {one_line(invoice.issuer)}",
        f"To: {one_line(addressee(invoice))}",
        dated,
        *(f"{verb} {text}." for verb, text in heading.references),
        f"{heading.total_label}: {dollars(abs(Q(invoice.amount)))}",
    ]
    if heading.terms:
        notes.append(one_line(heading.terms))
    notes.append(f"Head hash at batch {invoice.batch}: {snapshot.at(invoice.batch).head_hash()}")
    table = Report(title, _BRIEF_FIELDS, brief, group="section")
    warnings = cancellation_warnings(snapshot, invoice)
    return Report(title, LINE_FIELDS, rows, invoice.batch, notes, warnings, for_people=table)


def cancellation_warnings(snapshot: Snapshot, invoice: Invoice) -> list[str]:
    for _, cancellation in snapshot.events(CANCELLATIONS):
        if cancellation.number == invoice.number:
            return [f"invoice {invoice.number} is cancelled, by note {cancellation.note}"]
    return []


def _heading(invoice: Invoice) -> tuple[Cell, ...]:
    dated = date.fromisoformat(invoice.date)
    due = date.fromisoformat(invoice.due)
    return invoice.number, invoice.participant, dated, due


def _figures(*texts: str | None) -> list[Decimal | None]:
    return [None if text is None else Decimal(text) for text in texts]

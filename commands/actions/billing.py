"""Bill: issuing numbered invoices, cancelling one, and marking what was billed elsewhere."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta

from commands.actions.dates import check_date_ahead
from commands.actions.pipeline.writes import Prepare, action
from commands.reports.billing.invoices import FIELDS, listed
from commands.reports.billing.register import LinesToBill, Register, amounts_through, sum_of_lines, taken_back
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.statement import AMOUNT
from commands.writers.report import Field, Report, money
from ledger.aggregates.invoice import Invoice
from ledger.calendar import LATEST, day_of, month_of
from ledger.errors import LedgerError, UsageError, count, some
from ledger.events import BilledElsewhere, InvoiceCancelled, VersionIssued
from ledger.exact import Q
from ledger.facts.load import BUILT_IN, Participant
from ledger.facts.settings import (
    BUSINESS_DAYS,
    ISSUER,
    PAYMENT_CALENDAR,
    PAYMENT_DAYS,
    PAYMENT_TERMS,
    Setting,
)
from ledger.messages import Argument, Call, Message
from ledger.store.batches import Draft, Stamp, storable
from ledger.store.snapshot import Snapshot

USUAL_PAYMENT_DAYS = 30
NAMELESS_ISSUER = "ICAP settlements"
ELSEWHERE_FIELDS = (Field("participant"), Field("month", "month"), Field("version", "count"), AMOUNT)


@action("bill")
def bill(
    stamp: Stamp,
    invoice_date: date | None = None,
    due: date | None = None,
    issuer: str | None = None,
) -> Prepare:
    """Issue an invoice to each participant that has unbilled lines.

    `due` and `issuer` take the place of what the settings give.
    """

    def prepare(draft: Draft) -> Report:
        snapshot = draft.snapshot
        day = invoice_date or day_of(draft.time)
        warnings = check_date_ahead(draft, day, "the invoice date")
        if due and due < day:
            raise UsageError(
                Message("bad_date", Argument("due"), f" {due} is before the invoice date, {day}")
            )
        register = Register(snapshot)
        unbilled = register.lines_to_bill()
        if not unbilled:
            return Report("Invoices", FIELDS, [], notes=["Every issued version is billed."])
        settings = _settings_on(snapshot, day)
        issuer_name = storable(issuer or "").strip() or settings.get(ISSUER)
        payable = due or _due_date(day, settings)
        names = {party.participant: party.name for party in snapshot.about(Participant)}
        invoices = []
        for number, (participant, lines) in enumerate(unbilled.items(), register.last_number + 1):
            invoice = Invoice(
                number=number,
                participant=participant,
                name=names.get(participant) or "",
                issuer=issuer_name or NAMELESS_ISSUER,
                date=day.isoformat(),
                due=payable.isoformat(),
                terms=settings.get(PAYMENT_TERMS, ""),
                amount=sum_of_lines(lines),
                lines=list(map(list, lines)),
            )
            invoices.append(invoice)
        draft.save(*invoices)
        draft.summary.append(_summary(invoices))
        warnings += _date_warnings(register, day)
        warnings += error_warnings(snapshot, _months_in(unbilled))
        warnings += _party_warnings(invoices, has_issuer=bool(issuer_name))
        notes = [f"{count(len(invoices), 'invoice')}, for {_what_waits(register)}."]
        return Report("Invoices", FIELDS, list(map(listed, invoices)), notes=notes, warnings=warnings)

    return prepare


@action("cancel_invoice", logged_as="bill")
def cancel_invoice(number: int, stamp: Stamp, note_date: date | None = None) -> Prepare:
    """Issue a note that is set against a whole invoice, whose lines then wait to be billed again."""

    def prepare(draft: Draft) -> Report:
        register = Register(draft.snapshot)
        invoice = register.numbered(number)
        _require_cancellable(register, number)
        day = note_date or max(day_of(draft.time), date.fromisoformat(invoice.date))
        if day.isoformat() < invoice.date:
            cause = f" {day} is before {invoice.date}, the date of invoice {number}"
            raise LedgerError(Message("bad_date", Argument("date"), cause))
        warnings = check_date_ahead(draft, day, "the note's date")
        lines = taken_back(invoice)
        note = Invoice(
            number=register.last_number + 1,
            participant=invoice.participant,
            name=invoice.name,
            issuer=invoice.issuer,
            date=day.isoformat(),
            due=day.isoformat(),
            terms="",
            amount=sum_of_lines(lines),
            lines=list(map(list, lines)),
        )
        draft.save(note)
        draft.events.append(InvoiceCancelled(number=number, note=note.number))
        draft.summary.append(f"note {note.number} cancels invoice {number}")
        waits = f"Note {note.number} cancels invoice {number}. Its lines wait to be billed again: "
        notes = [Message("not_billed", waits, Call("bill"), " issues them.")]
        return Report("Invoices", FIELDS, [listed(note, cancels=number)], notes=notes, warnings=warnings)

    return prepare


def _require_cancellable(register: Register, number: int) -> None:
    if number in register.cancelled_by:
        cause = f"invoice {number} is already cancelled, by note {register.cancelled_by[number]}"
        raise LedgerError(Message("already_cancelled", cause))
    if number in register.cancels:
        cause = (
            f"{number} is the note that cancels invoice {register.cancels[number]}, and it stands for good; "
        )
        raise LedgerError(Message("already_cancelled", cause, Call("bill"), " bills those lines again"))


@action("bill_elsewhere", logged_as="bill")
def bill_elsewhere(stamp: Stamp, through: str | None = None) -> Prepare:
    """Mark what waits to be billed, up to a month, as billed outside the ledger."""

    def prepare(draft: Draft) -> Report:
        title = "Billed elsewhere"
        waiting = Register(draft.snapshot).lines_to_bill()
        amounts = amounts_through(waiting, through or LATEST)
        if not amounts:
            nothing = (
                f"Nothing waits to be billed up to {through}." if through else "Nothing waits to be billed."
            )
            return Report(title, ELSEWHERE_FIELDS, [], notes=[nothing])
        months = sorted({month for _, month, _, _ in amounts})
        draft.events.append(BilledElsewhere(through=months[-1], amounts=amounts))
        draft.summary.append(f"billed elsewhere through {months[-1]}")
        notes = [f"No invoice will be issued for these lines of {some(months, 12)}."]
        left = sorted(_months_in(waiting).difference(months))
        if left:
            notes.append(f"Still to be billed: {some(left, 12)}.")
        rows = [
            (participant, month, version, money(Q(amount))) for participant, month, version, amount in amounts
        ]
        return Report(title, ELSEWHERE_FIELDS, rows, notes=notes, group="participant")

    return prepare


def _months_in(waiting: LinesToBill) -> set[str]:
    months: set[str] = set()
    for lines in waiting.values():
        months.update(line.month for line in lines)
    return months


def _settings_on(snapshot: Snapshot, day: date) -> dict[str, str]:
    """Give the value that each setting has on a day. Of two with one name, the later holds."""
    settings = sorted(snapshot.about(Setting, month_of(day)), key=lambda setting: setting.month)
    return {setting.name: setting.value for setting in settings}


def _due_date(day: date, settings: dict[str, str]) -> date:
    """Count the days to pay. Business days leave out weekends and federal holidays."""
    days = int(settings.get(PAYMENT_DAYS, USUAL_PAYMENT_DAYS))
    if settings.get(PAYMENT_CALENDAR) != BUSINESS_DAYS:
        return day + timedelta(days)
    from holidays import country_holidays

    return country_holidays("US").get_nth_working_day(day, days)


def _summary(invoices: Sequence[Invoice]) -> str:
    if len(invoices) == 1:
        return f"invoice {invoices[0].number}"
    return f"invoices {invoices[0].number} to {invoices[-1].number}"


def _party_warnings(invoices: Sequence[Invoice], *, has_issuer: bool) -> Iterator[str]:
    """Warn of invoices that are from nobody, or to no one company."""
    if not has_issuer:
        warning = (
            f"no issuer is named, so the invoices are from '{NAMELESS_ISSUER}': record the setting "
            "issuer, or give "
        )
        yield Message("no_issuer", warning, Argument("issuer"))
    for invoice in invoices:
        if invoice.participant in BUILT_IN:
            yield (
                f"invoice {invoice.number} is to {invoice.participant}, which is built in and stands for "
                "no one company"
            )


def _date_warnings(register: Register, day: date) -> Iterator[str]:
    """Warn of an invoice date before that of a version that it bills, or of the last invoice."""
    later = [version for version in register.unbilled() if version.date > day.isoformat()]
    if later:
        yield f"the invoice date {day} is before the date of {some(_version_names(later), 12)}"
    if register.last_number:
        last = register.numbered(register.last_number)
        if last.date > day.isoformat():
            yield f"the invoice date {day} is before {last.date}, the date of invoice {last.number}"


def _what_waits(register: Register) -> str:
    names = _version_names(register.unbilled())
    names += [f"the lines of cancelled invoice {invoice.number}" for invoice, _ in register.freed()]
    return some(names, 12)


def _version_names(versions: Iterable[VersionIssued]) -> list[str]:
    return [f"{version.month} version {version.version}" for version in versions]

"""Bill: a numbered invoice to each participant, for every version not yet billed."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from commands.actions.pipeline.writes import Prepare, action
from commands.reports.billing.invoices import FIELDS, listed
from commands.reports.billing.register import Register, lines_to_bill
from commands.reports.statements.errors import error_warnings
from commands.writers.report import Report
from ledger.aggregates.invoice import Invoice
from ledger.calendar import day_of, month_of
from ledger.errors import LedgerError, UsageError, count, some
from ledger.events import VersionIssued
from ledger.exact import Q, plain, total
from ledger.facts.load import BUILT_IN, Participant
from ledger.facts.settings import ISSUER, PAYMENT_DAYS, PAYMENT_TERMS, Setting
from ledger.messages import Argument, Message
from ledger.store.batches import Draft, Stamp, storable
from ledger.store.snapshot import Snapshot

USUAL_PAYMENT_DAYS = 30
NAMELESS_ISSUER = "ICAP settlements"
MOST_DAYS_AHEAD = 366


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
        _require_sound_dates(day, due, today=day_of(draft.true_time))
        register = Register(snapshot)
        versions = register.unbilled()
        unbilled = lines_to_bill(snapshot, versions)
        if not unbilled:
            return Report("Invoices", FIELDS, [], notes=["Every issued version is billed."])
        settings = _settings_on(snapshot, day)
        issuer_name = storable(issuer or "").strip() or settings.get(ISSUER)
        payable = due or day + timedelta(int(settings.get(PAYMENT_DAYS, USUAL_PAYMENT_DAYS)))
        names = {party.participant: party.name for party in snapshot.about(Participant)}
        invoices = []
        for number, (participant, lines) in enumerate(unbilled.items(), register.last_number + 1):
            amount = total(Q(line.amount) for line in lines)
            invoice = Invoice(
                number=number,
                participant=participant,
                name=names.get(participant) or "",
                issuer=issuer_name or NAMELESS_ISSUER,
                date=day.isoformat(),
                due=payable.isoformat(),
                terms=settings.get(PAYMENT_TERMS, ""),
                amount=plain(amount, 2, 2),
                lines=list(map(list, lines)),
            )
            invoices.append(invoice)
        draft.save(*invoices)
        draft.summary.append(_summary(invoices))
        warnings = list(_date_warnings(register, versions, day))
        warnings += error_warnings(snapshot, [version.month for version in versions])
        warnings += _party_warnings(invoices, has_issuer=bool(issuer_name))
        notes = [f"{count(len(invoices), 'invoice')}, for {_version_names(versions)}."]
        return Report("Invoices", FIELDS, list(map(listed, invoices)), notes=notes, warnings=warnings)

    return prepare


def _require_sound_dates(day: date, due: date | None, *, today: date) -> None:
    if (day - today).days > MOST_DAYS_AHEAD:
        raise LedgerError(Message("bad_date", Argument("date"), f" {day} is more than a year from now"))
    if due and due < day:
        raise UsageError(Message("bad_date", Argument("due"), f" {due} is before the invoice date, {day}"))


def _settings_on(snapshot: Snapshot, day: date) -> dict[str, str]:
    """Give the value that each setting has on a day. Of two with one name, the later holds."""
    settings = sorted(snapshot.about(Setting, month_of(day)), key=lambda setting: setting.month)
    return {setting.name: setting.value for setting in settings}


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


def _date_warnings(register: Register, versions: Sequence[VersionIssued], day: date) -> Iterator[str]:
    """Warn of an invoice date before that of a version that it bills, or of the last invoice."""
    later = [version for version in versions if version.date > day.isoformat()]
    if later:
        yield f"the invoice date {day} is before the date of {_version_names(later)}"
    if register.last_number:
        last = register.numbered(register.last_number)
        if last.date > day.isoformat():
            yield f"the invoice date {day} is before {last.date}, the date of invoice {last.number}"


def _version_names(versions: Sequence[VersionIssued]) -> str:
    return some((f"{version.month} version {version.version}" for version in versions), 12)

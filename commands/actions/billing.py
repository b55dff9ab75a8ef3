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
    """`due` and `issuer` take the place of what the settings give."""

    def prepare(draft: Draft) -> Report:
        snapshot = draft.snapshot
        day = invoice_date or day_of(draft.time)
        if (day - day_of(draft.true_time)).days > MOST_DAYS_AHEAD:
            raise LedgerError(Message("bad_date", Argument("date"), f" {day} is more than a year from now"))
        if due and due < day:
            raise UsageError(
                Message("bad_date", Argument("due"), f" {due} is before the invoice date, {day}")
            )
        register = Register(snapshot)
        versions = register.unbilled()
        unbilled = lines_to_bill(snapshot, versions)
        if not unbilled:
            return Report("Invoices", FIELDS, [], notes=["Every issued version is billed."])
        settings = {
            s.name: s.value for s in sorted(snapshot.about(Setting, month_of(day)), key=lambda s: s.month)
        }
        named = storable(issuer or "").strip() or settings.get(ISSUER)
        payable = due or day + timedelta(int(settings.get(PAYMENT_DAYS, USUAL_PAYMENT_DAYS)))
        names = {p.participant: p.name for p in snapshot.about(Participant)}
        invoices = [
            Invoice(
                number=number,
                participant=participant,
                name=names.get(participant) or "",
                issuer=named or NAMELESS_ISSUER,
                date=day.isoformat(),
                due=payable.isoformat(),
                terms=settings.get(PAYMENT_TERMS, ""),
                amount=plain(total(Q(line.amount) for line in lines), 2, 2),
                lines=list(map(list, lines)),
            )
            for number, (participant, lines) in enumerate(unbilled.items(), register.last_number + 1)
        ]
        draft.save(*invoices)
        first = invoices[0].number
        last = invoices[-1].number
        draft.summary.append(f"invoice {first}" if first == last else f"invoices {first} to {last}")
        warnings = list(_doubts(register, versions, day))
        warnings += error_warnings(snapshot, [version.month for version in versions])
        if not named:
            warnings.append(
                Message(
                    "no_issuer",
                    f"no issuer is named, so the invoices are from '{NAMELESS_ISSUER}': record the setting "
                    "issuer, or give ",
                    Argument("issuer"),
                )
            )
        warnings += (
            f"invoice {i.number} is to {i.participant}, which is built in and stands for no one company"
            for i in invoices
            if i.participant in BUILT_IN
        )
        notes = [f"{count(len(invoices), 'invoice')}, for {_named(versions)}."]
        return Report("Invoices", FIELDS, list(map(listed, invoices)), notes=notes, warnings=warnings)

    return prepare


def _doubts(register: Register, versions: Sequence[VersionIssued], day: date) -> Iterator[str]:
    later = [version for version in versions if version.date > day.isoformat()]
    if later:
        yield f"the invoice date {day} is before the date of {_named(later)}"
    if register.last_number and (last := register.numbered(register.last_number)).date > day.isoformat():
        yield f"the invoice date {day} is before {last.date}, the date of invoice {last.number}"


def _named(versions: Sequence[VersionIssued]) -> str:
    return some((f"{version.month} version {version.version}" for version in versions), 12)

"""What was billed in a calendar month: new months, and adjustments to earlier ones."""

from collections.abc import Iterator
from datetime import date
from operator import attrgetter

from commands.reports.billing.register import Register
from commands.reports.common.participants import Registry
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.statement import AMOUNT
from commands.reports.statements.versions import changes_in, closed_months, versions_of
from commands.writers.report import Field, Report, money, named_row
from ledger.events import VersionIssued
from ledger.exact import ZERO, dollars
from ledger.messages import Call, Message
from ledger.store.snapshot import Snapshot

FIELDS = (
    Field("participant"),
    Field("invoice_date", "date"),
    Field("month", "month"),
    Field("version", "count"),
    Field("charge"),
    Field("location"),
    Field("ref"),
    AMOUNT,
    Field("invoice", "count"),  # the number of the invoice that the line is on, once it is billed
)
_BRIEF_FIELDS = (Field("issue"), Field("charge"), Field("location"), Field("ref"), AMOUNT)


def issued_in(snapshot: Snapshot, invoice_month: str | None) -> Iterator[VersionIssued]:
    """Give the versions dated in a month, by invoice date. None gives every version."""
    versions = []
    for month in closed_months(snapshot):
        versions += versions_of(snapshot, month)
    for version in sorted(versions, key=attrgetter("date", "month", "version")):
        if version.date.startswith(invoice_month or ""):
            yield version


def invoice(snapshot: Snapshot, invoice_month: str, participant: str) -> Report:
    participant = Registry(snapshot).named(participant)
    rows = []
    brief = []
    due = ZERO
    register = Register(snapshot)
    numbers: set[int | None] = set()
    elsewhere = []
    # The new month leads, and adjustments follow.
    for version in sorted(issued_in(snapshot, invoice_month), key=lambda v: v.version > 1):
        what = "statement" if version.version == 1 else "adjustment"
        heading = f"{version.month} {what} (version {version.version}, {version.date})"
        billed = register.covering(participant, version.month, version.version)
        number = billed.number if billed else None
        is_elsewhere = register.is_billed_elsewhere(participant, version.month, version.version)
        if is_elsewhere:
            elsewhere.append(f"{version.month} version {version.version} was billed elsewhere.")
        day = date.fromisoformat(version.date)
        for change in changes_in(snapshot, version.month, version.version):
            key = change.key
            if key.participant != participant:
                continue
            amount = money(change.change)
            row = named_row(
                FIELDS,
                participant=participant,
                invoice_date=day,
                month=version.month,
                version=version.version,
                charge=key.charge,
                location=key.location,
                ref=key.ref,
                amount=amount,
                invoice=number,
            )
            rows.append(row)
            brief.append((heading, key.charge, key.location, key.ref, amount))
            if not is_elsewhere:
                numbers.add(number)
            due = due + change.change
    title = f"Invoice to {participant} for {invoice_month}"
    direction = "to" if due < 0 else "from"
    notes = [
        *_billing_notes(numbers),
        *elsewhere,
        f"Total due {direction} {participant}: {dollars(abs(due))}",
    ]
    warnings = []
    if not rows:
        warnings.append(f"no version dated in {invoice_month} has a line for {participant}")
    months = [version.month for version in issued_in(snapshot, invoice_month)]
    warnings += error_warnings(snapshot, months, [participant])
    table = Report(title, _BRIEF_FIELDS, brief, group="issue")
    return Report(title, FIELDS, rows, snapshot.batch, notes=notes, warnings=warnings, for_people=table)


def _billing_notes(numbers: set[int | None]) -> list[str]:
    """Say which numbered invoices the lines are on. None stands for lines that are on none yet."""
    if not numbers:
        return []
    issued = sorted(filter(None, numbers))
    if not issued:
        return [Message("not_billed", "This is on no numbered invoice yet: ", Call("bill"), " issues them.")]
    noun = "invoices" if len(issued) > 1 else "invoice"
    billed = f"Billed on {noun} {', '.join(map(str, issued))}"
    if None in numbers:
        billed += ", and the rest is not yet billed"
    see_also = Message("see_also", " See ", Call("invoices", issued[-1]), ".")
    return [Message("billed", f"{billed}.", see_also)]

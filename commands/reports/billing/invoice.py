"""What was billed in a calendar month: new months, and adjustments to earlier ones."""

from collections.abc import Iterator
from datetime import date

from commands.reports.billing.register import Register
from commands.reports.common.participants import Registry
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.statement import AMOUNT
from commands.reports.statements.versions import changes_in, closed_months, versions_of
from commands.writers.report import Field, Report, money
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


def issued_in(snapshot: Snapshot, invoice_month: str | None) -> Iterator[VersionIssued]:
    """Give the versions dated in a month, by invoice date. None gives every version."""
    versions = [version for month in closed_months(snapshot) for version in versions_of(snapshot, month)]
    for version in sorted(versions, key=lambda v: (v.date, v.month, v.version)):
        if version.date.startswith(invoice_month or ""):
            yield version


def invoice(snapshot: Snapshot, invoice_month: str, participant: str) -> Report:
    participant = Registry(snapshot).named(participant)
    rows = []
    brief = []
    due = ZERO
    register = Register(snapshot)
    numbers: set[int | None] = set()
    # The new month leads, and adjustments follow.
    for version in sorted(issued_in(snapshot, invoice_month), key=lambda v: v.version > 1):
        what = "statement" if version.version == 1 else "adjustment"
        heading = f"{version.month} {what} (version {version.version}, {version.date})"
        billed = register.covering(participant, version.month, version.version)
        number = billed.number if billed else None
        day = date.fromisoformat(version.date)
        for change in changes_in(snapshot, version.month, version.version):
            if change.key.participant == participant:
                figures = (change.key.charge, change.key.location, change.key.ref, money(change.change))
                due = due + change.change
                rows.append((participant, day, version.month, version.version, *figures, number))
                numbers.add(number)
                brief.append((heading, *figures))
    title = f"Invoice to {participant} for {invoice_month}"
    notes = [f"Total due {'to' if due < 0 else 'from'} {participant}: {dollars(abs(due))}"]
    issued = sorted(filter(None, numbers))
    if issued:
        on = f"invoice{'s' * (len(issued) > 1)} {', '.join(map(str, issued))}"
        rest = ", and the rest is not yet billed" if None in numbers else ""
        notes.insert(
            0,
            Message(
                "billed",
                f"Billed on {on}{rest}.",
                Message("see_also", " See ", Call("invoices", issued[-1]), "."),
            ),
        )
    elif rows:
        notes.insert(
            0, Message("not_billed", "This is on no numbered invoice yet: ", Call("bill"), " issues them.")
        )
    warnings = [] if rows else [f"no version dated in {invoice_month} has a line for {participant}"]
    months = [version.month for version in issued_in(snapshot, invoice_month)]
    warnings += error_warnings(snapshot, months, [participant])
    table = Report(title, (Field("issue"), *FIELDS[4:-1]), brief, group="issue")
    return Report(title, FIELDS, rows, snapshot.batch, notes, warnings, for_people=table)

"""Statements, computed or issued, and the changes between two."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from commands.reports.common.finding_text import money_warnings
from commands.reports.common.kept_findings import kept_notes
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.freshness import Freshness, waived_in
from commands.reports.statements.versions import (
    Row,
    StoredLine,
    issued_rows,
    stored_statement,
    version_of,
    versions_of,
)
from commands.reports.statements.waivers import in_words
from commands.writers.report import Cell, Field, Report, exact_sum, money, picking
from ledger.errors import UsageError, some
from ledger.exact import Q, dollars, total
from ledger.grouping import grouped
from ledger.messages import Argument, Message
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import INTEREST, Change
from projections.settlement import Settlement

KEY_FIELDS = (Field("month", "month"), Field("participant"), Field("charge"), Field("location"), Field("ref"))
AMOUNT = Field("amount", "money", summed=True)
LINE_FIELDS = (*KEY_FIELDS, Field("mw", "mw"), Field("price", "price"), AMOUNT)
CHANGE_FIELDS = (
    *KEY_FIELDS,
    Field("before", "money"),
    Field("after", "money"),
    Field("change", "money", summed=True),
)


def known_as(snapshot: Snapshot) -> str:
    known = f"as known at batch {snapshot.batch}"
    if snapshot.what_if:
        return f"{known}, with unrecorded facts"
    return known


def refuse_what_if(snapshot: Snapshot) -> None:
    if snapshot.what_if:
        raise UsageError(
            Message(
                "conflicting_arguments",
                "an issued version never changes, so ",
                Argument("version"),
                " and ",
                Argument("what_if"),
                " do not go together",
            )
        )


def statement(
    snapshot: Snapshot, month: str, version: int | None = None, participants: Collection[str] = ()
) -> Report:
    if version is not None:
        refuse_what_if(snapshot)
        issued = version_of(snapshot, month, version)
        title = f"Statement for {month}, version {version}, issued {issued.date}"
        report = lines_report(title, month, issued_rows(snapshot, month, version))
        notes = kept_notes(snapshot, month, version)
        warnings = error_warnings(snapshot, [month], participants)
        return replace(report, batch=snapshot.batch, notes=notes, warnings=warnings)
    settlement = Settlement(snapshot, month)
    rows = stored_statement(settlement)
    if rows:
        warnings = money_warnings(settlement)
    else:
        warnings = [f"no fact gives {month} a line as of batch {snapshot.batch}"]
    report = lines_report(f"Statement for {month}, {known_as(snapshot)}", month, rows)
    notes = [*_interest_notes(snapshot, month, participants), *_waiver_notes(snapshot, month, participants)]
    return replace(report, batch=snapshot.batch, notes=notes, warnings=warnings)


def _interest_notes(snapshot: Snapshot, month: str, participants: Collection[str]) -> list[str]:
    """Note the interest that was billed.

    No fact gives interest on a resettlement, so a computed statement lacks what was billed.
    """
    versions = versions_of(snapshot, month)
    if not any(version.interest for version in versions):
        return []
    last = len(versions)
    billed = [row for row in issued_rows(snapshot, month, last) if row.charge == INTEREST]
    sums = []
    for participant, rows in grouped(billed, lambda row: row.participant).items():
        if not participants or participant in participants:
            amount = total(Q(row.amount) for row in rows)
            sums.append(f"{participant} {dollars(amount)}")
    if not sums:
        return []
    return [f"Version {last} also carries {INTEREST}, which is not in these lines: {some(sums)}."]


def _waiver_notes(snapshot: Snapshot, month: str, participants: Collection[str]) -> list[str]:
    """Note a waived difference, which these lines hold although it will not be billed."""
    standing = waived_in(snapshot, month)
    if standing is None:
        return []
    changes = standing.changes
    if participants:
        changes = [change for change in changes if change.key.participant in participants]
    if not changes:
        return []
    version = standing.waiver.version
    return [f"Version {version} is what is billed: a difference of {in_words(changes)}, is waived."]


def unbilled(snapshot: Snapshot, month: str) -> Report:
    """List what resettling a closed month would bill."""
    stale = Freshness(snapshot).stale(version_of(snapshot, month))
    changes = stale.resettlement.unbilled if stale else []
    return changes_report(f"Not yet billed for {month}", change_rows(month, changes))


def waived(snapshot: Snapshot, month: str) -> Report:
    """List what a month's standing waiver leaves unbilled."""
    standing = waived_in(snapshot, month)
    changes = standing.changes if standing else []
    return changes_report(f"Waived in {month}", change_rows(month, changes))


def lines_report(title: str, month: str, rows: Iterable[Row | StoredLine]) -> Report:
    # By position and with no call for each line, since a market's year has over 100,000.
    cells = [
        (
            month,
            participant,
            charge,
            location,
            ref,
            mw and Decimal(mw),
            price and Decimal(price),
            Decimal(amount),
        )
        for participant, charge, location, ref, mw, price, amount in rows
    ]
    return Report(title, LINE_FIELDS, cells, group="participant")


def totals_report(lines: Report) -> Report:
    groups = grouped(lines.rows, picking(LINE_FIELDS, "participant"))
    amount = picking(LINE_FIELDS, "amount")
    rows = [(name, len(found), exact_sum(map(amount, found))) for name, found in groups.items()]
    fields = (Field("participant"), Field("lines", "count", summed=True), AMOUNT)
    return Report(lines.title, fields, rows)


def change_rows(month: str, changes: Iterable[Change]) -> list[tuple[Cell, ...]]:
    return [(month, *c.key, money(c.before), money(c.after), money(c.change)) for c in changes]


def changes_report(title: str, rows: Sequence[tuple[Cell, ...]]) -> Report:
    months = set(map(picking(CHANGE_FIELDS, "month"), rows))
    if len(months) == 1 and min(months) not in title:
        title = f"{title}, {min(months)}"
    return Report(title, CHANGE_FIELDS, rows, group="participant")

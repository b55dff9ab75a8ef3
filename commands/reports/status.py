"""Each month: open, closed or stale; what blocks it; and the disputes pending."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date

from commands.process.progress import track
from commands.reports.checks.history import final_day
from commands.reports.checks.standing import day_of_batch
from commands.reports.common.months import months_with_facts
from commands.reports.disputes.record import disputes_in
from commands.reports.impact.wording import interest_remark
from commands.reports.statements.checked import CheckedMonths
from commands.reports.statements.errors import MonthErrors
from commands.reports.statements.freshness import Freshness, require_substance
from commands.reports.statements.newer_rules import newer_rules_notes
from commands.reports.statements.resettlement import Resettlement, Reworked
from commands.reports.statements.statement import known_as
from commands.reports.statements.versions import closed_months, version_of
from commands.reports.statements.waivers import standing_note, what_was_waived
from commands.writers.report import Cell, Field, Report, money, named_row
from ledger.aggregates.waiver import Waiver
from ledger.catalog import all_kinds
from ledger.errors import LedgerError, SettlementError, count, message_of, some
from ledger.facts.curve_update import ReviewMilestone
from ledger.lookup import Read
from ledger.messages import Argument, Call, Message
from ledger.store.snapshot import Snapshot
from projections.checks.registry import REVISION
from projections.interest.resettlement import sides_of

FIELDS = (
    Field("month", "month"),
    Field("state"),
    Field("version", "count"),
    Field("to_charge", "money", summed=True),
    Field("to_credit", "money", summed=True),
    Field("disputes"),
    Field("missing"),
    Field("errors", "count"),
)
SHORT = 70


@dataclass(frozen=True)
class MonthState:
    state: str
    reads: list[Read]
    errors: int
    version: int | None = None
    waiting: Resettlement | None = None  # what a stale month has to bill
    waiver: Waiver | None = None  # one that stands
    lacking: str = ""  # why it cannot be settled


def status(snapshot: Snapshot, participants: Collection[str] = (), today: date | None = None) -> Report:
    """List each month with its state.

    Due dates count from `today`, or else from the batch's own date, so that the answer never changes.
    """
    today = today or day_of_batch(snapshot)
    notes: list[str] = []
    warnings: list[str] = []
    pending = _pending_disputes(snapshot, notes, warnings)
    closed = frozenset(closed_months(snapshot))
    months = sorted(closed.union(months_with_facts(snapshot, closed, published=False)))
    notes += _unlisted_notes(snapshot, months)
    freshness = Freshness(snapshot)
    errors = MonthErrors(snapshot)
    checked = CheckedMonths(snapshot)
    rows: list[tuple[Cell, ...]] = []
    settled = []
    for month in track(months, "Checking months", len(months)):
        if month in closed:
            found = _closed_month(freshness, errors, month, today)
        else:
            found = _open_month(checked, errors, month)
        disputes = [name for name, after in pending.items() if after.touched(found.reads, snapshot.batch)]
        rows.append(_row(month, found, disputes, participants))
        if found.waiting:
            notes += _interest_notes(found.waiting)
            notes += _lapse_notes(found.waiting)
        if found.waiver:
            notes.append(standing_note(found.waiver))
        if not found.lacking:
            settled.append(month)
    notes += newer_rules_notes(snapshot, settled)
    if snapshot.about(ReviewMilestone) and snapshot.batch:
        from commands.reports.market.deadlines import deadline_notes

        notes += deadline_notes(snapshot, today)
    title = f"Months, {known_as(snapshot)}"
    report = Report(title, FIELDS, rows, snapshot.batch, notes=notes, warnings=warnings)
    return replace(report, for_people=in_brief(report))


def _pending_disputes(snapshot: Snapshot, notes: list[str], warnings: list[str]) -> dict[str, Snapshot]:
    """Give the ledger as each pending dispute would leave it. Adds to `notes` and `warnings`."""
    pending = {}
    for name, dispute in disputes_in(snapshot).items():
        if dispute.resolved is None:
            notes.append(f"Dispute {name} is pending: {dispute.opened.reason}")
            try:
                pending[name] = snapshot.at(snapshot.batch).overlaid(dispute.plan(snapshot).events)
            except LedgerError as error:
                cause = f"dispute {name} no longer fits the facts: "
                warnings.append(Message("facts_changed", cause, message_of(error)))
    return pending


def _unlisted_notes(snapshot: Snapshot, listed: list[str]) -> list[str]:
    priced = months_with_facts(snapshot, frozenset(listed))
    if not priced:
        return []
    span = priced[0] if len(priced) == 1 else f"from {priced[0]} to {priced[-1]}"
    return [f"Not listed, having only published prices: {count(len(priced), 'month')}, {span}."]


def _open_month(checked: CheckedMonths, errors: MonthErrors, month: str) -> MonthState:
    name = f"{month}.open{REVISION}"
    note = checked.holding(name)
    if note:
        return MonthState("open", note.reads, errors.count(month), lacking=note.lacking)
    reworked = Reworked(checked.snapshot, month)
    lacking = ""
    try:
        require_substance(reworked.settlement)
    except SettlementError as error:
        lacking = _causes(error)
    reads = reworked.reads  # before the checks ask for more
    checked.put(name, reads, lacking=lacking)
    return MonthState("open", reads, errors.count(month, reworked), lacking=lacking)


def _closed_month(freshness: Freshness, errors: MonthErrors, month: str, today: date) -> MonthState:
    version = version_of(freshness.snapshot, month)
    try:
        stale = freshness.stale(version)
    except SettlementError as error:
        error_count = errors.count(month)
        return MonthState("stale", version.reads, error_count, version.version, lacking=_causes(error))
    if stale is None:
        reads = freshness.reads(version) or freshness.reads_while_waived(version) or version.reads
        waiver = freshness.standing_waiver(version)
        return MonthState("closed", reads, errors.count(month), version.version, waiver=waiver)
    reads = stale.reads  # before the checks ask for more
    final = final_day(freshness.snapshot, month)
    error_count = errors.count(month, stale)
    if final is not None and today > final:
        error_count += 1  # resettlement_late
    if stale.resettlement.lapsed_waiver:
        error_count += 1  # waiver_lapsed
    return MonthState("stale", reads, error_count, version.version, waiting=stale.resettlement)


def _causes(error: SettlementError) -> str:
    return some(error.causes, 20, "; ")


def _row(
    month: str, found: MonthState, disputes: list[str], participants: Collection[str]
) -> tuple[Cell, ...]:
    to_charge = None
    to_credit = None
    if found.waiting is not None:
        changes = found.waiting.unbilled
        if participants:
            changes = [change for change in changes if change.key.participant in participants]
        to_charge, to_credit = sides_of(changes)
    return named_row(
        FIELDS,
        month=month,
        state=found.state,
        version=found.version,
        to_charge=money(to_charge),
        to_credit=money(to_credit),
        disputes=" ".join(disputes),
        missing=found.lacking,
        errors=found.errors,
    )


def _lapse_notes(waiting: Resettlement) -> list[str]:
    waiver = waiting.lapsed_waiver
    if waiver is None:
        return []
    return [f"The waiver of {waiver.month} has lapsed: {what_was_waived(waiver)}, and has changed since."]


def _interest_notes(waiting: Resettlement) -> list[str]:
    if waiting.needs_asking:
        return [
            Message(
                "stale_interest",
                f"{waiting.month.name} is stale in its interest alone: resettle it with ",
                Argument("interest"),
                ".",
            )
        ]
    return interest_remark(waiting)


def in_brief(months: Report) -> Report:
    """Shorten the status for people: what a month lacks takes one line, and no errors are a blank."""
    rows = []
    for row in months:
        row["missing"] = _in_short(row["missing"] or "")
        row["errors"] = row["errors"] or None
        rows.append(tuple(row.values()))
    return replace(months, rows=rows)


def _in_short(causes: str) -> str:
    """Shorten a long list of causes to the first kind of fact that each names."""
    if len(causes) <= SHORT:
        return causes
    kinds = []
    for cause in causes.split("; "):
        named = [word for word in re.findall(r"\w+", cause) if word in all_kinds()]
        kinds += named[:1]
    lacking = some(dict.fromkeys(kinds), 3) or "inputs"
    return Message("missing_fact", lacking, Message("see_also", ": see ", Call("check", ...)))

"""What a dispute's facts would do to the statements."""

from collections.abc import Iterator
from dataclasses import replace

from commands.files.writing.report import Cell, Field, Report
from commands.reports.asking.months import months_with_facts
from commands.reports.checks.brought import findings_brought
from commands.reports.checks.standing import day_of_batch
from commands.reports.disputes.record import dispute_named, disputes_in
from commands.reports.planning.notices import (
    auctions_left_standing,
    reports_left_standing,
)
from commands.reports.statements.freshness import Freshness, Reworked
from commands.reports.statements.statement import KEY_FIELDS, change_rows, changes_report
from commands.reports.statements.versions import (
    changes_in,
    changes_since,
    closed_months,
    issued_rows,
    version_of,
)
from ledger.errors import SettlementError, some
from ledger.events import VERSIONS, DisputeResolved
from ledger.facts.money import InterestRate
from ledger.lookup import ALWAYS, Watched
from ledger.store.known import Known
from projections.lines import Line
from projections.money.resettlement import INTEREST, amounts_of, changes_between
from projections.settlement import Settlement

LIST_FIELDS = (
    Field("id"),
    Field("state"),
    Field("raised_by"),
    Field("opened", "count"),
    Field("resolved", "count"),
    Field("reason"),
    Field("facts"),
    Field("ruling"),
)


def list_disputes(known: Known) -> Report:
    rows = []
    for name, d in disputes_in(known).items():
        sheets, voids = d.proposal
        facts = [
            *(str(f) for s in sheets for f in s.facts()),
            *(f"void {f}" for s in voids for f in s.facts()),
        ]
        ruling = d.resolved.reason if d.resolved else ""
        rows.append(
            (
                name,
                d.state,
                d.opened.raised_by,
                d.opened_in,
                d.resolved_in,
                d.opened.reason,
                some(facts),
                ruling,
            )
        )
    return Report("Disputes", LIST_FIELDS, rows, known.batch)


def show_dispute(known: Known, name: str) -> Report:
    """What upholding it would change; once resolved, what that would have changed at the time."""
    dispute = dispute_named(known, name)
    before = known.at(dispute.resolved_in - 1) if dispute.resolved_in else known
    plan = dispute.plan(before)
    after = before.overlaid(plan.events)
    warnings = [f"{fact} after the dispute was opened" for fact in dispute.changed_meanwhile(before)]
    warnings += [*auctions_left_standing(before, plan), *reports_left_standing(before, plan)]
    upheld = after.overlaid([DisputeResolved(name, "", [], [], upheld=True)])
    warnings += findings_brought(before, upheld, plan.events, day_of_batch(before))
    rows, closed = [], frozenset(closed_months(before))
    try:
        for reworked in months_moved(before, after, warnings):
            rows += change_rows(
                reworked.settlement.month.name, reworked.changes if dispute.resolved else reworked.unbilled
            )
    except SettlementError as error:
        raise SettlementError(*(f"with dispute {name} upheld, {cause}" for cause in error.causes)) from None
    rows += _interest_billed(known, dispute.resolved_in) if dispute.resolved_in else []
    notes = [f"{dispute.state.capitalize()}. Raised by {dispute.opened.raised_by}: {dispute.opened.reason}"]
    notes += (f"{fact}: {change}" for fact, change in plan.described())
    for month in sorted({*months_with_facts(before, closed), *months_with_facts(after, closed)}):
        touched, lines = _touches(before, after, month)
        if not touched:
            continue
        try:
            old = amounts_of(Settlement(before, month).lines() if lines is None else lines)
            changes = changes_between(old, amounts_of(Settlement(after, month).lines()))
        except SettlementError as error:
            warnings.append(f"the effect on {month}, which is open, cannot be shown yet: {error.causes[0]}")
            continue
        if changes:
            rows += change_rows(month, changes)
            notes.append(f"{month} is open, so its change needs no resettlement.")
    report = changes_report(
        f"Effect of dispute {name}", sorted(rows, key=lambda row: list(map(str, row[: len(KEY_FIELDS)])))
    )
    return replace(report, batch=known.batch, notes=notes, warnings=warnings)


def _interest_billed(known: Known, batch: int) -> Iterator[tuple[Cell, ...]]:
    for month in closed_months(known):
        for issued_in, version in known.events(VERSIONS + month):
            if issued_in == batch and version.interest:
                changes = changes_in(known, month, version.version)
                yield from change_rows(month, (c for c in changes if c.key.charge == INTEREST))


def months_moved(before: Known, after: Known, warnings: list[str]) -> Iterator[Reworked]:
    """The closed months that the laid facts change. One that is stale for other reasons alone is left."""
    freshness = Freshness(before)
    for month in closed_months(before):
        version = version_of(before, month)
        if (reads := freshness.reads(version)) is None:
            touched, lines = _touches(before, after, month)
        else:
            touched, lines = bool(after.touched(reads, after.batch)), None
        rates = version.interest and after.touched([(InterestRate.kind.name, *ALWAYS)], after.batch)
        if not touched and not rates:
            continue
        reworked = Reworked(after, month, version)
        same = lines is not None and amounts_of(lines) == amounts_of(reworked.settlement.lines())
        if not reworked.unbilled or (same and reworked.changes):
            continue
        if lines is not None and changes_since(issued_rows(before, month, version.version), lines):
            warnings.append(f"{month} was already stale, so its changes include some from other facts")
        yield reworked


def _touches(before: Known, after: Known, month: str) -> tuple[bool, list[Line] | None]:
    """Whether the month reads anything that was laid on top, and its lines without that, if it has any."""
    watched = Watched(before)
    try:
        lines = Settlement(watched, month).lines()
    except SettlementError:
        lines = None
    return bool(after.touched(watched.reads, after.batch)), lines

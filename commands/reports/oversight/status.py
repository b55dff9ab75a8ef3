"""Each month: open, closed or stale; what blocks it; and the disputes pending."""

import re
from collections.abc import Collection
from dataclasses import replace
from datetime import date

from commands.files.progress import track
from commands.files.writing.report import Cell, Field, Report, money
from commands.reports.asking.months import months_with_facts
from commands.reports.checks.standing import ErrorCounts
from commands.reports.disputes.record import disputes_in
from commands.reports.impact.wording import interest_remark
from commands.reports.statements.freshness import Freshness, require_substance
from commands.reports.statements.newer_rules import newer_rules_notes
from commands.reports.statements.statement import known_as
from commands.reports.statements.versions import closed_months, version_of
from ledger.calendar import day_of
from ledger.catalog import all_kinds
from ledger.errors import LedgerError, SettlementError, count, some
from ledger.facts.curve_update import ReviewMilestone
from ledger.lookup import Read, Watched
from ledger.store.known import Known
from projections.money.resettlement import sides_of
from projections.settlement import Settlement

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


def status(known: Known, participants: Collection[str] = (), today: date | None = None) -> Report:
    """Due dates count from `today`, or else from the batch's own date, so that the answer never changes."""
    closed, freshness = frozenset(closed_months(known)), Freshness(known)
    pending, notes, warnings = {}, [], []
    for name, dispute in disputes_in(known).items():
        if dispute.resolved is None:
            notes.append(f"Dispute {name} is pending: {dispute.opened.reason}")
            try:
                pending[name] = known.at(known.batch).overlaid(dispute.plan(known).events)
            except LedgerError as error:
                warnings.append(f"dispute {name} no longer fits the facts: {error}")
    months = sorted(closed.union(months_with_facts(known, closed, published=False)))
    if priced := months_with_facts(known, frozenset(months)):
        span = priced[0] if len(priced) == 1 else f"from {priced[0]} to {priced[-1]}"
        notes.append(f"Not listed, having only published prices: {count(len(priced), 'month')}, {span}.")
    rows: list[tuple[Cell, ...]] = []
    settled, counts = [], ErrorCounts(known, today)
    for month in track(months, "Checking months", len(months)):
        version = version_of(known, month) if month in closed else None
        state, lacking = "closed" if version else "open", ""
        amounts: list[Cell] = [None, None]
        reads: list[Read] = version.reads if version else []
        watched = Watched(known)
        settlement = Settlement(watched, month)
        try:
            if version is None:
                require_substance(settlement)
            elif stale := freshness.stale(version):
                unbilled = stale.resettlement.unbilled
                changes = [c for c in unbilled if not participants or c.key.participant in participants]
                state, amounts, reads = "stale", [money(side) for side in sides_of(changes)], stale.reads
                notes += interest_remark(stale.resettlement)
                if stale.resettlement.needs_asking:
                    notes.append(f"{month} is stale in its interest alone: resettle it with --interest.")
            else:
                reads = freshness.reads(version) or reads
            settled.append(month)
        except SettlementError as error:
            state, lacking = "stale" if version else "open", some(error.causes, 20, "; ")
        reads = [*reads, *watched.reads]
        disputes = " ".join(name for name, after in pending.items() if after.touched(reads, known.batch))
        errors = (
            counts.of(month, version, stale=state == "stale" and not lacking)
            if version
            else counts.count(settlement)
        )
        rows.append((month, state, version.version if version else None, *amounts, disputes, lacking, errors))
    notes += newer_rules_notes(known, settled)
    if known.about(ReviewMilestone) and (batch := known.last_batch()):
        from commands.reports.market.deadlines import deadline_notes

        notes += deadline_notes(known, today or day_of(batch.time))
    report = Report(f"Months, {known_as(known)}", FIELDS, rows, known.batch, notes, warnings)
    return replace(report, for_people=in_brief(report))


def in_brief(months: Report) -> Report:
    """For people: what a month lacks in one line, and no count of errors where there are none."""
    brief = (
        row | {"missing": _in_short(row["missing"] or ""), "errors": row["errors"] or None} for row in months
    )
    return replace(months, rows=[tuple(row.values()) for row in brief])


def _in_short(causes: str) -> str:
    if len(causes) <= SHORT:
        return causes
    named = (
        [word for word in re.findall(r"\w+", cause) if word in all_kinds()] for cause in causes.split("; ")
    )
    return f"{some(dict.fromkeys(words[0] for words in named if words), 3) or 'inputs'}: see check"

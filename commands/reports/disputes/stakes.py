"""What a dispute's facts would do to the statements."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from commands.files.writing.report import Cell, cell_text, exact_sum
from commands.reports.asking.months import months_with_facts
from commands.reports.disputes.record import Dispute
from commands.reports.planning.plan import Plan
from commands.reports.statements.freshness import Freshness, Reworked
from commands.reports.statements.statement import change_rows, changes_report
from commands.reports.statements.versions import (
    changes_in,
    changes_since,
    closed_months,
    issued_rows,
    version_of,
)
from ledger.errors import LedgerError, SettlementError, StoreError
from ledger.events import VERSIONS
from ledger.facts.money import InterestRate
from ledger.grouping import grouped
from ledger.lookup import ALWAYS, Watched
from ledger.store.known import Known
from projections.lines import Line
from projections.money.resettlement import INTEREST, amounts_of, changes_between
from projections.settlement import Settlement


class Stake(NamedTuple):
    rows: list[tuple[Cell, ...]]  # as `change_rows` gives them
    notes: list[str]
    warnings: list[str]
    unsettled: list[str]  # why an open month is missing from the rows


def at_stake(known: Known, dispute: Dispute, plan: Plan | None = None) -> Stake:
    before, rows, warnings = before_ruling(known, dispute), [], list[str]()
    after = before.overlaid((plan or dispute.plan(before)).events)
    if not after.what_if:
        return Stake([], [], [], [])
    try:
        for reworked in months_moved(before, after, warnings):
            rows += change_rows(
                reworked.settlement.month.name, reworked.changes if dispute.resolved else reworked.unbilled
            )
    except SettlementError as error:
        upheld = f"with dispute {dispute.opened.id} upheld"
        raise SettlementError(*(f"{upheld}, {cause}" for cause in error.causes)) from None
    rows += _interest_billed(known, dispute.resolved_in) if dispute.resolved_in else []
    still_open = open_changes(before, after)
    return still_open._replace(rows=rows + still_open.rows, warnings=warnings)


def open_changes(before: Known, after: Known) -> Stake:
    stake, closed = Stake([], [], [], []), frozenset(closed_months(before))
    for month in sorted({*months_with_facts(before, closed), *months_with_facts(after, closed)}):
        touched, lines = _touches(before, after, month)
        if not touched:
            continue
        try:
            old = amounts_of(Settlement(before, month).lines() if lines is None else lines)
            changes = changes_between(old, amounts_of(Settlement(after, month).lines()))
        except SettlementError as error:
            stake.unsettled.append(
                f"the effect on {month}, which is open, cannot be shown yet: {error.causes[0]}"
            )
            continue
        if changes:
            stake.rows.extend(change_rows(month, changes))
            stake.notes.append(f"{month} is open, so its change needs no resettlement.")
    return stake


def nets_at_stake(known: Known, dispute: Dispute, warnings: list[str]) -> list[list[str]] | None:
    """Kept with the ruling where they could be told, so that old disputes are not worked out again."""
    if (ruling := dispute.proceedings and dispute.proceedings.ruling) and ruling.nets is not None:
        return ruling.nets
    try:
        stake = at_stake(known, dispute)
    except StoreError:
        raise
    except LedgerError as error:
        warnings.append(f"the dollars of dispute {dispute.opened.id} cannot be told: {error}")
        return None
    warnings += (
        f"the dollars of dispute {dispute.opened.id} are not whole: {why}" for why in stake.unsettled
    )
    return nets_of(stake.rows)


def nets_of(rows: Sequence[tuple[Cell, ...]]) -> list[list[str]]:
    """Month, participant and net change, for each participant with a changed line."""
    groups = grouped(changes_report("", rows), lambda row: (row["month"], row["participant"]))
    return [[*key, cell_text(exact_sum(row["change"] for row in groups[key]))] for key in sorted(groups)]


def before_ruling(known: Known, dispute: Dispute) -> Known:
    return known.at(dispute.resolved_in - 1) if dispute.resolved_in else known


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

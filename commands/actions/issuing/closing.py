"""Close and resettle: issuing a month's statement, version by version."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from commands.actions.issuing.vetting import AS_SET, Strictness, Vetting
from commands.actions.writes import Prepare, action
from commands.files.progress import track
from commands.files.writing.report import Report
from commands.reports.statements.freshness import Freshness, Reworked, require_substance
from commands.reports.statements.interest import interest_in
from commands.reports.statements.statement import change_rows, changes_report, lines_report, totals_report
from commands.reports.statements.versions import (
    Row,
    amounts_in,
    closed_months,
    issued_rows,
    rows_of,
    version_of,
    versions_of,
)
from ledger.calendar import day_of, first_day
from ledger.errors import LedgerError, count
from ledger.events import LinesIssued, VersionIssued
from ledger.exact import dollars
from ledger.store.batches import Draft, Stamp
from ledger.store.known import Known
from projections.checks.auction_books import auction_balances
from projections.missing import MissingInputs
from projections.money.resettlement import INTEREST, changes_between

USUAL_DAYS_AHEAD, MOST_DAYS_AHEAD = 31, 366


@action("close")
def close(
    month: str,
    stamp: Stamp,
    invoice_date: date | None = None,
    strictness: Strictness = AS_SET,
) -> Prepare:
    strictness.require_sound(stamp)

    def prepare(draft: Draft) -> Report:
        if versions_of(draft.known, month):
            raise LedgerError(f"{month} is already closed; resettle {month} issues any changes")
        reworked = Reworked(draft.known, month, None)
        settlement, day = reworked.settlement, invoice_date or day_of(draft.time)
        require_substance(settlement)
        rows = rows_of(settlement.lines())
        warnings = _doubt_date(draft, month, day)
        if not rows:
            warnings.append(f"no fact gives {month} a line, so version 1 is empty")
        _issue(draft, reworked, rows, 1, day, draft.known.batch, interest=False)
        notes = [f"{count(len(rows), 'line')}, invoice date {day}."]
        vetting = vetting_of(draft, stamp, strictness)
        kept, findings = vetting.vet(draft.known, reworked, 1, day)
        draft.events.append(kept)
        warnings += vetting.finish()
        if settlement.month.own is None:
            notes += (
                f"Auction {auction}: what buyers pay less what sellers get is {dollars(balance)}."
                for auction, balance in auction_balances(settlement).items()
            )
        report = lines_report(f"Statement for {month}, version 1", month, rows)
        return replace(report, notes=notes + findings, warnings=warnings, for_people=totals_report(report))

    return prepare


@action("resettle")
def resettle(
    month: str | None,
    stamp: Stamp,
    invoice_date: date | None = None,
    *,
    interest: bool = False,
    strictness: Strictness = AS_SET,
) -> Prepare:
    """One month, or with None every closed month that has changed."""
    strictness.require_sound(stamp)

    def prepare(draft: Draft) -> Report:
        known, vetting = draft.known, vetting_of(draft, stamp, strictness)
        if month is None:
            return reissue(draft, known, stale_months(known), invoice_date, interest, vetting)
        reworked = Reworked(known, month, version_of(known, month))
        return reissue(draft, known, [reworked], invoice_date, interest, vetting)

    return prepare


def stale_months(known: Known) -> Iterable[Reworked]:
    freshness, months, missing = Freshness(known), closed_months(known), MissingInputs()
    for month in track(months, "Checking closed months", len(months)):
        with missing:
            if reworked := freshness.stale(version_of(known, month)):
                yield reworked
    missing.check()


def reissue(
    draft: Draft,
    known: Known,
    stale: Iterable[Reworked],
    invoice_date: date | None,
    interest: bool,
    vetting: Vetting,
) -> Report:
    """Add the next version of each month to the draft. `known` may hold facts of the draft itself."""
    changed, notes, warnings = [], [], []
    for reworked in stale:
        settlement, month = reworked.settlement, reworked.settlement.month.name
        last = version_of(known, month)
        number, earliest = last.version + 1, date.fromisoformat(last.date)
        day = invoice_date or max(day_of(draft.time), earliest)
        added = interest_in(known, settlement, number, max(day, earliest)) if interest else []
        if not reworked.changes and not added:
            if not interest and reworked.restated:
                warnings.append(f"{month} is stale in its interest alone: resettle it with --interest")
            continue
        if day < earliest:
            raise LedgerError(
                f"--date {day} is before {earliest}, the date of version {last.version} of {month}"
            )
        before = issued_rows(known, month, last.version)
        rows = rows_of([*settlement.lines(), *added]) + [row for row in before if row.charge == INTEREST]
        rows.sort(key=lambda row: row.key)
        _issue(draft, reworked, rows, number, day, draft.number if known.what_if else known.batch, interest)
        kept, findings = vetting.vet(known, reworked, number, day)
        draft.events.append(kept)
        changed += change_rows(month, changes_between(amounts_in(before), amounts_in(rows)))
        notes += [f"{month}: version {number}, invoice date {day}.", *findings]
        warnings += _doubt_date(draft, month, day)
    warnings += vetting.finish()
    return replace(changes_report("Resettlement", changed), notes=notes, warnings=warnings)


def vetting_of(draft: Draft, stamp: Stamp, strictness: Strictness) -> Vetting:
    header = draft.header("", stamp)
    return Vetting(strictness, header.actor, header.reason, day_of(draft.time))


def _doubt_date(draft: Draft, month: str, day: date) -> list[str]:
    """An invoice date is for good: interest runs from it, and no later version may be dated before it."""
    ahead = (day - day_of(draft.true_time)).days
    if ahead > MOST_DAYS_AHEAD:
        raise LedgerError(f"--date {day} is more than a year from now")
    if ahead > USUAL_DAYS_AHEAD:
        return [f"the invoice date {day} is {ahead} days from now"]
    return [f"the invoice date {day} is before {month} begins"] if day < first_day(month) else []


def _issue(
    draft: Draft, reworked: Reworked, rows: list[Row], number: int, day: date, read_batch: int, interest: bool
) -> None:
    month = reworked.settlement.month
    draft.events += [
        VersionIssued(
            month.name, number, day.isoformat(), read_batch, month.edition.number, interest, reworked.reads
        ),
        LinesIssued(month.name, list(map(list, rows))),
    ]
    draft.summary.append(f"{month.name} version {number}")

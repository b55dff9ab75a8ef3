"""Close and resettle: issuing a month's statement, version by version."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from commands.actions.dates import check_date_ahead
from commands.actions.pipeline.writes import Prepare, action
from commands.actions.statements.strictness import AS_SET, Strictness, Vetting
from commands.process.progress import track
from commands.reports.statements.freshness import Freshness, require_substance
from commands.reports.statements.resettlement import Reworked
from commands.reports.statements.statement import change_rows, changes_report, lines_report, totals_report
from commands.reports.statements.versions import (
    StoredLine,
    as_stored,
    closed_months,
    interest_in,
    stored_lines,
    stored_statement,
    version_of,
    versions_of,
    with_interest,
)
from commands.reports.statements.waivers import standing_note, what_was_waived
from commands.writers.report import Cell, Report
from ledger.calendar import day_of, first_day
from ledger.errors import LedgerError, count
from ledger.events import LinesIssued, VersionIssued
from ledger.exact import dollars
from ledger.messages import Argument, Call, Message
from ledger.store.batches import Draft, Stamp
from ledger.store.snapshot import Snapshot
from projections.checks.auction_books import auction_balances
from projections.missing import MissingInputs


@action("close")
def close(
    month: str,
    stamp: Stamp,
    invoice_date: date | None = None,
    strictness: Strictness = AS_SET,
) -> Prepare:
    """Issue version 1 of a month's statement."""
    strictness.require_sound(stamp)

    def prepare(draft: Draft) -> Report:
        if versions_of(draft.snapshot, month):
            cause = f"{month} is already closed; "
            raise LedgerError(
                Message("already_closed", cause, Call("resettle", month), " issues any changes")
            )
        reworked = Reworked(draft.snapshot, month)
        settlement = reworked.settlement
        day = invoice_date or day_of(draft.time)
        require_substance(settlement)
        rows = stored_statement(settlement)
        warnings = _check_invoice_date(draft, month, day)
        if not rows:
            warnings.append(f"no fact gives {month} a line, so version 1 is empty")
        version = _issue(
            draft, reworked, rows, number=1, day=day, read_batch=draft.snapshot.batch, interest=False
        )
        notes = [f"{count(len(rows), 'line')}, invoice date {day}."]
        vetting = _start_vetting(draft, stamp, strictness)
        findings_event, findings_notes = vetting.vet(draft.snapshot, reworked, version)
        draft.events.append(findings_event)
        warnings += vetting.finish()
        if settlement.month.own is None:
            for auction, balance in auction_balances(settlement).items():
                notes.append(
                    f"Auction {auction}: what buyers pay less what sellers get is {dollars(balance)}."
                )
        notes += findings_notes
        report = lines_report(f"Statement for {month}, version 1", month, rows)
        return replace(report, notes=notes, warnings=warnings, for_people=totals_report(report))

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
    """Resettle one month, or with None every stale month."""
    strictness.require_sound(stamp)

    def prepare(draft: Draft) -> Report:
        snapshot = draft.snapshot
        resettling = Resettling(
            draft, snapshot, stamp, invoice_date, interest=interest, strictness=strictness
        )
        if month is None:
            for reworked in _stale_months(snapshot):
                resettling.issue(reworked)
        else:
            version_of(snapshot, month)  # refuses an open month
            resettling.issue(Reworked(snapshot, month))
        return resettling.finish()

    return prepare


def _stale_months(snapshot: Snapshot) -> Iterable[Reworked]:
    """Give each stale month, settled again. Months that lack inputs are refused together, at the end."""
    freshness = Freshness(snapshot)
    months = closed_months(snapshot)
    missing = MissingInputs()
    for month in track(months, "Checking closed months", len(months)):
        with missing:
            reworked = freshness.stale(version_of(snapshot, month))
            if reworked:
                yield reworked
    missing.check()


class Resettling:
    """Adds the next version of each month to a draft. `snapshot` may hold facts of the draft itself."""

    def __init__(
        self,
        draft: Draft,
        snapshot: Snapshot,
        stamp: Stamp,
        invoice_date: date | None,
        *,
        interest: bool,
        strictness: Strictness,
    ) -> None:
        self._draft = draft
        self._snapshot = snapshot
        self._invoice_date = invoice_date
        self._interest_asked = interest
        self._vetting = _start_vetting(draft, stamp, strictness)
        self._changed: list[tuple[Cell, ...]] = []
        self._notes: list[str] = []
        self._warnings: list[str] = []

    def issue(self, reworked: Reworked) -> VersionIssued | None:
        """Issue a closed month's next version, unless it would bill nothing or its difference is waived."""
        resettlement = reworked.resettlement
        month = resettlement.month.name
        if resettlement.standing_waiver:
            self._notes.append(standing_note(resettlement.standing_waiver))
            return None
        last = resettlement.issued[-1]
        earliest = resettlement.last_day
        day = self._invoice_date or max(day_of(self._draft.time), earliest)
        added = resettlement.interest(max(day, earliest), asked=self._interest_asked)
        if not resettlement.changes and not added:
            if resettlement.unbilled:
                warning = f"{month} is stale in its interest alone: resettle it with "
                self._warnings.append(Message("stale_interest", warning, Argument("interest")))
            return None
        if day < earliest:
            cause = f" {day} is before {earliest}, the date of version {last.version} of {month}"
            raise LedgerError(Message("bad_date", Argument("date"), cause))
        carried = interest_in(stored_lines(self._snapshot, month, last.version))
        rows = with_interest(stored_statement(reworked.settlement), [*as_stored(added), *carried])
        read_batch = self._draft.number if self._snapshot.what_if else self._snapshot.batch
        version = _issue(
            self._draft,
            reworked,
            rows,
            number=last.version + 1,
            day=day,
            read_batch=read_batch,
            interest=self._interest_asked or resettlement.bears_interest,
        )
        findings_event, findings_notes = self._vetting.vet(self._snapshot, reworked, version)
        self._draft.events.append(findings_event)
        self._changed += change_rows(month, resettlement.billed_on(day, asked=self._interest_asked))
        self._notes.append(f"{month}: version {version.version}, invoice date {day}.")
        if resettlement.lapsed_waiver:
            lapsed = what_was_waived(resettlement.lapsed_waiver)
            self._notes.append(
                f"{month}: {lapsed}. That waiver has lapsed, and this bills the whole difference."
            )
        self._notes += findings_notes
        self._warnings += _check_invoice_date(self._draft, month, day)
        return version

    def finish(self) -> Report:
        """Report all that was issued, or refuse it all if an error stands under strict closing."""
        warnings = [*self._warnings, *self._vetting.finish()]
        report = changes_report("Resettlement", self._changed)
        return replace(report, notes=self._notes, warnings=warnings)


def _start_vetting(draft: Draft, stamp: Stamp, strictness: Strictness) -> Vetting:
    header = draft.header("", stamp)
    return Vetting(strictness, header.actor, header.reason, day_of(draft.time))


def _check_invoice_date(draft: Draft, month: str, day: date) -> list[str]:
    """Warn of an unlikely invoice date, or refuse it.

    An invoice date is for good: interest runs from it, and no later version may be dated before it.
    """
    warnings = check_date_ahead(draft, day, "the invoice date")
    if not warnings and day < first_day(month):
        return [f"the invoice date {day} is before {month} begins"]
    return warnings


def _issue(
    draft: Draft,
    reworked: Reworked,
    rows: list[StoredLine],
    number: int,
    day: date,
    read_batch: int,
    interest: bool,
) -> VersionIssued:
    """Add a version and its lines to the draft."""
    month = reworked.settlement.month
    version = VersionIssued(
        month=month.name,
        version=number,
        date=day.isoformat(),
        read_batch=read_batch,
        rules=month.edition.number,
        interest=interest,
        reads=reworked.reads,
    )
    draft.events += [version, LinesIssued(month.name, rows)]
    draft.summary.append(f"{month.name} version {number}")
    return version

"""The ledger at one batch, as one viewer may see it. Pages and the API have no other way to the ledger."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property, partial
from typing import TypeVar

from commands.reports.billing.invoice import invoice
from commands.reports.checks.report import check, findings_report, listed_now
from commands.reports.checks.standing import month_findings
from commands.reports.common.finding_text import as_warnings
from commands.reports.common.kept_findings import KeptFinding
from commands.reports.common.months import months_with_facts
from commands.reports.common.participants import Registry
from commands.reports.common.visibility import enrolled_months
from commands.reports.disputes.steps import day_asked
from commands.reports.estimates.sole import bilaterals, estimate_of
from commands.reports.statements.errors import concerning, standing_errors
from commands.reports.statements.statement import known_as, statement, unbilled, waived
from commands.reports.statements.versions import closed_months, versions_of
from commands.reports.status import status
from commands.web.auth.access import Access, Viewer
from commands.web.refusals import Refusal
from commands.web.views.billing import BillingView
from commands.web.views.bookkeeping import BookkeepingView
from commands.web.views.cache import ReportCache, SharedReports
from commands.web.views.disputes import DisputesView
from commands.web.views.explain import ExplainingView
from commands.web.views.facts import RecordsView
from commands.web.views.subjects import SubjectsView
from commands.writers.report import Field, Report
from ledger.calendar import Span
from ledger.errors import LedgerError
from ledger.facts.load import Participant
from ledger.messages import Message
from ledger.store.store import AsOf
from projections.checks.finding import Finding

Answer = TypeVar("Answer")

VERSION_FIELDS = (
    Field("month", "month"),
    Field("version", "count"),
    Field("invoice_date", "date"),
    Field("read_batch", "count"),
)


class View:
    """One viewer's reports. It gives the months and their bills itself, and the rest through its parts."""

    def __init__(self, report_cache: ReportCache, viewer: Viewer, as_of: AsOf) -> None:
        head = report_cache.store.snapshot()
        try:
            self._snapshot = head if as_of is None else report_cache.store.snapshot(as_of)
        except LedgerError as error:
            # Its words are of batches and their times, which everyone may see.
            if type(error) is LedgerError:
                raise Refusal(404, error.message) from None
            raise
        self._shared = SharedReports(report_cache, self._snapshot)
        self._cached = self._shared.cached
        self._access = Access(viewer, partial(self._cached, enrolled_months, viewer.participants))
        self.whole = self._access.whole
        self.billing = BillingView(self._shared, self._access)
        self.keeping = BookkeepingView(self._shared, self._access)
        self.records = RecordsView(self._shared, self._access)
        self.explaining = ExplainingView(self._shared, self._access, self.participant)
        if as_of == head.batch:  # an address that names the last batch is still about today
            as_of = None
        self._today = day_asked(self._snapshot, as_of)
        self.subjects = SubjectsView(self._shared, self._access, self._today)
        self.disputes = DisputesView(self._shared, self._access, self._today)
        self.batch = self._snapshot.batch
        self.last_batch = head.batch
        self.known_as = known_as(self._snapshot)

    @cached_property
    def recorded_at(self) -> datetime | None:
        header = self._snapshot.last_batch()
        return header.time if header else None

    def participant(self, name: str) -> str:
        """Give the id as registered. Another's id is refused just like one that does not exist."""
        if self.whole:
            return Registry(self._snapshot).named(name)
        for own in self._access.own:
            if own.casefold() == name.strip().casefold():
                return own
        raise Refusal(404, Message("not_found", "this token is not for that participant"))

    def participants(self) -> Report:
        return self.records.facts(Participant.kind)

    def status(self) -> Report:
        """Give each month's state.

        For a participant, `stale` is only a hint to look at its own changes: see `summaries.months`.
        """
        report = self._cached(status)
        shown = self._access.published(report, {"month", "state", "version"})
        if self.whole:
            return shown
        at = report.columns.index("disputes")
        own = [row["id"] for row in self.disputes.listed()]
        rows = []
        for row, whole_row in zip(shown.rows, report.rows, strict=True):
            disputes = " ".join(name for name in own if f" {name} " in f" {whole_row[at]} ")
            rows.append((*row[:at], disputes, *row[at + 1 :]))
        return replace(shown, rows=rows)

    def soon(self, work: Callable[["View"], Answer]) -> Answer | None:
        """Give `work(self)` if it comes soon, or else None: a later view of the same viewer gets it."""
        key = (work, self.whole, self._access.own, self._today)
        return self._shared.soon(key, partial(work, self))

    def month_names(self) -> list[str]:
        """List the months without settling any. An open month may be no concern of a participant."""
        closed = frozenset(closed_months(self._snapshot))
        months = list(closed)
        if self.whole:
            months += months_with_facts(self._snapshot, closed, published=False)
        return sorted(months)

    def versions(self, month: str | None = None) -> Report:
        months = closed_months(self._snapshot) if month is None else [month]
        rows = []
        for name in months:
            for issued in versions_of(self._snapshot, name):
                invoice_date = date.fromisoformat(issued.date)
                rows.append((issued.month, issued.version, invoice_date, issued.read_batch))
        return Report(f"Issued versions, {self.known_as}", VERSION_FIELDS, rows, self.batch)

    def statement(self, month: str, version: int | None = None) -> Report:
        return self._access.own_rows(self._cached(statement, month, version))

    def unbilled(self, month: str) -> Report:
        """Give what resettling a closed month would bill."""
        return self._access.own_rows(self._cached(unbilled, month))

    def waived(self, month: str) -> Report:
        """Give what a standing waiver leaves unbilled. Its reason may tell of others, so it is left out."""
        return self._access.own_rows(self._cached(waived, month))

    def totals(self, month: str, version: int | None) -> Report:
        return self._access.own_rows(self._shared.totals(month, version))

    def estimate(self, participant: str, span: Span) -> dict[str, Report]:
        """Give one participant's tables, by name, with the errors that the viewer may see."""
        made = self._cached(estimate_of, self.participant(participant), span)
        errors = as_warnings(list(filter(self._access.sees_finding, made.errors)))
        tables = {}
        for name, table in made.tables.items():
            tables[name] = replace(table, warnings=[*errors, *table.warnings])
        return tables

    def bilaterals(self, month: str) -> Report:
        return self._access.own_rows(self._cached(bilaterals, month))

    def findings(self, month: str) -> list[Finding]:
        return list(filter(self._access.sees_finding, self._cached(month_findings, month)))

    def errors(self, participant: str, months: tuple[str, ...]) -> list[str]:
        """Word the errors that bear on a participant's money in these months, and that the viewer may see."""
        found = concerning(self._cached(standing_errors, months), [participant])
        return as_warnings(list(filter(self._access.sees_finding, found)))

    def check(self, month: str, version: int | None = None) -> Report:
        """List a month's findings.

        What a version kept is words about the whole ledger, which cannot be narrowed.
        """
        if version is not None:
            self._access.require_whole()
            return self._cached(check, (month, month), version)
        found = self.findings(month)
        if self.whole:
            listed = listed_now(self._snapshot, found)
        else:
            listed = [(month, KeptFinding.of(finding, origins=False)) for finding in found]
        return findings_report(f"Findings for {month}, {self.known_as}", listed, self.batch)

    def invoice(self, month: str, participant: str) -> Report:
        return self._access.own_rows(self._cached(invoice, month, self.participant(participant)))

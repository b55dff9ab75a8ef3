"""The ledger at one batch, as one viewer may see it. Pages and the API have no other way to the ledger."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property, partial

from commands.files.writing.report import Field, Report
from commands.reports.asking.participants import Registry
from commands.reports.billing.invoice import invoice
from commands.reports.checks.report import check, findings_report, listed_now
from commands.reports.checks.standing import month_findings
from commands.reports.disputes.audience import audiences
from commands.reports.disputes.effects import list_disputes, show_dispute
from commands.reports.disputes.record import disputes_in
from commands.reports.disputes.steps import day_asked
from commands.reports.estimates.outlook import Outlook
from commands.reports.estimates.sole import bilaterals, estimate_of
from commands.reports.estimates.tables import explained
from commands.reports.explaining.explain import Detail, explain
from commands.reports.explaining.tree import tree_rows
from commands.reports.findings.kept import Kept
from commands.reports.market import curves
from commands.reports.oversight.status import status
from commands.reports.records.facts import facts, history, log
from commands.reports.sight.sight import scrs_of
from commands.reports.statements.statement import KEY_FIELDS, known_as, statement
from commands.reports.statements.versions import closed_months, versions_of
from commands.reports.subjects.deficiencies import deficiencies
from commands.reports.subjects.obligations import REQUIREMENT_FIELDS, obligations, requirements
from commands.reports.subjects.rebates import rebates
from commands.web.access import LOG_COLUMNS, Access, Viewer
from commands.web.billing_view import BillingView
from commands.web.keeping_view import KeepingView
from commands.web.refusals import Refusal
from commands.web.shared_reports import Moved, SharedReports, Shelf, cleared
from ledger.calendar import Span
from ledger.errors import LedgerError
from ledger.facts.load import Participant
from ledger.kinds import Kind
from ledger.lookup import ALWAYS
from ledger.store.store import AsOf
from projections.checks.finding import Finding

VERSION_FIELDS = (
    Field("month", "month"),
    Field("version", "count"),
    Field("invoice_date", "date"),
    Field("read_batch", "count"),
)


class View:
    def __init__(self, shelf: Shelf, viewer: Viewer, as_of: AsOf) -> None:
        head = shelf.store.known()
        try:
            self._known = head if as_of is None else shelf.store.known(as_of)
        except LedgerError as error:
            # Its words are of batches and their times, which everyone may see.
            raise (Refusal(404, str(error)) if type(error) is LedgerError else error) from None
        self._shared = SharedReports(shelf, self._known)
        self._of = self._shared.of
        self._access = Access(viewer, partial(self._of, scrs_of, viewer.participants))
        self.whole = self._access.whole
        self.billing = BillingView(self._shared, self._access)
        self.keeping = KeepingView(self._shared, self._access)
        self.batch = self._known.batch
        self.last_batch = head.batch
        self._today = day_asked(self._known, None if as_of == head.batch else as_of)
        self.known_as = known_as(self._known)

    @cached_property
    def recorded_at(self) -> datetime | None:
        return header.time if (header := self._known.last_batch()) else None

    def participant(self, name: str) -> str:
        """The id as registered. Another's id is refused just like one that does not exist."""
        if self.whole:
            return Registry(self._known).named(name)
        for own in self._access.own:
            if own.casefold() == name.strip().casefold():
                return own
        raise Refusal(404, "this token is not for that participant")

    def participants(self) -> Report:
        return self.facts(Participant.kind)

    def status(self) -> Report:
        """For a participant, `stale` is only a hint to look at its own changes: see `summaries.months`."""
        report = self._of(status)
        shown = self._access.published(report, {"month", "state", "version"})
        if self.whole:
            return shown
        at, own = report.columns.index("disputes"), [str(row[0]) for row in self.disputes().rows]
        rows = [
            (*row[:at], " ".join(name for name in own if f" {name} " in f" {full[at]} "), *row[at + 1 :])
            for row, full in zip(shown.rows, report.rows, strict=True)
        ]
        return replace(shown, rows=rows)

    def versions(self, month: str | None = None) -> Report:
        months = closed_months(self._known) if month is None else [month]
        issued = [version for name in months for version in versions_of(self._known, name)]
        rows = [(v.month, v.version, date.fromisoformat(v.date), v.read_batch) for v in issued]
        return Report(f"Issued versions, {self.known_as}", VERSION_FIELDS, rows, self.batch)

    def statement(self, month: str, version: int | None = None) -> Report:
        return self._access.own_rows(self._of(statement, month, version))

    def totals(self, month: str, version: int | None) -> Report:
        return self._access.own_rows(self._shared.totals(month, version))

    def explanation(
        self, month: str, participant: str, line: Sequence[str | None], version: int | None, *, fold: bool
    ) -> Report:
        """`line` is a charge, a location and a ref; None stands for any."""
        participant, (charge, location, ref) = self.participant(participant), line
        report = explain(
            *(self._known, month, participant),
            charge=charge,
            location=location,
            ref=ref,
            detail=Detail(fold, hides=None if self.whole else self._access.hides),
            worked=self._shared.worked(month, version),
        )
        if self.whole:
            return report
        lines = [
            found | {"explanation": self._access.tree(found["explanation"])} for found in report.document
        ]
        rows = [
            (*(found[field.name] for field in KEY_FIELDS), *row)
            for found in lines
            for row in tree_rows(found["explanation"])
        ]
        notes = [
            "Other participants' facts, and figures made from them that are not published, are left out."
        ]
        return Report(
            report.title,
            report.fields,
            rows,
            report.batch,
            notes,
            document=lines,
            more_sheets=report.more_sheets,
        )

    def moved(self, month: str, start: str, end: str) -> list[Moved]:
        """The changed lines, each with its causes."""
        every, moved = self._shared.moved(month, start, end), []
        if self.whole:
            return every
        for change, causes, why in every:
            if self._access.sees(change.key.participant):
                seen = [cause for cause in map(self._access.cause, causes) if cause]
                moved.append(Moved(change, seen, why if len(seen) == len(causes) else "facts withheld"))
        return moved

    def estimate(self, participant: str, span: Span) -> dict[str, Report]:
        """Its tables, by name. They are made for the one participant, whoever looks."""
        return self._of(estimate_of, self.participant(participant), span).tables

    def estimate_explained(self, participant: str, month: str, *, fold: bool) -> Report:
        detail = Detail(fold, hides=None if self.whole else self._access.hides)
        report = explained(Outlook(self._known, [month]), [self.participant(participant)], detail)
        return Report(
            report.title, (), [], report.batch, document=list(map(self._access.tree, report.document))
        )

    def bilaterals(self, month: str) -> Report:
        return self._access.own_rows(self._of(bilaterals, month))

    def requirements(self, month: str) -> Report:
        columns = {field.name for field in REQUIREMENT_FIELDS}
        return self._access.published(self._of(requirements, month), columns)

    def obligations(self, month: str) -> Report:
        return self._access.own_rows(self._of(obligations, month))

    def deficiencies(self, month_or_period: str) -> Report:
        return self._access.own_rows(self._of(deficiencies, month_or_period))

    def findings(self, month: str) -> list[Finding]:
        return list(filter(self._access.sees_finding, self._of(month_findings, month)))

    def check(self, month: str, version: int | None = None) -> Report:
        """What a version kept is words about the whole ledger, which cannot be narrowed."""
        if version is not None:
            self._access.require_whole()
            return self._of(check, (month, month), version)
        found = self.findings(month)
        listed = (
            listed_now(self._known, found)
            if self.whole
            else [(month, Kept.of(f, origins=False)) for f in found]
        )
        return findings_report(f"Findings for {month}, {self.known_as}", listed, self.batch)

    def rebates(self, month: str, through: date | None) -> Report:
        """A pool's totals, less one's own part, are what the others were charged."""
        self._access.require_whole()
        return self._of(rebates, month, through)

    def curves(self, month: str) -> Report:
        """Its warnings speak only of published facts, so everyone gets them."""
        report = self._of(curves.show_curves, month)
        shown = self._access.published(report, {f.name for f in curves.FIELDS})
        return replace(shown, warnings=report.warnings)

    def auction(self, month: str, *, awards: bool = False) -> Report:
        """Worked out from everyone's offers. What a participant may see is what was then recorded."""
        self._access.require_whole()
        return self._of(cleared, month, awards)

    def invoice(self, month: str, participant: str) -> Report:
        return self._access.own_rows(self._of(invoice, month, self.participant(participant)))

    def facts(self, kind: Kind, months: Span = ALWAYS) -> Report:
        return self._access.facts(kind, self._of(facts, kind.name, months))

    def history(self, kind: Kind, key: Sequence[str]) -> Report:
        report = self._access.history(kind, history(self._known, kind.name, key))
        if not report.rows:
            raise LedgerError("no version of it may be seen")
        return report

    def log(self) -> Report:
        return self._access.published(self._of(log), LOG_COLUMNS)

    def disputes(self) -> Report:
        report = self._of(list_disputes, self._today)
        return report if self.whole else self._access.disputes(report, self._of(audiences))

    def dispute(self, name: str) -> Report:
        """Its effect on each participant."""
        if self.whole:
            return self._of(show_dispute, name)
        dispute = self._of(disputes_in).get(name)
        if dispute is None or not self._access.sees_dispute(self._of(audiences)[name]):
            raise LedgerError("no such dispute may be seen")
        notes = [
            f"{fact}: {verb} {fact.kind.describe(fact.values())}"
            for verb, sheets in zip(("record", "retract"), dispute.proposal, strict=True)
            for sheet in sheets
            for fact in sheet.facts()
            if not self._access.hides(fact)
        ]
        effect = self._access.own_rows(self._of(show_dispute, name))
        return replace(effect, title=f"Effect of dispute {name}", notes=notes)

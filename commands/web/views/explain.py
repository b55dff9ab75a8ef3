"""Why a line is what it is, and why it changed, as one viewer may see it."""

from collections.abc import Callable, Sequence

from commands.reports.estimates.outlook import Outlook
from commands.reports.estimates.tables import explained
from commands.reports.explain.explain import Detail, explain
from commands.web.auth.access import Access
from commands.web.views.cache import LineWithCauses, SharedReports
from commands.writers.report import Report


class ExplainingView:
    def __init__(self, shared: SharedReports, access: Access, named: Callable[[str], str]) -> None:
        self._snapshot = shared.snapshot
        self._shared = shared
        self._access = access
        self._named = named

    def explanation(
        self, month: str, participant: str, line: Sequence[str | None], version: int | None, *, fold: bool
    ) -> Report:
        """Explain a participant's lines. `line` is a charge, a location and a ref, or None for any."""
        participant = self._named(participant)
        charge, location, ref = line
        report = explain(
            self._snapshot,
            month,
            participant,
            charge=charge,
            location=location,
            ref=ref,
            detail=self._detail(fold),
            worked=self._shared.explained_lines(month, version),
        )
        if self._access.whole:
            return report
        notes = [
            "Other participants' facts, and figures made from them that are not published, are left out."
        ]
        return Report(
            report.title,
            report.fields,
            report.rows,
            report.batch,
            notes,
            document=report.document,
            more_sheets=report.more_sheets,
        )

    def estimate_explained(self, participant: str, month: str, *, fold: bool) -> Report:
        outlook = Outlook(self._snapshot, [month])
        report = explained(outlook, [self._named(participant)], self._detail(fold))
        return Report(report.title, (), [], report.batch, document=report.document)

    def moved(self, month: str, start: str, end: str) -> list[LineWithCauses]:
        """Give the changed lines, each with its causes."""
        every = self._shared.moved(month, start, end)
        if self._access.whole:
            return every
        moved = []
        for change, causes, why in every:
            if self._access.sees(change.key.participant):
                seen = list(filter(None, map(self._access.cause, causes)))
                if len(seen) != len(causes):
                    why = "facts withheld"
                moved.append(LineWithCauses(change, seen, why))
        return moved

    def _detail(self, fold: bool) -> Detail:
        if self._access.whole:
            return Detail(fold, hides=None)
        return Detail(fold, hides=self._access.hides)

"""A month's reports beside its statement, as one viewer may see them."""

from dataclasses import replace
from datetime import date

from commands.reports.market import curves
from commands.reports.statements.deficiencies import deficiencies
from commands.reports.statements.obligations import REQUIREMENT_FIELDS, obligations, requirements
from commands.reports.statements.rebates import rebates
from commands.web.auth.access import Access
from commands.web.views.cache import SharedReports, cleared
from commands.writers.report import Report


class SubjectsView:
    def __init__(self, shared: SharedReports, access: Access) -> None:
        self._of, self._access = shared.of, access

    def requirements(self, month: str) -> Report:
        columns = {field.name for field in REQUIREMENT_FIELDS}
        return self._access.published(self._of(requirements, month), columns)

    def obligations(self, month: str) -> Report:
        return self._access.own_rows(self._of(obligations, month))

    def deficiencies(self, month_or_period: str) -> Report:
        return self._access.own_rows(self._of(deficiencies, month_or_period))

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

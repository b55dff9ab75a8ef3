"""The View that commands use, with what only the command line shows."""

from pathlib import Path
from typing import Any

from commands.operations.api import View
from commands.operations.base import Presentation
from commands.operations.doors import OpenLedger
from commands.operations.parameters import span_of
from commands.writers.report import Report
from ledger.store.batches import Stamp


class CommandView(View):
    def present(self, presentation: Presentation) -> None:
        self._presentation = presentation._replace(participants=self._only)

    def ledger(self, stamp: Stamp) -> OpenLedger:
        """Give the ledger beneath this view, to write to."""
        return OpenLedger(self._store, stamp, self._presentation)

    def narrowed(self, report: Report) -> Report:
        """Give a report that came from elsewhere as this view gives its own."""
        return self._warned(report.only(self._only))

    def estimate_summary(self, months: str) -> Report:
        """Give all of an estimate's tables in brief."""
        from commands.reports.estimates.summary import summary

        return self.narrowed(summary(self._outlook(months), self._only, self._presentation.width))

    def beancount(self, **arguments: Any) -> tuple[bytes, list[str]]:
        """Give `journal` as a Beancount file, and its warnings."""
        from commands.reports.journal.report import beancount, notes_of

        journal = self._journal(**arguments)
        entries = journal.entries(arguments.get("since"))
        text = "".join(f"{line}\n" for line in beancount(self._snapshot, entries))
        return text.encode(), [*self._warnings, *journal.remarks(), *notes_of(journal, entries)]

    def invoice_pdf(
        self, number: int, dated: str | None = None, font: str | None = None
    ) -> tuple[bytes, list[str]]:
        """Give one of `invoices` as a PDF, and its warnings."""
        from commands.reports.billing.invoices import chosen
        from commands.reports.billing.papers import invoice_pdf
        from commands.writers.documents.fonts import Fonts

        invoice = chosen(self._snapshot, number, self._only, span_of(dated))[0]
        font_path = Path(font) if font else None
        data, warnings = invoice_pdf(self._snapshot, invoice, Fonts(font_path))
        return data, [*self._warnings, *warnings]

"""Numbered invoices and evidence, as one viewer may see them."""

import io
import zipfile
from dataclasses import replace

from commands.reports.audit.evidence.packing import Scope, evidence_of, pack
from commands.reports.billing.invoices import chosen, invoice_lines, invoice_list
from commands.reports.billing.papers import file_name, invoice_pdf
from commands.reports.billing.register import Register
from commands.reports.billing.wording import Heading, heading_of
from commands.web.auth.access import Access
from commands.web.refusals import Refusal
from commands.web.views.cache import SharedReports
from commands.writers.documents.fonts import Fonts
from commands.writers.report import Report
from commands.writers.tables.formats import render
from ledger.aggregates.invoice import Invoice
from ledger.calendar import Span
from ledger.errors import LedgerError
from ledger.lookup import ALWAYS
from ledger.messages import Message
from ledger.store.snapshot import Snapshot


class BillingView:
    """An invoice and a pack are made to be sent to their participant, so it sees them whole."""

    def __init__(self, shared: SharedReports, access: Access) -> None:
        self._snapshot = shared.snapshot
        self._cached = shared.cached
        self._access = access

    def invoices(self, participant: str | None = None, dated: Span = ALWAYS) -> Report:
        """List the invoices that may be seen. `participant` is one that the view has named."""
        participants = [participant] if participant else sorted(self._access.own)
        report = self._cached(_listed, tuple(participants), dated)
        if self._access.whole:
            return report
        return replace(report, warnings=())  # the months' errors may tell of others' facts

    def invoice(self, number: int) -> Invoice:
        found = self._snapshot.aggregate(Invoice, str(number))
        if found is None or not self._access.sees(found.participant):
            cause = "there is no such invoice at this batch, or this token may not see it"
            raise Refusal(404, Message("not_found", cause))
        return found

    def heading(self, number: int) -> Heading:
        return heading_of(self._snapshot, self.invoice(number))

    def lines(self, number: int) -> Report:
        return invoice_lines(self._snapshot, self.invoice(number))

    def pdf(self, number: int) -> tuple[bytes, list[str]]:
        """Give an invoice's PDF, with a warning for any text that it could not print."""
        invoice = self.invoice(number)
        try:
            fonts = Fonts()
        except LedgerError as error:
            raise Refusal(501, error.message) from None
        return invoice_pdf(self._snapshot, invoice, fonts)

    def papers(self, participant: str | None, dated: Span) -> bytes:
        """Give a zip of each invoice's PDF and workbook."""
        buffer = io.BytesIO()
        doubts = []
        with zipfile.ZipFile(buffer, "w") as archive:
            for row in self.invoices(participant, dated):
                number = row["number"]
                name = file_name(self.invoice(number))
                paper, warnings = self.pdf(number)
                archive.writestr(f"{name}.pdf", paper)
                archive.writestr(f"{name}.xlsx", render(self.lines(number), "xlsx"))
                doubts += warnings
            if doubts:
                archive.writestr("warnings.txt", "\n".join(doubts))
        return buffer.getvalue()

    def unbilled(self, month: str) -> list[int]:
        """Give the month's versions that wait to be billed, if only for one cancelled invoice."""
        register = Register(self._snapshot)
        versions = {version.version for version in register.unbilled() if version.month == month}
        for invoice, lines in register.freed():
            if self._access.sees(invoice.participant):
                versions.update(line.version for line in lines if line.month == month)
        return sorted(versions)

    def evidence(self, month: str, participant: str, scope: Scope) -> bytes:
        return pack(evidence_of(self._snapshot, month, participant, scope))


def _listed(snapshot: Snapshot, participants: tuple[str, ...], dated: Span) -> Report:
    return invoice_list(snapshot, chosen(snapshot, None, participants, dated), participants)

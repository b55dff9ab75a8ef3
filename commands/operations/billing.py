"""Invoices, and entries for a general ledger."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Unpack

from commands.operations.base import LedgerBase, ViewBase
from commands.operations.declaring import About, Form, Route, Task, operation
from commands.operations.parameters import (
    SPAN,
    AnyPath,
    Day,
    InvoiceDate,
    Participant,
    Write,
    as_date,
    check_span,
    day_about,
    span_of,
)

if TYPE_CHECKING:
    from commands.reports.billing.journal import Journal
    from commands.writers.report import Report

Due = Annotated[
    Day,
    day_about(
        "When payment is due. Default: by the setting payment_days, else 30 days.",
        label="Due date",
        hint="If left blank: by the setting payment_days, else in 30 days.",
    ),
]
Issuer = Annotated[
    str | None,
    About(
        "Who the invoices are from. Default: the setting issuer.",
        "NAME",
        label="From",
        hint="Who issues them. If left blank: the setting issuer.",
    ),
]
InvoiceMonths = Annotated[
    str, About("The month, period or range of the invoice dates.", "MONTHS", is_range=True)
]
Number = Annotated[int | None, About("Show this invoice's lines.", "NUMBER")]
Dated = Annotated[str | None, About("Only those dated in a month or period.", "MONTH", check_span)]
Folder = Annotated[AnyPath | None, About("A folder, for a PDF and a workbook of each.", "FOLDER")]
Font = Annotated[AnyPath | None, About("A TrueType font, for letters that a PDF would lack.", "FILE")]
Booked = Annotated[
    str | None, SPAN._replace(help="A month, a period or a range. Default: all that are closed.")
]
Accrue = Annotated[bool, About("Book the estimate of months not yet issued, and reverse it.")]
Books = Annotated[
    Literal["iso", "participant"] | None,
    About("Whose books. Default: participant in one company's ledger, else iso."),
]


class BillingWrites(LedgerBase):
    @operation(
        "bill",
        Task.CLOSE,
        rank=6,
        examples=["bill --dry-run", "bill --date 2021-07-08"],
        form=Form(
            "Issue invoices",
            "Issue the invoices",
            "Each participant gets one numbered invoice, for every issued version that is not yet billed.",
        ),
    )
    def bill(
        self, *, date: InvoiceDate = None, due: Due = None, issuer: Issuer = None, **write: Unpack[Write]
    ) -> "Report":
        """Issue numbered invoices for every version not yet billed.

        An invoice cannot be withdrawn, so try `dry_run` first. `invoices` then writes the PDFs.
        """
        from commands.actions.billing import bill

        return bill(self._store, self._stamp(write), as_date(date), as_date(due), issuer)


class BillingReports(ViewBase):
    @operation(
        "invoices",
        Task.CLOSE,
        examples=["invoices", "invoices 17", "invoices --dated 2021-07 --output outbox/"],
    )
    def invoices(
        self, number: Number = None, *, dated: Dated = None, output: Folder = None, font: Font = None
    ) -> "Report":
        """List numbered invoices, or show one.

        With `output`, it writes a PDF and a workbook for each into that folder.
        """
        from commands.reports.billing.invoices import chosen, invoice_lines, invoice_list

        found = chosen(self._snapshot, number, self._only, span_of(dated))
        if output is not None:
            from commands.reports.billing.papers import write_invoices

            font_path = Path(font) if font else None
            return write_invoices(self._snapshot, found, Path(output), font_path)
        if number is None:
            return invoice_list(self._snapshot, found, self._only)
        return invoice_lines(self._snapshot, found[0])

    @operation("invoice", Task.CLOSE, examples=["invoice 2021-11 CITY"])
    def invoice(self, invoice_month: InvoiceMonths, participant: Participant) -> "Report":
        """Show a participant's lines of the versions dated in a month.

        A resettled month comes as its changes. For the numbered invoices that `bill` issues, see `invoices`.
        """
        from commands.reports.billing.invoice import invoice
        from commands.reports.common.joining import over_months
        from commands.reports.common.ranges import months_named

        months = months_named(invoice_month)
        return over_months(months, lambda month: invoice(self._snapshot, month, participant))

    @operation(
        "journal",
        Task.COMPANY,
        rank=5,
        examples=["journal --format csv", "journal 2021-06 --format beancount", "journal 2026-12 --accrue"],
        route=Route("/journal/{months}", "commands.reports.billing.journal:FIELDS"),
    )
    def journal(self, month: Booked = None, *, accrue: Accrue = False, books: Books = None) -> "Report":
        """Give versions, or accruals, as entries for your books.

        Each entry balances. Facts of kind gl_account name your own chart of accounts.
        """
        return self._journal(month, accrue=accrue, books=books).report()

    def _journal(self, month: Booked = None, *, accrue: Accrue = False, books: Books = None) -> "Journal":
        from commands.reports.billing.journal import Journal

        journal = Journal(self._snapshot, books, self._only)
        if accrue:
            return journal.with_accruals(span_of(month))
        return journal.with_issued(span_of(month))

"""Invoices, the cash that pays them, and entries for a general ledger."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Unpack

from commands.operations.base import LedgerBase, ViewBase
from commands.operations.declaring import About, Access, Form, Route, Task, operation
from commands.operations.parameters import (
    MONTH,
    SPAN,
    AnyPath,
    Day,
    InvoiceDate,
    Participant,
    Write,
    as_date,
    check_span,
    day_about,
    parse_day,
    span_of,
)
from ledger.errors import UsageError
from ledger.messages import Argument, Message

if TYPE_CHECKING:
    from commands.reports.journal.journal import Journal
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
    About("Whose books. Default: those posted, else participant in one company's ledger, else iso."),
]
EntryDate = Annotated[
    Day,
    day_about(
        "The date of entries that put right what is posted. Default: today.",
        label="Date of corrections",
        hint="For entries that put right what is posted. Today, if left blank.",
    ),
]
Since = Annotated[int | None, About("Only the entries that were posted after this batch.", "BATCH")]
Cancel = Annotated[
    int | None,
    About(
        "Cancel this invoice by a note, and leave its lines to be billed again.",
        "NUMBER",
        label="Or cancel this invoice",
        hint="Its number. A note is set against it, and its lines wait to be billed again.",
        place="more",
    ),
]
Elsewhere = Annotated[
    bool,
    About(
        "Issue nothing, and mark what waits as billed outside the ledger.",
        label="Or mark what waits as billed elsewhere",
        hint="No invoice is issued.",
        place="more",
    ),
]
Through = Annotated[
    str | None,
    MONTH._replace(
        help="With `elsewhere`, only the months up to this one.",
        label="Billed elsewhere through",
        hint="Every month, if left blank.",
        place="more",
    ),
]
On = Annotated[Day, day_about("The day. Default: today.")]
ByWhat = Annotated[
    Literal["invoice", "participant"], About("A row for each invoice, or each participant's ageing.")
]
Every = Annotated[bool, About("List what is paid or cancelled too.", flag="--all")]


def _refuse_beside(name: str, **others: object) -> None:
    for other, value in others.items():
        if value not in (None, False, ""):
            cause = (Argument(name), " and ", Argument(other), " do not go together")
            raise UsageError(Message("conflicting_arguments", *cause))


class BillingWrites(LedgerBase):
    @operation(
        "bill",
        Task.CLOSE,
        rank=6,
        examples=["bill --dry-run", "bill --date 2021-07-08", "bill --cancel 17", "bill --elsewhere"],
        form=Form(
            "Issue invoices",
            "Issue the invoices",
            "Each participant gets one numbered invoice, for every issued version that is not yet billed.",
        ),
    )
    def bill(
        self,
        *,
        date: InvoiceDate = None,
        due: Due = None,
        issuer: Issuer = None,
        cancel: Cancel = None,
        elsewhere: Elsewhere = False,
        through: Through = None,
        **write: Unpack[Write],
    ) -> "Report":
        """Issue numbered invoices for every version not yet billed.

        An invoice never changes, and only a note can cancel it, so try `dry_run` first. `invoices` then
        writes the PDFs.
        """
        from commands.actions import billing

        stamp = self._stamp(write)
        if through and not elsewhere:
            raise UsageError(
                Message("conflicting_arguments", Argument("through"), " needs ", Argument("elsewhere"))
            )
        if cancel is not None:
            _refuse_beside("cancel", elsewhere=elsewhere, due=due, issuer=issuer)
            return billing.cancel_invoice(self._store, cancel, stamp, as_date(date))
        if elsewhere:
            _refuse_beside("elsewhere", date=date, due=due, issuer=issuer)
            return billing.bill_elsewhere(self._store, stamp, through)
        return billing.bill(self._store, stamp, as_date(date), as_date(due), issuer)

    @operation(
        "journal --post",
        Task.COMPANY,
        examples=["journal --post"],
        form=Form(
            "Post the journal",
            "Post the entries",
            "The entries that are not yet posted are recorded, and then never change.",
            path="journal/post",
        ),
    )
    def post_journal(
        self,
        month: Booked = None,
        *,
        accrue: Accrue = False,
        books: Books = None,
        date: EntryDate = None,
        **write: Unpack[Write],
    ) -> "Report":
        """Record the journal's drafts as one batch. Any later difference is a new entry."""
        from commands.actions.posting import post_journal

        as_iso = None if books is None else books == "iso"
        return post_journal(
            self._store, month, self._stamp(write), as_date(date), accrue=accrue, as_iso=as_iso
        )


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
        "receivables",
        Task.CLOSE,
        examples=["receivables", "receivables --on 2021-08-31 --by participant"],
        route=Route("/receivables", "commands.reports.cash.receivables:FIELDS", Access.OWN_ROWS, today="on"),
    )
    def receivables(self, *, on: On = None, by: ByWhat = "invoice", every: Every = False) -> "Report":
        """Show what is invoiced and not yet paid.

        Facts of kind remittance record the cash. In one company's ledger, this is what the company owes.
        """
        from commands.reports.cash.receivables import receivables

        day = as_date(on) or self._day()
        return receivables(self._snapshot, day, self._only, by_participant=by == "participant", every=every)

    @operation(
        "journal",
        Task.COMPANY,
        rank=5,
        examples=[
            "journal --format csv",
            "journal --post",
            "journal --since 12 --format beancount",
            "journal 2026-12 --accrue --post",
        ],
        route=Route("/journal/{months}", "commands.reports.journal.report:FIELDS", today="date"),
    )
    def journal(
        self,
        month: Booked = None,
        *,
        accrue: Accrue = False,
        books: Books = None,
        date: EntryDate = None,
        since: Since = None,
    ) -> "Report":
        """Give versions, deals, cash or accruals as entries for your books.

        Each entry balances, and is a draft until it is posted. Facts of kind gl_account name your own chart
        of accounts.
        """
        from commands.reports.journal.report import journal_report

        return journal_report(self._journal(month, accrue=accrue, books=books, date=date, since=since), since)

    def _journal(
        self,
        month: Booked = None,
        *,
        accrue: Accrue = False,
        books: Books = None,
        date: EntryDate = None,
        since: Since = None,
    ) -> "Journal":
        from commands.reports.journal.journal import Journal

        if since is not None and not 0 <= since <= self.batch:
            cause = f" {since}: the last batch is {self.batch}, and 0 stands for the start"
            raise UsageError(Message("not_found", Argument("since"), cause))
        day = as_date(parse_day(date, "date")) or self._day()
        journal = Journal(self._snapshot, span_of(month), day, books, self._only)
        return journal.with_accruals() if accrue else journal.with_issued()

    def _day(self) -> datetime.date:
        """Give today or, in a view of the past, the day of its batch."""
        from commands.reports.checks.standing import day_of_batch

        return self._today or day_of_batch(self._snapshot)

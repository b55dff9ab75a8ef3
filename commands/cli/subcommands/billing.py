"""Commands that issue numbered invoices, and write them out."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import DateOption, Question, Write
from ledger.messages import Message


@command("bill", "bill --dry-run", "bill --date 2021-07-08")
def bill(
    *,
    date: DateOption = None,
    due: Annotated[
        str | None,
        Option(
            metavar="DATE", help="When payment is due. Default: by the setting payment_days, else 30 days."
        ),
    ] = None,
    issuer: Annotated[
        str | None, Option(metavar="NAME", help="Who the invoices are from. Default: the setting issuer.")
    ] = None,
    write: Write,
) -> None:
    """Issue numbered invoices for every version not yet billed.

    An invoice cannot be withdrawn, so try --dry-run first. invoices then writes the PDFs.
    """
    from commands.actions.billing import bill
    from commands.reports.common import arguments

    day, payable = arguments.day(date, "date"), arguments.day(due, "due")
    with write.store() as store:
        write.show(bill(store, write.stamp(), day, payable, issuer))


@command("invoices", "invoices", "invoices 17", "invoices --dated 2021-07 --output outbox/")
def invoices(
    number: Annotated[int | None, Argument(metavar="[NUMBER]", help="Show this invoice's lines.")] = None,
    *,
    dated: Annotated[
        str | None, Option(metavar="MONTH", help="Only those dated in a month or period.")
    ] = None,
    font: Annotated[
        Path | None, Option(metavar="FILE", help="A TrueType font, for letters that a PDF would lack.")
    ] = None,
    question: Question,
) -> None:
    """List numbered invoices, or show one.

    --output FOLDER writes a PDF and a workbook for each. With a number, --output FILE.pdf writes that PDF.
    """
    from commands.cli.printing import emit
    from commands.reports.billing.invoices import chosen, invoice_lines, invoice_list
    from commands.reports.common import arguments
    from commands.writers.tables.terminal import warn
    from ledger.errors import UsageError
    from ledger.store.location import refuse_as_output

    months, target = arguments.span(dated), question.output
    is_pdf = target is not None and target.suffix.lower() == ".pdf"
    is_folder = target is not None and (target.is_dir() or not (question.format or _names_a_file(target)))
    if is_pdf and number is None:
        raise UsageError(
            Message("missing_argument", "a PDF holds one invoice: give its number, or a folder for --output")
        )
    if is_folder or is_pdf:
        refuse_as_output(question.location(), target)
        question.output = None
    with question.opened() as v:
        found = chosen(v.snapshot, number, v.participants, months)
        if target and is_folder:
            from commands.reports.billing.papers import write_invoices

            v.show(write_invoices(v.snapshot, found, target, font))
        elif is_pdf:
            from commands.reports.billing.papers import invoice_pdf
            from commands.writers.documents.fonts import Fonts

            data, warnings = invoice_pdf(v.snapshot, found[0], Fonts(font))
            warn(warnings)
            emit(data, target)
        elif number is None:
            v.show(invoice_list(v.snapshot, found, v.participants))
        else:
            v.show(invoice_lines(v.snapshot, found[0]))


def _names_a_file(path: Path) -> bool:
    """A folder may have a dot in its name too, as 2021.07 has."""
    return path.suffix[1:].isalpha() or path.exists()

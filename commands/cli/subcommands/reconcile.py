"""Why does the ISO's bill differ?"""

from typing import Annotated

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import Files, MonthArgument, Question, VersionOption
from ledger.messages import Message, phrase


@command(
    "reconcile",
    "reconcile 2021-06 invoice.xlsx --output differences.xlsx",
    "reconcile 2021-06 invoice.xlsx --charges names.csv --remember --tolerance 0.05",
)
def reconcile(
    month: MonthArgument,
    file: Annotated[str, Argument(metavar="FILE", help="At least a charge and an amount on each line.")],
    *,
    charges: Annotated[str | None, Option(metavar="FILE", help="Columns invoice_charge and charge.")] = None,
    remember: Annotated[bool, Option("--remember", help="Record those names, for later invoices.")] = False,
    tolerance: Annotated[str, Option(metavar="DOLLARS", help="Pass over differences up to this.")] = "0",
    version: VersionOption = None,
    estimate: Annotated[
        bool, Option("--estimate", help="Assume what the statement lacks, as estimate does.")
    ] = False,
    files: Files,
    question: Question,
) -> None:
    """Compare an ISO invoice with the statement, and say why it differs.

    A workbook from --output has a sheet to send with a dispute. Exits with 1 if anything differs, is missing
    from the invoice, or is extra on it.
    """
    from dataclasses import replace

    from commands.actions.facts import import_files
    from commands.reports.common import arguments
    from commands.reports.reconcile.reconciling import reconcile
    from ledger.errors import UsageError
    from ledger.facts.books import ChargeName
    from ledger.store.batches import Stamp

    if remember and not charges:
        raise UsageError(Message("missing_argument", "--remember records the names in --charges FILE"))
    month, margin, names = (
        arguments.month(month),
        arguments.tolerance(tolerance),
        [charges] if charges else [],
    )
    with question.opened(files) as v:
        report = reconcile(
            *(v.snapshot, month, [file], files.options()),
            charges=names,
            tolerance=margin,
            version=version,
            participants=v.participants,
            estimate=estimate,
        )
        if remember:
            options = replace(files.options_for_others(), kind=ChargeName.kind.name)
            kept = import_files(v.store, names, Stamp(), options)
            report = replace(
                report, notes=[*report.notes, *(phrase("Charge names: ", note) for note in kept.notes)]
            )
        v.show(report)

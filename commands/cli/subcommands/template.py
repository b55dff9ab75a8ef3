"""Files to fill in."""

from typing import Annotated, Literal

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import OutputOption, Place
from commands.operations.declaring import Task
from ledger.messages import Message


@command(
    "template",
    Task.START,
    rank=2,
    examples=[
        "template --for lse --output start.xlsx",
        "template load_shift > load_shift.csv",
        "template --output facts.xlsx",
    ],
)
def template(
    kind: Annotated[
        str | None, Argument(metavar="[KIND]", help="Leave out for a workbook of every kind.")
    ] = None,
    *,
    user: Annotated[
        Literal["lse", "rip", "supplier", "iso"] | None,
        Option("--for", case_sensitive=False, help="A workbook with only this user's sheets."),
    ] = None,
    format: Annotated[Literal["csv", "json", "xlsx"] | None, Option("--format", help="Default: csv.")] = None,
    output: OutputOption = None,
    place: Place,  # unused, but scripts give every command --ledger
) -> None:
    """Give an example file to fill in."""
    from commands.cli.printing import check_destination, emit, format_for, show
    from commands.readers.importable import importable_kind, importable_kinds
    from commands.reports.facts import starters, templates
    from ledger.errors import LedgerError, UsageError

    chosen = format_for(format, output, default="csv" if kind else "xlsx")
    if user and (kind or chosen != "xlsx"):
        cause = "--for gives a workbook of several kinds: leave out KIND, and use --output FILE.xlsx"
        raise UsageError(Message("conflicting_arguments", cause))
    if output and output.is_file() and output.stat().st_size:
        cause = f"{output} already exists, and may have been filled in; choose another name"
        raise LedgerError(Message("would_overwrite", cause))
    check_destination(chosen, output)
    if user:
        emit(starters.starter_workbook(user), output)
    elif chosen == "xlsx":
        kinds = [importable_kind(kind)] if kind else list(importable_kinds().values())
        emit(templates.template_workbook(kinds), output)
    elif kind:
        show(templates.template(importable_kind(kind)), chosen, output)
    else:
        cause = f"only a workbook holds every kind; for {chosen}, name one of {', '.join(importable_kinds())}"
        raise UsageError(Message("missing_argument", cause))

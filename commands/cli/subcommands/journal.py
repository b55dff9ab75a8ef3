"""Entries for a general ledger."""

from dataclasses import dataclass
from typing import Annotated, Literal

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import Question

JournalFormat = Annotated[
    Literal["table", "csv", "json", "xlsx", "beancount"] | None, Option("--format", help="Default: table.")
]


@dataclass
class JournalQuestion(Question):
    format: JournalFormat = None  # type: ignore[assignment]


@command("journal", "journal --format csv", "journal 2021-06 --format beancount", "journal 2026-12 --accrue")
def journal(
    months: Annotated[
        str | None,
        Argument(metavar="[MONTHS]", help="A month, a period or a range. Default: all that are closed."),
    ] = None,
    *,
    accrue: Annotated[
        bool, Option("--accrue", help="Book the estimate of months not yet issued, and reverse it.")
    ] = False,
    books: Annotated[
        Literal["iso", "participant"] | None,
        Option(help="Whose books. Default: participant in one company's ledger, else iso."),
    ] = None,
    question: JournalQuestion,
) -> None:
    """Give versions, or accruals, as entries for your books.

    Each entry balances. Facts of kind gl_account name your own chart of accounts.
    """
    from commands.cli.printing import emit
    from commands.reports.billing.journal import Journal
    from commands.reports.common import arguments
    from commands.writers.tables.terminal import warn

    span = arguments.span(months)
    suffix = question.output.suffix if question.output and not question.format else ""
    with question.opened() as v:
        made = Journal(v.snapshot, books, v.participants)
        made = made.with_accruals(span) if accrue else made.with_issued(span)
        if question.format == "beancount" or suffix in (".beancount", ".bean"):
            warn([*v.warnings, *made.remarks(), *made.notes])
            emit("".join(f"{line}\n" for line in made.beancount()).encode(), question.output)
        else:
            v.show(made.report())

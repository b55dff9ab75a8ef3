"""The commands that resettle, and that write invoices and journals in formats of their own."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from commands.cli.app import Call, command_for
from commands.cli.options import Question, Write
from commands.operations.api import Ledger, View
from commands.operations.declaring import About
from commands.operations.parameters import WRITING
from commands.writers.tables.terminal import warn
from ledger.errors import UsageError
from ledger.messages import Message


@command_for(Ledger.resettle)
def resettle(
    call: Call,
    *,
    every: Annotated[bool, Option("--all", help="Every closed month that has changed.")] = False,
    write: Write,
) -> None:
    """Issue the next version, and show the changes.

    Give a closed month, or --all. A month that has not changed gets no new version.
    """
    if every == ("month" in call.arguments):
        raise UsageError(Message("missing_argument", "resettle takes a month, or --all"))
    with write.opened(write.stamp()) as ledger:
        write.show(call.on(ledger))


@command_for(View.invoices, without=["output"])
def invoices(call: Call, question: Question) -> None:
    """List numbered invoices, or show one.

    --output FOLDER writes a PDF and a workbook for each. With a number, --output FILE.pdf writes that PDF.
    """
    from commands.cli.printing import emit
    from ledger.store.location import refuse_as_output

    target = question.output
    is_pdf = False
    is_folder = False
    if target is not None:
        is_pdf = target.suffix.lower() == ".pdf"
        is_folder = target.is_dir() or not (question.format or _names_a_file(target))
    if is_pdf and "number" not in call.arguments:
        cause = "a PDF holds one invoice: give its number, or a folder for --output"
        raise UsageError(Message("missing_argument", cause))
    if is_folder or is_pdf:
        refuse_as_output(question.location(), target)
        question.output = None
    with question.view() as view:
        if is_folder:
            question.show(call.on(view, output=target))
        elif is_pdf:
            data, warnings = view.invoice_pdf(**call.arguments)
            warn(warnings)
            emit(data, target)
        else:
            question.show(call.on(view))


def _names_a_file(path: Path) -> bool:
    """Say whether a path is meant for a file. A folder may have a dot too, as 2021.07 has."""
    return path.suffix[1:].isalpha() or path.exists()


JournalFormat = Annotated[
    Literal["table", "csv", "json", "xlsx", "beancount"] | None, About("Default: table.")
]


@dataclass(eq=False, repr=False)
class JournalQuestion(Question):
    """A report's options, with the journal's own formats."""

    format: JournalFormat = None  # type: ignore[assignment]


@command_for(View.journal, Ledger.post_journal)
def journal(
    call: Call,
    *,
    post: Annotated[bool, Option("--post", help="Record the drafts, which then never change.")] = False,
    question: JournalQuestion,
    write: Write,
) -> None:
    is_beancount = question.format == "beancount"
    if question.output and not question.format:
        is_beancount = question.output.suffix in (".beancount", ".bean")
    if post:
        _post(call, question, write, is_beancount=is_beancount)
        return
    for name in WRITING:
        if getattr(write, name):
            raise UsageError(Message("conflicting_arguments", f"--{name.replace('_', '-')} goes with --post"))
    _show_journal(call, question, is_beancount=is_beancount)


def _post(call: Call, question: JournalQuestion, write: Write, *, is_beancount: bool) -> None:
    narrowing = (question.as_of, call.arguments.get("since"))
    if question.what_if or question.participant or narrowing != (None, None):
        cause = "--post takes the whole ledger as it stands: not --with, --as-of, --participant or --since"
        raise UsageError(Message("conflicting_arguments", cause))
    if is_beancount:
        cause = "--post gives a table: post first, and then write what is posted with --since BATCH"
        raise UsageError(Message("conflicting_arguments", cause))
    with question.view() as view:
        question.show(call.on(view.ledger(write.stamp()), call.operations[1]))


def _show_journal(call: Call, question: JournalQuestion, *, is_beancount: bool) -> None:
    from commands.cli.printing import emit

    with question.view() as view:
        if is_beancount:
            data, warnings = view.beancount(**call.arguments)
            warn(warnings)
            emit(data, question.output)
        else:
            question.show(call.on(view))

"""The commands by which a company checks its bill."""

from dataclasses import replace
from typing import Annotated

from typer import Argument, Option

from commands.cli.app import Call, command_for
from commands.cli.options import Question, Tree
from commands.operations.api import View
from commands.operations.estimates import Table
from ledger.errors import UsageError
from ledger.messages import Message, phrase

Who = Annotated[str | None, Argument(metavar="PARTICIPANT", help="A participant's id, like CITY.")]


@command_for(View.explain, without=["participant"])
def explain(call: Call, who: Who = None, *, tree: Tree, question: Question) -> None:
    participant = question.sole_participant(who)
    with question.view(tree) as view:
        question.show(call.on(view, participant=participant))


@command_for(View.invoice, without=["participant"])
def invoice(call: Call, who: Who = None, *, question: Question) -> None:
    participant = question.sole_participant(who)
    with question.view() as view:
        question.show(call.on(view, participant=participant))


@command_for(View.estimate, View.explain_estimate)
def estimate(
    call: Call,
    *,
    show: Annotated[
        Table | None, Option(help="One table. Default: a summary of all on the terminal, else the lines.")
    ] = None,
    explain: Annotated[bool, Option("--explain", help="Show each line down to its assumptions.")] = False,
    tree: Tree,
    question: Question,
) -> None:
    if explain and show:
        raise UsageError(Message("conflicting_arguments", "--explain and --show do not go together"))
    if not explain and (call.arguments.get("charge") or tree.is_given()):
        raise UsageError(Message("conflicting_arguments", "--charge, --full and --depth go with --explain"))
    with question.view(tree) as view:
        if explain:
            question.show(view.explain_estimate(**call.arguments))
        elif not show and question.is_table():
            question.show(view.estimate_summary(call.arguments["months"]))
        else:
            question.show(call.on(view, show=show or "lines"))


@command_for(View.reconcile)
def reconcile(
    call: Call,
    *,
    remember: Annotated[
        bool, Option("--remember", help="Record the names in --charges, for later invoices.")
    ] = False,
    question: Question,
) -> None:
    from ledger.facts.books import ChargeName
    from ledger.store.batches import Stamp

    charges = call.arguments.get("charges", "")
    if remember and not charges:
        raise UsageError(Message("missing_argument", "--remember records the names in --charges FILE"))
    with question.view(has_own_files=True) as view:
        report = call.on(view, options=question.options())
        if remember:
            options = replace(question.options_for_others(), kind=ChargeName.kind.name)
            kept = view.ledger(Stamp()).import_files(charges, options=options)
            notes = [phrase("Charge names: ", note) for note in kept.notes]
            report = replace(report, notes=[*report.notes, *notes])
        question.show(report)

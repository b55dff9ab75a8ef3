"""The command that an operation gets unless one is written by hand."""

from typing import Annotated

from typer import Option

from commands.cli.app import Call, Command
from commands.cli.options import Files, Output, Question, Tree, Write
from commands.operations.catalog import every_operation, is_report
from commands.operations.declaring import Operation
from commands.operations.parameters import WRITING
from ledger.errors import UsageError
from ledger.messages import Message, Using

RecordOption = Annotated[bool, Option("--record", help="Record the result as one batch.")]


def regular_command(operation: Operation) -> Command:
    """Make an operation's command.

    A write that is declared as a report's words and --record becomes part of that report's command.
    """
    if is_report(operation):
        has_trees = "explain" in operation.parameters
        for other in every_operation().values():
            if other.command == f"{operation.command} --record":
                return Command.of([operation, other], _report_or_record, has_trees=has_trees)
        return Command.of([operation], _report, has_trees=has_trees)
    if not operation.is_write:
        return Command.of([operation], _upkeep)
    if operation.reads_files:
        return Command.of([operation], _write_from_files)
    return Command.of([operation], _write)


def _report(call: Call, tree: Tree, question: Question) -> None:
    tree.require_explained(call.arguments.get("explain", False))
    has_own_files = call.operations[0].reads_files
    with question.view(tree, has_own_files=has_own_files) as view:
        options = question.options() if has_own_files else None
        question.show(call.on(view, options=options))


def _report_or_record(
    call: Call, tree: Tree, question: Question, write: Write, record: RecordOption = False
) -> None:
    report, recording = call.operations
    tree.require_explained(call.arguments.get("explain", False))
    options = question.options() if report.reads_files else None
    if not record:
        _refuse_options_of_recording(call, write)
        with question.view(tree) as view:
            question.show(call.on(view, options=options))
        return
    if question.what_if or question.as_of is not None:
        cause = "--record works from the ledger as it stands, so not with --with or --as-of"
        raise UsageError(Message("conflicting_arguments", cause))
    arguments = _of_one_month(call)
    stamp = write.stamp()
    if call.arguments.get("correct"):  # before any file is read, which can take minutes
        from commands.actions.pipeline.writes import require_reason

        require_reason(stamp, Using(correct=True))
    with question.view(tree) as view:
        recorded = call.on(view.ledger(stamp), recording, options=options, **arguments)
        question.show(view.narrowed(recorded))


def _refuse_options_of_recording(call: Call, write: Write) -> None:
    report, recording = call.operations
    own = [each for each in recording.parameters.values() if each.name not in report.parameters]
    stray = [each.flag for each in own if call.arguments.get(each.name)]
    stray += [f"--{name.replace('_', '-')}" for name in WRITING if getattr(write, name)]
    if stray:
        raise UsageError(Message("conflicting_arguments", f"{stray[0]} goes with --record"))


def _of_one_month(call: Call) -> dict[str, str]:
    """Give the one month to record, where the report takes several."""
    from commands.reports.common.ranges import months_named

    parameter = call.operations[0].range
    if parameter is None:
        return {}
    months = months_named(call.arguments[parameter.name])
    months.refuse_over_several(record=True)
    return {parameter.name: months.each[0]}


def _write(call: Call, write: Write) -> None:
    with write.opened(write.stamp()) as ledger:
        write.show(call.on(ledger))


def _write_from_files(call: Call, write: Write, files: Files) -> None:
    options = files.options()
    with write.opened(write.stamp()) as ledger:
        write.show(call.on(ledger, options=options))


def _upkeep(call: Call, output: Output) -> None:
    with output.opened() as ledger:
        output.show(call.on(ledger))

"""The commands that start a ledger, and that show how its files were read."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from commands.cli.app import Call, command, command_for
from commands.cli.options import Place, Write
from commands.operations.api import Ledger, View
from commands.operations.declaring import Task
from commands.operations.parameters import AsOf, span_of
from ledger.errors import UsageError
from ledger.messages import Message

DemoFolder = Annotated[Path, Argument(metavar="[FOLDER]", help="Where to leave the example's files.")]


@command("demo", Task.START, rank=1, examples=["demo"])
def demo(folder: DemoFolder = Path("icap-demo")) -> None:
    """Walk through an example ledger."""
    from commands.cli.demo.story import tell
    from commands.cli.running import run

    tell(folder, run)


@command_for(View.published, Ledger.record_published)
def published(
    call: Call,
    *,
    record: Annotated[bool, Option("--record", help="Record those that the ledger lacks.")] = False,
    as_of: AsOf = None,
    write: Write,
) -> None:
    from commands.reports.market.published import published

    if record and as_of is not None:
        cause = "--record works from the ledger as it stands, so not with --as-of"
        raise UsageError(Message("conflicting_arguments", cause))
    if not record and (write.reason or write.actor or write.recorded_at or write.dry_run):
        cause = "--reason, --actor, --recorded-at and --dry-run go with --record"
        raise UsageError(Message("conflicting_arguments", cause))
    with write.opened(write.stamp()) as ledger:
        if record:
            write.show(ledger.record_published(**call.arguments))
        elif as_of is None and not ledger.exists():
            write.show(published(None, span_of(call.arguments.get("months"))))
        else:
            write.show(call.on(ledger.view(as_of)))


@command_for(View.recipe)
def recipe(
    call: Call,
    *,
    output: Annotated[Path | None, Option("--output", "-o", help="Write to this file.")] = None,
    place: Place,
) -> None:
    from commands.cli.printing import emit
    from ledger.store.location import refuse_as_output

    if str(output) == "-":
        output = None
    refuse_as_output(place.location(), output)
    with place.opened() as ledger:
        emit(call.on(ledger.view()).encode(), output)

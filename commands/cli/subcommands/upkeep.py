"""The commands that back a ledger up, and that feed other programs."""

import sys
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Annotated

from typer import Option

from commands.cli.app import Call, command_for
from commands.cli.options import Output, Place
from commands.operations.api import Ledger
from commands.operations.upkeep import Follow
from ledger.messages import Message


def _until_interrupted(follow: bool) -> AbstractContextManager[None]:
    """Let Ctrl+C end a command that follows, since that is no failure."""
    return suppress(KeyboardInterrupt) if follow else nullcontext()


@command_for(Ledger.export)
def export(call: Call, out: Output) -> None:
    if call.arguments["path"] == "-" and "key" not in call.arguments:
        from commands.actions.backup import export

        with out.store() as store:
            export(store, None)
        return
    with out.opened() as ledger:
        out.show(call.on(ledger))


@command_for(Ledger.events)
def events(
    *,
    after: Annotated[
        int, Option(metavar="BATCH", min=0, help="The last batch that you have; 0 gives them all.")
    ] = 0,
    follow: Follow = False,
    place: Place,
) -> None:
    """Give what was recorded after a batch, as JSON Lines.

    Each batch ends with a record of type batch.
    """
    from commands.cli.printing import emit
    from commands.reports.facts.feed import feed, json_lines
    from commands.writers.tables.terminal import warn

    with place.store() as store, _until_interrupted(follow):
        for records in feed(store, after, follow=follow, warn=warn):
            emit(json_lines(records), None)


@command_for(Ledger.sync)
def sync(call: Call, *, follow: Follow = False, out: Output) -> None:
    from commands.actions.sync.running import sync
    from commands.writers.tables.terminal import inert, warn
    from ledger.errors import UsageError
    from ledger.store.location import is_own_file

    target = call.arguments["target"]
    rebuild = call.arguments["rebuild"]
    if is_own_file(target, out.output):
        cause = f"{out.output} is the database to be filled; choose another file for --output"
        raise UsageError(Message("would_overwrite", cause))
    if follow and (out.output or out.format):
        cause = "--follow gives no report, so it takes neither --format nor --output"
        raise UsageError(Message("conflicting_arguments", cause))
    with out.store() as store, _until_interrupted(follow):
        for report in sync(store, target, rebuild=rebuild, follow=follow, warn=warn if follow else None):
            if follow:
                warn(report.warnings)
                print(inert(" ".join(report.notes)), file=sys.stderr, flush=True)
            else:
                out.show(report)

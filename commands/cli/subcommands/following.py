"""Commands that feed other programs."""

import sys
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Annotated

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import Output, Place
from ledger.messages import Message

FollowOption = Annotated[bool, Option("--follow", help="Go on with each new batch, until Ctrl+C.")]


def _until_interrupted(follow: bool) -> AbstractContextManager[None]:
    """Ctrl+C is how following ends, and so no failure."""
    return suppress(KeyboardInterrupt) if follow else nullcontext()


@command("events", "events --after 12", "events --after 12 --follow")
def events(
    *,
    after: Annotated[
        int, Option(metavar="BATCH", min=0, help="The last batch that you have; 0 gives them all.")
    ] = 0,
    follow: FollowOption = False,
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


@command("sync", "sync tables.db", "sync postgresql://analyst@localhost/reports --follow")
def sync(
    target: Annotated[str, Argument(metavar="PATH|URL", help="A SQLite file or a PostgreSQL URL.")],
    *,
    follow: FollowOption = False,
    rebuild: Annotated[bool, Option("--rebuild", help="Empty the tables, and fill them again.")] = False,
    out: Output,
) -> None:
    """Keep plain SQL tables up to date, for Excel or Power BI.

    It goes on from where it stopped, even after a kill.
    """
    from commands.actions.sync.running import sync
    from commands.writers.tables.terminal import inert, warn
    from ledger.errors import UsageError
    from ledger.store.location import is_own_file

    if is_own_file(target, out.output):
        raise UsageError(
            Message(
                "would_overwrite",
                f"{out.output} is the database to be filled; choose another file for --output",
            )
        )
    if follow and (out.output or out.format):
        raise UsageError(
            Message(
                "conflicting_arguments", "--follow gives no report, so it takes neither --format nor --output"
            )
        )
    with out.store() as store, _until_interrupted(follow):
        for report in sync(store, target, rebuild=rebuild, follow=follow, warn=warn if follow else None):
            if follow:
                warn(report.warnings)
                print(inert(" ".join(report.notes)), file=sys.stderr, flush=True)
            else:
                out.show(report)

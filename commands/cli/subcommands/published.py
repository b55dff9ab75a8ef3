"""The public figures that ship with the product."""

from typing import Annotated

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import AsOfOption, Write
from ledger.messages import Message


@command("published", "published 2026-winter", "published 2026-05..2027-04 --record")
def published(
    months: Annotated[
        str | None, Argument(metavar="[MONTHS]", help="A month, a period or a range. Default: all.")
    ] = None,
    *,
    record: Annotated[bool, Option("--record", help="Record those that the ledger lacks.")] = False,
    as_of: AsOfOption = None,
    write: Write,
) -> None:
    """List the public figures that ship, with their sources.

    They are auction prices, the IRM and LCRs, requirements, price factors and FERC's interest rates. None is
    used until it is recorded. --record fills blanks, never replaces a figure, and can start a ledger.
    """
    from commands.actions.results import record_published
    from commands.reports.common import arguments
    from commands.reports.market.published import published
    from ledger.errors import UsageError

    span, when = arguments.span(months), arguments.as_of(as_of)
    if record and when is not None:
        raise UsageError(
            Message(
                "conflicting_arguments", "--record works from the ledger as it stands, so not with --as-of"
            )
        )
    if not record and (write.reason or write.actor or write.recorded_at or write.dry_run):
        raise UsageError(
            Message(
                "conflicting_arguments", "--reason, --actor, --recorded-at and --dry-run go with --record"
            )
        )
    with write.store() as store:
        if record:
            write.show(record_published(store, span, write.stamp()))
        elif when is None and not store.database.exists():
            write.show(published(None, span))
        else:
            write.show(published(store.snapshot(when), span))

"""Checking months before they close."""

from typing import Annotated

from typer import Argument

from commands.cli.app import command
from commands.cli.options import Question, VersionOption


@command("check", "check 2021-06", "check 2021-summer --format csv", "check 2021-06 --version 1")
def check(
    months: Annotated[
        str, Argument(metavar="MONTHS", help="A month, a period or a range like 2021-05..2021-08.")
    ],
    *,
    version: VersionOption = None,
    question: Question,
) -> None:
    """List what looks wrong, and the dollars at stake.

    Errors come first, then warnings and notes, each with the largest first. The exit status is 1 if there is
    an error. With --version, it lists what stood when that version was issued, and what was accepted.
    """
    from commands.reports.checks.report import check
    from commands.reports.common import arguments
    from ledger.calendar import day_of
    from ledger.store.batches import now

    span = arguments.span(months)
    with question.opened() as v:
        v.show(check(v.snapshot, span, version, v.participants, None if question.as_of else day_of(now())))

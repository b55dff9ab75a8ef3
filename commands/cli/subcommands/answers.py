"""Why is this figure what it is, why did it change, and why does the ISO's bill differ?"""

from typing import Annotated

from typer import Option

from commands.cli.app import command
from commands.cli.options import (
    DepthOption,
    FullOption,
    MonthArgument,
    ParticipantArgument,
    Question,
    VersionOption,
)

_POINT = "A version like v1, a batch, a date or a time."


@command("explain", "explain 2021-06 CITY --charge spot_purchase --location NYC")
def explain(
    month: MonthArgument,
    who: ParticipantArgument = None,
    *,
    charge: Annotated[str | None, Option(metavar="CHARGE", help="Only this charge.")] = None,
    location: Annotated[str | None, Option(metavar="LOCATION", help="Only this location.")] = None,
    ref: Annotated[str | None, Option(metavar="REF", help="Only this ref.")] = None,
    version: VersionOption = None,
    full: FullOption = False,
    depth: DepthOption = None,
    question: Question,
) -> None:
    """Show each line as a tree, down to the facts."""
    from commands.reports.common import arguments
    from commands.reports.explain.explain import explain
    from ledger import forms

    month, where = arguments.month(month), location and arguments.value(forms.LOCATION, location)
    who, detail = question.sole_participant(who), question.detail(full, depth)
    with question.opened() as v:
        v.show(
            explain(
                v.snapshot, month, who, charge=charge, location=where, ref=ref, version=version, detail=detail
            )
        )


@command("diff", "diff 2021-06 --from v1 --to v2")
def diff(
    month: MonthArgument,
    *,
    start: Annotated[
        str | None, Option("--from", metavar="POINT", help=f"{_POINT} Default: the last version.")
    ] = None,
    end: Annotated[str | None, Option("--to", metavar="POINT", help=f"{_POINT} Default: now.")] = None,
    question: Question,
) -> None:
    """Show changed lines, and the facts that moved them."""
    from commands.reports.common import arguments
    from commands.reports.explain.diff import diff

    month = arguments.month(month)
    with question.opened() as v:
        v.show(diff(v.store, v.snapshot, month, start, end))


@command("status", "status")
def status(question: Question) -> None:
    """Show each month as open, closed or stale.

    A closed month is stale when the facts now give other amounts than its last version.
    """
    from commands.reports.status import status
    from ledger.calendar import day_of
    from ledger.store.batches import now

    with question.opened() as v:
        v.show(status(v.snapshot, v.participants, today=None if question.as_of else day_of(now())))

"""Commands that issue statements, bill them, and prove them."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import (
    AsOfOption,
    DateOption,
    InterestOption,
    MonthArgument,
    Output,
    ParticipantArgument,
    Question,
    Write,
)
from ledger.messages import Message

MOST_AUDIT_PROCESSES = 2  # each holds a period's facts in memory
StrictOption = Annotated[
    bool | None,
    Option(
        "--strict/--no-strict",
        help="Refuse while check finds an error. Default: the setting strict.",
        show_default=False,
    ),
]
AcceptOption = Annotated[
    list[str] | None,
    Option(
        "--accept",
        metavar="FINDING",
        help="Let a finding stand, by its id or name; needs --reason. Repeatable.",
    ),
]


@command("close", "close 2021-06 --date 2021-07-08", "close 2021-06 --strict --accept oversale --reason TEXT")
def close(
    month: MonthArgument,
    *,
    date: DateOption = None,
    strict: StrictOption = None,
    accept: AcceptOption = None,
    write: Write,
) -> None:
    """Issue version 1 of a month's statement.

    A version and its date never change, so try --dry-run first. bill then makes the invoices.
    """
    from commands.actions.statements.closing import close
    from commands.actions.statements.strictness import Strictness
    from commands.reports.common import arguments

    month, day = arguments.month(month), arguments.day(date, "date")
    with write.store() as store:
        write.show(close(store, month, write.stamp(), day, Strictness(strict, accept or ())))


@command("resettle", "resettle 2021-06", "resettle --all --interest --date 2021-11-05")
def resettle(
    month: Annotated[str | None, Argument(metavar="[MONTH]", help="Like 2021-06.")] = None,
    *,
    every: Annotated[bool, Option("--all", help="Every closed month that has changed.")] = False,
    date: DateOption = None,
    interest: InterestOption = False,
    strict: StrictOption = None,
    accept: AcceptOption = None,
    write: Write,
) -> None:
    """Issue the next version, and show the changes.

    Give a closed month, or --all. A month that has not changed gets no new version.
    """
    from commands.actions.statements.closing import resettle
    from commands.actions.statements.strictness import Strictness
    from commands.reports.common import arguments
    from ledger.errors import UsageError

    if (month is None) != every:
        raise UsageError(Message("missing_argument", "resettle takes a month, or --all"))
    month, day = None if month is None else arguments.month(month), arguments.day(date, "date")
    with write.store() as store:
        write.show(
            resettle(
                store,
                month,
                write.stamp(),
                day,
                interest=interest,
                strictness=Strictness(strict, accept or ()),
            )
        )


@command("upgrade", "upgrade", "upgrade --from 2021-05 --dry-run")
def upgrade(
    *,
    start: Annotated[
        str | None,
        Option("--from", metavar="MONTH", help="The first month. Default: the one after the last closed."),
    ] = None,
    write: Write,
) -> None:
    """Move to the latest edition of the rules.

    It shows what would change in closed months. Issued versions keep their own edition.
    """
    from commands.actions.statements.upgrading import upgrade
    from commands.reports.common import arguments

    start = None if start is None else arguments.month(start)
    with write.store() as store:
        write.show(upgrade(store, start, write.stamp()))


@command("invoice", "invoice 2021-11 CITY")
def invoice(
    months: Annotated[
        str, Argument(metavar="MONTHS", help="The month, period or range of the invoice dates.")
    ],
    who: ParticipantArgument = None,
    *,
    question: Question,
) -> None:
    """Show a participant's lines of the versions dated in a month.

    A resettled month comes as its changes. For the numbered invoices that bill issues, see invoices.
    """
    from commands.reports.billing.invoice import invoice
    from commands.reports.common.joining import over_months
    from commands.reports.common.ranges import months_named

    wanted, who = months_named(months), question.sole_participant(who)
    with question.opened() as v:
        v.show(over_months(wanted, lambda month: invoice(v.snapshot, month, who)))


@command("audit", "audit", "audit --expect 3f5a09c1d2e4b6a7")
def audit(
    *,
    expect: Annotated[
        str | None, Option(metavar="HASH", help="An earlier head hash, to find in the chain.")
    ] = None,
    as_of: AsOfOption = None,
    out: Output,
) -> None:
    """Verify the hash chain and every issued version.

    Keep the head hash somewhere else: only --expect can show that the end of the log was cut off.
    """
    from commands.reports.audit.auditing import audit
    from commands.reports.common import arguments

    with out.store() as store:
        out.show(audit(store, expect, arguments.as_of(as_of), min(os.cpu_count() or 1, MOST_AUDIT_PROCESSES)))


@command("export", "export backup.jsonl", "export backup.jsonl --key issuer")
def export(
    file: Annotated[Path, Argument(metavar="FILE", help="The file to write; - is standard output.")],
    *,
    key: Annotated[
        Path | None, Option(metavar="FILE", help="Sign it with this private key, in FILE.sig.")
    ] = None,
    out: Output,
) -> None:
    """Write the whole log to a file, as a backup."""
    from commands.actions.backup import export

    with out.store() as store:
        if key:
            from commands.actions.signing import signed_export

            out.show(signed_export(store, file, key))
        elif str(file) == "-":
            export(store, None)
        else:
            out.show(export(store, file))


@command("restore", "restore backup.jsonl --ledger copy.db")
def restore(file: Annotated[Path, Argument(metavar="FILE", help="What export wrote.")], out: Output) -> None:
    """Fill an empty ledger from an export."""
    from commands.actions.backup import restore

    with out.store() as store:
        out.show(restore(store, file))

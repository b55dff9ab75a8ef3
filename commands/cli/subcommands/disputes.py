"""The dispute commands."""

import shlex
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from commands.cli.app import command, group
from commands.cli.options import DateOption, Files, InterestOption, Question, Write
from commands.cli.subcommands.issuing import AcceptOption, StrictOption
from ledger.messages import Message

if TYPE_CHECKING:
    from commands.actions.disputes.claiming import Corrections

disputes = group("dispute", "Raise a dispute, follow it, and decide it.")

IdArgument = Annotated[str, Argument(metavar="ID", help="The dispute's name, like D-1.")]
PathsArgument = Annotated[list[str] | None, Argument(metavar="[PATH...]", help="Files of corrected facts.")]
PartyOption = Annotated[
    list[str] | None, Option("--party", metavar="NAME", help="Another party; repeatable.")
]
OnOption = Annotated[str | None, Option("--on", metavar="DATE", help="The day it happened. Default: today.")]


@dataclass
class Proposing(Files):
    void: Annotated[list[str] | None, Option("--void", metavar="'KIND KEY'", help="A fact to retract.")] = (
        None
    )
    auction: Annotated[
        list[str] | None,
        Option(
            metavar="MONTH", help="Clear this spot auction again, on the offers in force when it is upheld."
        ),
    ] = None
    carry: Annotated[
        bool, Option("--carry", help="Take a shift's change into the later load reports that hold it.")
    ] = False

    def corrections(self, paths: list[str] | None) -> "Corrections":
        from commands.actions.disputes.claiming import Corrections
        from ledger.errors import UsageError

        try:
            voids = [shlex.split(void) for void in self.void or ()]
        except ValueError as error:
            raise UsageError(Message("bad_argument", f"--void: {error}")) from None
        return Corrections(paths or [], voids, self.auction or [], self.options(), self.carry)


@command("open", "dispute open D-1 load_shift.csv --by METRO --reason 'Began on 21 June'", parent=disputes)
def open_(
    name: IdArgument,
    paths: PathsArgument = None,
    *,
    by: Annotated[
        str | None, Option(metavar="NAME", help="Who raised it. A participant named here can see it.")
    ] = None,
    party: PartyOption = None,
    on: OnOption = None,
    write: Write,
    proposing: Proposing,
) -> None:
    """Raise a dispute, with or without facts. Needs --reason."""
    from commands.actions.disputes.raising import open_dispute
    from commands.reports.common import arguments

    corrections, day = proposing.corrections(paths), arguments.day(on, "on")
    with write.store() as store:
        write.show(open_dispute(store, name, corrections, write.stamp(), by, party or [], day))


@command(
    "amend", "dispute amend D-1 load_shift.csv --carry", "dispute amend D-1 --party CITY", parent=disputes
)
def amend(
    name: IdArgument,
    paths: PathsArgument = None,
    *,
    party: PartyOption = None,
    write: Write,
    proposing: Proposing,
) -> None:
    """Give a pending dispute its facts, or more parties.

    Files and --void take the place of all that it asked for. Without them, --carry and --auction add to it.
    """
    from commands.actions.disputes.raising import amend

    with write.store() as store:
        write.show(amend(store, name, proposing.corrections(paths), write.stamp(), party or []))


@command("reply", "dispute reply D-1 --by CITY --reason 'The meter was read on 16 June'", parent=disputes)
def reply(
    name: IdArgument,
    *,
    by: Annotated[str, Option(metavar="NAME", help="The party that replied.")],
    on: OnOption = None,
    write: Write,
) -> None:
    """Record another party's reply, given as --reason."""
    from commands.actions.disputes.raising import reply
    from commands.reports.common import arguments

    with write.store() as store:
        write.show(reply(store, name, write.stamp(), by, arguments.day(on, "on")))


@command("list", "dispute list", parent=disputes)
def list_(question: Question) -> None:
    """List the disputes, with dollars and the next step due."""
    from commands.reports.common import arguments
    from commands.reports.disputes.effects import list_disputes
    from commands.reports.disputes.steps import day_asked

    with question.opened() as v:
        v.show(list_disputes(v.snapshot, day_asked(v.snapshot, arguments.as_of(question.as_of))))


@command("show", "dispute show D-1", parent=disputes)
def show(name: IdArgument, question: Question) -> None:
    """Show what upholding a dispute would change."""
    from commands.reports.disputes.effects import show_dispute

    with question.opened() as v:
        v.show(show_dispute(v.snapshot, name))


@command(
    "resolve", "dispute resolve D-1 --upheld --interest", "dispute resolve D-1 --denied", parent=disputes
)
def resolve(
    name: IdArgument,
    paths: PathsArgument = None,
    *,
    upheld: Annotated[
        bool, Option("--upheld", help="Record the facts, and resettle what they change.")
    ] = False,
    denied: Annotated[bool, Option("--denied", help="Change nothing.")] = False,
    date: DateOption = None,
    interest: InterestOption = False,
    strict: StrictOption = None,
    accept: AcceptOption = None,
    by: Annotated[str | None, Option(metavar="NAME", help="Who made the ruling. Default: the actor.")] = None,
    on: OnOption = None,
    write: Write,
    proposing: Proposing,
) -> None:
    """Uphold or deny a dispute, in one batch.

    --reason is the ruling. Files, --void and --auction given here take the place of everything that it
    proposed.
    """
    from commands.actions.disputes.deciding import Ruled, deny, uphold
    from commands.actions.statements.strictness import Strictness
    from commands.reports.common import arguments
    from ledger.errors import UsageError

    if upheld == denied:
        raise UsageError(Message("missing_argument", "say either --upheld or --denied"))
    amended = proposing.corrections(paths)
    if denied and (amended or amended.carry or date or interest or accept):
        raise UsageError(
            Message(
                "conflicting_arguments", "a denied dispute takes no facts, --date, --interest or --accept"
            )
        )
    day, stamp, ruled = arguments.day(date, "date"), write.stamp(), Ruled(by, arguments.day(on, "on"))
    with write.store() as store:
        if denied:
            write.show(deny(store, name, stamp, ruled))
        else:
            write.show(
                uphold(store, name, amended, stamp, day, interest, ruled, Strictness(strict, accept or ()))
            )

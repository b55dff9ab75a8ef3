"""The dispute commands."""

import shlex
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from commands.cli.app import command, group
from commands.cli.options import DateOption, Files, InterestOption, Question, Write

if TYPE_CHECKING:
    from commands.actions.disputing.deciding import Proposal

disputes = group("dispute", "Hold proposed corrections until they are decided.")

IdArgument = Annotated[str, Argument(metavar="ID")]
PathsArgument = Annotated[list[str] | None, Argument(metavar="[PATH...]", help="Files of corrected facts.")]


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

    def proposal(self, paths: list[str] | None) -> "Proposal":
        from commands.actions.disputing.deciding import Proposal
        from ledger.errors import UsageError

        try:
            voids = [shlex.split(void) for void in self.void or ()]
        except ValueError as error:
            raise UsageError(f"--void: {error}") from None
        return Proposal(paths or [], voids, self.auction or [], self.options(), self.carry)


@command("open", "dispute open D-1 load_shift.csv --by METRO --reason 'Began on 21 June'", parent=disputes)
def open_(
    name: IdArgument,
    paths: PathsArgument = None,
    *,
    by: Annotated[str | None, Option(metavar="NAME", help="Who raised it. Default: the actor.")] = None,
    write: Write,
    proposing: Proposing,
) -> None:
    """Hold corrections and retractions. Needs --reason."""
    from commands.actions.disputing.deciding import open_dispute

    with write.store() as store:
        write.show(open_dispute(store, name, proposing.proposal(paths), write.stamp(), by))


@command("list", "dispute list", parent=disputes)
def list_(question: Question) -> None:
    """List the disputes."""
    from commands.reports.disputes.effects import list_disputes

    with question.opened() as v:
        v.show(list_disputes(v.known))


@command("show", "dispute show D-1", parent=disputes)
def show(name: IdArgument, question: Question) -> None:
    """Show what upholding a dispute would change."""
    from commands.reports.disputes.effects import show_dispute

    with question.opened() as v:
        v.show(show_dispute(v.known, name))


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
    write: Write,
    proposing: Proposing,
) -> None:
    """Uphold or deny a dispute, in one batch.

    Files, --void and --auction given here take the place of everything that it proposed.
    """
    from commands.actions.disputing.deciding import deny, uphold
    from commands.reports.asking import arguments
    from ledger.errors import UsageError

    if upheld == denied:
        raise UsageError("say either --upheld or --denied")
    amended = proposing.proposal(paths)
    if denied and (amended or amended.carry or date or interest):
        raise UsageError("a denied dispute takes no facts, --date or --interest")
    day, stamp = arguments.day(date, "--date"), write.stamp()
    with write.store() as store:
        if denied:
            write.show(deny(store, name, stamp))
        else:
            write.show(uphold(store, name, amended, stamp, day, interest))

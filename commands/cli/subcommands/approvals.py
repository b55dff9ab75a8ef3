"""Writes that wait for a second person."""

from typing import Annotated

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import AsOfOption, Output, Write
from ledger.messages import Message

IdArgument = Annotated[str, Argument(metavar="ID", help="A proposal's number.")]


@command("proposals", "proposals --waiting", "proposals 3")
def proposals(
    number: Annotated[str | None, Argument(metavar="[ID]", help="Show this one's effect in dollars.")] = None,
    *,
    waiting: Annotated[bool, Option("--waiting", help="List only those that wait.")] = False,
    changes: Annotated[bool, Option("--changes", help="With ID: every fact, version and invoice.")] = False,
    as_of: AsOfOption = None,
    output: Output,
) -> None:
    """List the proposals, or show one.

    With the setting approval at two_person, every write waits as a proposal until someone else approves it.
    """
    from commands.reports.common import arguments
    from commands.reports.preview.proposals import proposals, show_proposal
    from ledger.errors import UsageError

    if waiting if number else changes:
        raise UsageError(
            Message("conflicting_arguments", "--changes goes with a proposal's ID, and --waiting without one")
        )
    with output.store() as store:
        snapshot = store.snapshot(arguments.as_of(as_of))
        if number and changes:
            from commands.actions.approvals import proposed_changes

            output.show(proposed_changes(snapshot, number))
        else:
            output.show(show_proposal(snapshot, number) if number else proposals(snapshot, waiting=waiting))


@command("approve", "approve 3 --actor bo --reason 'Agrees with the signed form'")
def approve(number: IdArgument, write: Write) -> None:
    """Approve someone else's proposal.

    The work is done afresh, and refused if its effect is no longer what was shown. Here the actor is your
    own word: it is the server's sign-in that enforces who is who.
    """
    from commands.actions.approvals import approve

    with write.store() as store:
        write.show(approve(store, number, write.stamp()))


@command("reject", "reject 3 --reason 'The form gives 21 June'")
def reject(
    number: IdArgument,
    *,
    withdraw: Annotated[bool, Option("--withdraw", help="Take back a proposal of your own.")] = False,
    write: Write,
) -> None:
    """Reject a proposal. Needs --reason."""
    from commands.actions.approvals import reject

    with write.store() as store:
        write.show(reject(store, number, write.stamp(), withdraw=withdraw))

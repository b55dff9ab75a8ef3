"""One command for the list of proposals, and for one of them."""

from typing import Annotated

from typer import Argument

from commands.cli.app import Call, command_for
from commands.cli.options import Output
from commands.operations.api import View
from commands.operations.parameters import AsOf
from ledger.errors import UsageError
from ledger.messages import Message


@command_for(View.proposals, View.proposal)
def proposals(
    call: Call,
    id: Annotated[str | None, Argument(metavar="[ID]", help="Show this one's effect in dollars.")] = None,
    *,
    as_of: AsOf = None,
    output: Output,
) -> None:
    """List the proposals, or show one.

    With the setting approval at two_person, every write waits as a proposal until someone else approves it.
    """
    out_of_place = "waiting" if id else "changes"
    if call.arguments[out_of_place]:
        cause = "--changes goes with a proposal's ID, and --waiting without one"
        raise UsageError(Message("conflicting_arguments", cause))
    with output.opened() as ledger:
        view = ledger.view(as_of)
        if id:
            output.show(view.proposal(id, changes=call.arguments["changes"]))
        else:
            output.show(call.on(view))

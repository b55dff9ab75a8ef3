"""One command for both rulings on a dispute."""

from typing import Annotated

from typer import Option

from commands.cli.app import Call, command_for
from commands.cli.options import Files, Write
from commands.operations.api import Ledger
from ledger.errors import UsageError
from ledger.messages import Message

_ONLY_IF_UPHELD = ("amended", "void", "auctions", "carry", "date", "interest", "accept")


@command_for(Ledger.uphold_dispute, Ledger.deny_dispute)
def resolve(
    call: Call,
    *,
    upheld: Annotated[
        bool, Option("--upheld", help="Record the facts, and resettle what they change.")
    ] = False,
    denied: Annotated[bool, Option("--denied", help="Change nothing.")] = False,
    write: Write,
    files: Files,
) -> None:
    """Uphold or deny a dispute, in one batch.

    --reason is the ruling. A participant that raised the dispute itself may read it. Files, --void and
    --auction given here take the place of everything that the dispute proposed.
    """
    if upheld == denied:
        raise UsageError(Message("missing_argument", "say either --upheld or --denied"))
    if denied and any(call.arguments.get(name) for name in _ONLY_IF_UPHELD):
        cause = "a denied dispute takes no facts, --date, --interest or --accept"
        raise UsageError(Message("conflicting_arguments", cause))
    uphold, deny = call.operations
    options = files.options()
    with write.opened(write.stamp()) as ledger:
        write.show(call.on(ledger, uphold if upheld else deny, options=options))

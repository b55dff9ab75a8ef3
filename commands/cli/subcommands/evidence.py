"""The commands that prove a bill to someone who has no ledger."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

from commands.cli.app import Call, command, command_for
from commands.cli.options import Output, Place
from commands.operations import audit
from commands.operations.api import View
from commands.operations.declaring import Task
from commands.operations.parameters import AnyPath, AsOf
from ledger.errors import UsageError
from ledger.messages import Message

Sources = Annotated[Sequence[AnyPath] | None, audit.SOURCES]


@command_for(View.evidence)
def evidence(
    call: Call,
    *,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE.zip", help="The pack to write.")],
    as_of: AsOf = None,
    place: Place,
) -> None:
    from commands.cli.printing import show
    from ledger.store.location import refuse_as_output

    refuse_as_output(place.location(), output)
    if output.suffix.lower() != ".zip":
        raise UsageError(Message("missing_argument", "a pack is a zip file: give --output FILE.zip"))
    with place.opened() as ledger:
        show(call.on(ledger.view(as_of), output=output), None, None)


@command(
    "verify",
    Task.AUDIT,
    examples=["verify city.zip --key issuer.pub", "verify city.zip june/", "verify backup.jsonl"],
)
def verify(
    path: audit.Verified, sources: Sources = None, *, key: audit.PublicKey = None, out: Output
) -> None:
    """Check a pack or an export, with no ledger.

    Exits with 1 if a hash, the signature, a step or a source file is not as it should be.
    """
    from commands.cli.printing import check_destination
    from ledger.store.location import refuse_as_output

    refuse_as_output(out.location(), out.output)
    check_destination(out.format, out.output)
    out.show(audit.verify(path, *(sources or ()), key=key))

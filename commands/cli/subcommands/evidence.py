"""Commands that prove a bill to someone who has no ledger."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import AsOfOption, MonthArgument, Output, Place
from ledger.messages import Message

ChargeOption = Annotated[str | None, Option(metavar="CHARGE", help="Only this charge.")]
LocationOption = Annotated[str | None, Option(metavar="LOCATION", help="Only this location.")]
RefOption = Annotated[str | None, Option(metavar="REF", help="Only this ref.")]


@command(
    "evidence",
    "evidence 2021-06 CITY --output city.zip --key issuer",
    "evidence 2021-06 CITY --charge rebate --whole --output rebate.zip",
)
def evidence(
    month: MonthArgument,
    who: Annotated[str, Argument(metavar="PARTICIPANT", help="A participant's id, like CITY.")],
    *,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE.zip", help="The pack to write.")],
    version: Annotated[
        int | None, Option("--version", metavar="N", help="The version to pack. Default: the last.")
    ] = None,
    charge: ChargeOption = None,
    location: LocationOption = None,
    ref: RefOption = None,
    origins: Annotated[bool, Option("--origins", help="Name each fact's file and row.")] = False,
    whole: Annotated[bool, Option("--whole", help="Withhold nothing, even of other participants.")] = False,
    key: Annotated[
        Path | None, Option(metavar="FILE", help="Sign with this private key of ssh-keygen or openssl.")
    ] = None,
    as_of: AsOfOption = None,
    place: Place,
) -> None:
    """Pack the proof of one participant's issued statement."""
    from commands.cli.printing import show
    from commands.reports.audit.evidence.packing import Scope, write_pack
    from commands.reports.common import arguments
    from ledger.errors import UsageError
    from ledger.store.location import refuse_as_output

    refuse_as_output(place.location(), output)
    if output.suffix.lower() != ".zip":
        raise UsageError(Message("missing_argument", "a pack is a zip file: give --output FILE.zip"))
    month, scope = arguments.month(month), Scope(version, charge, location, ref, whole, origins)
    with place.store() as store:
        show(write_pack(store.snapshot(arguments.as_of(as_of)), month, who, scope, output, key), None, None)


@command("verify", "verify city.zip --key issuer.pub", "verify city.zip june/", "verify backup.jsonl")
def verify(
    file: Annotated[Path, Argument(metavar="FILE", help="An evidence pack, or an export.")],
    paths: Annotated[
        list[Path] | None, Argument(metavar="[SOURCE]...", help="Source files, or a folder with all of them.")
    ] = None,
    *,
    key: Annotated[Path | None, Option(metavar="FILE", help="The signer's public key.")] = None,
    out: Output,
) -> None:
    """Check a pack or an export, with no ledger.

    Exits with 1 if a hash, the signature, a step or a source file is not as it should be.
    """
    from commands.cli.printing import check_destination
    from commands.reports.audit.evidence.verifying import verify
    from ledger.store.location import refuse_as_output

    refuse_as_output(out.location(), out.output)
    check_destination(out.format, out.output)
    out.show(verify(file, key, paths or ()))

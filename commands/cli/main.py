"""The whole command line, and the options that come before a command."""

import sys
from typing import Annotated

import typer

from commands.cli import options
from commands.cli.app import app
from commands.cli.building import every_command
from commands.cli.running import run
from commands.process import progress

__all__ = ["every_command", "run", "set_up_process"]


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        from ledger.store.schema import FORMAT
        from ledger.tariff import LATEST_EDITION

        print(f"icap-ledger {version('icap-ledger')}")
        print(f"stored format {FORMAT}")
        print(f"rules edition {LATEST_EDITION}")
        raise typer.Exit


@app.callback(epilog="New here? Try: icap-ledger demo")
def _before_any_command(
    ledger: options.LedgerOption = None,
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version, the stored format and the edition of the rules.",
        ),
    ] = False,
) -> None:
    """A settlement ledger for New York's installed capacity market."""
    options.chosen_ledger[:] = [ledger] if ledger else []


def set_up_process() -> None:
    progress.shown.set(sys.stderr.isatty())
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")

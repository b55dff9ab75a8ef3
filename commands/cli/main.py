"""The whole command line: every command, and the options that come before one."""

import sys
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated

import typer

from commands.cli import options, subcommands
from commands.cli.app import app
from commands.cli.running import run
from commands.files import progress

for _module in iter_modules(subcommands.__path__):
    import_module(f"{subcommands.__name__}.{_module.name}")


__all__ = ["run", "set_up_process"]


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"icap-ledger {version('icap-ledger')}")
        raise typer.Exit


@app.callback(epilog="New here? Try: icap-ledger demo")
def _before_any_command(
    ledger: options.LedgerOption = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A settlement ledger for New York's installed capacity market."""
    options.chosen_ledger[:] = [ledger] if ledger else []


def set_up_process() -> None:
    progress.shown.set(sys.stderr.isatty())
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")

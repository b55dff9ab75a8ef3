"""Loading and building every command takes a sixth of a small statement's time, so only one is built."""

from copy import copy
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

import typer

from commands.cli.app import app

# Where a command is sought first. Any order gives the same command.
MOST_USED = ("reporting", "recording", "answers", "disputes")


def _modules() -> list[str]:
    found = (module.name for module in iter_modules([str(Path(__file__).with_name("subcommands"))]))
    return [f"{__package__}.subcommands.{name}" for name in dict.fromkeys([*MOST_USED, *found])]


@cache
def every_command() -> Any:
    for module in _modules():
        import_module(module)
    return typer.main.get_command(app)


def built_for(first_word: str) -> Any:
    """Build the command or group of that name alone.

    Any other word gets them all, for help and for "did you mean".
    """
    for module in _modules():
        import_module(module)
        commands = [command.name for command in app.registered_commands]
        groups = [group.name for group in app.registered_groups]
        if first_word in commands or first_word in groups:
            return _alone(first_word)
    return every_command()


@cache
def _alone(name: str) -> Any:
    chosen = copy(app)
    chosen.registered_commands = [command for command in app.registered_commands if command.name == name]
    chosen.registered_groups = [group for group in app.registered_groups if group.name == name]
    return typer.main.get_command(chosen)

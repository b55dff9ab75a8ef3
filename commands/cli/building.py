"""Building every command takes a tenth of a small statement's time, so only the one named is built."""

from copy import copy
from functools import cache
from typing import Any

import typer

from commands.cli.app import app


def built_for(first_word: str) -> Any:
    """The command of that name alone. Any other word gets them all, for help and for "did you mean"."""
    return _built(first_word if any(c.name == first_word for c in app.registered_commands) else None)


@cache
def _built(name: str | None) -> Any:
    chosen = copy(app)
    if name:
        chosen.registered_commands = [c for c in app.registered_commands if c.name == name]
        chosen.registered_groups = []
    return typer.main.get_command(chosen)

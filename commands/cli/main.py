"""The whole command line."""

import sys

from commands.cli.building import commands_by_task, every_command
from commands.cli.running import run
from commands.process import progress

__all__ = ["commands_by_task", "every_command", "run", "set_up_process"]


def set_up_process() -> None:
    progress.shown.set(sys.stderr.isatty())
    reconfigure = getattr(sys.stdout, "reconfigure", None)
    if reconfigure:
        reconfigure(errors="backslashreplace")

"""Asking for the outdated results, and doing as they say."""

import shlex

from commands.writers.shell import for_a_shell
from ledger.store.store import Store
from projections.outdated.results import outdated_results


def outdated(desk, month="2021-06"):
    with Store(desk.ledger) as store:
        return outdated_results(store.snapshot(), month)


def mended(desk, month="2021-06", path=None):
    """The one finding, once its command has left none, and has changed nothing when sent again."""
    (found,) = outdated(desk, month)
    commands = for_a_shell(found.command).partition(", with a file")[0].split(", and then ")
    commands = [c.replace("PATH...", "PATH").replace("PATH", shlex.quote(str(path))) for c in commands]
    for command in commands:
        desk.run(command)
    assert outdated(desk, month) == []
    assert "Nothing changed" in desk.run(commands[-1]).out
    return for_a_shell(found.detail)

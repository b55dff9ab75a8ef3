"""Starts the command line, and hands it the web server, so that neither door imports the other."""

import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from commands.cli.subcommands.serving import Serve

PACKAGES = ("ledger", "projections", "commands")


def refuse_hidden_packages() -> None:
    """Our packages have common names, and Python takes the first of a name that it finds."""
    for name in PACKAGES:
        spec = find_spec(name)
        if (
            spec
            and spec.origin
            and Path(spec.origin).parent.parent.resolve() != Path(__file__).parent.resolve()
        ):
            raise ImportError(
                f"{spec.origin} hides the package '{name}' of icap-ledger: rename it, or take its folder "
                "off Python's path"
            )


def _web_server() -> "Serve":
    from commands.web.server import serve

    return serve


def run(words: Sequence[str]) -> int:
    """One command line, to its exit status."""
    from commands.cli.main import run

    return run(words, _web_server)


def main() -> None:
    try:
        refuse_hidden_packages()
    except ImportError as error:
        sys.exit(f"error: {error}")
    from commands.process.tuning import collect_garbage_less_often

    collect_garbage_less_often()
    from commands.cli.main import set_up_process

    set_up_process()
    sys.exit(run(sys.argv[1:]))


if __name__ == "__main__":
    main()

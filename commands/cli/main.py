"""The entry point: every failure ends in a sentence and an exit status, never a traceback."""

import os
import re
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from commands import progress
from commands.cli import options
from commands.cli.app import app
from commands.output.terminal import inert_lines
from commands.tuning import collect_garbage_less_often
from ledger.errors import LedgerError, UsageError

# In the order that --help lists their commands.
for _module in ("recording", "reporting", "issuing", "answers", "disputes", "market", "serving"):
    import_module(f"commands.cli.{_module}")


_CONNECTION = re.compile(r"(?i)postgres\S*://|password=")
_built = cache(typer.main.get_command)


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


def _repeat_with(words: Sequence[str]) -> list[str]:
    """An option takes one value, but `--with *.csv` gives several: each path gets its own `--with`."""
    spread: list[str] = []
    for word in words:
        if spread[-2:-1] == ["--with"] and not word.startswith("-") and word and Path(word).exists():
            spread.append("--with")
        spread.append(word)
    return spread


def _refuse_stray_secrets(words: Sequence[str]) -> None:
    """Usage errors quote the word at fault, which must not be one that holds a password."""
    for before, word in zip(["", *words], words, strict=False):
        if _CONNECTION.match(word) and before != "--ledger":
            raise UsageError("a database goes after --ledger, as one postgresql:// URL, or in ICAP_LEDGER")


def run(words: Sequence[str]) -> int:
    """One command line, to its exit status."""
    try:
        _refuse_stray_secrets(words)
        _built(app)(_repeat_with(words), prog_name="icap-ledger")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 1
    except LedgerError as error:
        return _fail(str(error), 2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        return _fail(f"{error.filename or 'output'}: {error.strerror or error}")
    except MemoryError:
        return _fail("out of memory")
    except Exception as error:
        if os.environ.get("ICAP_LEDGER_DEBUG"):
            raise
        return _fail(
            f"unexpected {type(error).__name__}: {error}. Run audit; if it passes, this is a fault in "
            "icap-ledger, and ICAP_LEDGER_DEBUG=1 shows where"
        )
    return 0


def _fail(message: str, status: int = 1) -> int:
    print(f"error: {inert_lines(message)}", file=sys.stderr)
    return status


def main() -> None:
    collect_garbage_less_often()
    progress.shown.set(sys.stderr.isatty())
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))

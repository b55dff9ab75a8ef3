"""Running a command line: every failure ends in a sentence and an exit status, never a traceback."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

from commands.cli.building import built_for
from commands.writers.shell import for_a_shell
from commands.writers.tables.terminal import inert_lines
from ledger.errors import InputError, LedgerError, Problem, UsageError
from ledger.messages import Give, Message, remedies_in

_CONNECTION = re.compile(r"(?i)postgres\S*://|password=")


def _repeat_with(words: Sequence[str]) -> list[str]:
    """Repeat `--with` for each path.

    An option takes one value, but `--with *.csv` gives several: each path gets its own `--with`.
    """
    spread: list[str] = []
    for word in words:
        if spread[-2:-1] == ["--with"] and not word.startswith("-") and _names_files(word):
            spread.append("--with")
        spread.append(word)
    return spread


def _names_files(word: str) -> bool:
    return bool(word) and ("*" in word or Path(word).exists())


def _refuse_stray_secrets(words: Sequence[str]) -> None:
    """Refuse a database's address that is out of place.

    Usage errors quote the word at fault, which must not be one that holds a password.
    """
    rest = []
    for before, word in pairwise(["", *words]):
        names_ledger = "--ledger" in (before, word) or word.startswith("--ledger=")
        if not names_ledger and word not in ("--follow", "--rebuild"):
            rest.append(word)
    for before, word in pairwise(["", *rest]):
        if _CONNECTION.match(word) and before != "sync":  # which takes a second database
            cause = "a database goes after --ledger, as one postgresql:// URL, or in ICAP_LEDGER"
            raise UsageError(Message("bad_argument", cause))


def _mended(words: Sequence[str], error: LedgerError) -> str:
    """Give the whole command to run next, where options alone mend every fault."""
    if not isinstance(error, InputError) or any(map(_CONNECTION.search, words)):
        return ""
    companies = [_company_to_give(problem) for problem in error.problems]
    if not companies or not all(companies):
        return ""
    line = ["icap-ledger", *words]
    for company in dict.fromkeys(companies):
        line += ["--company", company]
    if os.name == "nt":
        from subprocess import list2cmdline

        return f"\nRun: {list2cmdline(line)}"
    return f"\nRun: {shlex.join(line)}"


def _company_to_give(problem: Problem) -> str:
    """Give the id that would mend a file that names no company, where one is known."""
    if problem.code != "company_needed":
        return ""
    for remedy in remedies_in(problem.cause):
        if isinstance(remedy, Give):
            return str(remedy.values["company"])
    return ""


def run(words: Sequence[str], web_server: Callable[[], object] | None = None) -> int:
    """Run one command line, to its exit status."""
    try:
        _refuse_stray_secrets(words)
        built_for(next(iter(words), ""))(_repeat_with(words), prog_name="icap-ledger", obj=web_server)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 1
    except LedgerError as error:
        status = 2 if isinstance(error, UsageError) else 1
        return _fail(for_a_shell(error.message) + _mended(words, error), status)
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

"""Text for a terminal, in which nothing that a user typed can act."""

import re
import shutil
import sys
import textwrap
from collections.abc import Sequence

from commands.writers.shell import for_a_shell

PAGE_WIDTH = 80
MOST_WARNINGS = 100
# Control characters, line separators, and the marks that reorder text.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def inert(text: str) -> str:
    return _ACTIVE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def inert_lines(text: str) -> str:
    return "\n".join(map(inert, text.split("\n")))


def page_width() -> int:
    return max(40, shutil.get_terminal_size((PAGE_WIDTH, 24)).columns)


def cell_width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def wrapped(text: str, width: int, first: str = "", rest: str = "  ") -> list[str]:
    """Long words stay whole, so that a hash or an id can be copied."""
    if len(first) + len(text) <= width:
        return [first + text]
    return textwrap.wrap(
        text,
        width,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings[:MOST_WARNINGS]:
        # A recipe comes in indented lines, none of which can pass for a message of its own.
        text = "\n  ".join(map(inert, for_a_shell(warning).split("\n  ")))
        print(f"warning: {text}", file=sys.stderr)
    if len(warnings) > MOST_WARNINGS:
        print(f"warning: ... and {len(warnings) - MOST_WARNINGS:,} more", file=sys.stderr)

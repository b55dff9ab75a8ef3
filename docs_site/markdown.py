"""The little Markdown that the generated pages need."""

import re
from collections.abc import Iterable, Sequence

_CODE_SPAN = re.compile(r"(`[^`]*`)")
_MARKUP = re.compile(r"[\\<>*\[\]]")


def prose(text: str) -> str:
    """Escape what Markdown would take for markup in a docstring or a help text. Code spans stay."""
    pieces = []
    for piece in _CODE_SPAN.split(text):
        if not _CODE_SPAN.fullmatch(piece):
            piece = _MARKUP.sub(r"\\\g<0>", piece)
        pieces.append(piece)
    return "".join(pieces)


def code(text: str) -> str:
    return f"`{text}`"


def code_list(names: Iterable[str]) -> str:
    return ", ".join(map(code, names))


def code_block(language: str, text: str) -> str:
    return f"```{language}\n{text}\n```"


def table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Lay out a table, or nothing if there are no rows."""
    if not rows:
        return ""
    rule = ["---"] * len(headings)
    return "\n".join(map(_row, [headings, rule, *rows]))


def _row(cells: Sequence[str]) -> str:
    on_one_line = [" ".join(cell.split()).replace("|", r"\|") for cell in cells]
    return f"| {' | '.join(on_one_line)} |"


def document(blocks: Iterable[str]) -> str:
    """Join headings, paragraphs and tables, leaving out the empty ones."""
    return "\n\n".join(filter(None, blocks)) + "\n"

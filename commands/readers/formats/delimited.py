"""CSV, TSV and their like."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice, repeat

from commands.readers import limits
from commands.readers.formats.grid import Grid
from commands.readers.remarks import Unreadable
from ledger.forms import TEXT_LENGTH
from ledger.messages import Message

DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_LENGTH = 100_000
_LINES_AT_ONCE = 500  # few enough for their cells to stay in the processor's cache


def read_delimited(text: str, recognised: Callable[[Sequence[str]], int]) -> Grid:
    """Read delimited text as a grid.

    `recognised` counts the known headings in a row: the right delimiter is the one that shows most.
    """
    # Excel obeys a first line like sep=; and does not show it as a row.
    declared = _DECLARED.match(text)
    if declared:
        text = text[declared.end() :]
        delimiter = declared[1]
    else:
        delimiter = _delimiter(text[:_SAMPLE_LENGTH], recognised)
    limits.check_extent(text.count("\n"), 1)
    grid = _split(text, delimiter) or _parsed(text, delimiter)
    grid.delimiter = delimiter
    grid.ends_mid_line = not text.endswith("\n")
    return grid


def _delimiter(sample: str, recognised: Callable[[Sequence[str]], int]) -> str:
    """Choose the delimiter that shows the most known headings in a line, and then the most cells."""

    def merit(delimiter: str) -> tuple[int, int]:
        best = (0, 0)
        with suppress(csv.Error):
            lines = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
            for line in islice(lines, limits.HEADER_ROWS):
                known = recognised(line)
                best = max(best, (known, len(line)))
        return best

    candidates = [delimiter for delimiter in DELIMITERS if delimiter == "," or delimiter in sample]
    return max(candidates, key=merit) if len(candidates) > 1 else ","


def _split(text: str, delimiter: str) -> Grid | None:
    """Split even lines that quote every cell, or none. Gives None for text that needs a parser."""
    quote = '"' if '"' in text else ""
    separator = quote + delimiter + quote
    lines = text.removesuffix("\n").split(f"{quote}\n{quote}")
    if not lines[0].startswith(quote):
        return None
    lines[0] = lines[0].removeprefix(quote)
    if not lines[-1].endswith(quote):
        return None
    lines[-1] = lines[-1].removesuffix(quote)
    counts = set(map(str.count, lines, repeat(separator)))
    width = max(counts) + 1
    if quote and text.count(quote) != 2 * width * len(lines):
        return None
    limits.check_extent(len(lines), width)
    if len(counts) > 1 or max(map(len, lines)) > csv.field_size_limit():
        return None
    return Grid([*_columns(lines, separator, width)], range(1, len(lines) + 1))


def _columns(lines: list[str], separator: str, width: int) -> list[list[str]]:
    """Cut even lines into columns. Equal cells share one text, which speeds every later pass over them."""
    columns: list[list[str]] = [[] for _ in range(width)]
    seen: list[dict[str, str]] = [{} for _ in range(width)]
    for start in range(0, len(lines), _LINES_AT_ONCE):
        cells = separator.join(lines[start : start + _LINES_AT_ONCE]).split(separator)
        for at, column in enumerate(columns):
            texts = cells[at::width]
            column.extend(map(seen[at].setdefault, texts, texts))
    return columns


def _parsed(text: str, delimiter: str) -> Grid:
    limits.check_cells(text.count(delimiter))
    # Tuples of text, unlike lists, drop out of the garbage collector's sight.
    lines: list[tuple[str, ...]] = []
    # Equal cells share one text, as in `_columns`.
    share = dict[str, str]().setdefault
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
        lines.extend(tuple(map(share, line, line)) for line in reader)
    except csv.Error as error:
        raise Unreadable(Message("damaged_file", _cause(str(error))), len(lines) + 1) from None
    grid = Grid.of(lines)
    grid.widths = list(map(len, lines))
    return grid


def _cause(message: str) -> str:
    if "field limit" in message:
        return f"a cell is longer than the limit of {TEXT_LENGTH:,} characters, or a quote is never closed"
    if "end of data" in message:
        return "a quote is never closed: the file is cut short, or has a stray quote"
    return 'text follows a closing quote; inside a quoted cell, write a quote twice ("")'

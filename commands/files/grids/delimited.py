"""CSV, TSV and their like."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice, repeat

from commands.files import limits
from commands.files.grids.grid import Cell, Grid
from commands.files.remarks import Unreadable
from ledger.forms import TEXT_LENGTH

DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_LENGTH = 100_000


def read_delimited(text: str, recognised: Callable[[Sequence[str]], int]) -> Grid:
    """`recognised` counts the known headings in a row: the right delimiter is the one that shows most."""
    # Excel obeys a first line like sep=; and does not show it as a row.
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text[:_SAMPLE_LENGTH], recognised)
    limits.check_extent(text.count("\n"), 1)
    grid = _even_and_unquoted(text, delimiter) or _parsed(text, delimiter)
    grid.delimiter, grid.ends_mid_line = delimiter, not text.endswith("\n")
    return grid


def _delimiter(sample: str, recognised: Callable[[Sequence[str]], int]) -> str:
    def merit(delimiter: str) -> tuple[int, int]:
        best = (0, 0)
        with suppress(csv.Error):
            lines = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
            for line in islice(lines, limits.HEADER_ROWS):
                known = recognised(line)
                best = max(best, (known, len(line) if known or not best[0] else 0))
        return best

    return max((d for d in DELIMITERS if d == "," or d in sample), key=merit)


def _even_and_unquoted(text: str, delimiter: str) -> Grid | None:
    """Most large files need no parser: one split, then a slice for each column."""
    if '"' in text:
        return None
    lines = text.removesuffix("\n").split("\n")
    counts = set(map(str.count, lines, repeat(delimiter)))
    width = max(counts) + 1
    limits.check_extent(len(lines), width)
    if len(counts) > 1 or max(map(len, lines)) > csv.field_size_limit():
        return None
    cells = delimiter.join(lines).split(delimiter)
    columns: list[Sequence[Cell]] = [cells[index::width] for index in range(width)]
    return Grid(columns, range(1, len(lines) + 1))


def _parsed(text: str, delimiter: str) -> Grid:
    limits.check_cells(text.count(delimiter))
    # Tuples of text, unlike lists, drop out of the garbage collector's sight.
    lines: list[tuple[str, ...]] = []
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
        lines.extend(map(tuple, reader))
    except csv.Error as error:
        raise Unreadable(_cause(str(error)), len(lines) + 1) from None
    grid = Grid.of(lines)
    grid.widths = list(map(len, lines))
    return grid


def _cause(message: str) -> str:
    if "field limit" in message:
        return f"a cell is longer than the limit of {TEXT_LENGTH:,} characters, or a quote is never closed"
    if "end of data" in message:
        return "a quote is never closed: the file is cut short, or has a stray quote"
    return 'text follows a closing quote; inside a quoted cell, write a quote twice ("")'

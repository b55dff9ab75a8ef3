"""Cells that a recipe names by their address: the range of a table, and corrections within one."""

import re
from collections.abc import Mapping
from dataclasses import replace

from commands.readers import limits
from commands.readers.formats.grid import Grid, column_at
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.blocks import Block
from commands.readers.tables.captions import Caption
from commands.readers.tables.turning import turned
from ledger.messages import Message

_CELL = re.compile("(?P<column>[A-Z]{1,3})(?P<row>[0-9]{1,7})")
_RANGE = re.compile("(?P<left>[A-Z]{1,3})(?P<top>[0-9]{1,7}):(?P<right>[A-Z]{1,3})(?P<bottom>[0-9]{1,7})?")


def cut_range(grid: Grid, stem: str, cells: str, header_rows: int, *, is_turned: bool) -> Block:
    """Take the table that a recipe places by its cells, like B4:H20. B4:H runs to the sheet's end."""
    found = _RANGE.fullmatch(cells.upper().replace("$", ""))
    if not found:
        cause = f"the recipe's cells are {quoted(cells)}; expected a range like B4:H20, or B4:H"
        raise Unreadable(Message("bad_recipe", cause))
    top = int(found["top"]) - 1
    stop = len(grid.rows)
    if found["bottom"]:
        stop = min(int(found["bottom"]), stop)
    part = columns_of(grid, column_at(found["left"]), column_at(found["right"]) + 1)
    if not part.columns or not 0 <= top < stop:
        raise Unreadable(Message("bad_recipe", f"the recipe's cells, {cells}, lie outside the sheet"))
    caption = Caption(stem, grid.sheet).above(grid, min(top, limits.HEADER_ROWS))
    if is_turned:
        part = turned(replace(part, columns=[column[top:stop] for column in part.columns]))
        top = 0
        stop = len(part.rows)
    if not 0 <= header_rows <= min(stop - top, limits.HEADER_ROWS):
        cause = f"the recipe's cells, {cells}, do not have {header_rows} rows of headings"
        raise Unreadable(Message("bad_recipe", cause))
    title = caption.titles[-1] if caption.titles else ""
    return Block(grid=part, top=top, start=top + header_rows, stop=stop, caption=caption, title=title)


def corrected(block: Block, corrections: Mapping[str, str]) -> Block:
    """Give a table with a recipe's texts in place of some of its cells."""
    columns = [list(column) for column in block.grid.columns]
    for address, text in corrections.items():
        at, index = _located(block, address)
        columns[at][index] = text
    grid = replace(block.grid, columns=list(columns))
    return Block(
        grid=grid, top=block.top, start=block.start, stop=block.stop, caption=block.caption, title=block.title
    )


def _located(block: Block, address: str) -> tuple[int, int]:
    """Find the column and the row, within a table's grid, of a cell like E7."""
    found = _CELL.fullmatch(address.upper())
    if found:
        at = column_at(found["column"]) - block.grid.left
        row = int(found["row"])
        if 0 <= at < len(block.grid.columns) and row in block.rows:
            return at, block.start + block.rows.index(row)
    cause = f"the recipe corrects {quoted(address)}, which is no cell under its table's header"
    raise Unreadable(Message("bad_recipe", cause))


def columns_of(grid: Grid, start: int, stop: int) -> Grid:
    """Give some of a grid's columns as a grid of their own."""
    return replace(grid, columns=grid.columns[start:stop], left=grid.left + start, widths=None)

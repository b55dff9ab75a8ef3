"""Cutting a sheet into its tables, which may stand under or beside one another."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from commands.readers.formats.grid import Grid, text_of
from commands.readers.tables.blocks import LONGEST_TITLE, Block
from commands.readers.tables.captions import Caption
from commands.readers.tables.lines import as_one_text, count_filled, sort_of
from commands.readers.tables.ranges import columns_of
from commands.readers.tables.stretches import ROWS_SEARCHED, Stretch, stretches_of
from commands.readers.tables.turning import runs_sideways, turned
from commands.readers.values.units import is_unit
from commands.readers.words import key

# Counts the headings in a row that are known by name.
Recognise = Callable[[Sequence[str]], int]

_OWN_NAME = re.compile("[a-z_]+")
_MOST_STRIPS = 19


class _Strip(NamedTuple):
    """A run of columns between empty ones."""

    grid: Grid
    stretches: list[Stretch]


def cut(grid: Grid, stem: str, recognise: Recognise) -> list[Block]:
    """Find the tables of a sheet. `stem` is its file's name, without the folder and ending."""
    named = _named_header(grid, recognise)
    if grid.keyed:
        return _one_table(grid, stem, named or 0)
    if named is not None and _is_our_own(grid.line(named), recognise) and not _has_units_under(grid, named):
        return _one_table(grid, stem, named)
    if runs_sideways(grid):
        grid = turned(grid, skip_titles=True)
        named = _named_header(grid, recognise)
    stretches = stretches_of(grid)
    if named is not None and _outranks(grid, named, stretches, recognise):
        return _one_table(grid, stem, named)
    if not stretches:
        return _one_table(grid, stem, _fullest_row(grid))
    return _side_by_side(grid, stem) or _blocks(grid, stem, stretches)


def _one_table(grid: Grid, stem: str, header: int) -> list[Block]:
    return _blocks(grid, stem, [Stretch(top=header, start=header + 1)])


def _fullest_row(grid: Grid) -> int:
    lines = dict(grid.head())
    return max(lines, key=lambda index: count_filled(lines[index]))


def _named_header(grid: Grid, recognise: Recognise) -> int | None:
    """Find the first of the rows that have the most known headings."""
    best = None
    most = 0
    for index, line in grid.head():
        known = recognise(line)
        if known > most:
            best = index
            most = known
        if known > 2 and _is_our_own(line, recognise):
            break
    return best


def _is_our_own(line: Sequence[str], recognise: Recognise) -> bool:
    """Say whether a header has only columns' own names, so that its table needs no further look."""
    filled = list(filter(None, line))
    return len(filled) > 1 and all(map(_OWN_NAME.fullmatch, filled)) and recognise(filled) == len(filled)


def _has_units_under(grid: Grid, header: int) -> bool:
    return header + 1 < len(grid.rows) and any(map(is_unit, grid.line(header + 1)))


def _outranks(grid: Grid, named: int, stretches: list[Stretch], recognise: Recognise) -> bool:
    """Say whether a row of known headings is the header, though the figures point elsewhere."""
    header_rows = [index for stretch in stretches for index in stretch.header_rows]
    if named in header_rows:
        return False
    line = grid.line(named)
    known = recognise(line)
    if not stretches:
        return known > 1 or 2 * known > count_filled(grid.line(_fullest_row(grid)))
    rival = max((recognise(grid.line(index)) for index in header_rows), default=0)
    is_mostly_known = 2 * known > count_filled(line)
    is_enough = known > 2 or len(grid.columns) < 3
    return known > rival and is_mostly_known and is_enough


def _blocks(grid: Grid, stem: str, stretches: list[Stretch], above: Sequence[str] = ()) -> list[Block]:
    """Make a block of each stretch. The lines between two are the lower one's titles."""
    opening = [*above, *_titles(grid, 0, stretches[0].top)]
    titles = [opening]
    stops = []
    for earlier, later in pairwise(stretches):
        start = _titles_start(grid, earlier, later)
        stops.append(start)
        titles.append(_titles(grid, start, later.top))
    stops.append(len(grid.rows))
    # Where the later tables have titles of their own, the first one's is no part of the sheet's.
    common = opening[:-1] if any(titles[1:]) else opening
    blocks = []
    for stretch, stop, own in zip(stretches, stops, titles, strict=True):
        all_titles = own if stretch is stretches[0] else [*common, *own]
        block = Block(
            grid=grid,
            top=stretch.top,
            start=stretch.start,
            stop=stop,
            caption=Caption(stem, grid.sheet, all_titles),
            title=own[-1] if own else "",
        )
        blocks.append(block)
    return blocks


def _titles(grid: Grid, start: int, stop: int) -> list[str]:
    texts = (as_one_text(grid.line(index)) for index in range(start, stop))
    return [text[:LONGEST_TITLE] for text in texts if text]


def _titles_start(grid: Grid, earlier: Stretch, later: Stretch) -> int:
    """Find where a table's titles begin: after the last row above that has three cells, or a figure."""
    index = later.top
    while index > earlier.figure_rows[-1] + 1 and count_filled(grid.line(index - 1)) < 3:
        index -= 1
    return index


def _filled_columns(grid: Grid) -> Iterator[Grid]:
    """Go through the runs of columns that have an empty one between them."""

    def has_text(at: int) -> bool:
        return any(map(text_of, grid.columns[at][:ROWS_SEARCHED]))

    for is_filled, run in groupby(range(len(grid.columns)), has_text):
        if is_filled:
            places = list(run)
            yield columns_of(grid, places[0], places[-1] + 1)


def _side_by_side(grid: Grid, stem: str) -> list[Block]:
    """Find tables that stand beside one another. An empty column within one table does not part it."""
    parts = list(_filled_columns(grid))
    if not 1 < len(parts) <= _MOST_STRIPS:
        return []
    strips = [_Strip(part, stretches_of(part)) for part in parts]
    if not _are_separate_tables(strips):
        return []
    first, *others = strips
    blocks = _blocks(first.grid, stem, first.stretches)
    first_titles = blocks[0].caption.titles
    notes: list[str] = []
    for strip in others:
        if not strip.stretches:
            notes += _texts(strip.grid)
            continue
        top = strip.stretches[0].top
        has_title = top > 0 and any(strip.grid.line(top - 1))
        common = first_titles[:-1] if has_title else first_titles
        blocks += _blocks(strip.grid, stem, strip.stretches, common)
    for block in blocks:
        block.caption = replace(block.caption, notes=notes)
    return blocks


def _are_separate_tables(strips: Sequence[_Strip]) -> bool:
    """Say whether the first strip and some other are tables, and the rest only single columns of notes."""
    tables = [strip for strip in strips if strip.stretches]
    if len(tables) < 2 or not strips[0].stretches:
        return False
    if not all(_stand_apart(left, right) for left, right in pairwise(tables)):
        return False
    return not any(len(strip.grid.columns) > 1 for strip in strips if not strip.stretches)


def _texts(grid: Grid) -> Iterator[str]:
    for _, line in grid.head():
        yield from filter(None, line)


def _stand_apart(left: _Strip, right: _Strip) -> bool:
    """Say whether a strip is a table of its own, and not more columns of the one to its left."""
    first = left.stretches[0]
    second = right.stretches[0]
    width = len(right.grid.columns)
    has_labels = len(second.places) != width
    if width < 2 or not has_labels:
        return False
    differ_in_length = abs(len(first.figure_rows) - len(second.figure_rows)) > 1
    if first.start != second.start or differ_in_length:
        return True
    left_corner = left.grid.line(first.start - 1)[0]
    right_corner = right.grid.line(second.start - 1)[0]
    if key(left_corner) == key(right_corner):
        return True
    left_sort = sort_of(left.grid.line(first.figure_rows[0])[0])
    right_sort = sort_of(right.grid.line(second.figure_rows[0])[0])
    return right_sort is not None and right_sort == left_sort

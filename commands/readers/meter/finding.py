"""Finding the tables of a meter file, each with the words round it and any recipe that is given or kept."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

from commands.readers import limits
from commands.readers.formats.grid import Grid
from commands.readers.meter.guessing.columns import count_headings
from commands.readers.meter.job import Job, MeterTable
from commands.readers.meter.notes import LONGEST_LINE, Notes, as_line
from commands.readers.options import ReadOptions
from commands.readers.recipes.cookbook import Cookbook, SavedRecipe, with_recipe
from commands.readers.recipes.recipe import TableRecipe, signature
from commands.readers.remarks import Unreadable
from commands.readers.tables.blocks import Block
from commands.readers.tables.captions import Caption
from commands.readers.tables.cutting import cut
from commands.readers.tables.ranges import cut_range
from commands.readers.words import key


class FoundTable(NamedTuple):
    table: MeterTable
    kept: SavedRecipe | None
    proposal: TableRecipe | None = None  # where no guessing is needed


class Precedent(NamedTuple):
    """A plain text file's one table. Thousands more may follow it, and need no cutting or guessing."""

    block: Block
    proposal: TableRecipe | None  # None: a given or kept recipe serves it

    def table_in(self, file: str, grid: Grid, job: Job, cookbook: Cookbook) -> FoundTable | None:
        """Find the same table in the first rows of another file."""
        own = self.block
        header = range(own.top, own.start)
        if len(grid.rows) <= own.start or any(grid.line(index) != own.grid.line(index) for index in header):
            return None
        caption = Caption(PurePosixPath(file).stem).above(grid, own.top)
        title = "".join(caption.titles[-1:])
        block = Block(grid, top=own.top, start=own.start, stop=len(grid.rows), caption=caption, title=title)
        kept = cookbook.find(block.headings, grid.sheet, block.title)
        [found] = _findings(file, [(block, kept)], job, cookbook)
        return found if kept else found._replace(proposal=self.proposal)


def tables_of(file: str, grid: Grid, job: Job, cookbook: Cookbook) -> list[FoundTable]:
    """Find a sheet's tables where a recipe places them, or else by cutting it."""
    stem = PurePosixPath(file).stem
    blocks: list[tuple[Block, SavedRecipe | None]] = list(_placed(grid, stem, cookbook))
    if not blocks:
        for block in cut(grid, stem, count_headings):
            blocks.append((block, cookbook.find(block.headings, grid.sheet, block.title)))
    return _findings(file, blocks, job, cookbook)


def _findings(
    file: str, blocks: Sequence[tuple[Block, SavedRecipe | None]], job: Job, cookbook: Cookbook
) -> list[FoundTable]:
    found = []
    for block, kept in blocks:
        if kept and kept.profile and _is_mapped(block, cookbook):
            kept = None
        sheet = block.grid.sheet or ""
        name = f"{file}[{sheet}]" if sheet else file
        origin = f"{name}, under row {block.header_row}" if len(blocks) > 1 else name
        options = _read_options(block, kept, cookbook)
        notes = Notes(PurePosixPath(file).stem, sheet, _titles(block), block.caption.notes)
        if cookbook.options.renames:
            for at in block.places:
                names = (block.heading(at), block.names[at], *block.parts[at])
                job.headings.update(map(key, names))
        table = MeterTable(job=job, name=name, block=block, notes=notes, options=options, origin=origin)
        found.append(FoundTable(table, kept))
    return found


def _read_options(block: Block, kept: SavedRecipe | None, cookbook: Cookbook) -> ReadOptions:
    """Give the user's options, with what a table's layout and its profile add to them."""
    options = cookbook.options
    _, layout = cookbook.layout_for(block.grid.line(max(block.start - 1, 0)))
    if layout:
        options = with_recipe(options, layout)
    if kept and kept.profile:
        options = with_recipe(options, replace(kept.recipe, sheet=None))
    return options


def _is_mapped(block: Block, cookbook: Cookbook) -> bool:
    """Say whether `renames` names one of a table's columns, and so outranks a profile."""
    mapped = set(map(key, cookbook.options.renames))
    return bool(mapped) and any(key(block.heading(at)) in mapped for at in block.places)


def needs_whole_file(cookbook: Cookbook) -> bool:
    """Say whether a recipe places a table that the opening rows alone could not show."""
    return any(kept.table.turned or kept.table.cells[-1:].isdigit() for kept in cookbook.kept)


def lines_of(block: Block) -> list[str]:
    """Give a table that holds no intervals as lines of text, since it may say how to read the others."""
    lines = list(_titles(block))
    if len(block) == 1:
        pairs = zip(block.parts, block.line(0), strict=True)
        lines += [as_line([" ".join(parts), text]) for parts, text in pairs if parts and text]
    if len(block) != 1 or len(block.places) < 3:
        rows = range(block.top, min(block.stop, block.top + limits.HEADER_ROWS))
        is_prose = len(block.places) < 3
        cells = (block.grid.line(index) for index in rows)
        lines += [as_line(line) for line in cells if is_prose or sum(map(bool, line)) < 3]
    return list(filter(None, lines))


def _placed(grid: Grid, stem: str, cookbook: Cookbook) -> Iterator[tuple[Block, SavedRecipe]]:
    for kept in cookbook.kept:
        recipe = kept.table
        if not recipe.cells or key(recipe.sheet) not in ("", key(grid.sheet or "")):
            continue
        try:
            block = cut_range(grid, stem, recipe.cells, recipe.header_rows, is_turned=recipe.turned)
        except Unreadable:
            if kept.profile:
                continue
            raise
        # A profile meets every file, and only its headings show that it is for this one.
        if not kept.profile or (recipe.headings and signature(recipe.headings) == signature(block.headings)):
            yield block, kept


def _titles(block: Block) -> list[str]:
    """Give the lines above a table, with a colon between each label and its value."""
    near = range(max(0, block.top - limits.HEADER_ROWS), block.top)
    lines = (block.grid.line(index) for index in {*range(min(block.top, limits.HEADER_ROWS)), *near})
    by_text = {" ".join(filter(None, line))[:LONGEST_LINE]: line for line in lines}
    return [as_line(by_text.get(title, [title])) for title in block.caption.titles[-limits.HEADER_ROWS :]]

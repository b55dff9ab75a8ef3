"""The recipe of a whole file, put together from those of its tables."""

from dataclasses import replace
from typing import NamedTuple

from commands.readers.company import company_given
from commands.readers.logged_recipe import for_the_log
from commands.readers.options import ReadOptions
from commands.readers.plain_words import outcome_of, steps_of
from commands.readers.recipes.recipe import Recipe, Source, TableRecipe, signature
from commands.readers.recipes.recipe_files import as_toml
from commands.readers.survey import FoundTable
from commands.readers.table_facts import TableFacts
from commands.readers.tables.measures import SHOWN
from ledger.grouping import grouped


class _Entry(NamedTuple):
    found: FoundTable
    recipe: TableRecipe


def recipe_of(
    tables: list[FoundTable], reads: list[TableFacts], options: ReadOptions, *, is_draft: bool
) -> Recipe:
    """Give the recipe by which a file was read. A draft also has a start for each table that has none."""
    entries = []
    for found in tables:
        if found.recipe:
            entries.append(_Entry(found, found.recipe))
        elif is_draft:
            entries.append(_Entry(found, skeleton_of(found)))
    options = next((found.options for found in tables if found.profile), options)
    needs_company = any(read.table.lacks_company for read in reads)
    return Recipe(
        company=company_given(options) if needs_company else None,
        dates=options.dates,
        decimal=options.decimal,
        encoding=options.encoding,
        sheet=options.sheet,
        table=_told_apart(entries),
    )


def logged_text(recipe: Recipe, tables: list[FoundTable]) -> str:
    """Write a file's recipe for the log. A plain table has none."""
    if _is_plain(recipe):
        return ""
    entries = []
    for found in tables:
        if found.recipe:
            entries.append(_Entry(found, for_the_log(found.block, found.recipe)))
        elif found.subject:
            # A given recipe must speak of each table that seems to hold facts.
            entries.append(_Entry(found, TableRecipe(why="it holds no facts", headings=found.block.headings)))
    return as_toml(replace(recipe, table=_told_apart(entries)))


def skeleton_of(found: FoundTable) -> TableRecipe:
    """Give the start of a recipe for a table that could not be read."""
    understood = found.understood()
    fields: dict[str, tuple[Source, ...]] = {}
    for heading, own in understood.columns.items():
        if found.kind and own in found.kind.names:
            fields[own] = (Source(column=heading),)
    why = "" if found.kind else "give it a kind and its fields, or leave it to be passed over"
    return TableRecipe(kind=understood.kind or "", why=why, headings=found.block.headings, fields=fields)


def _told_apart(entries: list[_Entry]) -> tuple[TableRecipe, ...]:
    """Give each recipe once. Where headings do not tell which table it is for, it names its place."""
    recipes: list[TableRecipe] = []
    for alike in grouped(entries, lambda entry: signature(entry.recipe.headings)).values():
        differ = any(entry.recipe != alike[0].recipe for entry in alike)
        for entry in alike:
            needs_place = (differ or not entry.recipe.headings) and not entry.recipe.cells
            recipe = _with_place(entry, alike) if needs_place else entry.recipe
            if recipe not in recipes:
                recipes.append(recipe)
    return tuple(recipes)


def _with_place(entry: _Entry, alike: list[_Entry]) -> TableRecipe:
    """Name a table's sheet in its recipe, and its title too where the sheet is not enough."""
    block = entry.found.block
    on_its_sheet = [other for other in alike if other.found.name == entry.found.name]
    needs_title = len(on_its_sheet) > 1 or not entry.recipe.headings
    return replace(entry.recipe, sheet=block.caption.sheet or "", title=block.title if needs_title else "")


def _is_plain(recipe: Recipe) -> bool:
    """Say whether a recipe only takes each column by its own name."""
    return recipe == Recipe(table=tuple(map(_by_own_names, recipe.table)))


def _by_own_names(table: TableRecipe) -> TableRecipe:
    fields: dict[str, tuple[Source, ...]] = {name: (Source(column=name),) for name in table.fields}
    return TableRecipe(table.kind, headings=table.headings, fields=fields)


def account_of(reads: list[TableFacts]) -> list[str]:
    """Say in plain words, for each kind that a new recipe reads, what it comes to and by what steps."""
    lines: list[str] = []
    for kind in dict.fromkeys(read.own.kind for read in reads if read.is_new):
        alike = [read for read in reads if read.own.kind is kind]
        units = set()
        totals = []
        steps = []
        for read in alike:
            units |= {SHOWN[unit] for unit in read.table.units.values() if unit in ("kw", "mw")}
            totals += read.table.totals
            if read.found and read.found.recipe:
                steps += steps_of(read.found.recipe)
        lines.append(outcome_of([read.own for read in alike], " and ".join(sorted(units)), totals))
        lines += dict.fromkeys(steps)
    return lines

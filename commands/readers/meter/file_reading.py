"""Reading one meter file: each of its tables by its recipe, which is then shown and recorded."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from hashlib import sha256

from commands.readers import limits
from commands.readers.meter import description
from commands.readers.meter.blocks import MeterFile
from commands.readers.meter.conversion import ReadingSummary
from commands.readers.meter.finding import lines_of
from commands.readers.meter.guessing.proposing import NoIntervals
from commands.readers.meter.load_store import LoadStore
from commands.readers.meter.scanning import DraftedTable, Scan, Scanner, SkippedTable
from commands.readers.options import ReadOptions
from commands.readers.recipes.cookbook import lasting
from commands.readers.recipes.recipe import Recipe, TableRecipe, signature
from commands.readers.recipes.recipe_files import as_toml
from commands.readers.remarks import Unreadable
from ledger.messages import Message
from ledger.sheets import SourceFile


def read_file(file: MeterFile, scanner: Scanner, store: LoadStore) -> SourceFile | None:
    """Read a file, and describe it if it gave a load. Its faults go to the job's remarks."""
    cookbook = scanner.cookbook
    summary = ReadingSummary()
    try:
        scanner.scan(file)
        _finish(scanner.found, store, summary)
    except Unreadable as error:
        found = scanner.found
        if _was_imported(file, error, scanner.job.known):
            cause = "not used: it holds no meter data, and its facts are already imported"
            scanner.job.remarks.warn(file.name, Message("not_used", cause))
            return None
        scanner.job.remarks.problems.append(error.problem(found.at))
        # Even a recipe that is only begun gives `save_recipe` something to write.
        cookbook.follow(file.name, _recipe(_in_use(found) or found.drafts, cookbook.options))
        return None
    if not summary.readings and not summary.reaches_a_call:
        return None
    drafts = _in_use(scanner.found)
    recipe = _recipe(drafts, cookbook.options)
    lines: list[str] = []
    if summary.readings and any(map(_is_new, drafts)):
        totals = [reading.own_total for reading in scanner.found.readings if reading.own_total]
        lines += dict.fromkeys(line for table in recipe.table for line in description.steps(table))
        lines.append(description.outcome(summary, store, totals))
    cookbook.follow(file.name, recipe, lines)
    return file.source(as_toml(recipe))


def _was_imported(file: MeterFile, error: Unreadable, known: Collection[str]) -> bool:
    """Say whether a file with no intervals is one of facts, which only shares a folder with the meters'."""
    if error.cause.code != "no_table" or "/" not in file.name:
        return False
    digest = sha256()
    for piece in file.pieces():
        digest.update(piece)
    return digest.hexdigest() in known


def _finish(found: Scan, store: LoadStore, summary: ReadingSummary) -> None:
    """Run each table's recipe, now that the file's footers and its other sheets are known."""
    others = [each.table.block for each in found.passed if not each.why.is_understood]
    elsewhere = [line for block in others for line in lines_of(block)][: 4 * limits.HEADER_ROWS]
    footers: dict[str, dict[str, None]] = {}
    for reading in found.readings:
        footers.setdefault(reading.table.name, {}).update(reading.rows.asides.notes)
    for reading in found.readings:
        table = reading.table
        found.at = table.name
        own = [*table.notes.footers, *footers[table.name]][-limits.HEADER_ROWS :]
        table.notes = replace(table.notes, footers=own, elsewhere=elsewhere)
        try:
            reading.finish(store, summary)
        except NoIntervals as why:
            found.passed.append(SkippedTable(table, why))
    for table, reason in found.passed:
        table.job.remarks.warn(table.origin, f"not used: {reason}")


def _in_use(found: Scan) -> list[DraftedTable]:
    passed = {id(each.table) for each in found.passed}
    return [each for each in found.drafts if id(each.table) not in passed]


def _recipe(drafts: Sequence[DraftedTable], options: ReadOptions) -> Recipe:
    """Make a file's recipe. Tables with the same headings that are read differently are told apart."""
    uses = Counter(signature(each.headings) for each in _distinct([each.draft.recipe for each in drafts]))
    tables = []
    for table, draft, _ in drafts:
        recipe = draft.recipe
        if uses[signature(recipe.headings)] > 1 and not recipe.cells:
            title = table.block.title if table.origin != table.name else ""
            recipe = replace(recipe, sheet=table.notes.sheet, title=title)
        tables.append(recipe)
    return Recipe(
        dates=options.dates,
        decimal=options.decimal,
        encoding=options.encoding,
        sheet=options.sheet,
        table=tuple(_distinct(tables)),
    )


def _distinct(recipes: Sequence[TableRecipe]) -> list[TableRecipe]:
    found: list[TableRecipe] = []
    for recipe in recipes:
        if recipe not in found:
            found.append(recipe)
    return found


def _is_new(drafted: DraftedTable) -> bool:
    """Say whether a table's recipe is one that a person should see."""
    table, draft, kept = drafted
    if kept is None:
        return not table.is_plain
    before, after = (lasting(Recipe(table=(each,))) for each in (kept.table, draft.recipe))
    return bool(kept.profile) and before != after

"""The tables in one file, each with the recipe by which it is read: given, kept or guessed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath

from commands.readers import understanding
from commands.readers.formats.formats import grids_of
from commands.readers.formats.grid import Grid
from commands.readers.guessing.detection import NoTable, kinds_named, known_words
from commands.readers.guessing.draft import Context
from commands.readers.guessing.guesser import Subject, guess, lists_of, subject_of
from commands.readers.guessing.updating import bring_up_to_date
from commands.readers.nyiso import auction_pages, market_report
from commands.readers.options import Layout, ReadOptions
from commands.readers.recipes.cookbook import Cookbook, SavedRecipe, for_any_company, overlaid, with_recipe
from commands.readers.recipes.recipe import TableRecipe
from commands.readers.remarks import Unreadable, quoted
from commands.readers.sources.paths import File
from commands.readers.tables.blocks import Block
from commands.readers.tables.cutting import cut
from commands.readers.tables.ranges import corrected, cut_range
from commands.readers.tables.table import Table
from commands.readers.tables.vocabulary import column_named
from commands.readers.understanding import Understood
from commands.readers.words import key
from commands.writers.own_sheets import TOTALS_MARK
from ledger.errors import did_you_mean
from ledger.kinds import Kind
from ledger.messages import Argument, Give, Message, phrase

_MOST_WORDS = 200  # lines of other sheets that are searched for a unit or a year


@dataclass(eq=False)
class FoundTable:
    """One table, and what is known so far of how to read it."""

    name: str
    block: Block
    options: ReadOptions  # with those of its profile
    kind: Kind | None = None
    recipe: TableRecipe | None = None
    subject: Subject | None = None  # where it is guessed
    profile: str | None = None
    is_new: bool = False  # its recipe is a guess that nobody has confirmed
    is_given: bool = False  # the user has given a recipe for its file
    fault: Unreadable | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def recipe_kind(self) -> str:
        """The kind that its recipe reads, which is blank where it has none or is passed over."""
        return self.recipe.kind if self.recipe else ""

    @property
    def kind_name(self) -> str:
        return self.kind.name if self.kind else ""

    @property
    def is_read(self) -> bool:
        """It has a recipe that reads it, and nothing stands in the way."""
        return bool(self.recipe_kind) and not self.fault

    def understood(self) -> Understood:
        """Say what was made of it, for a page to show."""
        header = self.subject.header if self.subject else None
        if self.kind and self.recipe and self.is_read:
            return understanding.by_recipe(
                self.name, self.block, self.kind, self.recipe, header, self.options, self.profile
            )
        return understanding.by_headings(self.name, self.block, header, self.options, self.profile)


@dataclass
class Contents:
    """What one file holds."""

    found: list[FoundTable] = field(default_factory=list)
    published: list[Table] = field(default_factory=list)  # NYISO's own, which need no recipe
    unused: list[tuple[str, NoTable]] = field(default_factory=list)
    words: list[str] = field(default_factory=list)  # the names of its sheets, its titles and its notes
    is_alone: bool = True  # it has one sheet


def _sheet_key(grid: Grid) -> str:
    return key(grid.sheet or "")


def _holds_no_rows(grid: Grid) -> bool:
    """Say whether a sheet is a workbook's notes, or the totals that a statement's workbook gets."""
    if grid.sheet is None:
        return False
    return _sheet_key(grid) == "notes" or grid.line(0)[0] == TOTALS_MARK


class Survey:
    """Finds the tables of each file, and a recipe for each table."""

    def __init__(self, kinds: Sequence[Kind], cookbook: Cookbook) -> None:
        self.kinds = kinds
        self.cookbook = cookbook
        self.options = cookbook.options
        self.remarks = cookbook.remarks
        self._by_name = {kind.name: kind for kind in (*kinds, *lists_of(kinds))}

    @cached_property
    def _known(self) -> frozenset[str]:
        """The keys of all headings that the kinds, the recipes or `renames` know."""
        kept = [heading for each in self.cookbook.kept for heading in each.table.headings]
        mapped = [heading for _, layout in self.cookbook.layouts() for heading in layout.renames]
        own = set(map(key, [*self.options.renames, *kept, *mapped])) - {""}
        return known_words(tuple(self._by_name.values())) | own

    def _recognised(self, line: Sequence[str]) -> int:
        """Count the known headings in a row."""
        return len(self._known.intersection(map(key, line)))

    def contents(self, file: File) -> Contents:
        """Cut a file into its tables. Raises NoTable where it is empty."""
        faults = len(self.remarks.problems)
        grids = grids_of(file, self.options, self._recognised, self.remarks)
        filled = [grid for grid in grids if not grid.is_empty()]
        contents = Contents()
        # An empty JSON list is a table with no rows.
        if not filled and (any(grid.keyed for grid in grids) or len(self.remarks.problems) > faults):
            return contents
        if len(filled) > 1:
            contents.words += _lines_of_notes(filled)
            filled = [grid for grid in filled if not _holds_no_rows(grid)]
        stem = PurePosixPath(file.name).stem
        if not filled:
            raise self._empty_file_error(stem)
        contents.is_alone = len(filled) == 1
        is_report = any(_sheet_key(grid) == market_report.PRICES for grid in filled)
        for grid in filled:
            name = file.name if grid.sheet is None else f"{file.name}[{grid.sheet}]"
            with self.remarks.about(name):
                try:
                    self._add_sheet(contents, name, grid, stem, is_report=is_report)
                except NoTable as error:
                    contents.unused.append((name, error))
        return contents

    def _empty_file_error(self, stem: str) -> Unreadable:
        """Make the error for an empty file. It may be passed over unless facts were expected of it."""
        cause = Message("no_table", "is empty; expected at least a header")
        if len(self.kinds) == 1 or self._names_a_kind(stem):
            return Unreadable(cause)
        return NoTable(cause)

    def _names_a_kind(self, name: str) -> bool:
        return bool(kinds_named(name, self.kinds)[0])

    def _add_sheet(self, contents: Contents, name: str, grid: Grid, stem: str, *, is_report: bool) -> None:
        """Add a sheet's tables: NYISO's own, those that a recipe places, or else those that are found."""
        # The Market Report's other sheets have the shape of price tables, and hold MW.
        has_prices = _sheet_key(grid) in (market_report.PRICES, market_report.SUMMARY)
        if is_report and not has_prices and not self._names_a_kind(grid.sheet or ""):
            raise NoTable(
                Message("no_table", "of a Market Report, only MCP Table and Summary Table are read")
            )
        published = self._published(name, grid)
        if published:
            contents.published += published
        elif placed := [kept for kept in self.cookbook.kept if _places_a_table(kept, grid)]:
            for kept in placed:
                recipe = kept.table
                block = cut_range(grid, stem, recipe.cells, recipe.header_rows, is_turned=recipe.turned)
                contents.found.append(self._by_kept(FoundTable(name, block, self.options), kept))
        else:
            for block in cut(grid, stem, self._recognised):
                contents.found.append(self._looked_up(FoundTable(name, block, self.options)))
                contents.words += [grid.sheet or "", *block.caption.titles]

    def _published(self, name: str, grid: Grid) -> list[Table]:
        """Give the tables of a sheet that NYISO published, if it is one."""
        if auction_pages.is_page(grid):
            tables = auction_pages.page_tables(name, grid, self.remarks)
        else:
            tables = market_report.summary_tables(name, grid, self.remarks)
        wanted = [table for table in tables if table.kind in self.kinds]
        if tables and not wanted:
            raise NoTable(Message("no_table", f"holds NYISO's results, and not {self.kinds[0].name}"))
        return wanted

    def _looked_up(self, found: FoundTable) -> FoundTable:
        """Give a table its kept recipe, or the options that guide its guessing."""
        block = found.block
        profile, layout = self.cookbook.layout_for(block.headings)
        kept = self.cookbook.find(block.headings, block.caption.sheet, block.title)
        is_remapped = any(key(heading) in map(key, block.headings) for heading in self.options.renames)
        if kept:
            # A layout that the user gives comes before a profile.
            is_overruled = kept.profile and layout and profile is None
            if kept.profile and kept.table.kind and is_remapped:
                profile = kept.profile
                layout = self._as_layout(kept)
            elif not is_overruled:
                return self._by_kept(found, kept)
        if layout:
            found.options = with_recipe(self.options, layout)
            found.kind = self._by_name.get(layout.kind or "")
            found.profile = profile
            if profile:
                found.notes.append(f"read by the profile {profile}{layout.summary()}")
        elif self.cookbook.given:
            found.is_given = True
        return found

    def _as_layout(self, kept: SavedRecipe) -> Layout:
        """Turn a profile's recipe into the options that would guide a guess to it."""
        table = kept.table
        recipe = kept.recipe
        sources = [source for _, source in table.sources()]
        if table.skip or any(source.formula or source.means or source.below for source in sources):
            cause = phrase(
                Argument("renames"),
                f" cannot be laid over the profile {kept.profile}, which has rules of its own",
            )
            raise Unreadable(
                Message(
                    "conflicting_arguments",
                    cause,
                    "; ",
                    Give(profiles=False),
                    ", or change the profile's file",
                )
            )
        renames = understanding.renames_for(self._by_name[table.kind], table)
        return Layout(
            headings=table.headings,
            kind=table.kind,
            renames=renames,
            constants=table.constants,
            dates=recipe.dates,
            decimal=recipe.decimal,
            company=recipe.company,
        )

    def _by_kept(self, found: FoundTable, kept: SavedRecipe) -> FoundTable:
        """Give a table a recipe that is given or kept, with the values of `constants` laid over it."""
        is_for_another = bool(kept.profile) and self.options.company not in (None, kept.recipe.company)
        table = for_any_company(kept.table) if is_for_another else kept.table
        found.profile = kept.profile
        found.is_given = kept.profile is None
        found.options = with_recipe(self.options, kept.recipe)
        found.recipe = table
        if not table.kind:
            return found
        if table.corrections:
            found.block = corrected(found.block, table.corrections)
        found.kind = self._by_name.get(table.kind)
        if found.kind is None:
            hint = did_you_mean(table.kind, self._by_name)
            raise Unreadable(
                Message(
                    "bad_recipe",
                    f"the recipe's kind, {quoted(table.kind)}, is not one that is read here{hint}",
                )
            )
        given = {}
        for name, value in self.options.constants.items():
            own = column_named(found.kind, name)
            if own:
                given[own] = value
        found.recipe = replace(table, constants=overlaid(table.constants, given))
        if kept.profile:
            summary = Layout((), constants=table.constants, company=kept.recipe.company).summary()
            found.notes.append(f"read by the profile {kept.profile}{summary}")
        return found

    def identify(self, contents: Contents) -> None:
        """Find what each table holds. Of one that holds no facts, the words are kept."""
        for found in contents.found:
            if found.recipe:
                continue
            context = Context(found.name, found.options, self.cookbook.answers, notes=found.notes)
            kinds = [found.kind] if found.kind else self.kinds
            try:
                found.subject = subject_of(found.block, kinds, context, is_alone=contents.is_alone)
                found.kind = found.subject.kind
            except NoTable as error:
                found.fault = error.without_frames()
                contents.words += _lines(found.block.grid)
            except Unreadable as error:
                found.fault = error.without_frames()

    def propose(self, found: FoundTable, contents: Contents) -> None:
        """Give a table its recipe, or the fault or question that stands in the way."""
        if found.kind is None or (found.is_given and found.recipe):
            return
        has_load = any(each.kind_name in ("lse_load", "customer") for each in contents.found)
        words = list(dict.fromkeys(filter(None, contents.words)))[:_MOST_WORDS]
        context = Context(found.name, found.options, self.cookbook.answers, words, has_load)
        found.fault = None
        try:
            if found.subject:
                proposal = guess(found.subject, context)
            elif found.recipe:
                proposal = bring_up_to_date(found.block, found.kind, found.recipe, context)
            else:
                return
        except Unreadable as error:
            found.fault = error.without_frames()
            return
        found.recipe = proposal.recipe
        found.is_new = proposal.is_new
        found.notes += [note for note in context.notes if note not in found.notes]


def _places_a_table(kept: SavedRecipe, grid: Grid) -> bool:
    """Say whether a recipe gives the cells of a table on a sheet. A profile must find its headings there."""
    if not kept.table.cells or key(kept.table.sheet) not in ("", _sheet_key(grid)):
        return False
    if kept.profile is None:
        return True
    texts = {key(text) for _, line in grid.head() for text in line}
    # A heading with a mark like <month>, or of several rows, is in no one cell.
    wanted = {key(heading) for heading in kept.table.headings if "<" not in heading and " / " not in heading}
    return bool(wanted) and wanted <= texts


def _lines_of_notes(grids: list[Grid]) -> list[str]:
    """Give the first lines of the sheets that are called Notes."""
    lines = []
    for grid in grids:
        if _sheet_key(grid) == "notes":
            lines += _lines(grid)
    return lines


def _lines(grid: Grid) -> list[str]:
    lines = (" ".join(filter(None, line))[:500] for _, line in grid.head())
    return list(filter(None, lines))

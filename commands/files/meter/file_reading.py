"""Reading one meter file: each of its tables by its recipe, which is then shown and recorded."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from commands.files import limits
from commands.files.grids.grid import Grid
from commands.files.meter import account, green_button
from commands.files.meter.blocks import MeterFile, Rows
from commands.files.meter.finding import Finding, lines_of, needs_whole_file, tables_of
from commands.files.meter.guessing.columns import MAP_TARGETS, count_headings
from commands.files.meter.guessing.draft import Draft
from commands.files.meter.guessing.proposing import NoIntervals, propose
from commands.files.meter.holding import Holding
from commands.files.meter.job import Job, MeterTable
from commands.files.meter.notes import Ids, Notes
from commands.files.meter.plan import KIND
from commands.files.meter.stamps import days_within
from commands.files.meter.table_reading import TableReading, apply_constants
from commands.files.meter.taking import Taken
from commands.files.meter.vocabulary import has
from commands.files.questions import Undecided
from commands.files.recipes.cookbook import Cookbook, Kept, lasting
from commands.files.recipes.recipe import Recipe, TableRecipe, signature
from commands.files.remarks import Unreadable
from commands.files.tables.blocks import Block
from commands.files.tables.captions import Caption
from ledger.sheets import SourceFile

# A text file up to this size is cut into tables as a whole, where its opening rows do not serve.
_SMALL_BYTES = 3 * limits.MB
_SUMMARY_SHEET = "summary|overview|dashboard|charts?|pivot|note|read ?me|info|about|cover|analysis"
_FEW_ROWS = 12


class FileReading:
    def __init__(self, file: MeterFile, job: Job, cookbook: Cookbook, holding: Holding) -> None:
        self.file = file
        self.job = job
        self.cookbook = cookbook
        self.holding = holding
        self._start()

    def _start(self) -> None:
        self._drafts: list[tuple[MeterTable, Draft, Kept | None]] = []
        self._readings: list[TableReading] = []
        self._passed: list[tuple[MeterTable, NoIntervals]] = []
        self._at = self.file.name  # the file or the sheet that a fault would be in

    def read(self) -> SourceFile | None:
        """Read the file, and describe it if it gave a load. Its faults go to the job's remarks."""
        taken = Taken()
        try:
            self._scan()
            self._finish(taken)
        except Unreadable as error:
            self.job.remarks.problems.append(error.problem(self._at))
            self.cookbook.follow(self.file.name, self._recipe(self._unfinished()))
            return None
        if not taken.readings:
            return None
        recipe = self._recipe([(reading.table, reading.draft) for reading in self._readings])
        return self.file.source(self.cookbook.follow(self.file.name, recipe, self._account(recipe, taken)))

    def _scan(self) -> None:
        if green_button.is_green_button(self.file.opening()):
            self._scan_green_button()
            return
        if self.file.name.lower().endswith(".xml") and "/" in self.file.name:
            self.job.remarks.warn(self.file.name, "not used: it is XML, but not Green Button")
            return
        grids = self.file.grids(count_headings, whole=needs_whole_file(self.cookbook))
        findings = self._findings(grids)
        if self.file.is_at_end:
            self._scan_tables(findings)
        elif not self._scan_from_opening(findings):
            self._start()
            self._scan_tables(self._findings(self.file.grids(count_headings, whole=True)))

    def _scan_from_opening(self, findings: Sequence[Finding]) -> bool:
        """Go on through a file from the tables of its opening rows. False: it must be cut as a whole."""
        blocks = [each.table.block for each in findings]
        is_small = self.file.size <= _SMALL_BYTES
        if sum(block.stop == len(block.grid.rows) for block in blocks) != 1:
            return False
        if is_small and (len(blocks) > 1 or len(blocks[0]) < 2):
            return False
        try:
            self._scan_tables(findings)
        except Unreadable as error:
            if isinstance(error, Undecided) or not is_small:
                raise
            return False
        return True

    def _findings(self, grids: Sequence[Grid]) -> list[Finding]:
        return [each for grid in grids for each in tables_of(self.file.name, grid, self.job, self.cookbook)]

    def _scan_tables(self, findings: Sequence[Finding]) -> None:
        """Take the rows of each table. A summary is read only where nothing else holds intervals."""
        largest = max((each.table.block for each in findings), key=len, default=None)
        summaries = [each for each in findings if largest and _is_summary(each, largest)]
        above: list[str] = []
        for finding in findings:
            if not any(finding is each for each in summaries):
                above = self._scan_table(finding, above if finding.table.block.top else [])
            elif len(finding.table.block) == 1:
                above = lines_of(finding.table.block)
                self._at = finding.table.name
        has_intervals = bool(self._readings)
        for finding in summaries:
            if has_intervals:
                self._passed.append(
                    (finding.table, NoIntervals("it is a summary, or notes, beside the intervals"))
                )
            else:
                self._scan_table(finding, [])
        if not self._readings and not any(why.is_understood for _, why in self._passed):
            self._at = self.file.name
            raise Unreadable(
                "has no header of interval data: expected a date, a time and a load, or a column for each "
                f'time of day; name your own with --map "HEADING=NAME", as {MAP_TARGETS}'
            )

    def _scan_table(self, finding: Finding, above: list[str]) -> list[str]:
        """Take one table's rows, and give the lines of it that speak of the next table on its sheet."""
        table, kept = finding
        if above and self._at == table.name:
            table.notes = replace(table.notes, titles=[*table.notes.titles, *above, *table.notes.titles[-1:]])
        self._at = table.name
        try:
            reading = self._read_rows(table, kept, self.file.rows_of(table.block))
        except NoIntervals as why:
            self._passed.append((table, why))
            return lines_of(table.block) if len(table.block) == 1 else []
        return [line for line in reading.rows.asides.trailing if any(Ids().after(line))]

    def _read_rows(self, table: MeterTable, kept: Kept | None, runs: Iterable[Rows]) -> TableReading:
        if kept and not kept.table.kind:
            raise NoIntervals(kept.table.why or "the recipe passes it over", is_understood=True)
        if kept and kept.table.kind != KIND:
            raise Unreadable(f"the recipe reads it as {kept.table.kind}; for meter data, the kind is {KIND}")
        if kept:
            draft = Draft(kept.table, "kept" if kept.profile else "given")
        else:
            draft = Draft(TableRecipe(KIND, headings=table.block.headings), "guessed")
        self._drafts.append((table, draft, kept))
        apply_constants(table, draft)
        if not kept:
            propose(table, draft)
        self._readings.append(TableReading(table, draft, runs))
        return self._readings[-1]

    def _scan_green_button(self) -> None:
        feed = green_button.GreenButton(self.file.pieces())
        for why in feed.passed_over:
            self.job.remarks.warn(self.file.name, f"not used: {why}")
        stem = PurePosixPath(self.file.name).stem
        block = Block(green_button.header(), 0, 1, 1, Caption(stem))
        table = MeterTable(
            self.job, self.file.name, block, Notes(stem), self.cookbook.options, self.file.name
        )
        kept = self.cookbook.find(block.headings, None, "")
        runs = feed.rows(self.job.directory)
        if kept and kept.table.headings and kept.table.kind == KIND:
            self._read_rows(table, kept, runs)
            return
        table.is_plain = False
        draft = Draft(green_button.RECIPE, "guessed")
        self._drafts.append((table, draft, None))
        apply_constants(table, draft)
        self._readings.append(TableReading(table, draft, runs))

    def _finish(self, taken: Taken) -> None:
        elsewhere = [
            line for table, why in self._passed if not why.is_understood for line in lines_of(table.block)
        ]
        footers: dict[str, dict[str, None]] = {}
        for reading in self._readings:
            footers.setdefault(reading.table.name, {}).update(reading.rows.asides.notes)
        for reading in list(self._readings):
            table = reading.table
            self._at = table.name
            own = [*table.notes.footers, *footers[table.name]][-limits.HEADER_ROWS :]
            table.notes = replace(table.notes, footers=own, elsewhere=elsewhere[: 4 * limits.HEADER_ROWS])
            try:
                reading.finish(self.holding, taken)
            except NoIntervals as why:
                self._readings.remove(reading)
                self._passed.append((table, why))
        for table, reason in self._passed:
            self.job.remarks.warn(table.origin, f"not used: {reason}")

    def _unfinished(self) -> list[tuple[MeterTable, Draft]]:
        """Give the drafts of a file that is refused, for --save-recipe to write."""
        passed = [table for table, _ in self._passed]
        drafts = [(table, draft) for table, draft, _ in self._drafts]
        return [
            (table, draft) for table, draft in drafts if not any(table is each for each in passed)
        ] or drafts

    def _recipe(self, drafts: Sequence[tuple[MeterTable, Draft]]) -> Recipe:
        """Make the file's recipe. Tables with the same headings that are read differently are told apart."""
        distinct: list[TableRecipe] = []
        for _, draft in drafts:
            distinct += [] if draft.recipe in distinct else [draft.recipe]
        uses = Counter(signature(recipe.headings) for recipe in distinct)
        tables: list[TableRecipe] = []
        for table, draft in drafts:
            recipe = draft.recipe
            if uses[signature(recipe.headings)] > 1 and not recipe.cells:
                title = table.block.title if table.origin != table.name else ""
                recipe = replace(recipe, sheet=table.notes.sheet, title=title)
            tables += [] if recipe in tables else [recipe]
        options = self.cookbook.options
        return Recipe(None, options.dates, options.decimal, options.encoding, options.sheet, tuple(tables))

    def _account(self, recipe: Recipe, taken: Taken) -> list[str]:
        """Put a recipe in plain words, if it is new."""
        used = [reading.draft for reading in self._readings]
        if not any(_is_new(table, draft, kept) for table, draft, kept in self._drafts if draft in used):
            return []
        lines = dict.fromkeys(line for table in recipe.table for line in account.steps(table))
        totals = [reading.own_total for reading in self._readings if reading.own_total]
        return [*lines, account.outcome(taken, self.holding, totals)]


def _is_summary(finding: Finding, largest: Block) -> bool:
    """Say whether a table only sums up the others, by its sheet's name or by its few rows."""
    table, kept = finding
    if kept:
        return False
    if has(table.notes.sheet, _SUMMARY_SHEET) and not days_within(table.notes.sheet):
        return True
    is_small = len(table.block) <= _FEW_ROWS and len(table.block.places) < _FEW_ROWS
    return is_small and len(largest) >= 4 * _FEW_ROWS and table.block.headings != largest.headings


def _is_new(table: MeterTable, draft: Draft, kept: Kept | None) -> bool:
    if kept is None:
        return not table.is_plain
    before, after = (lasting(Recipe(table=(each,))) for each in (kept.table, draft.recipe))
    return bool(kept.profile) and before != after

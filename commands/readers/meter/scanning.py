"""The first pass over a meter file: finding its tables, and taking the rows of those that hold intervals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import NamedTuple

from commands.readers import limits
from commands.readers.meter import green_button
from commands.readers.meter.blocks import MeterFile, Rows
from commands.readers.meter.finding import FoundTable, Precedent, lines_of, needs_whole_file, tables_of
from commands.readers.meter.guessing.channels import without_comparisons
from commands.readers.meter.guessing.columns import MAP_TARGETS, count_headings
from commands.readers.meter.guessing.draft import Draft
from commands.readers.meter.guessing.proposing import NoIntervals, is_settled_by_headings, propose
from commands.readers.meter.job import Job, MeterTable
from commands.readers.meter.notes import Ids, Notes
from commands.readers.meter.plan import KIND
from commands.readers.meter.stamps import days_within
from commands.readers.meter.table_reading import TableReading, apply_constants
from commands.readers.meter.vocabulary import has
from commands.readers.questions import Undecided
from commands.readers.recipes.cookbook import Cookbook, SavedRecipe
from commands.readers.recipes.recipe import TableRecipe
from commands.readers.remarks import Unreadable
from commands.readers.tables.blocks import Block
from commands.readers.tables.captions import Caption
from ledger.messages import Message, Using

# A text file up to this size is cut into tables as a whole, where its opening rows do not serve.
_SMALL_BYTES = 3 * limits.MB
_SUMMARY_SHEET = "summary|overview|dashboard|charts?|pivot|note|read ?me|info|about|cover|analysis"
_FEW_ROWS = 12


class DraftedTable(NamedTuple):
    table: MeterTable
    draft: Draft
    kept: SavedRecipe | None


class SkippedTable(NamedTuple):
    table: MeterTable
    why: NoIntervals


@dataclass
class Scan:
    """What a pass over a file has found, as far as it got."""

    at: str  # the file or the sheet that a fault would be in
    drafts: list[DraftedTable] = field(default_factory=list)
    readings: list[TableReading] = field(default_factory=list)
    passed: list[SkippedTable] = field(default_factory=list)


class Scanner:
    """Scans one file after another. `found` is of the latest, even if that was refused."""

    def __init__(self, job: Job, cookbook: Cookbook) -> None:
        self.job = job
        self.cookbook = cookbook
        self.found = Scan("")
        self._precedent: Precedent | None = None

    def scan(self, file: MeterFile) -> None:
        self.found = Scan(file.name)
        if green_button.is_green_button(file.opening()):
            self._scan_green_button(file)
        elif file.name.lower().endswith(".xml") and "/" in file.name:
            self.job.remarks.warn(file.name, "not used: it is XML, but not Green Button")
        elif not self._follows_precedent(file):
            self._scan_afresh(file)

    def _follows_precedent(self, file: MeterFile) -> bool:
        """Try the layout of the file before, and say whether it served."""
        precedent = self._precedent
        if not precedent:
            return False
        try:
            grid = file.first_lines(precedent.block.start + 1, precedent.block.grid.delimiter or ",")
            finding = precedent.table_in(file.name, grid, self.job, self.cookbook) if grid else None
            if finding:
                self._scan_tables(file, [finding])
        except Unreadable:
            return False
        return finding is not None

    def _scan_afresh(self, file: MeterFile) -> None:
        findings = self._findings(file, whole=needs_whole_file(self.cookbook))
        if file.is_at_end:
            self._scan_tables(file, findings)
        elif not self._goes_on_from_opening(file, findings):
            findings = self._findings(file, whole=True)
            self._scan_tables(file, findings)
        if len(findings) == len(self.found.readings) == 1 and findings[0].table.block.grid.delimiter:
            self._note_precedent(self.found.drafts[0])

    def _note_precedent(self, drafted: DraftedTable) -> None:
        table, draft, kept = drafted
        if draft.recipe.cells or len(table.block.grid.rows) > limits.ROWS // 100:
            return
        if kept:
            self._precedent = Precedent(table.block, None)
        elif table.is_plain and is_settled_by_headings(self.found.readings[0].rows.plan):
            self._precedent = Precedent(table.block, draft.recipe)

    def _findings(self, file: MeterFile, *, whole: bool) -> list[FoundTable]:
        self.found = Scan(file.name)
        heading = file.json_heading()
        grids = file.grids(count_headings, whole=whole)
        found = [each for grid in grids for each in tables_of(file.name, grid, self.job, self.cookbook)]
        for table, _, _ in found:
            table.notes = replace(table.notes, titles=[*heading, *table.notes.titles])
        return found

    def _goes_on_from_opening(self, file: MeterFile, findings: Sequence[FoundTable]) -> bool:
        """Go on through a file from the tables of its opening rows. False: it must be cut as a whole."""
        blocks = [each.table.block for each in findings]
        is_small = file.size <= _SMALL_BYTES
        if sum(block.stop == len(block.grid.rows) for block in blocks) != 1:
            return False
        if is_small and (len(blocks) > 1 or len(blocks[0]) < 2):
            return False
        try:
            self._scan_tables(file, findings)
        except Unreadable as error:
            if isinstance(error, Undecided) or not is_small:
                raise
            return False
        return True

    def _scan_tables(self, file: MeterFile, findings: Sequence[FoundTable]) -> None:
        """Take the rows of each table. A summary is read only where nothing else holds intervals."""
        largest = max((each.table.block for each in findings), key=len, default=None)
        summaries = []
        above: list[str] = []
        for finding in findings:
            table = finding.table
            if above and self.found.at == table.name:
                titles = table.notes.titles
                table.notes = replace(table.notes, titles=[*titles, *above, *titles[-1:]])
            self.found.at = table.name
            above = lines_of(table.block) if len(table.block) == 1 else []
            if largest and _is_summary(finding, largest):
                summaries.append(finding)
                continue
            reading = self._scan_table(finding, file.rows_of(table.block))
            if reading:
                # Lines at the foot of one download may be the head of the next.
                above = [line for line in reading.rows.asides.trailing if any(Ids().after(line))]
        self._scan_summaries(file, summaries)
        if not self.found.readings and not any(each.why.is_understood for each in self.found.passed):
            self.found.at = file.name
            raise Unreadable(
                Message(
                    "no_table",
                    "has no header of interval data: expected a date, a time and a load, or a column for "
                    "each time of day; name your own with ",
                    Using(renames={"HEADING": "NAME"}),
                    f", as {MAP_TARGETS}",
                )
            )

    def _scan_summaries(self, file: MeterFile, summaries: Sequence[FoundTable]) -> None:
        has_intervals = bool(self.found.readings)
        for finding in summaries:
            if has_intervals:
                why = NoIntervals("it is a summary, or notes, beside the intervals")
                self.found.passed.append(SkippedTable(finding.table, why))
            else:
                self.found.at = finding.table.name
                self._scan_table(finding, file.rows_of(finding.table.block))

    def _scan_table(self, finding: FoundTable, runs: Iterable[Rows]) -> TableReading | None:
        try:
            draft = self._draft(finding)
        except NoIntervals as why:
            self.found.passed.append(SkippedTable(finding.table, why))
            return None
        self.found.readings.append(TableReading(finding.table, draft, runs))
        return self.found.readings[-1]

    def _draft(self, finding: FoundTable) -> Draft:
        table, kept, proposal = finding
        if kept and not kept.table.kind:
            raise NoIntervals(kept.table.why or "the recipe passes it over", is_understood=True)
        if kept and kept.table.kind != KIND:
            cause = f"the recipe reads it as {kept.table.kind}; for meter data, the kind is {KIND}"
            raise Unreadable(Message("bad_recipe", cause))
        if kept and kept.profile:
            self.job.remarks.warn(
                f"profile {kept.profile}", "is used for the meter files that have its headings"
            )
        if kept and kept.profile:
            draft = Draft(without_comparisons(kept.table), "kept")
        elif kept:
            draft = Draft(kept.table, "given")
        else:
            draft = Draft(proposal or TableRecipe(KIND, headings=table.block.headings), "guessed")
        self.found.drafts.append(DraftedTable(table, draft, kept))
        apply_constants(table, draft)
        if not kept and not proposal:
            if self.cookbook.given:
                table.warn("the recipe has no table with its headings, so it is read without one")
            propose(table, draft)
        return draft

    def _scan_green_button(self, file: MeterFile) -> None:
        feed = green_button.GreenButton(file.pieces())
        for why in feed.passed_over:
            self.job.remarks.warn(file.name, f"not used: {why}")
        stem = PurePosixPath(file.name).stem
        block = Block(green_button.header(), top=0, start=1, stop=1, caption=Caption(stem))
        table = MeterTable(self.job, file.name, block, Notes(stem), self.cookbook.options, origin=file.name)
        table.is_plain = False
        kept = self.cookbook.find(block.headings, None, "")
        is_for_feeds = kept and kept.table.headings
        finding = FoundTable(table, kept if is_for_feeds else None, green_button.RECIPE)
        self._scan_table(finding, feed.rows(self.job.directory))


def _is_summary(finding: FoundTable, largest: Block) -> bool:
    """Say whether a table only sums up the others, by its sheet's name or by its few rows."""
    table = finding.table
    if finding.kept:
        return False
    if has(table.notes.sheet, _SUMMARY_SHEET) and not days_within(table.notes.sheet):
        return True
    is_small = len(table.block) <= _FEW_ROWS and len(table.block.places) < _FEW_ROWS
    return is_small and len(largest) >= 4 * _FEW_ROWS and table.block.headings != largest.headings

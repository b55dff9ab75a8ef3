"""Reading one file: the steps from its tables to their facts, and the recipe that gave them."""

from commands.readers.file_recipe import account_of, logged_text, recipe_of, skeleton_of
from commands.readers.guessing.detection import NoTable
from commands.readers.guessing.overlaps import unread_row, why_set_aside
from commands.readers.questions import Choice, Question
from commands.readers.recipes.recipe import Recipe
from commands.readers.remarks import quoted
from commands.readers.settling import settle_tables
from commands.readers.sources.paths import File
from commands.readers.survey import FoundTable, Survey
from commands.readers.table_facts import TableFacts, add_up_parts, read_tables
from commands.readers.tables.lines import as_one_text
from ledger.kinds import Kind
from ledger.messages import Message
from ledger.sheets import Sheet


class FileReading:
    """One file, as it is read. Its faults and warnings go to the survey's remarks."""

    def __init__(self, file: File, survey: Survey) -> None:
        self.name = file.name
        self.survey = survey
        self.remarks = survey.remarks
        self._faults_before = len(self.remarks.problems)
        self.contents = survey.contents(file)
        self.sheets: list[Sheet] = []
        self.kinds: list[Kind] = []
        self.recipe_text = ""

    def read(self) -> None:
        """Fill `sheets`. Raises NoTable where nothing in the file suggests facts."""
        settle_tables(self.name, self.contents, self.survey)
        for found in self.contents.found:
            if found.fault and not isinstance(found.fault, NoTable):
                self.remarks.problems.append(found.fault.problem(found.name))
        self._stop_for_unread_figures()
        self._tell_of_unused()
        chosen = [found for found in self.contents.found if found.kind and found.is_read]
        reads = read_tables(chosen, self.survey, self.remarks, self.contents.published)
        self.kinds = [read.table.kind for read in reads]
        self._stop_for_wrong_totals(reads)
        add_up_parts(reads)
        self.sheets = [sheet for read in reads for sheet in read.sheets]
        self._note_recipe(reads)

    def skeleton(self) -> None:
        """Note a draft recipe for a file in which no facts were found."""
        tables = tuple(map(skeleton_of, self.contents.found))
        self.survey.cookbook.follow(self.name, Recipe(table=tables))

    def _has_faults(self) -> bool:
        return len(self.remarks.problems) > self._faults_before

    def _stop_for(self, name: str, question: Question, row: int) -> None:
        """Have a question answered, or else make it a problem."""
        with self.remarks.about(name):
            self.survey.cookbook.answers.obtain(name, question, row)

    def _stop_for_unread_figures(self) -> None:
        """Ask about figures that look like those of a guessed table, and were not understood."""
        tables = self.contents.found
        guessed = [found for found in tables if found.is_new and found.kind and not found.fault]
        if not guessed:
            return
        blocks = [each.block for each in guessed]
        for found in tables:
            index = unread_row(found.block, blocks, is_read=not isinstance(found.fault, NoTable))
            if index is None or any(why_set_aside(found.block, each.kind_name) for each in guessed):
                continue
            grid = found.block.grid
            row = grid.rows[index]
            text = (
                f"{quoted(as_one_text(grid.line(index)))} looks like the figures that are read, "
                "but was not understood. Is it to be passed over?"
            )
            choice = Choice("skip", "if not, give it a recipe")
            self._stop_for(found.name, Question(f"unread {row}", text, (choice,)), row)

    def _stop_for_wrong_totals(self, reads: list[TableFacts]) -> None:
        """Ask about a total that a guessed recipe does not come to, since the guess may be at fault."""
        if self._has_faults():
            return
        for read in reads:
            wrong = next((total for total in read.table.totals if total.is_far_off), None)
            if wrong and read.is_new:
                choice = Choice("wrong", "the rows are right; if not, mend the recipe")
                question = Question("total", f"{wrong.fault}. Is the total at fault?", (choice,))
                self._stop_for(read.table.name, question, wrong.row)

    def _tell_of_unused(self) -> None:
        """Warn of each sheet and table that is not used. Raises NoTable where that is all of them."""
        contents = self.contents
        unused = list(contents.unused)
        for found in contents.found:
            reason = self._why_unused(found)
            if reason:
                unused.append((found.name, reason))
        has_facts = contents.published or any(found.recipe_kind for found in contents.found)
        if unused and not has_facts and not self._has_faults():
            reasons = [reason for _, reason in unused]
            cause = reasons[0].cause
            if len(reasons) > 1:
                cause = Message(cause.code, "no sheet holds facts; the first: ", cause)
            raise NoTable(cause, has_figures=any(reason.has_figures for reason in reasons))
        for name, reason in unused:
            self.remarks.warn(name, Message("not_used", "not used: ", reason.cause))

    def _why_unused(self, found: FoundTable) -> NoTable | None:
        shares_sheet = any(other is not found and other.name == found.name for other in self.contents.found)
        place = f"the table at row {found.block.header_row}: " if shares_sheet else ""
        if isinstance(found.fault, NoTable):
            cause = found.fault.cause
            return NoTable(Message(cause.code, place, cause), has_figures=found.fault.has_figures)
        if found.recipe and not found.recipe.kind:
            return NoTable(Message("no_table", place + (found.recipe.why or "the recipe passes it over")))
        return None

    def _note_recipe(self, reads: list[TableFacts]) -> None:
        """Note the file's recipe. That of a refused file is only a draft, for `save_recipe`."""
        tables = self.contents.found
        is_draft = self._has_faults()
        recipe = recipe_of(tables, reads, self.survey.options, is_draft=is_draft)
        if not recipe.table:
            return
        is_new = any(found.is_new and found.recipe_kind for found in tables)
        account = account_of(reads) if is_new and not is_draft else []
        self.survey.cookbook.follow(self.name, recipe, account)
        if not is_draft:
            self.recipe_text = logged_text(recipe, tables)

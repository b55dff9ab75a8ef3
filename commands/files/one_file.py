"""Reading one file: which of its tables count, their facts, and the recipe that gave them."""

from dataclasses import dataclass, replace
from functools import partial

from commands.files import portfolios
from commands.files.company import UNNAMED, Company, company_given, is_all_of
from commands.files.deals import Deal, read_deals
from commands.files.guessing.detection import NoTable
from commands.files.guessing.overlaps import Part, is_an_aside, settle_overlaps, unread_row, why_set_aside
from commands.files.options import ReadOptions
from commands.files.plain_words import outcome_of, steps_of
from commands.files.questions import Choice, Question, Undecided
from commands.files.recipes.recipe import Recipe, Source, TableRecipe, signature
from commands.files.remarks import Remarks, Unreadable, quoted
from commands.files.run_date import run_date, with_run_date
from commands.files.sources.paths import File
from commands.files.survey import Found, Survey
from commands.files.tables.adding import joined
from commands.files.tables.checking import sheet_of
from commands.files.tables.executor import Run
from commands.files.tables.measures import SHOWN
from commands.files.tables.styles import style_of
from commands.files.tables.sums import Checker
from commands.files.tables.table import Table
from commands.files.values.spelling import Style
from ledger.facts.load import Participant
from ledger.facts.our_company import OurCompany, as_facts
from ledger.grouping import grouped
from ledger.kinds import Kind
from ledger.sheets import Sheet

# Questions that show a table to be only half there, and not merely in doubt.
_LACKING = ("zone", "district", "location", "area", "month", "account", "period", "scr")
_MAY_OVERLAP = ("lse_load", "deal")


@dataclass
class Read:
    """One table's facts."""

    found: Found | None
    table: Table
    own: Sheet  # of the table's own kind, which may be one that is never recorded
    sheets: list[Sheet]


class FileReading:
    def __init__(self, file: File, survey: Survey) -> None:
        self.name = file.name
        self.survey = survey
        self.remarks = survey.remarks
        self.answers = survey.cookbook.answers
        self._faults_before = len(self.remarks.problems)
        self.contents = survey.contents(file)
        self.sheets: list[Sheet] = []
        self.kinds: list[Kind] = []
        self.recipe_text = ""

    def read(self) -> None:
        """Fill `sheets`. Raises NoTable where nothing in the file suggests facts."""
        self._settle_recipes()
        every = self.contents.found
        for found in every:
            if found.fault and not isinstance(found.fault, NoTable):
                self.remarks.problems.append(found.fault.problem(found.name))
        self._stop_for_unread_figures()
        self._tell_of_unused()
        reads = self._read_tables(
            [
                found
                for found in every
                if found.kind and found.recipe and found.recipe.kind and not found.fault
            ],
            self.remarks,
        )
        self.kinds = [each.table.kind for each in reads]
        self._stop_for_wrong_totals(reads)
        self._gather(reads)
        self._follow(reads)

    def _settle_recipes(self) -> None:
        survey, contents = self.survey, self.contents
        survey.identify(contents)
        for found in contents.found:
            survey.propose(found, contents)
        if survey.cookbook.given:
            self._refuse_what_the_recipe_lacks()
            return
        guessed = [
            found
            for found in contents.found
            if found.subject and (found.is_new or found.subject.is_by_values or found.fault)
        ]
        for found in guessed if len(contents.found) > 1 else ():
            self._set_aside_by_name(found)
        for found in contents.found:
            self._settle_fault(found)
        for kind in _MAY_OVERLAP:
            alike = [
                found
                for found in contents.found
                if found.recipe and found.recipe.kind == kind and not found.fault
            ]
            if len(alike) > 1 and any(found.is_new for found in alike):
                self.answers.asking(self.name, partial(self._settle_overlaps, alike))

    def _refuse_what_the_recipe_lacks(self) -> None:
        """Refuse a table that seems to hold facts, where a recipe is given and says nothing of it."""
        unlisted = [found for found in self.contents.found if found.subject or found.fault]
        is_all = len(unlisted) == len(self.contents.found)
        for found in unlisted:
            is_plain = found.subject is not None and not found.is_new and not found.fault
            if not is_plain and (found.subject or (is_all and found is unlisted[0])):
                headings = ", ".join(map(quoted, found.block.headings[:30]))
                way = "add one, with no kind if it is to be passed over"
                found.fault = Unreadable(
                    f"the recipe has no table with the headings {headings}; {way}", found.block.header_row
                )

    def _pass_over(self, found: Found, why: str) -> None:
        found.recipe = TableRecipe(why=why, headings=found.block.headings)
        found.fault = None

    def _others_read(self, found: Found) -> list[Found]:
        return [
            other
            for other in self.contents.found
            if other is not found and other.recipe and other.recipe.kind and not other.fault
        ]

    def _set_aside_by_name(self, found: Found) -> None:
        kind = found.kind.name if found.kind else ""
        why = why_set_aside(found.block, kind)
        others = [
            other
            for other in self.contents.found
            if other is not found and other.kind and not why_set_aside(other.block, other.kind.name)
        ]
        if why and others:
            self._pass_over(found, why)
        elif (
            kind == "lse_load"
            and any(other.kind and other.kind.name == "customer" for other in others)
            and is_an_aside(found.block)
        ):
            self._pass_over(found, "it sums up the list of customers")

    def _settle_fault(self, found: Found) -> None:
        """Pass over a table that cannot be read and does not matter. Put the questions of one that does."""
        while found.fault and not isinstance(found.fault, NoTable):
            fault = found.fault
            is_guessed = found.subject is not None and found.subject.is_by_values
            if is_guessed and self._others_read(found) and not self._matters(found, fault):
                self._pass_over(
                    found,
                    f"it seems to be a summary or an aside, and cannot be read as {found.kind and found.kind.name}",
                )
                return
            if not isinstance(fault, Undecided):
                return
            if not self._is_answered_anew(found, fault.question):
                return
            self.survey.propose(found, self.contents)

    def _is_answered_anew(self, found: Found, question: Question) -> bool:
        """Say whether a question has its answer now: from an earlier table's, or from a person."""
        try:
            return self.answers.find(found.name, question) is not None or self.answers.put(
                found.name, question
            )
        except Unreadable as error:
            found.fault = error
            return False

    def _matters(self, found: Found, fault: Unreadable) -> bool:
        """Say whether a table that was not understood could hold part of what the file has to give."""
        if is_an_aside(found.block) and not any(
            signature(o.block.headings) == signature(found.block.headings) for o in self._others_read(found)
        ):
            return False
        is_lacking = not isinstance(fault, Undecided) or fault.question.id in _LACKING
        same_kind = [other for other in self._others_read(found) if other.kind is found.kind]
        if (
            found.kind
            and found.kind.name == "lse_load"
            and isinstance(fault, Undecided)
            and fault.question.id == "district"
        ):
            return not same_kind and not any(
                other.kind and other.kind.name == "customer" for other in self._others_read(found)
            )
        return bool(same_kind) or not is_lacking

    def _settle_overlaps(self, alike: list[Found]) -> None:
        reads = self._read_tables(alike, Remarks())
        parts = {
            Part(r.table.name, r.found.block, r.found.recipe, r.own): r.found
            for r in reads
            if r.found and r.found.recipe
        }
        left_out, adds_up = settle_overlaps(list(parts), partial(self.answers.settle, self.name))
        for part, found in parts.items():
            if part in left_out:
                self._pass_over(found, left_out[part])
            elif adds_up and part.recipe.kind != "deal":
                found.recipe = replace(part.recipe, add_up=True)
                found.is_new = True

    def _tell_of_unused(self) -> None:
        contents = self.contents
        unused = list(contents.unused)
        for found in contents.found:
            several = sum(other.name == found.name for other in contents.found) > 1
            place = f"the table at row {found.block.header_row}: " if several else ""
            if isinstance(found.fault, NoTable):
                unused.append(
                    (found.name, NoTable(place + found.fault.cause, has_figures=found.fault.has_figures))
                )
            elif found.recipe and not found.recipe.kind:
                unused.append(
                    (found.name, NoTable(place + (found.recipe.why or "the recipe passes it over")))
                )
        is_read = contents.published or any(found.recipe and found.recipe.kind for found in contents.found)
        if unused and not is_read and self._faults_before == len(self.remarks.problems):
            first = unused[0][1].cause
            cause = first if len(unused) == 1 else f"no sheet holds facts; the first: {first}"
            raise NoTable(cause, has_figures=any(error.has_figures for _, error in unused))
        for name, reason in unused:
            self.remarks.warn(name, f"not used: {reason.cause}")

    def _stop_for_unread_figures(self) -> None:
        """Ask about figures that look like the market's and were not understood, beside others that were guessed."""
        every = self.contents.found
        guessed = [found for found in every if found.is_new and found.kind and not found.fault]
        for found in every if guessed else ():
            row = unread_row(
                found.block, [each.block for each in guessed], is_read=not isinstance(found.fault, NoTable)
            )
            if row is None or any(
                why_set_aside(found.block, each.kind.name) for each in guessed if each.kind
            ):
                continue
            line = " ".join(filter(None, found.block.grid.line(row)))
            number = found.block.grid.rows[row]
            text = f"{quoted(line)} looks like the figures that are read, but was not understood. Is it to be passed over?"
            question = Question(f"unread {number}", text, (Choice("skip", "if not, give it a recipe"),))
            with self.remarks.about(found.name):
                self.answers.asking(found.name, partial(self.answers.settle, found.name, question, number))

    def _stop_for_wrong_totals(self, reads: list[Read]) -> None:
        """Ask about a total that a guessed recipe does not come to, since the guess may be at fault."""
        if len(self.remarks.problems) > self._faults_before:
            return
        for each in reads:
            wrong = [total for total in each.table.totals if total.is_far_off]
            if not (wrong and each.found and each.found.is_new):
                continue
            name = each.table.name
            text = f"{wrong[0].fault}. Is the total at fault?"
            choice = Choice("wrong", "the rows are right; if not, mend the recipe")
            question = Question("total", text, (choice,))
            with self.remarks.about(name):
                self.answers.asking(name, partial(self.answers.settle, name, question, wrong[0].row))

    def _read_tables(self, chosen: list[Found], remarks: Remarks) -> list[Read]:
        tables: list[tuple[Found | None, Table]] = [
            (None, table) for table in self.contents.published if remarks is self.remarks
        ]
        checkers = {found.name: Checker(remarks) for found in chosen}
        for found in chosen:
            with remarks.about(found.name):
                assert found.recipe and found.kind
                for note in found.notes:
                    remarks.warn(found.name, note)
                run = Run(found.name, found.block, found.recipe, found.kind, remarks)
                tables.append((found, run.table(checkers[found.name], found.options.dates)))
        dates = next((found.options.dates for found in chosen if found.options.dates), None)
        decimal = next((found.options.decimal for found in chosen if found.options.decimal), None)
        options = replace(self.survey.options, dates=dates, decimal=decimal)
        style = style_of([table for _, table in tables], options, remarks)
        title = next((table.company_name for _, table in tables if table.company_name), "")
        return [self._read_table(found, table, style, title, remarks) for found, table in tables]

    def _read_table(
        self, found: Found | None, table: Table, style: Style, title: str, remarks: Remarks
    ) -> Read:
        options = found.options if found else ReadOptions()
        company = company_given(options)
        if table.lacks_company:
            table.constants[table.lacks_company] = company or UNNAMED + title
        if table.kind is Deal.kind:
            own, sheets = read_deals(table, style, self.survey.kinds, remarks)
        else:
            own = sheet_of(table, style, remarks)
            sheets = self._recorded_as(own, remarks)
        is_named = table.lacks_company or (options.company and company and is_all_of(own, company))
        if company and table.rows and is_named:
            sheets.insert(
                0, Company.of(Participant.kind, table.name, [(table.rows[0], (company, title or None))])
            )
        if found:
            caption = found.block.caption
            sheets = with_run_date(
                sheets, run_date(caption.titles, caption.file, style.dates or "month-first")
            )
        return Read(found, table, own, sheets)

    def _recorded_as(self, sheet: Sheet, remarks: Remarks) -> list[Sheet]:
        if sheet.kind is OurCompany.kind:
            return as_facts(sheet)
        if sheet.kind is portfolios.Portfolio.kind:
            kinds = self.survey.kinds
            return [
                each
                for each in portfolios.recorded_as(sheet, remarks)
                if each.kind in kinds or sheet.kind in kinds
            ]
        return [sheet]

    def _gather(self, reads: list[Read]) -> None:
        """Take every table's sheets, adding up those that are parts of the same figures."""
        for parts in grouped(
            [each for each in reads if each.table.adds_up], lambda each: each.own.kind
        ).values():
            for each, whole in (
                zip(parts, joined([part.own for part in parts]), strict=True) if len(parts) > 1 else ()
            ):
                each.sheets = [whole if sheet is each.own else sheet for sheet in each.sheets]
                each.own = whole
        self.sheets = [sheet for each in reads for sheet in each.sheets]

    def _follow(self, reads: list[Read]) -> None:
        """Note the file's recipe. That of a refused file is only a draft, for --save-recipe."""
        every = self.contents.found
        is_sound = self._faults_before == len(self.remarks.problems)
        tables = _told_apart(
            [(found, found.recipe or _skeleton(found)) for found in every if found.recipe or not is_sound]
        )
        options = next((found.options for found in every if found.profile), self.survey.options)
        company = company_given(options) if any(each.table.lacks_company for each in reads) else None
        recipe = Recipe(company, options.dates, options.decimal, options.encoding, options.sheet, tables)
        is_new = is_sound and any(found.is_new and found.recipe and found.recipe.kind for found in every)
        if tables:
            text = self.survey.cookbook.follow(self.name, recipe, _account(reads) if is_new else ())
            is_plain = recipe == Recipe(table=tables) and all(map(_is_plain, tables))
            self.recipe_text = "" if is_plain else text

    def skeleton(self) -> None:
        """Note a draft recipe for a file in which no facts were found."""
        tables = tuple(map(_skeleton, self.contents.found))
        self.survey.cookbook.follow(self.name, Recipe(table=tables))


def _skeleton(found: Found) -> TableRecipe:
    """Give the start of a recipe for a table that could not be read."""
    understood = found.understood()
    fields: dict[str, tuple[Source, ...]] = {
        own: (Source(column=heading),)
        for heading, own in understood.columns.items()
        if found.kind and own in found.kind.names
    }
    why = "" if found.kind else "give it a kind and its fields, or leave it to be passed over"
    return TableRecipe(understood.kind or "", why, found.block.headings, fields=fields)


def _told_apart(tables: list[tuple[Found, TableRecipe]]) -> tuple[TableRecipe, ...]:
    """Give each recipe once. Where tables with the same headings have different ones, each names its place."""
    recipes: list[TableRecipe] = []
    for alike in grouped(tables, lambda pair: signature(pair[1].headings)).values():
        differ = any(recipe != alike[0][1] for _, recipe in alike)
        for found, recipe in alike:
            if (differ or not recipe.headings) and not recipe.cells:
                shares_sheet = sum(other.name == found.name for other, _ in alike) > 1 or not recipe.headings
                recipe = replace(
                    recipe, sheet=found.block.caption.sheet or "", title=found.block.title * shares_sheet
                )
            recipes += [recipe] * (recipe not in recipes)
    return tuple(recipes)


def _is_plain(table: TableRecipe) -> bool:
    """Say whether a recipe only takes each column by its own name."""
    fields: dict[str, tuple[Source, ...]] = {name: (Source(column=name),) for name in table.fields}
    return table == TableRecipe(table.kind, headings=table.headings, fields=fields)


def _account(reads: list[Read]) -> list[str]:
    lines: list[str] = []
    new = [each for each in reads if each.found and each.found.is_new]
    for kind in dict.fromkeys(each.own.kind for each in new):
        alike = [each for each in reads if each.own.kind is kind]
        units = {SHOWN[u] for each in alike for u in each.table.units.values() if u in ("kw", "mw")}
        totals = [total for each in alike for total in each.table.totals]
        lines.append(outcome_of([each.own for each in alike], " and ".join(sorted(units)), totals))
        steps = [
            line for each in alike if each.found and each.found.recipe for line in steps_of(each.found.recipe)
        ]
        lines += dict.fromkeys(steps)
    return lines

"""A recipe in the making, and what the guesser knows of the file round its table."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from commands.readers.guessing.headings import Header
from commands.readers.guessing.looks import ColumnLooks
from commands.readers.options import ReadOptions
from commands.readers.questions import Answers, Choice, Question
from commands.readers.recipes.recipe import Skip, Source, TableRecipe
from commands.readers.remarks import Remarks, quoted
from commands.readers.tables.blocks import Block
from commands.readers.tables.dating import Dating
from commands.readers.tables.executor import Run
from commands.readers.tables.parsers import Parser, is_spelled, parser_for
from commands.readers.tables.rows import rows_with
from commands.readers.tables.uses import column_for, uses_of
from commands.readers.tables.vocabulary import MAPPED, Match
from ledger.kinds import Kind

# The field that each part of a column fills.
_FIELD_OF_PART = {
    "start": "month",
    "end": "through",
    "year": "capability_year",
    "debit": "amount",
    "credit": "credit",
}
_OF_ONE_FILE = re.compile("year|no tag|colour|struck|row [0-9]+|changed side")  # questions that are put again
# The parts of a recipe that a draft keeps apart. All the others are its `settings`.
_NOT_SETTINGS = ("kind", "headings", "fields", "skip", "constants", "ignore", "answers")


@dataclass
class Context:
    """What is known of a table's file, and what the user has said about it."""

    name: str  # of the file, with its sheet
    options: ReadOptions
    answers: Answers
    elsewhere: Sequence[str] = ()  # the words of the file's other sheets
    has_load: bool = False  # the file also holds the company's tags or customers
    notes: list[str] = field(default_factory=list)  # warnings, of what was assumed


def field_of(match: Match) -> str:
    """Name the recipe's field that a known heading fills."""
    return _FIELD_OF_PART.get(match.part, match.column)


class Draft:
    """One table's recipe as it is built up. `at` is a column's place, and `index` a row's."""

    def __init__(self, looks: ColumnLooks, kind: Kind, header: Header | None, context: Context) -> None:
        self.looks = looks
        self.block: Block = looks.block
        self.kind = kind
        self.header = header
        self.context = context
        self.fields: dict[str, list[Source]] = {}
        self.skips: list[Skip] = []
        self.settings: dict[str, Any] = {}
        self.constants = dict(header.constants) if header else {}
        self.ignored = set(header.dropped) if header else set()
        self.used = set(self.ignored)
        self._datings: dict[int | None, Dating] = {}  # by Capability Year
        self._last_trial: dict[str, Run] = {}  # by its recipe's text
        self.shared: set[int] = set()  # columns whose texts name several fields at once
        self.cancelled: set[int] = set()  # the rows of deals that are called off
        self.year_column: int | None = None  # dates the months that run across
        self.asked: list[str] = []  # the ids of the questions that were answered
        self.answers: dict[str, str] = {}  # that hold for the next file too
        self.has_new_answers = False
        self.per_month = False  # the quantity is counted in kW-months or MW-months
        self.unit_of_rows: str | None = None  # named in a column that says what each row measures
        # A recipe that needs more than known headings and strict spellings is shown, and confirmed.
        self.is_new = False

    @classmethod
    def of(cls, looks: ColumnLooks, kind: Kind, recipe: TableRecipe, context: Context) -> "Draft":
        """Take up a kept recipe, to add what this month's file calls for."""
        draft = cls(looks, kind, None, context)
        uses = uses_of(looks.block, recipe, kind)
        draft.fields = {name: list(sources) for name, sources in recipe.fields.items()}
        draft.skips = list(recipe.skip)
        draft.constants = dict(recipe.constants)
        draft.answers = dict(recipe.answers)
        draft.ignored = {at for name in recipe.ignore for at in looks.block.find_all(name)}
        draft.used = uses.others.union(uses.with_values)
        draft.settings = {name: value for name, value in vars(recipe).items() if name not in _NOT_SETTINGS}
        return draft

    def recipe(self) -> TableRecipe:
        """Give the recipe as it stands."""
        return TableRecipe(
            kind=self.kind.name,
            headings=self.block.headings,
            ignore=tuple(dict.fromkeys(self.block.names[at] for at in sorted(self.ignored))),
            skip=tuple(self.skips),
            constants=dict(self.constants),
            answers=dict(self.answers),
            fields={name: tuple(sources) for name, sources in self.fields.items()},
            **self.settings,
        )

    def trial(self) -> Run:
        """Run the recipe as it stands, to see its rows and values. An unchanged recipe is not run again."""
        recipe = self.recipe()
        # Unlike ==, its text also shows the order of its fields, and a change within one of its dicts.
        text = repr(recipe)
        if text not in self._last_trial:
            self._last_trial = {text: Run(self.context.name, self.block, recipe, self.kind, Remarks())}
        return self._last_trial[text]

    @cached_property
    def matches(self) -> dict[str, list[tuple[int, Match]]]:
        """By field, the columns whose headings are known names for it."""
        if self.header is None:
            return {}
        found: dict[str, list[tuple[int, Match]]] = {}
        for at, match in self.header.matches.items():
            found.setdefault(field_of(match), []).append((at, match))
        return found

    def named(self, name: str) -> int | None:
        """Find the one column whose heading is a known name for a field."""
        places = [at for at, _ in self.matches.get(name, ()) if at in self.block.names]
        return places[0] if len(places) == 1 else None

    def mapped(self, name: str) -> int | None:
        """Find the column that `renames` gives for a field."""
        at = self.named(name)
        if at is None:
            return None
        _, match = self.matches[name][0]
        return at if match.rank == MAPPED else None

    @property
    def free(self) -> list[int]:
        """The columns that are not yet used, and that `renames` does not give to some field."""
        reserved: set[int] = set()
        for pairs in self.matches.values():
            reserved.update(at for at, match in pairs if match.rank == MAPPED)
        return [at for at in self.block.places if at not in self.used and at not in reserved]

    def has(self, name: str) -> bool:
        """Say whether a field has a source or a constant."""
        return name in self.fields or name in self.constants

    @property
    def dating(self) -> Dating:
        """What dates the table's months, in the Capability Year that the recipe now has."""
        year = self.settings.get("year")
        if year not in self._datings:
            self._datings[year] = Dating(self.block, year)
        return self._datings[year]

    def parser(self, name: str) -> Parser:
        """Give the function that finds a field's value in a text."""
        return parser_for(self.kind, column_for(self.kind, name), self.dating)

    def add(self, name: str, source: Source) -> None:
        """Give a field one more source, unless it has that one."""
        sources = self.fields.setdefault(name, [])
        if source not in sources:
            sources.append(source)

    def take(self, name: str, at: int, **more: Any) -> None:
        """Make a column a source of a field."""
        self.used.add(at)
        if at != self.named(name):
            self.is_new = True
        self.add(name, Source(column=self.block.name_alone(at), **more))

    def take_loosely(self, name: str, at: int, **more: Any) -> None:
        """Make a column a source of a field, looking within its texts if they are no values as they stand."""
        column = column_for(self.kind, name)
        texts = {self.block.text(index, at) for index in self.looks.rows} - {""}
        needs_looking = not all(is_spelled(column, text) for text in texts)
        if needs_looking or more.get("fill_down"):
            self.is_new = True
        self.take(name, at, within=needs_looking, **more)

    def change(self, name: str, **changes: Any) -> None:
        """Change every source of a field in the same way."""
        self.fields[name] = [replace(source, **changes) for source in self.fields[name]]

    def skip(self, at: int, values: Iterable[str], why: str) -> None:
        """Leave out the rows that have any of these values in a column."""
        rule = Skip(why, self.block.name_alone(at), tuple(sorted(values)))
        if not rule.values:
            return
        if rule not in self.skips:
            self.skips.append(rule)
        self.looks.leave_out(set(rows_with(self.block, at, rule.values)))
        self.is_new = True

    def skip_rows(self, indexes: Sequence[int], why: str) -> None:
        """Leave out rows that nothing but their number tells from the others."""
        self.skips.append(Skip(why, rows=tuple(map(self.row, indexes))))
        self.looks.leave_out(set(indexes))
        self.is_new = True

    def ask(
        self, id_: str, text: str, *choices: Choice, is_open: bool = False, row: int | None = None
    ) -> str:
        """Give the answer to a question, or stop with it."""
        question = Question(id_, text, choices, is_open)
        answer = self.answers.get(id_)
        is_given_now = self.context.answers.has(self.context.name, id_)
        if is_given_now or answer not in [choice.answer for choice in choices]:
            answer = self.context.answers.settle(self.context.name, question, row)
            self.has_new_answers = True
        assert answer is not None
        if not _OF_ONE_FILE.fullmatch(id_):
            self.answers[id_] = answer
        self.asked.append(id_)
        self.is_new = True
        return answer

    def ask_column(self, name: str, text: str, places: Sequence[int], *others: Choice) -> int | str:
        """Ask which of some columns gives a field. The answer is a column's place, or one of the `others`."""
        by_name = {self.block.name_alone(at): at for at in places}
        answer = self.ask(name, text, *map(Choice, by_name), *others)
        return by_name.get(answer, answer)

    def heading(self, at: int) -> str:
        """Name a column in a question."""
        if self.block.parts[at]:
            return quoted(self.block.heading(at))
        return f"column {self.block.letter(at)}"

    def live_rows(self) -> list[int]:
        """List the sample's rows of facts, without the deals that are called off."""
        return [index for index in self.looks.rows if index not in self.cancelled]

    def row(self, index: int) -> int:
        """Give the number that a row has in the file."""
        return self.block.rows[index]

    @cached_property
    def prose(self) -> list[str]:
        """All the words round the table, the nearest first."""
        own = [source.text for source in self.looks.caption.nearest_first()]
        return [*own, *self.context.elsewhere]

"""What was made of each sheet: its faults, the reader's questions, and the menus that change it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import orjson

from commands.readers.importable import importable_kinds
from commands.readers.questions import Question
from commands.readers.understanding import Understood
from commands.reports.reconcile.invoice_lines import InvoiceLine
from commands.web.forms.inputs import Given
from commands.web.forms.operation import WebForm
from commands.web.forms.reading import ANOTHER, KEPT_UNSEEN, NOT_USED, REPLIES, menus_of, reply_field
from ledger.catalog import MARKET_HEADING
from ledger.errors import Problem
from ledger.facts.our_company import OurCompany
from ledger.grouping import grouped
from ledger.kinds import Kind

MOST_SHEETS = 40
MOST_FAULTS = 100
MOST_MENUS = 60


class ShownQuestion(NamedTuple):
    """A question, with its fields and what they hold."""

    question: Question
    field: str
    chosen: str
    other_field: str  # for a value that is none of the choices
    other: str

    @property
    def account(self) -> list[str]:
        """Give a new recipe in plain words, which are the indented lines of its question."""
        return [line.strip() for line in self.question.text.split("\n") if line.startswith(" ")]


class Questions(NamedTuple):
    open: list[ShownQuestion]  # about what a file leaves in doubt
    recipes: list[ShownQuestion]  # whether a new recipe is right
    carried: list[tuple[str, str]]  # answers to questions that a refusal kept from coming up

    def shows(self, warning: str) -> bool:
        """Say whether a warning only tells of a recipe that is shown here."""
        texts = (f"{each.question.file}: {each.question.text}" for each in self.recipes)
        return "\n" in warning and any(text.startswith(warning) for text in texts)


class Menu(NamedTuple):
    name: str
    label: str
    understood: str
    chosen: str


@dataclass
class SheetShown:
    name: str
    faults: Sequence[Problem]
    remarks: Sequence[str] = ()
    table: Understood | None = None
    kind: Menu | None = None  # None: it has no menus, or an earlier sheet with its headings has them
    columns: Sequence[Menu] = ()
    constants: Sequence[Menu] = ()
    targets: Sequence[str] = ()
    hidden: list[tuple[str, str]] = field(default_factory=list)


class Sheets(NamedTuple):
    shown: list[SheetShown]
    left_out: int
    kinds: dict[str, list[str]]  # by their heading in the menu, which is blank for the usual ones
    warnings: set[str]  # those that stand with their sheets


def questions_of(given: Given, *, is_refused: bool) -> Questions:
    """Sort the reader's questions for a form, each with the answer that it has so far."""
    questions = Questions(open=[], recipes=[], carried=[])
    shown = set()
    for question in given.asked:
        name = reply_field(question)
        if name in shown:
            continue
        other = name + ANOTHER
        shown |= {name, other}
        asked = ShownQuestion(question, name, given[name], other, given[other])
        if question.confirms_recipe:
            questions.recipes.append(asked)
        else:
            questions.open.append(asked)
    if is_refused:
        for name in given.values:
            if name.startswith(f"{REPLIES.name}.") and name not in shown:
                questions.carried.append((name, given[name]))
    return questions


def sheets_of(operation: WebForm, given: Given, problems: Sequence[Problem], questions: Questions) -> Sheets:
    """Say what was made of each sheet, the faulty ones first."""
    tables = {}
    warnings: Sequence[str] = ()
    if given.reading:
        tables = {table.name: table for table in reversed(given.reading.tables)}
        warnings = given.reading.warnings
    faults = grouped(problems, lambda problem: problem.file)
    names = sorted({*faults, *tables}, key=lambda name: (name not in faults, name))
    kinds = list(importable_kinds().values())
    if operation.name == "reconcile":
        kinds = [InvoiceLine.kind]
    shown_warnings = set(filter(questions.shows, warnings))
    shown = []
    for name in names[:MOST_SHEETS]:
        if name == OurCompany.kind.name and name not in faults:
            continue
        own = [text for text in warnings if text.startswith(name + ": ")]
        shown_warnings.update(own)
        remarks = [text.removeprefix(name + ": ") for text in own if not questions.shows(text)]
        shown.append(SheetShown(name, faults.get(name, []), remarks, tables.get(name)))
    _give_menus(shown, given, kinds)
    return Sheets(shown, len(names[MOST_SHEETS:]), _menu_of(kinds), shown_warnings)


def _give_menus(sheets: Sequence[SheetShown], given: Given, kinds: Sequence[Kind]) -> None:
    """Give menus to the first sheet with each header, since they hold for all that share it."""
    by_name = {kind.name: kind for kind in kinds}
    sole = kinds[0] if len(kinds) == 1 else None
    with_menus = set()
    for sheet in sheets:
        if not sheet.table or not 0 < len(sheet.table.layout.headings) <= MOST_MENUS:
            continue
        start = menus_of(sheet.table.layout.headings)
        if start not in with_menus:
            with_menus.add(start)
            _add_menus(sheet, sheet.table, given, start)
            kind = by_name.get(sheet.table.kind or "", sole)
            if kind:
                sheet.targets = kind.names


def _menu_of(kinds: Sequence[Kind]) -> dict[str, list[str]]:
    return {
        "": sorted(kind.name for kind in kinds if not kind.studies_market),
        MARKET_HEADING: sorted(kind.name for kind in kinds if kind.studies_market),
    }


def _add_menus(sheet: SheetShown, table: Understood, given: Given, start: str) -> None:
    """Add a sheet's menus.

    They hold all that a profile chose, since a table's own choices take the place of its profile's.
    """
    layout = table.layout
    kind = given[f"{start}.kind"]
    if not kind and table.profile:
        kind = layout.kind or ""
    sheet.kind = Menu(f"{start}.kind", "Kind", table.kind or "", kind)
    chosen = {heading: target or NOT_USED for heading, target in layout.renames.items()}
    columns = []
    for index, heading in enumerate(layout.headings):
        menu = Menu(
            name=f"{start}.column.{index}",
            label=heading,
            understood=table.columns.get(heading, ""),
            chosen=chosen.get(heading, ""),
        )
        columns.append(menu)
    sheet.columns = columns
    sheet.constants = _constants(table, given, f"{start}.set.")
    sheet.hidden = [(f"{start}.headings", orjson.dumps(layout.headings).decode())]
    for part in KEPT_UNSEEN:
        name = f"{start}.{part}"
        value = given[name]
        if not value and table.profile:
            value = getattr(layout, part)
        if value:
            sheet.hidden.append((name, value))


def _constants(table: Understood, given: Given, start: str) -> list[Menu]:
    """Give a field for each column that the sheet lacks, or that has one value for every row."""
    values = dict.fromkeys(table.missing, "")
    if table.profile:
        values.update(table.layout.constants)
    values.update(given.filled_under(start))
    return [Menu(start + column, column, "", value) for column, value in values.items()]

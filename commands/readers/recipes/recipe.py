"""A recipe: plain data that says how each table of a file becomes facts.

Rows and columns are named by what they hold, so that a recipe serves next month's file too.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from commands.readers.options import DateOrder, DecimalMark
from commands.readers.words import key

Place = Literal[
    "heading", "section", "corner", "title", "sheet", "file", "caption", "season", "sign", "implied"
]
ANOTHER_COMPANYS = "another company's"  # as the reason for skipping rows


class _Strict:
    """A base that makes a mistyped key in a recipe's file an error, and not a step that is left out."""

    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid", "coerce_numbers_to_str": True}


@dataclass(frozen=True)
class Source(_Strict):
    """Where a field's values come from: one of `column`, `columns`, `place`, `formula` and `value`."""

    column: str = ""
    columns: tuple[str, ...] = ()  # of figures, each of which gives a fact of its own
    place: Place | None = None
    formula: str = ""  # arithmetic on a row's columns, like {UCAP} / {ICAP}
    value: str = ""
    fill_down: bool = False
    within: bool = False  # the value is named inside a longer text
    means: dict[str, str] = field(default_factory=dict)  # texts, with * for anything, and what each means
    beside: tuple[str, ...] = ()  # columns that complete it: a year, a time of day, a unit, DR or CR
    unit: str = ""
    below: int = 0  # the value stands so many rows under its fact's first
    digest: bool = False  # only a code that is made from the text is kept
    unsigned: bool = False  # a minus only repeats the side
    despite_title: bool = False  # it holds even where a title says otherwise


@dataclass(frozen=True)
class Skip(_Strict):
    """Rows that give no fact: by a column's values, by their section's label, or by number."""

    why: str = ""
    column: str = ""
    values: tuple[str, ...] = ()  # with * for anything
    sections: tuple[str, ...] = ()
    rows: tuple[int, ...] = ()


@dataclass(frozen=True)
class TableRecipe(_Strict):
    """How the tables with these headings are read. With no `kind`, they are passed over."""

    kind: str = ""
    why: str = ""  # of one that is passed over
    headings: tuple[str, ...] = ()
    sheet: str = ""  # only on this sheet
    title: str = ""  # only under this title
    cells: str = ""  # like B4:H or B4:H20, in place of the headings
    header_rows: int = 1  # of `cells`
    turned: bool = False  # the headings of `cells` run down their left side
    year: int | None = None  # the Capability Year of months that have none
    outline: str = ""  # a column in which a row may be the label, and the total, of those under it
    labels: bool = False  # a row with no figure is a note or a section's label, and one with no label a total
    struck: Literal["read", "skip", "cancel"] = "read"
    add_up: bool = False  # rows with one key are parts of one figure
    whole_strips: bool = False  # a strip's price holds for its whole Capability Period
    title_names_company: bool = True
    ignore: tuple[str, ...] = ()  # columns that say nothing of the figures
    corrections: dict[str, str] = field(default_factory=dict)  # texts in place of cells, like E7
    skip: tuple[Skip, ...] = ()
    constants: dict[str, str] = field(default_factory=dict)  # as `constants` gives them
    judge_afresh: bool = False  # as a profile, it has each file's rows and sheets judged as a guess would
    answers: dict[str, str] = field(default_factory=dict)  # which a profile need not ask for again
    fields: dict[str, tuple[Source, ...]] = field(default_factory=dict)  # the first with a value serves

    def sources(self) -> Iterator[tuple[str, Source]]:
        """Go through every field's sources."""
        for name, sources in self.fields.items():
            for source in sources:
                yield name, source


@dataclass(frozen=True)
class Recipe(_Strict):
    """How one file is read."""

    company: str | None = None
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None  # only this one is read
    table: tuple[TableRecipe, ...] = ()


def follows_from(rule: Skip, question_id: str) -> bool:
    """Say whether a rule came of the answer to a question: of whose rows to read, or of a column's."""
    if question_id == "entity":
        return rule.why == ANOTHER_COMPANYS
    return rule.column == question_id


def signature(headings: Iterable[str]) -> frozenset[str]:
    """Reduce a table's headings to what tells it from others, whatever their case and order."""
    return frozenset(key(heading) or heading for heading in headings if heading)

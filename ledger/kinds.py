"""How a kind of fact is defined. All that the product knows of a kind follows from its definition."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from inspect import cleandoc
from itertools import repeat
from sys import intern
from typing import Any, ClassVar, NamedTuple, Self, TypeVar, cast, dataclass_transform, get_args

from ledger import forms
from ledger.calendar import EARLIEST, LATEST, Span
from ledger.exact import Q, plain
from ledger.forms import Form

# A fact's values as stored: canonical text, or None for a blank.
Values = tuple[str | None, ...]
Cells = dict[str, list[str | None]]
# Text that seldom repeats within a run of facts.
_DISTINCT = (forms.ID, forms.TEXT)
# What a fact has besides its columns, in a program or in a report.
_RESERVED = frozenset({"kind", "source", "key", "values", "batch", "file", "row", "fact_id"})


@dataclass(frozen=True)
class Column:
    """One column of a kind of fact."""

    name: str
    form: Form
    note: str
    example: str
    key: bool
    optional: bool
    default: str | None
    since: int = 1

    @cached_property
    def default_value(self) -> Any:
        """What a blank is loaded as."""
        return self.form.load(self.default) if self.default else self.default


class Subject(NamedTuple):
    """How a module of `ledger.facts` is listed, if it has one of these as its `SUBJECT`."""

    heading: str
    place: int = 75  # among the modules, lowest first; by default, after those that settle a month


class Starter(NamedTuple):
    """A kind's sheet in the starter workbooks, with its place among the sheets of each user who gets it."""

    source: str  # where its figures are found; a name in braces is a command, which the workbook spells out
    lse: int | None = None
    rip: int | None = None
    supplier: int | None = None
    iso: int | None = None


# Ends the source of a kind for which the product ships NYISO's or FERC's figures.
SOME_SHIP = "`{record_published}` records those that ship, so type only the rest"


class Source(NamedTuple):
    """Where facts came from. A batch of None marks facts that are not recorded: a what-if."""

    batch: int | None
    file: str


def column(
    form: Form, example: str, note: str = "", *, key: bool = False, blank: str | None = None, since: int = 1
) -> Any:
    """Declare a column. It is optional where its type allows None, or `blank` gives its default.

    `since` is the first stored format whose programs all settle it rightly. One that moves no amount has 1.
    """
    settings = {"form": form, "example": example, "note": note, "key": key, "default": blank, "since": since}
    return dataclasses.field(metadata=settings)


@dataclass(slots=True, eq=False, repr=False)
class Fact:
    """One row of one kind, with the batch, file and row that it came from."""

    kind: ClassVar["Kind"]
    source: Source
    row: int

    @classmethod
    def of(cls, source: Source, row: int = 0, /, **given: object) -> Self:
        """Make a fact from values by name. An optional column that is not given is blank."""
        blanks = {column.name: column.default_value for column in cls.kind.columns if column.optional}
        return cls(source, row, **(blanks | given))

    def faults(self) -> Iterable[tuple[str, str]]:
        """Give (column, cause) for values that are well formed alone, but not together."""
        return ()

    @staticmethod
    def tidy(cells: Cells) -> None:
        """Rewrite, in place, values that have two spellings depending on their row."""

    @staticmethod
    def is_open_to_all(row: Mapping[str, str | None]) -> bool:
        """Say whether every participant may see this row, though its kind is not published."""
        return False

    @classmethod
    def format_for(cls, cells: Cells) -> int:
        """Give the stored format that these facts need, so that no older program passes over them."""
        needed = cls.kind.since
        for column in cls.kind.columns:
            if any(cells.get(column.name, ())):
                needed = max(needed, column.since)
        return needed

    def values(self) -> Values:
        return tuple(as_text(getattr(self, name)) for name in self.kind.names)

    def key(self) -> Values:
        return tuple(as_text(getattr(self, name)) for name in self.kind.key)

    def __str__(self) -> str:
        return self.kind.label(self.key())

    def __repr__(self) -> str:
        return f"<{self}: {self.kind.describe(self.values())}>"


def as_text(value: object) -> str | None:
    """Give the stored text of a loaded value."""
    if isinstance(value, Q):
        return plain(value, forms.DECIMAL_DIGITS)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return value.isoformat()
    return None if value is None else str(value)


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of fact, as `@fact` defines it."""

    name: str
    cls: type[Fact]
    about: str
    section: str
    columns: tuple[Column, ...]
    span: tuple[str, ...]
    lasting: bool
    published: bool
    since: int
    studies_market: bool
    billed: bool
    lists_months: bool
    company: str | None
    starter: Starter | None
    origin_after: str | None
    sql_origin_after: str | None

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(c.name for c in self.columns)

    @cached_property
    def key(self) -> tuple[str, ...]:
        return tuple(c.name for c in self.columns if c.key)

    @cached_property
    def parties(self) -> tuple[str, ...]:
        """The columns that name a participant."""
        return tuple(c.name for c in self.columns if c.form is forms.PARTICIPANT)

    @cached_property
    def movable(self) -> bool:
        """Whether a correction can put a fact in another stream."""
        return not set(self.span) <= set(self.key)

    @cached_property
    def after_origin(self) -> tuple[str, ...]:
        """The columns that reports give last, after the batch, file and row, so that those never move."""
        return self._columns_after(self.origin_after)

    @cached_property
    def after_sql_origin(self) -> tuple[str, ...]:
        """The same, for the table that `sync` keeps."""
        return self._columns_after(self.sql_origin_after or self.origin_after)

    def _columns_after(self, name: str | None) -> tuple[str, ...]:
        last = name or [c.name for c in self.columns if c.key or not c.optional][-1]
        return self.names[self.names.index(last) + 1 :]

    def column(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    def values_of(self, **texts: str | None) -> Values:
        """Give a row as stored, from texts by name. A column that is not given is blank."""
        return tuple(texts.get(c.name, c.default) for c in self.columns)

    def key_of(self, values: Values) -> Values:
        return tuple(value for c, value in zip(self.columns, values, strict=True) if c.key)

    def label(self, key: Values) -> str:
        return " ".join([self.name, *filter(None, key)])

    def describe(self, values: Values) -> str:
        """Give the values beyond the key, for a message."""
        described = []
        for column, value in zip(self.columns, values, strict=True):
            if value is not None and not column.key:
                described.append(f"{column.name} {value}")
        return ", ".join(described)

    def span_of(self, values: Values) -> Span:
        """Give the months that a fact is about, from the values of its span columns."""
        if not self.span:
            return EARLIEST, LATEST
        spans = []
        for name, value in zip(self.span, values, strict=True):
            months = self.column(name).form.span
            if value is not None and months is not None:
                spans.append(months(value))
        first = spans[0][0]
        has_no_end = len(self.span) == 1 or values[-1] is None
        if self.lasting and has_no_end:
            return first, LATEST
        return first, max(last for _, last in spans)

    def load(self, source: Source, rows: Sequence[int], cells: Mapping[str, list[str | None]]) -> list[Any]:
        """Make facts from stored columns.

        Each distinct text is parsed once, and its facts share the value.
        """
        loaded: list[Iterable[Any]] = []
        for column in self.columns:
            texts = cells.get(column.name)
            if texts is None:
                loaded.append(repeat(column.default_value))
            elif column.form in _DISTINCT:
                loaded.append(texts)
            elif column.form is forms.SCR and not column.optional:
                # Each comes once in a run, but again in every month's.
                loaded.append(map(intern, cast(list[str], texts)))
            else:
                values = load_distinct(column.form, texts)
                loaded.append(map(values.__getitem__, texts))
        return list(map(self.cls, repeat(source), rows, *loaded))


def load_distinct(form: Form, texts: Iterable[str | None]) -> dict[str | None, Any]:
    """Give the value of each distinct stored text."""
    return {text: None if text is None else form.load(text) for text in set(texts)}


F = TypeVar("F", bound=Fact)

# The recorded kinds whose modules have been imported so far. `ledger.catalog` imports the rest.
DEFINED: dict[str, Kind] = {}


@dataclass_transform(field_specifiers=(column,), eq_default=False)
def fact(
    name: str,
    section: str,
    *,
    span: tuple[str, ...] = (),
    lasting: bool = False,
    published: bool = False,
    since: int = 1,
    studies_market: bool = False,
    billed: bool = False,
    lists_months: bool = True,
    recorded: bool = True,
    company: str | None = None,
    starter: Starter | None = None,
    origin_after: str | None = None,
    sql_origin_after: str | None = None,
) -> Callable[[type[F]], type[F]]:
    """Make a class a kind of fact. One in a module of `ledger.facts` joins the catalogue by itself.

    span: The one or two columns that say which months a fact is about, and so its stream. It is part of
        the stored format.
    lasting: A fact has no end unless its second span column gives one.
    published: Every participant may see it. Otherwise a row is shown only to those that it names.
    since: As for a column.
    studies_market: It serves only to clear the auction, or to work out curves or LCRs. It is listed last.
    billed: Each row makes a line for the first participant that it names, with its `id` as the ref.
    lists_months: A fact brings its months into `status` and previews, unless it has no span or only
        studies the market.
    recorded: False for a kind that is only read from files, and so stays out of the catalogue.
    company: The column that one company's file may leave out, since it says whose the rows are.
    starter: Its sheet in the starter workbooks.
    origin_after: The column after which reports give the batch, file and row; by default, the last that is
        required or in the key. Later columns follow those three. It never changes once the kind is released.
    sql_origin_after: The same for `sync`, where that was released with more columns.
    """

    def define(cls: type[F]) -> type[F]:
        about = cleandoc(cls.__doc__ or "")
        # Not frozen: that would triple the cost of replaying a fact.
        fact_class = dataclass(slots=True, eq=False, repr=False)(cls)
        fact_class.kind = Kind(
            name=name,
            cls=fact_class,
            about=about,
            section=section,
            columns=tuple(_columns(fact_class)),
            span=span,
            lasting=lasting,
            published=published,
            since=since,
            studies_market=studies_market,
            billed=billed,
            lists_months=lists_months and bool(span) and not studies_market,
            company=company,
            starter=starter,
            origin_after=origin_after,
            sql_origin_after=sql_origin_after,
        )
        if recorded and fact_class.__module__.startswith("ledger.facts."):
            _register(fact_class.kind)
        return fact_class

    return define


def _register(kind: Kind) -> None:
    if kind.name in DEFINED:
        raise TypeError(f"{DEFINED[kind.name].cls.__module__} already defines the kind {kind.name}")
    taken = _RESERVED.intersection(kind.names)
    if taken:
        raise TypeError(f"{kind.name} cannot have a column called {min(taken)}, which every fact has already")
    if kind.billed and not ("id" in kind.names and kind.parties and kind.span):
        raise TypeError(f"{kind.name} is billed, so it needs an id, a participant and a span")
    DEFINED[kind.name] = kind


def _columns(cls: type[Fact]) -> Iterator[Column]:
    for field in dataclasses.fields(cls):
        if field.metadata:
            optional = type(None) in get_args(field.type) or field.metadata["default"] is not None
            yield Column(name=field.name, optional=optional, **field.metadata)

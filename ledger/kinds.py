"""How a kind of fact is defined. Validation, storage, templates and the reference page follow from it."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from inspect import cleandoc
from itertools import repeat
from sys import intern
from typing import Any, ClassVar, NamedTuple, TypeVar, cast, dataclass_transform, get_args

from ledger import forms
from ledger.calendar import EARLIEST, LATEST, Span
from ledger.exact import Q, plain
from ledger.forms import Form

# A fact's values as stored: canonical text, or None for a blank.
Values = tuple[str | None, ...]
Cells = dict[str, list[str | None]]
# Text that seldom repeats within a run of facts.
_DISTINCT = (forms.ID, forms.TEXT)


@dataclass(frozen=True)
class Column:
    name: str
    form: Form
    note: str
    example: str
    key: bool
    optional: bool
    default: str | None
    since: int = 1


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

    def faults(self) -> Iterable[tuple[str, str]]:
        """(column, cause) for values that are well formed alone, but not together."""
        return ()

    @staticmethod
    def tidy(cells: Cells) -> None:
        """Rewrite, in place, values that have two spellings depending on their row."""

    @classmethod
    def format_for(cls, cells: Cells) -> int:
        """The stored format that these facts need, so that no older program passes over them."""
        return max([cls.kind.since, *(c.since for c in cls.kind.columns if any(cells.get(c.name, ())))])

    def values(self) -> Values:
        return tuple(as_text(getattr(self, name)) for name in self.kind.names)

    def key(self) -> Values:
        return tuple(as_text(getattr(self, name)) for name in self.kind.key)

    def __str__(self) -> str:
        return self.kind.label(self.key())

    def __repr__(self) -> str:
        return f"<{self}: {self.kind.describe(self.values())}>"


def as_text(value: object) -> str | None:
    """The stored text of a loaded value."""
    if isinstance(value, Q):
        return plain(value, forms.DECIMAL_DIGITS)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return value.isoformat()
    return None if value is None else str(value)


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    cls: type[Fact]
    about: str
    section: str
    columns: tuple[Column, ...]
    span: tuple[str, ...]
    lasting: bool
    published: bool
    since: int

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

    def column(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    def key_of(self, values: Values) -> Values:
        return tuple(value for c, value in zip(self.columns, values, strict=True) if c.key)

    def label(self, key: Values) -> str:
        return " ".join([self.name, *filter(None, key)])

    def describe(self, values: Values) -> str:
        """The values beyond the key, for a message."""
        pairs = zip(self.columns, values, strict=True)
        return ", ".join(f"{c.name} {value}" for c, value in pairs if value is not None and not c.key)

    def span_of(self, values: Values) -> Span:
        """The months that a fact is about, from the values of its span columns."""
        if not self.span:
            return EARLIEST, LATEST
        spans = []
        for name, value in zip(self.span, values, strict=True):
            months = self.column(name).form.span
            if value is not None and months is not None:
                spans.append(months(value))
        endless = self.lasting and (len(self.span) == 1 or values[-1] is None)
        return spans[0][0], LATEST if endless else max(last for _, last in spans)

    def load(self, source: Source, rows: Sequence[int], cells: Mapping[str, list[str | None]]) -> list[Any]:
        """Facts from stored columns. Each distinct text is parsed once, and its facts share the value."""
        loaded: list[Iterable[Any]] = []
        for c in self.columns:
            texts = cells.get(c.name)
            if texts is None:
                loaded.append(repeat(c.default and c.form.load(c.default)))
            elif c.form in _DISTINCT:
                loaded.append(texts)
            elif c.form is forms.SCR and not c.optional:
                # Each comes once in a run, but again in every month's.
                loaded.append(map(intern, cast(list[str], texts)))
            else:
                parsed = {text: None if text is None else c.form.load(text) for text in set(texts)}
                loaded.append(map(parsed.__getitem__, texts))
        return list(map(self.cls, repeat(source), rows, *loaded))


F = TypeVar("F", bound=Fact)


@dataclass_transform(field_specifiers=(column,), eq_default=False)
def fact(
    name: str,
    section: str,
    *,
    span: tuple[str, ...] = (),
    lasting: bool = False,
    published: bool = False,
    since: int = 1,
) -> Callable[[type[F]], type[F]]:
    """Make a class a kind of fact.

    `span` names the one or two columns that say which months a fact is about, and so its stream: it is
    part of the stored format. A `lasting` fact has no end unless its second span column gives one.
    A `published` kind is open to every participant. `since` is as for a column.
    """

    def define(cls: type[F]) -> type[F]:
        about = cleandoc(cls.__doc__ or "")
        # Not frozen: that would triple the cost of replaying a fact.
        made = dataclass(slots=True, eq=False, repr=False)(cls)
        made.kind = Kind(name, made, about, section, tuple(_columns(made)), span, lasting, published, since)
        return made

    return define


def _columns(cls: type[Fact]) -> Iterator[Column]:
    for field in dataclasses.fields(cls):
        if field.metadata:
            optional = type(None) in get_args(field.type) or field.metadata["default"] is not None
            yield Column(name=field.name, optional=optional, **field.metadata)

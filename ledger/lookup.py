"""What a projection may ask of the ledger: the facts in force, by kind and months."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Protocol, TypeVar

from ledger.calendar import EARLIEST, LATEST, Span
from ledger.kinds import F

ALWAYS: Span = (EARLIEST, LATEST)

# A kind's name, and the first and last month asked for.
Read = tuple[str, str, str]

Index = TypeVar("Index")


class Stream(list[F]):
    """The facts in force in one stream. They never change, so an index of them serves every month."""

    def __init__(self, facts: Iterable[F], files: dict[str, int]) -> None:
        super().__init__(facts)
        self.files = files  # each file or origin that gave it facts, with the last batch that did
        self.indexes: dict[Hashable, Any] = {}


def indexed(facts: Sequence[F], make: Callable[..., Index], *arguments: Hashable) -> Index:
    """Give `make(facts, *arguments)`, which nobody may change. A stream keeps it for the next caller."""
    if not isinstance(facts, Stream):
        return make(facts, *arguments)
    key = (make, arguments)
    if key not in facts.indexes:
        facts.indexes[key] = make(facts, *arguments)
    index: Index = facts.indexes[key]
    return index


class Facts(Protocol):
    @property
    def first_edition(self) -> int:
        """The edition of the rules that the ledger was made on, which holds where no setting names one."""

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        """Give the facts in force whose own span shares a month with this month, or span of months."""


class WatchedFacts:
    """Facts that note what is asked of them, to tell later whether a batch could change the answer."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._reads: set[Read] = set()

    @property
    def first_edition(self) -> int:
        return self._facts.first_edition

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        first, last = (months, months) if isinstance(months, str) else months
        self._reads.add((cls.kind.name, first, last))
        return self._facts.about(cls, months)

    @property
    def reads(self) -> list[Read]:
        return sorted(self._reads)

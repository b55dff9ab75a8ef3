"""What a projection may ask of the ledger: the facts in force, by kind and months."""

from collections.abc import Sequence
from typing import Protocol

from ledger.calendar import EARLIEST, LATEST, Span
from ledger.kinds import F

ALWAYS: Span = (EARLIEST, LATEST)

# A kind's name, and the first and last month asked for.
Read = tuple[str, str, str]


class Facts(Protocol):
    @property
    def first_edition(self) -> int:
        """The edition of the rules that the ledger was made on, which holds where no setting names one."""

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        """The facts in force whose own span shares a month with this month, or span of months."""


class Watched:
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

"""What a calculation worked out, and the facts that would record it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from commands.writers.report import Report
from ledger.grouping import grouped
from ledger.kinds import Fact
from ledger.sheets import Sheet, SourceFile


class Calculation(NamedTuple):
    """The month or year of a calculation, and the day of an auction."""

    subject: str
    held: date | None = None


@dataclass(frozen=True)
class Outcome:
    """A report, and what recording it would write. `replaced` are facts that would have to go."""

    report: Report
    sheets: Callable[[], Sequence[Sheet]]
    replaced: Sequence[Fact] = ()
    files: Sequence[SourceFile] = ()
    asked: Calculation | None = None  # where that and the ledger are enough to work it out again

    def voids(self) -> list[Sheet]:
        sheets = []
        for kind, facts in grouped(self.replaced, lambda fact: fact.kind).items():
            sheets.append(Sheet.of(kind, "", [(fact.row, fact.values()) for fact in facts]))
        return sheets

"""The errors that a user is meant to read."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

SHOWN_VALUE_LENGTH = 60
# Looking for a near miss is slow, and past this many strangers a file has some other fault.
MOST_HINTS = 100


class LedgerError(Exception):
    """The request was refused, and nothing was recorded."""


class UsageError(LedgerError):
    """An argument is malformed, or arguments do not go together."""


class StoreError(LedgerError):
    """The ledger cannot be opened, read or written."""


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault in a user's file. Rows count as a spreadsheet shows them."""

    file: str
    cause: str
    row: int | None = None
    column: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        place = self.file
        if self.row is not None:
            place += f", row {self.row}"
        if self.column is not None:
            place += f", column {self.column}"
        if self.value is None:
            return f"{place}: {self.cause}"
        cut = "..." if len(self.value) > SHOWN_VALUE_LENGTH else ""
        return f"{place}: '{self.value[:SHOWN_VALUE_LENGTH]}{cut}': {self.cause}"


class InputError(LedgerError):
    """Files hold faults. `problems` lists every one."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = sorted(dict.fromkeys(problems), key=lambda p: (p.file, p.row or 0))
        super().__init__(self.problems)

    @property
    def questions(self) -> list[Any]:
        """List the questions whose answers would mend some of the problems."""
        return list(dict.fromkeys(p.question for p in self.problems if hasattr(p, "question")))

    def __str__(self) -> str:
        heading = f"{count(len(self.problems), 'problem')} in the input; nothing was recorded"
        return "\n  ".join([heading, *map(str, self.problems)])


class Hinted(str):
    """A cause with advice, which an error gives once however many of its causes share it."""

    hints: tuple[str, ...]

    def __new__(cls, cause: str, *hints: str) -> "Hinted":
        made = super().__new__(cls, cause)
        made.hints = hints
        return made


class SettlementError(LedgerError):
    """A figure cannot be worked out: facts are missing or at odds. `causes` names each."""

    def __init__(self, *causes: str) -> None:
        self.causes = tuple(dict.fromkeys(causes))
        super().__init__(*self.causes)

    def __str__(self) -> str:
        hints = dict.fromkeys(h for cause in self.causes if isinstance(cause, Hinted) for h in cause.hints)
        heading = [] if len(self.causes) == 1 else [f"{len(self.causes)} inputs are missing or at odds"]
        return "\n  ".join([*heading, *self.causes, *(f"hint: {hint}" for hint in sorted(hints))])


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def some(names: Iterable[str], most: int = 8, between: str = ", ") -> str:
    """A list short enough for one sentence."""
    listed = list(names)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return between.join(listed[:most]) + rest


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint to append to a message, or nothing when no known word is close."""
    spelling = {name.casefold(): name for name in sorted(known)}
    close = get_close_matches(word.casefold(), spelling, n=1)
    return f"; did you mean {spelling[close[0]]}?" if close else ""

"""The errors that a user is meant to read."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from ledger.messages import Message, code_of, hints_of, join, phrase

SHOWN_VALUE_LENGTH = 60
# Looking for a near miss is slow, and past this many strangers a file has some other fault.
MOST_HINTS = 100


class LedgerError(Exception):
    """The request was refused, and nothing was recorded."""

    @property
    def message(self) -> Message:
        """The error's text, with its remedies as data."""
        if self.args and isinstance(self.args[0], Message) and self.args[0].code:
            return self.args[0]
        return Message("refused", super().__str__())

    @property
    def code(self) -> str:
        """The cause, in a word or two that a program can branch on."""
        return self.message.code

    def __str__(self) -> str:
        return str(self.message)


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

    @property
    def code(self) -> str:
        """The cause, in a word or two that a program can branch on."""
        return code_of(self.cause) or "bad_input"

    @property
    def message(self) -> Message:
        """The place and the cause, with its remedies as data."""
        place = ""
        if self.row is not None:
            place += f", row {self.row}"
        if self.column is not None:
            place += f", column {self.column}"
        if self.value is not None:
            cut = "..." if len(self.value) > SHOWN_VALUE_LENGTH else ""
            place += f": '{self.value[:SHOWN_VALUE_LENGTH]}{cut}'"
        return Message(self.code, self.file, f"{place}: ", self.cause)

    def __str__(self) -> str:
        return str(self.message)


def _place_in_order(problem: Problem) -> tuple[bool, str, int]:
    """Sort faults in arguments first, and then by file and row."""
    return not isinstance(problem.file, Message), problem.file, problem.row or 0


class InputError(LedgerError):
    """Files hold faults. `problems` lists every one."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = sorted(dict.fromkeys(problems), key=_place_in_order)
        super().__init__(self.problems)

    @property
    def questions(self) -> list[Any]:
        """List the questions whose answers would mend some of the problems."""
        asked = [problem.question for problem in self.problems if hasattr(problem, "question")]
        return list(dict.fromkeys(asked))

    @property
    def message(self) -> Message:
        heading = f"{count(len(self.problems), 'problem')} in the input; nothing was recorded"
        messages = [problem.message for problem in self.problems]
        return Message("bad_input", join("\n  ", [heading, *messages]))


class SettlementError(LedgerError):
    """A figure cannot be worked out: facts are missing or at odds. `causes` names each."""

    def __init__(self, *causes: str) -> None:
        self.causes = tuple(dict.fromkeys(causes))
        super().__init__(*self.causes)

    @property
    def hints(self) -> list[str]:
        """List the causes' advice, each piece once."""
        return sorted({hint for cause in self.causes for hint in hints_of(cause)})

    @property
    def message(self) -> Message:
        lines = list(self.causes)
        if len(self.causes) != 1:
            lines.insert(0, f"{len(self.causes)} inputs are missing or at odds")
        lines += [phrase("hint: ", hint) for hint in self.hints]
        codes = {code_of(cause) for cause in self.causes}
        shared = codes.pop() if len(codes) == 1 else ""
        return Message(shared or "cannot_settle", join("\n  ", lines))


def message_of(error: Exception) -> str:
    """Give any error's text, with the remedies that `str` would lose."""
    if isinstance(error, LedgerError):
        return error.message
    if error.args and isinstance(error.args[0], Message):
        return error.args[0]
    return str(error)


def count(number: int, noun: str, plural: str | None = None) -> str:
    """Give a number with its noun, like "1 row" or "1,200 rows"."""
    if number != 1:
        noun = plural or f"{noun}s"
    return f"{number:,} {noun}"


def some(names: Iterable[str], most: int = 8, between: str = ", ") -> str:
    """Join names into a list that is short enough for one sentence."""
    listed = list(names)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return join(between, listed[:most]) + rest


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Give a hint to append to a message, or nothing when no known word is close."""
    spelling = {name.casefold(): name for name in sorted(known)}
    close = get_close_matches(word.casefold(), spelling, n=1)
    return f"; did you mean {spelling[close[0]]}?" if close else ""

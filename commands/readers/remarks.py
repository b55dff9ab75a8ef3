"""What reading has to tell the user."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Self

from ledger.errors import SHOWN_VALUE_LENGTH, Problem, some
from ledger.messages import Message, phrase


class Unreadable(Exception):
    """A whole file or sheet cannot be read. Whoever knows its name makes a Problem of this."""

    def __init__(self, cause: Message, row: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.row = row

    def problem(self, file: str) -> Problem:
        return Problem(file, self.cause, self.row)

    def without_frames(self) -> Self:
        """Make it fit to keep. Its frames hold the files, and would do so until garbage is next collected."""
        self.__cause__ = None
        self.__context__ = None
        return self.with_traceback(None)


@dataclass
class Remarks:
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    totals_bind: bool = False

    def wrong_total(self, file: str, cause: str, row: int, *, is_money: bool) -> None:
        if self.totals_bind and is_money:
            self.refuse(file, Message("wrong_total", cause), row)
        else:
            self.warn(file, f"row {row}: {cause}")

    def warn(self, file: str, text: str) -> None:
        self.warnings.append(phrase(file, ": ", text))

    def refuse(
        self,
        file: str,
        cause: Message,
        row: int | None = None,
        column: str | None = None,
        value: str | None = None,
    ) -> None:
        self.problems.append(Problem(file, cause, row, column, value))

    @contextmanager
    def about(self, file: str) -> Iterator[None]:
        """Record why the file cannot be read, and go on to the next."""
        try:
            yield
        except Unreadable as error:
            self.problems.append(error.problem(file))
        except OSError as error:
            self.refuse(file, Message("cannot_read", f"cannot be read: {error.strerror or 'input error'}"))
        except MemoryError:
            self.refuse(file, Message("over_limit", "is too large for this computer's memory; split it"))


def quoted(text: str) -> str:
    """Quote a user's text, cut short enough for a message."""
    line = " ".join(text[: 4 * SHOWN_VALUE_LENGTH].split())
    if len(line) > SHOWN_VALUE_LENGTH:
        return f"'{line[:SHOWN_VALUE_LENGTH]}...'"
    return f"'{line}'"


def rows_named(rows: Sequence[int]) -> str:
    rows = list(dict.fromkeys(rows))
    noun = "rows" if len(rows) > 1 else "row"
    return f"{noun} {some(map(str, rows), 5)}"

"""What a user can say about files that do not speak for themselves."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from commands.readers.questions import Ask
else:
    # Every command loads this module, and few need the questions. A caller may still resolve the types.
    Ask = Callable[..., str | None]


Paths = Sequence[str | os.PathLike[str]]
DateOrder = Literal["month-first", "day-first"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class Layout:
    """Options for just the tables that have these headings, in any order."""

    headings: tuple[str, ...]
    kind: str | None = None
    renames: dict[str, str] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    company: str | None = None

    def summary(self) -> str:
        """Say what it adds that the file itself does not show."""
        added = [f"{name}={value}" for name, value in self.constants.items()]
        if self.company:
            added.append(f"company {self.company}")
        return f", with {', '.join(added)}" if added else ""


@dataclass(frozen=True)
class ReadOptions:
    """What a user can say about how to read files."""

    kind: str | None = None
    renames: Mapping[str, str] = field(default_factory=dict)  # heading to column; to "" passes it over
    constants: Mapping[str, str] = field(default_factory=dict)  # column to its value in every row
    encoding: str | None = None
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    company: str | None = None  # whose rows they are, where a table does not say
    save_profile: str | None = None
    profiles: bool = True  # whether saved profiles are used
    layouts: Sequence[Layout] = ()  # for single tables; they outrank saved profiles
    recipe: str | os.PathLike[str] | None = None  # a recipe's file, which is followed with no guessing
    recipe_text: str | None = None  # the same, as text
    save_recipe: str | os.PathLike[str] | None = None  # where to write the recipe, even of a refused file
    answers: Mapping[str, str] = field(default_factory=dict)  # by the id of each question
    ask: Ask | None = None  # puts the questions that `answers` leave open
    keep_confirmed: bool = True  # whether a confirmed recipe is kept as a profile

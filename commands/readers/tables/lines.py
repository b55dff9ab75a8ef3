"""What the texts of one row show at a glance."""

from collections.abc import Iterable
from typing import Literal

from commands.readers.values import naming, terms
from commands.readers.values.sorts import day_of, is_clock

_LONGEST_LABEL = 40


def count_filled(line: Iterable[str]) -> int:
    return sum(map(bool, line))


def first_text(line: Iterable[str]) -> str:
    """Give the first text that is not blank, if there is one."""
    return next(filter(None, line), "")


def as_one_text(line: Iterable[str]) -> str:
    return " ".join(filter(None, line))


def sort_of(text: str) -> Literal["date", "time", "utility", "place"] | None:
    """Say which of the market's labels a text is, if any."""
    if len(text) > _LONGEST_LABEL:
        return None
    if day_of(text) or terms.count_months(text):
        return "date"
    if is_clock(text):
        return "time"
    if naming.utility_in(text):
        return "utility"
    return "place" if naming.location_in(text) else None

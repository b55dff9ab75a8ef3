"""What the texts of one row show at a glance."""

from collections.abc import Iterable


def count_filled(line: Iterable[str]) -> int:
    return sum(map(bool, line))


def first_text(line: Iterable[str]) -> str:
    """Give the first text that is not blank, if there is one."""
    return next(filter(None, line), "")


def as_one_text(line: Iterable[str]) -> str:
    return " ".join(filter(None, line))

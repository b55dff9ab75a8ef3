"""Telling by arithmetic whether a row is the sum of others."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from commands.readers.guessing.draft import Draft
from commands.readers.values.sorts import figure_of

_ZERO = Decimal(0)
# How far a sum of rounded figures may be from its total: a part of it, and a little more.
_RELATIVE_SLACK = Decimal("0.002")
_ABSOLUTE_SLACK = Decimal("0.0001")
Figures = list[Decimal]  # of one row


def figures_of(draft: Draft, index: int, places: Sequence[int]) -> Figures:
    """Give a row's figures in some columns, with zero where it has none."""
    return [figure_of(draft.block.cells(at)[index]) or _ZERO for at in places]


def running_sums(lines: Iterable[Figures], width: int) -> Iterator[Figures]:
    """Go through the sums, column by column, of the first row, the first two, and so on."""
    sums = [_ZERO] * width
    for line in lines:
        sums = [total + figure for total, figure in zip(sums, line, strict=True)]
        yield sums


def are_close(one: Figures, other: Figures) -> bool:
    """Say whether two rows have the same figures, but for rounding."""
    return all(map(_is_close, one, other))


def _is_close(one: Decimal, other: Decimal) -> bool:
    return abs(one - other) <= max(abs(one), abs(other)) * _RELATIVE_SLACK + _ABSOLUTE_SLACK

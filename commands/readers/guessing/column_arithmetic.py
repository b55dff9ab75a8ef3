"""Whether one column of figures only follows from others: as their sum, their mean, or a copy."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from statistics import mean

from commands.readers.guessing.looks import ColumnLooks
from commands.readers.values import naming

_ZERO = Decimal(0)
_ROUNDING = Decimal("0.51")  # of the last digit
_KW_IN_A_MW = Decimal(1000)
_MW_IN_A_KW = Decimal("0.001")
_FEWEST_REPEATS = 3
_MOSTLY_FILLED = 0.8


def is_sum_of(looks: ColumnLooks, total: int, parts: Sequence[int]) -> bool:
    """Say whether a column is, row by row, the sum of two or more others."""
    if len(parts) < 2:
        return False
    columns = [_figures_or_zeros(looks, at) for at in parts]
    sums = [_sum(row) for row in zip(*columns, strict=True)]
    return _are_close(_figures_or_zeros(looks, total), sums)


def is_worked_out(looks: ColumnLooks, at: int, others: Sequence[int]) -> bool:
    """Say whether a column is, row by row, the sum, the mean or the greatest of some others."""
    columns = [looks.figures(other) for other in others]
    rows = []
    for row in zip(*columns, strict=True):
        figures = [figure for figure in row if figure is not None]
        rows.append(figures or [_ZERO])
    own = _figures_or_zeros(looks, at)
    ways: list[Callable[[list[Decimal]], Decimal]] = [_sum, mean, max]
    return any(_are_close(own, list(map(way, rows))) for way in ways)


def is_coarser_copy(looks: ColumnLooks, at: int, original: int) -> bool:
    """Say whether a column has another's figures, in MW for kW or the reverse, and no more finely."""
    unit = naming.power_unit_in(looks.block.heading(at))
    original_unit = naming.power_unit_in(looks.block.heading(original))
    if unit is None or original_unit is None or unit == original_unit:
        return False
    ratio = _KW_IN_A_MW if original_unit == "kw" else _MW_IN_A_KW
    originals = _figures_or_zeros(looks, original)
    copies = _figures_or_zeros(looks, at)
    original_grain = _grain(originals)
    copied_grain = _grain(copies) * ratio
    if copied_grain < original_grain:
        return False
    slack = (original_grain + copied_grain) * _ROUNDING
    return all(abs(figure - copy * ratio) <= slack for figure, copy in zip(originals, copies, strict=True))


def only_repeats(looks: ColumnLooks, at: int, other: int) -> bool:
    """Say whether a column has the same figures as another, in all but a few rows where it has none."""
    pairs = zip(looks.figures(at), looks.figures(other), strict=True)
    filled = [(own, others) for own, others in pairs if own is not None]
    if len(filled) < _FEWEST_REPEATS or len(filled) < _MOSTLY_FILLED * len(looks.texts(other)):
        return False
    return all(own == others for own, others in filled)


def _figures_or_zeros(looks: ColumnLooks, at: int) -> list[Decimal]:
    return [figure or _ZERO for figure in looks.figures(at)]


def _sum(figures: Sequence[Decimal]) -> Decimal:
    return sum(figures, _ZERO)


def _grain(figures: Sequence[Decimal]) -> Decimal:
    """Give the worth of the finest digit that any of some figures has: 0.01 for 2.5 and 3.25."""
    exponents = (int(figure.as_tuple().exponent) for figure in figures)
    return Decimal(1).scaleb(min(exponents, default=0))


def _are_close(figures: Sequence[Decimal], results: Sequence[Decimal]) -> bool:
    """Say whether each figure is within one percent, and one last digit, of its result."""
    grain = _grain(figures)
    pairs = zip(figures, results, strict=True)
    return all(abs(figure - result) <= abs(figure) / 100 + grain for figure, result in pairs)

"""Headers of two rows, made one."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise

from commands.files.grids.grid import Grid
from commands.files.tables.headings import UNIT_HEADINGS
from commands.files.values.units import is_unit, units_named
from commands.files.words import key

_WIDEST = 300  # no header of two rows has so many headings, and joining them is slow
_FIGURE = re.compile(r"[-($ ]*[0-9]")


def spread(line: Sequence[str]) -> list[str]:
    """A heading over several columns, merged or not, has its text in the first of them."""
    filled: Iterator[str] = accumulate(line, lambda left, text: text or left)
    return list(filled)


def join_header_rows(grid: Grid, known: Collection[str]) -> None:
    """Where two rows show more headings together than either does alone, the upper takes both."""

    def count(line: Sequence[str]) -> int:
        return len({key(text) for text in line if key(text) in known})

    for (index, upper), (_, lower) in pairwise(grid.head()):
        if max(sum(map(bool, upper)), sum(map(bool, lower))) > _WIDEST:
            continue
        if _is_row_of_units(upper, lower):
            joined = [f"{a} {b}" if b and b != "-" else a for a, b in zip(upper, lower, strict=True)]
        elif _is_title(upper):
            joined = []
        elif any(lower) and any(upper[1:]) and not any(map(_FIGURE.match, lower)):
            joined = [_joined(*texts, known) for texts in zip(upper, spread(upper), lower, strict=True)]
            alone = max(count(upper), count(lower))
            merged_down = any(a == b and key(a) in known for a, b in zip(upper, lower, strict=True))
            over_one = sum(map(bool, upper)) > 1 and any(map(is_unit, upper[1:])) and count(lower) > 1
            if count(joined) < 2 or not (count(joined) > alone or merged_down or over_one) or upper == lower:
                joined = []
        else:
            joined = []
        if joined:
            grid.rewrite(index, joined)
            if grid.widths:
                grid.widths[index] = max(grid.widths[index : index + 2])
            grid.rewrite(index + 1, [""] * len(lower))
        if joined or count(upper) > 2:
            return


def _is_title(line: Sequence[str]) -> bool:
    """Like `Units: | kW`."""
    return line[0].endswith(":") or (key(line[0]) in UNIT_HEADINGS and not any(line[2:]))


def _is_row_of_units(upper: Sequence[str], lower: Sequence[str]) -> bool:
    named = [at for at, text in enumerate(lower) if text and text not in ("-", upper[at])]
    return (
        bool(named)
        and all(upper[at] and is_unit(lower[at]) for at in named)
        and sum(map(bool, upper)) > 1
        and not any(a and a == b for a, b in zip(upper, lower, strict=True))
    )


def _joined(own: str, over: str, lower: str, known: Collection[str]) -> str:
    if not lower or lower == own:
        return own
    if not over:
        return lower
    both = f"{over} {lower}"
    unit = " ".join(unit for units in units_named(over).values() for unit in units)
    # A group's name may be dropped, but never its unit.
    for text in (both, f"{lower} {over}", f"{lower} {unit}".strip()):
        if key(text) in known:
            return text
    is_figure = any(key(lower) + measure in known for measure in ("mw", "usd"))
    return lower if key(lower) in known and not is_figure else both

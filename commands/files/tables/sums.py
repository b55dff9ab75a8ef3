"""Whether each total is the sum of its rows."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import accumulate

from commands.files.grids.grid import Cell, text_of
from commands.files.remarks import Remarks, quoted
from commands.files.tables.blocks import Block
from commands.files.tables.rows import SUMMARY, Rows
from commands.files.tables.table import Total
from commands.files.tables.uses import Uses
from commands.files.values import naming
from commands.files.values.sorts import figure_of
from commands.files.words import key, says
from ledger.kinds import Column

_MOST_SOUGHT = 200  # totals whose rows lie scattered: each takes a pass over the table
_ZERO = Decimal(0)
_WORDS_OF_A_TOTAL = re.compile(r"(?i)\b(?:(?:sub-?)?totals?|for|net)\b")
_SLIGHT = Decimal("0.0005")  # of a total, by which the sum of its rounded parts may differ
_CENT = Decimal("0.005")


@dataclass
class Series:
    """One column of figures, with a cell for every row of its table."""

    column: Column
    heading: str
    cells: Sequence[Cell]

    @cached_property
    def figures(self) -> list[Decimal]:
        return [figure_of(cell) or _ZERO for cell in self.cells]


def rounding(total: Decimal) -> Decimal:
    """Give the most by which a total may differ, since it is often shown with fewer decimals than its parts."""
    places = max(0, -int(total.as_tuple().exponent))
    return max(Decimal(5).scaleb(-1 - places), abs(total).scaleb(-12))


def adding_up(series: Sequence[Series], candidates: list[int], left_out: Collection[int]) -> dict[int, int]:
    """Find the rows that are the sum of those above, or of those since the last such row, and of how many."""
    skipped = {*candidates, *left_out}
    counts = [0, *accumulate(index not in skipped for index in range(candidates[-1] + 1))]
    found: dict[int, int] = {}
    for each in series:
        sums = [_ZERO, *accumulate(_ZERO if i in skipped else value for i, value in enumerate(each.figures))]
        for earlier, index in zip([-1, *candidates], candidates, strict=False):
            shown = each.figures[index]
            for start in (0, earlier + 1):
                if shown and abs(shown - (sums[index] - sums[start])) < rounding(shown):
                    found[index] = max(counts[index] - counts[start], found.get(index, 0))
    return found


class Checker:
    """Holds the totals of one sheet against their rows. A last total may take in the tables above its own."""

    def __init__(self, remarks: Remarks) -> None:
        self.remarks = remarks
        self._above: dict[str, Decimal] = {}

    def check(self, name: str, block: Block, uses: Uses, rows: Rows, series: Sequence[Series]) -> list[Total]:
        """Tell of each total that is not the sum of its rows, and give them all."""
        totals = []
        has_neighbours = block.top > 0 and (block.stop < len(block.grid.rows) or bool(self._above))
        for each in series if rows.totals or has_neighbours else ():
            if each.column.form.unit in ("MW", "kW", "$"):
                totals += self._check_one(name, block, uses, rows, each)
        return totals

    def _check_one(self, name: str, block: Block, uses: Uses, rows: Rows, series: Series) -> list[Total]:
        is_money = series.column.form.unit == "$"
        parts = _parts(series, rows.left_out())
        # A total may or may not count the rows that the recipe skips.
        maybe_counted = {index for index, why in rows.skipped.items() if why != SUMMARY}
        ways = [parts]
        if maybe_counted:
            ways.append(_parts(series, rows.left_out() - maybe_counted))
        if signed := _net_of_sales(block, uses, parts):
            ways.append(signed)
        above = self._above.get(series.heading, _ZERO)
        self._above[series.heading] = above + sum(parts)
        runs = [_runs(way, rows) for way in ways]
        totals = []
        for number, index in enumerate(sorted(rows.totals)):
            if figure_of(series.cells[index]) is None:
                continue
            total = series.figures[index]
            label = rows.totals[index]
            sums = [run for each in runs for run in each[index]]
            # A last line may add this table to those above, or net its sales against their purchases.
            sums += [above + sum(parts), above - sum(parts)] if above else []
            sums.append(sum(parts, _ZERO))
            if number < _MOST_SOUGHT and not _is_among(total, sums, label, is_money=is_money):
                for group in _groups(block, uses, index, label):
                    sums += [sum((way[i] for i in group), _ZERO) for way in ways]
            fault = ""
            if not _is_among(total, sums, label, is_money=is_money):
                style = ",.2f" if is_money else ",f"
                fault = f"the total of {series.column.name} is {total:{style}}"
                fault += f", but its rows sum to {sums[0]:{style}}"
                fault += f", under {quoted(series.heading)}" if uses.spread else ""
                self.remarks.wrong_total(name, fault, block.rows[index], is_money=is_money)
            gap = min(abs(total - each) for each in sums)
            is_far_off = bool(fault) and gap > max(abs(total) * _SLIGHT, 4 * rounding(total))
            totals.append(Total(total, block.rows[index], fault, is_far_off))
        return totals


def _parts(series: Series, left_out: Collection[int]) -> list[Decimal]:
    return [_ZERO if index in left_out else value for index, value in enumerate(series.figures)]


def _runs(parts: list[Decimal], rows: Rows) -> dict[int, list[Decimal]]:
    """For each total, sum the runs of rows that it may be of. The likeliest comes first."""
    order = sorted(rows.totals)
    sums = [_ZERO, *accumulate(parts)]
    latest: dict[str, int] = {}
    found = {}
    for earlier, index, later in zip([-1, *order], order, [*order[1:], len(parts)], strict=False):
        alike = latest.get(rows.totals[index], -1)
        latest[rows.totals[index]] = index
        label = max((start for start in rows.labels if start < index), default=-1)
        starts = [start for start in (earlier, alike, label, -1) if start + 1 < index]
        found[index] = [sums[index] - sums[start + 1] for start in starts]
        if not any(parts[: order[0]]):
            found[index] += [sums[later] - sums[index], sums[-1]]
    return found


def _is_among(total: Decimal, sums: Sequence[Decimal], label: str, *, is_money: bool) -> bool:
    slack = min(rounding(total), _CENT) if is_money else rounding(total)
    if not is_money and says(label, "[km]w"):
        sums = [*sums, *(each.scaleb(power) for each in sums for power in (3, -3))]
    return any(abs(total - each) <= slack for each in sums)


def _groups(block: Block, uses: Uses, index: int, label: str) -> Iterator[list[int]]:
    """Go through the rows that share this total's other cells, and those that its label names."""
    columns = [block.cells(at) for at in uses.labels]
    filled = [cells for cells in columns if text_of(cells[index]) not in ("", label)]
    every = range(len(block))
    if filled:
        yield [i for i in every if all(cells[i] == cells[index] for cells in filled)]
    subject = _WORDS_OF_A_TOTAL.sub("", label).strip()
    for parse in (key, naming.utility_in, naming.zone_in, naming.location_in, naming.side_in):
        if named := parse(subject):
            for cells in columns:
                yield [i for i in every if parse(text_of(cells[i])) == named]


def _net_of_sales(block: Block, uses: Uses, parts: list[Decimal]) -> list[Decimal] | None:
    """Give the figures with a minus on each sale, where a column says which those are."""
    for at, column in uses.labels.items():
        if column.name == "side":
            sides = (naming.side_in(text_of(cell)) for cell in block.cells(at))
            return [-part if side == "sell" else part for part, side in zip(parts, sides, strict=True)]
    return None


def check_row_totals(
    name: str, block: Block, at: int, series: Sequence[Series], kept: Sequence[int], remarks: Remarks
) -> None:
    """Hold a column of totals against the figures that run across its rows."""
    for index in kept:
        total = figure_of(block.cells(at)[index])
        found = sum(each.figures[index] for each in series)
        if total is not None and abs(total - found) > rounding(total):
            cause = f"the total is {total:,}, but its row sums to {found:,}"
            remarks.wrong_total(name, cause, block.rows[index], is_money=True)

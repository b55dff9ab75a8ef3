"""Whether each total is the sum of its rows."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import accumulate

from commands.readers.formats.grid import Cell, text_of
from commands.readers.remarks import Remarks, quoted
from commands.readers.tables.blocks import Block
from commands.readers.tables.rows import SUMMARY, Rows
from commands.readers.tables.table import Total
from commands.readers.tables.uses import Uses
from commands.readers.values import naming
from commands.readers.values.sorts import figure_of
from commands.readers.words import key, says
from ledger.kinds import Column

_MOST_SOUGHT = 200  # totals whose rows lie scattered: each takes a pass over the table
_ZERO = Decimal(0)
_WORDS_OF_A_TOTAL = re.compile(r"(?i)\b(?:(?:sub-?)?totals?|for|net)\b")
_SLIGHT = Decimal("0.0005")  # of a total, by which the sum of its rounded parts may differ
_ROUNDINGS = 4  # of a total's last digit, by which it may differ likewise
_HALF_A_CENT = Decimal("0.005")
_SUMMED_UNITS = ("MW", "kW", "$")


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
    """Give the most by which a total may differ, since it often has fewer decimals than its parts."""
    places = max(0, -int(total.as_tuple().exponent))
    half_a_digit = Decimal(5).scaleb(-1 - places)
    float_error = abs(total).scaleb(-12)
    return max(half_a_digit, float_error)


def adding_up(series: Sequence[Series], candidates: list[int], left_out: Collection[int]) -> dict[int, int]:
    """Find the candidates that sum all rows above, or those since the last one, each with how many."""
    skipped = {*candidates, *left_out}
    counts = [0, *accumulate(index not in skipped for index in range(candidates[-1] + 1))]
    found: dict[int, int] = {}
    for each in series:
        sums = [_ZERO, *accumulate(_parts(each, skipped))]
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
        self._above: dict[str, Decimal] = {}  # the sums of the tables so far, by heading

    def check(self, name: str, block: Block, uses: Uses, rows: Rows, series: Sequence[Series]) -> list[Total]:
        """Tell of each total that is not the sum of its rows, and give them all."""
        is_among_tables = block.top > 0 and (block.stop < len(block.grid.rows) or bool(self._above))
        if not rows.totals and not is_among_tables:
            return []
        totals = []
        for each in series:
            if each.column.form.unit in _SUMMED_UNITS:
                totals += self._check_one(name, block, uses, rows, each)
        return totals

    def _check_one(self, name: str, block: Block, uses: Uses, rows: Rows, series: Series) -> list[Total]:
        is_money = series.column.form.unit == "$"
        ways = _ways_to_count(block, uses, rows, series)
        runs = [_runs(way, rows) for way in ways]
        wholes = self._wholes(series.heading, sum(ways[0], _ZERO))
        totals = []
        for number, index in enumerate(sorted(rows.totals)):
            if figure_of(series.cells[index]) is None:
                continue
            total = series.figures[index]
            label = rows.totals[index] or _words_of(block, index)
            row = block.rows[index]
            sums: list[Decimal] = []
            for by_total in runs:
                sums += by_total[index]
            sums += wholes
            if number < _MOST_SOUGHT and not _is_among(total, sums, label, is_money=is_money):
                for group in _groups(block, uses, index, label):
                    sums += [sum(map(way.__getitem__, group), _ZERO) for way in ways]
            if _is_among(total, sums, label, is_money=is_money):
                totals.append(Total(total, row))
                continue
            style = ",.2f" if is_money else ",f"
            fault = f"the total of {series.column.name} is {total:{style}}"
            fault += f", but its rows sum to {sums[0]:{style}}"
            if uses.spread:
                fault += f", under {quoted(series.heading)}"
            self.remarks.wrong_total(name, fault, row, is_money=is_money)
            totals.append(Total(total, row, fault, is_far_off=_is_far_off(total, sums)))
        return totals

    def _wholes(self, heading: str, own: Decimal) -> list[Decimal]:
        """Note a table's sum, and give all that its last line may be."""
        above = self._above.get(heading, _ZERO)
        self._above[heading] = above + own
        if not above:
            return [own]
        # It may add this table to those above, or net its sales against their purchases.
        return [above + own, above - own, own]


def _ways_to_count(block: Block, uses: Uses, rows: Rows, series: Series) -> list[list[Decimal]]:
    """Give each row's figure in every way that a total may count it. The recipe's way comes first."""
    parts = _parts(series, rows.left_out())
    ways = [parts]
    # A total may or may not count the rows that the recipe skips.
    maybe_counted = {index for index, why in rows.skipped.items() if why != SUMMARY}
    if maybe_counted:
        ways.append(_parts(series, rows.left_out() - maybe_counted))
    signed = _net_of_sales(block, uses, parts)
    if signed:
        # A seller nets its purchases against its sales.
        ways += [signed, [-part for part in signed]]
    return ways


def _is_far_off(total: Decimal, sums: Sequence[Decimal]) -> bool:
    gap = min(abs(total - each) for each in sums)
    return gap > max(abs(total) * _SLIGHT, _ROUNDINGS * rounding(total))


def _parts(series: Series, left_out: Collection[int]) -> list[Decimal]:
    """Give each row's figure, with zero for those that are left out."""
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
        # A run begins after the last total, the last with this label, a section's label, or the header.
        starts = [start for start in (earlier, alike, label, -1) if start + 1 < index]
        found[index] = [sums[index] - sums[start + 1] for start in starts]
        totals_come_first = not any(parts[: order[0]])
        if totals_come_first:
            found[index] += [sums[later] - sums[index], sums[-1]]
    return found


def _words_of(block: Block, index: int) -> str:
    return " ".join(text for text in block.line(index) if text and figure_of(text) is None)


def _is_among(total: Decimal, sums: Sequence[Decimal], label: str, *, is_money: bool) -> bool:
    """Say whether a total is one of the sums. One whose label names kW or MW may be in the other."""
    slack = min(rounding(total), _HALF_A_CENT) if is_money else rounding(total)
    if not is_money and says(label, "[km]w"):
        in_kw = [each.scaleb(3) for each in sums]
        in_mw = [each.scaleb(-3) for each in sums]
        sums = [*sums, *in_kw, *in_mw]
    return any(abs(total - each) <= slack for each in sums)


def _groups(block: Block, uses: Uses, index: int, label: str) -> Iterator[list[int]]:
    """Go through the rows that share this total's other cells, and those that its label names."""
    columns = [block.cells(at) for at in uses.labels]
    filled = [cells for cells in columns if text_of(cells[index]) not in ("", label)]
    every = range(len(block))
    if filled:
        alike = list(every)
        for cells in filled:
            alike = [row for row in alike if cells[row] == cells[index]]
        yield alike
    subject = _WORDS_OF_A_TOTAL.sub("", label).strip()
    for parse in (key, naming.utility_in, naming.zone_in, naming.location_in, naming.side_in):
        named = parse(subject)
        if named:
            for cells in columns:
                yield [row for row in every if parse(text_of(cells[row])) == named]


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

"""Readings that are none: those that a flag marks as missing, and codes like -9999."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from commands.readers.formats.grid import trimmed
from commands.readers.meter import flags
from commands.readers.meter.chunks import Codes, Mask
from commands.readers.meter.intervals import IN_CELLS, Intervals
from commands.readers.meter.job import MeterTable
from commands.readers.meter.plan import Plan
from commands.readers.meter.vocabulary import units_in
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import quoted
from commands.readers.values.sorts import figure_of
from ledger.errors import count, some
from projections.meter.loads import Integers

_NINES = [f"{'9' * whole}{part}" for whole in range(3, 11) for part in ("", ".9", ".99", ".999")]
_FULL_REGISTERS = ["32767", "32768", "65535", "2147483647", "2147483648", "4294967295"]
_FULL_REGISTERS += ["6553.5", "16777215"]
_OTHER_CODES = ["7777", "8888", "9998", "77777", "88888", "99998", "888888", "999998"]
_CODES = [
    *(
        -Decimal(text)
        for text in (
            "1",
            "9",
            "99",
            "99.9",
            "99.99",
            "777",
            "888",
            "998",
            *_OTHER_CODES,
            *_NINES,
            *_FULL_REGISTERS,
        )
    ),
    *(Decimal(text) for text in (*_NINES[4:], *_OTHER_CODES, *_FULL_REGISTERS)),
]
_LEAST_POSITIVE_CODE = 6553
_CLEAR_OF_ZERO = 10  # a meter that never reads so little does not export
_FAR = 2  # a code is at least so many times any true reading on its side of zero


class Flag(NamedTuple):
    """One of a table's flags: a column of them, or the marks that follow its figures."""

    number: int
    field: str
    source: Source
    heading: str
    codes: Codes

    @property
    def texts(self) -> list[str]:
        return [trimmed(text[:200]) for (text,) in self.codes]

    @property
    def place(self) -> str:
        if self.number == IN_CELLS:
            return "a mark after a load"
        return f"column {quoted(self.heading or self.source.column)}"

    def meaning(self, text: str) -> str | None:
        if self.number == IN_CELLS and units_in(text):
            return flags.GOOD
        return flags.stated_meaning(self.source, self.heading, text, is_note=self.field == "note")


def flags_of(rows: Intervals, plan: Plan) -> Iterator[Flag]:
    for number, columns in enumerate(plan.flags):
        yield Flag(number, columns.field, columns.source, columns.heading, rows.flags[number])
    yield Flag(IN_CELLS, "load", plan.sources("load")[0], "", rows.flags[IN_CELLS])


def drop_series(rows: Intervals, is_used: Sequence[bool]) -> None:
    if not all(is_used):
        unused = ~np.array(is_used)
        for chunk in rows.chunks:
            chunk.blank_out(unused[chunk.codes.series])


def drop_rows(rows: Intervals, numbers: Sequence[int]) -> None:
    for chunk in rows.chunks:
        chunk.blank_out(np.isin(np.asarray(chunk.rows), numbers)[:, None])


def drop_flagged(table: MeterTable, rows: Intervals, plan: Plan) -> None:
    """Make a gap of each reading that its flag marks as missing, and name those that are estimates."""
    for flag in flags_of(rows, plan):
        meanings = [flag.meaning(text) for text in flag.texts]
        for meaning, outcome in ((flags.GAP, "as a gap"), (flags.ESTIMATED, "all the same")):
            texts = [text for text, own in zip(flag.texts, meanings, strict=True) if own == meaning]
            if texts:
                table.warn(f"where {flag.place} says {some(map(quoted, texts))}, the load is read {outcome}")
        is_gap = np.array([meaning == flags.GAP for meaning in meanings])
        if not is_gap.any():
            continue
        for chunk in rows.chunks:
            if flag.number in chunk.flags:
                chunk.blank_out(is_gap[chunk.flags[flag.number]])


def drop_codes(table: MeterTable, rows: Intervals, plan: Plan, series: int) -> None:
    """Make a gap of each figure that the recipe calls one, or that is a usual code far from the rest."""
    scale = 10**rows.places
    stated, codes = _gap_codes(plan, scale)
    chunks = []
    for chunk in rows.chunks:
        may_have_code = stated or chunk.lowest < 0 or chunk.highest >= _LEAST_POSITIVE_CODE * scale
        if may_have_code and np.isin(chunk.loads(), codes).any():
            chunks.append(chunk)
    if not chunks:
        return
    lowest, highest = _extremes(rows, codes, series)
    dropped: Counter[int] = Counter()
    for chunk in chunks:
        loads = chunk.loads()
        is_far = _is_far(loads, lowest[chunk.codes.series], highest[chunk.codes.series], scale)
        is_code = chunk.given & (np.isin(loads, stated) | (np.isin(loads, codes) & is_far))
        for code, times in zip(*np.unique(loads[is_code], return_counts=True), strict=True):
            dropped[int(code)] += int(times)
        chunk.blank_out(is_code)
    for code, times in dropped.items():
        figure = _written(code, rows.places)
        how_often = count(times, "time")
        table.warn(f"{figure} is taken for a code for no reading, and is read as a gap: {how_often}")


def _gap_codes(plan: Plan, scale: int) -> tuple[list[int], Integers]:
    """Give the figures that the recipe calls gaps, and then those together with the usual codes."""
    means = {}
    for load in plan.loads:
        for text, meaning in load.source.means.items():
            means[figure_of(text)] = meaning
    stated = []
    for code, meaning in means.items():
        if code is not None and meaning == flags.GAP:
            stated.append(int(code * scale))
    usual = [int(code * scale) for code in _CODES if code not in means]
    return stated, np.array([code for code in {*stated, *usual} if abs(code) < 2**62])


def _is_far(loads: Integers, lowest: Integers, highest: Integers, scale: int) -> Mask:
    """Mark the loads that are far outside their series' lowest and highest true readings."""
    # A site that now and then exports a little may truly read -1.
    never_exports = lowest > _CLEAR_OF_ZERO * scale
    is_far_below = loads < _FAR * np.minimum(lowest, 0)
    is_low = np.where(loads > -999 * scale, never_exports, is_far_below)
    return np.where(loads < 0, is_low, loads > _FAR * highest)


def doubtful_codes(rows: Intervals, plan: Plan, series: int) -> list[str]:
    """List the usual codes that are a series' only figures below zero, but are not far from its others."""
    chunks = [chunk for chunk in rows.chunks if chunk.lowest < 0]
    if not chunks:
        return []
    scale = 10**rows.places
    stated = {figure_of(text) for load in plan.loads for text in load.source.means}
    codes = np.array([int(code * scale) for code in _CODES if -999 < code < 0 and code not in stated])
    every = np.array([int(code * scale) for code in _CODES if abs(code * scale) < 2**62])
    lowest, _ = _extremes(rows, every, series)
    is_doubtful = (lowest >= 0) & (lowest <= _CLEAR_OF_ZERO * scale)
    found: set[int] = set()
    for chunk in chunks:
        loads = chunk.loads()
        found.update(loads[np.isin(loads, codes) & is_doubtful[chunk.codes.series]].tolist())
    return [_written(code, rows.places) for code in sorted(found)]


def _written(code: int, places: int) -> str:
    return format(Decimal(code).scaleb(-places).normalize(), "f")


def _extremes(rows: Intervals, codes: Integers, count: int) -> tuple[Integers, Integers]:
    """Give each series' lowest and highest readings, other than codes."""
    lowest = np.full(count, 2**60)
    highest = np.zeros(count, np.int64)
    for chunk in rows.chunks:
        loads = chunk.loads()
        is_true = chunk.given & ~np.isin(loads, codes)
        series = chunk.for_each_cell(chunk.codes.series)[is_true]
        np.minimum.at(lowest, series, loads[is_true])
        np.maximum.at(highest, series, loads[is_true])
    return lowest, highest

"""The rows of a table that hold no interval: totals, footers, repeated headers and sections' labels."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from commands.readers.meter.amounts import figure
from commands.readers.meter.notes import Ids, as_line, day_of_line
from commands.readers.meter.plan import Plan
from commands.readers.meter.sites import Directory
from commands.readers.meter.stamps import EXPECTED, glance
from commands.readers.meter.vocabulary import (
    LOAD_WORDS,
    SUMMARY,
    TIME_WORDS,
    has,
    measure_in,
    unit_in,
    units_in,
)
from commands.readers.remarks import Unreadable, quoted
from commands.readers.values.sorts import is_clock
from ledger.messages import Message

_MOST_NOTES = 500
_TOTAL = "(?:sub|grand )?total|sum|^[km]wh$"


class Section(NamedTuple):
    """What the lines above say of the rows beneath them."""

    ids: Ids
    day: str
    label: str = ""


@dataclass
class Asides:
    plan: Plan
    directory: Directory
    section: Section
    notes: dict[str, None] = field(default_factory=dict)
    totals: list[list[str]] = field(default_factory=list)  # the cells under the loads, in each row of totals
    trailing: list[str] = field(default_factory=list)  # the lines since the last reading
    strange_header: int | None = None  # the row of one that is not this table's own

    def __post_init__(self) -> None:
        block = self.plan.block
        self._header = [_trimmed_line(block.grid.line(index)) for index in range(block.top, block.start)]

    def take(self, line: list[str], row: int, day: str | None, clock: str | None) -> None:
        """Take a row whose `day` or `clock` cannot be read. Raises Unreadable if it holds a load.

        Each is None where it has no column.
        """
        if _trimmed_line(line) in self._header:
            return
        loads = self._under_loads(line)
        has_figure = any(figure(text) is not None for text in loads)
        words = [text for text in line if text and figure(text) is None]
        if not has_figure:
            if _is_header(words, loads):
                self.strange_header = row
            else:
                self._read(as_line(line))
            return
        is_derived = measure_in(day or "") == "derived"  # like Baseline or Reduction, in place of a day
        if is_derived or _is_summary(words, is_dated=bool(day or clock)):
            self._keep_if_total(words, loads)
        elif self._is_labelled(line):
            self._read(as_line(line))
        else:
            raise Unreadable(Message("bad_layout", _cause(day, clock)), row)

    def _under_loads(self, line: list[str]) -> list[str]:
        """Give a row's cells in the columns of loads. Those beyond its end are blank."""
        return [line[column.at] if column.at < len(line) else "" for column in self.plan.loads]

    def _keep_if_total(self, words: list[str], loads: list[str]) -> None:
        is_total = not words or any(has(text, _TOTAL) for text in words)
        if is_total and len(self.totals) < _MOST_NOTES:
            self.totals.append(loads)

    def _is_labelled(self, line: list[str]) -> bool:
        """Tell a line like `Account,123`, whose figure only happens to stand under the loads."""
        filled = list(filter(None, line))
        if self.directory.find(filled[0]) or glance(filled[0]):
            return False
        if filled[0].endswith(":"):
            return True
        has_time = any(is_clock(text) or ("/" in text and glance(text)) for text in filled)
        return len(filled) <= 3 and not has_time and not re.search("[0-9]", filled[0])

    def _read(self, line: str) -> None:
        if len(self.notes) < _MOST_NOTES:
            self.notes[line] = None
            self.trailing.append(line)
        ids = Ids(scr=line) if self.directory.find(line) else self.section.ids.after(line)
        self.section = Section(ids, day_of_line(line) or self.section.day, line)


def _is_summary(words: list[str], *, is_dated: bool) -> bool:
    if not words:
        return not is_dated
    return any(has(text, SUMMARY) for text in words) or (len(words) == 1 and bool(unit_in(words[0])))


def _is_header(words: list[str], loads: list[str]) -> bool:
    names_load = any(len(text) < 40 and (units_in(text) or has(text, LOAD_WORDS)) for text in loads)
    is_labelled = bool(words) and (words[0].endswith(":") or has(words[0], "units?|uom|type"))
    return (
        names_load and not is_labelled and any(has(text, TIME_WORDS) for text in words if text not in loads)
    )


def _cause(day: str | None, clock: str | None) -> str:
    if day == "":
        return "has a load, but no day"
    if day and not glance(day):
        return f"day {quoted(day)}: {EXPECTED}"
    return f"time {quoted(clock or '')}: expected an hour like 14, or a time like 14:15"


def _trimmed_line(line: list[str]) -> list[str]:
    return [text for text in line if text]

"""A workbook's value and number format, as one cell of a grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from commands.readers import limits
from commands.readers.formats.grid import Cell, Typed
from commands.readers.formats.workbooks.number_formats import formatted

DAMAGED = "is damaged, cut short or not a workbook; open it in a spreadsheet, and save it as XLSX"
PASSWORD = "is protected by a password; save a copy without one"
NO_VALUE = Typed("fault", "=...", "is a formula with no saved value; open the workbook, and save it again")


class Merge(NamedTuple):
    """The rows and columns that one cell covers, from 0, with both ends."""

    left: int
    top: int
    bottom: int
    right: int


class Colour(NamedTuple):
    """A cell's colours, by any names that tell them apart. Black on white has none."""

    fill: str = ""
    font: str = ""


PLAIN = Colour()
Colours = dict[int, dict[int, Colour]]  # of filled cells, by column and then row, from 0


@dataclass
class Contents:
    """The cells of one sheet, with the marks that set its rows apart."""

    lines: list[list[Cell]]  # from A1
    merged: list[Merge] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)  # from 1
    struck_rows: list[int] = field(default_factory=list)  # from 1
    colours: Colours = field(default_factory=dict)
    comments: dict[int, str] = field(default_factory=dict)  # by row, from 1

    def add_comment(self, row: int, text: str) -> None:
        """Keep the start of a comment as one line, after any others of its row."""
        line = " ".join(text[: 2 * limits.COMMENT_CHARACTERS].split())
        if line:
            joined = f"{self.comments[row]}; {line}" if row in self.comments else line
            self.comments[row] = joined[: limits.COMMENT_CHARACTERS]


class Worksheet(NamedTuple):
    name: str
    hidden: bool
    load: Callable[[], Contents]


def error_cell(text: str) -> Typed:
    return Typed("fault", text, "is a spreadsheet's error value; mend the cell, and save again")


@lru_cache(maxsize=65_536)
def number_cell(value: float, number_format: str = "") -> Typed:
    if not math.isfinite(value):
        return error_cell("#NUM!")
    # A spreadsheet shows and promises 15 digits; the rest is noise.
    text = f"{value:.15g}" if value else "0"  # the cache cannot tell -0 from 0
    if "e" in text and 1e-20 < abs(value) < 1e15:
        text = format(Decimal(text), "f")
    return formatted(text, number_format) if number_format else Typed("number", text, text)


def date_cell(moment: datetime) -> Typed:
    """Give a moment to the nearest second, since a time is kept as a float's fraction of a day."""
    if moment.microsecond and moment.year < datetime.max.year:
        moment = (moment + timedelta(milliseconds=500)).replace(microsecond=0)
    return Typed("date", moment.isoformat().removesuffix("T00:00:00"))


def clock_cell(text: str) -> Typed:
    return Typed("fault", text, "is a time of day or a duration, with no date")

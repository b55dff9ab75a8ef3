"""A workbook's value and number format, as one cell of a grid."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from commands.files.grids.grid import Cell, Typed, scaled

DAMAGED = "is damaged, cut short or not a workbook; open it in a spreadsheet, and save it as XLSX"
PASSWORD = "is protected by a password; save a copy without one"
NO_VALUE = Typed("fault", "=...", "is a formula with no saved value; open the workbook, and save it again")

# In a format, these stand for themselves, or for padding and colours.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_DIGIT_MASK = re.compile(r'(?:"[^"0]*"|\\[^0]|[-0 ])+')


@dataclass
class Contents:
    lines: list[list[Cell]]  # from A1
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # column, first row and last row, from 0
    hidden_rows: list[int] = field(default_factory=list)  # from 1


class Worksheet(NamedTuple):
    name: str
    hidden: bool
    load: Callable[[], Contents]


def error_cell(text: str) -> Typed:
    return Typed("fault", text, "is a spreadsheet's error value; mend the cell, and save again")


def changes_meaning(number_format: str) -> bool:
    """Whether a number in this format is a percentage, or may be an id with leading zeros."""
    first = number_format.partition(";")[0]
    return "%" in first or (first != "0" and bool(_DIGIT_MASK.fullmatch(first)))


@lru_cache(maxsize=65_536)
def number_cell(value: float, number_format: str = "") -> Typed:
    if not math.isfinite(value):
        return error_cell("#NUM!")
    # A spreadsheet shows and promises 15 digits; the rest is noise.
    text = f"{value:.15g}"
    if "e" in text and 1e-20 < abs(value) < 1e15:
        text = format(Decimal(text), "f")
    first = number_format.partition(";")[0]
    if "%" in first:
        # A quoted percent sign is only a label: 80.3 then shows as 80.3%.
        percentage = scaled(text, 2) if "%" in _LITERAL.sub("", first) else text
        return Typed("percent", percentage, percentage)
    if text.isdigit() and _DIGIT_MASK.fullmatch(first) and "0" in first:
        return Typed(
            "number", text, _masked(text, _LITERAL.sub(lambda found: found[1] or found[2] or "", first))
        )
    return Typed("number", text, text)


def _masked(digits: str, mask: str) -> str:
    """42 under SCR-0000 is SCR-0042. The first zero takes any digits beyond the mask's."""
    before, *after = mask.split("0")
    padded = digits.zfill(len(after))
    spare = len(padded) - len(after)
    pairs = zip(padded[spare:], after, strict=True)
    return (before + padded[:spare] + "".join(digit + literal for digit, literal in pairs)).strip()


def date_cell(moment: datetime) -> Typed:
    """To the nearest second: a time is kept as a float's fraction of a day."""
    if moment.microsecond and moment.year < datetime.max.year:
        moment = (moment + timedelta(milliseconds=500)).replace(microsecond=0)
    return Typed("date", moment.isoformat().removesuffix("T00:00:00"))


def clock_cell(text: str) -> Typed:
    return Typed("fault", text, "is a time of day or a duration, with no date")

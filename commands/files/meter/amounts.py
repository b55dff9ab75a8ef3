"""A column of loads, to whole numbers of millionths of a kW. Nothing here passes through a float."""

from decimal import Decimal
from functools import lru_cache

import numpy as np

from commands.files.grids.grid import trimmed
from commands.files.meter.cells import Cells
from commands.files.values.spelling import Style, spell
from ledger import forms
from ledger.exact import Q, rounded
from projections.meter.loads import NO_LOAD, Integers

FAULTY = NO_LOAD + 1
DIGITS = 15
_WIDTH = 20
_TENS = 10 ** np.arange(DIGITS)
_NOTHING = ("", "n/a", "na", "#n/a", "nan", "null", "none", "-", "--", "missing")
_PLAIN = forms.number("load", "a load, like 604.5")


def amounts(cells: Cells, places: int, style: Style) -> Integers:
    """Times ten to the `places`. NO_LOAD for a blank, and FAULTY where `amount` gives the cause."""
    # Digit by digit, for all the cells at once. A cell with anything more in it is read by itself.
    mark = {"point": ord("."), "comma": ord(","), None: ord("0")}[style.decimal]
    number, plain = np.zeros(len(cells.starts), np.int64), cells.lengths <= _WIDTH
    whole, decimals, marks = (np.zeros(len(number), np.uint8) for _ in range(3))
    for position in range(min(_WIDTH, cells.lengths.max(initial=0))):
        codes = cells.byte(position)
        is_digit = (digit := codes - np.uint8(ord("0"))) <= 9
        is_mark = (codes == mark) & ~is_digit
        plain &= is_digit | is_mark | (codes == 0)
        counts = is_digit & (decimals <= places)
        number = np.where(counts, number * 10 + digit, number)
        whole += counts & (marks == 0)
        decimals += counts & (marks > 0)
        marks += is_mark
    plain &= (marks <= 1) & (whole > 0) & (whole <= DIGITS - places)
    found: Integers = (number * _TENS[places + 1 - decimals] + 5) // 10
    found[cells.lengths == 0] = NO_LOAD
    others = np.flatnonzero(~plain & (cells.lengths > 0))
    for index, text in zip(others.tolist(), cells.texts(others), strict=True):
        try:
            found[index] = amount(text, places, style)
        except ValueError:
            found[index] = FAULTY
    return found


@lru_cache(maxsize=50_000)
def amount(text: str, places: int, style: Style) -> int:
    if trimmed(text).lower() in _NOTHING:
        return NO_LOAD
    written = spell(_PLAIN, text, style)
    if written is None or len(written.partition("e")[2]) > 3:
        raise ValueError(f"expected {_PLAIN.expected}")
    if abs(number := int(rounded(Q(Decimal(written)), places) * 10**places)) >= 10**DIGITS:
        raise ValueError("is far above any SCR's load")
    return number

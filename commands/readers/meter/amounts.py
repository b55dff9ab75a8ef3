"""A column of loads, as whole numbers of a small part of their unit. Nothing here passes through a float."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from commands.readers.formats.grid import trimmed
from commands.readers.meter.cells import Cells
from commands.readers.meter.chunks import Mask
from commands.readers.meter.flags import GAP, flag_meaning
from commands.readers.meter.vocabulary import has
from commands.readers.recipes.patterns import meaning_of
from commands.readers.values.sorts import figure_of, is_nothing
from commands.readers.values.spelling import LONGEST, Style, spell
from ledger import forms
from ledger.errors import message_of
from ledger.exact import Q, rounded
from projections.meter.loads import NO_LOAD, Integers

DIGITS = 17
TOO_HIGH = "is far above any SCR's load"
_NO_LOAD_WORDS = "^(?:outage|power outage|lost|comms?|nd|n d|n / r|n / d|off line)$"
_WIDTH = 20
_TENS = 10 ** np.arange(DIGITS)
_PLAIN = forms.number("load", "a load, like 604.5")
_SCIENTIFIC = re.compile(r"[-+]?[0-9]{1,15}(?:[.,][0-9]{0,20})?[eE][-+]?[01]?[0-9]")
_FIGURE_FIRST = re.compile(r"-?[0-9][0-9,.]*(?= ?\(?[A-Za-z*]{1,3}\)?$)")
_MARKED = re.compile(r"(.*[0-9]) ?\(?([A-Za-z]{1,9}|[*\u2020]{1,3})\.?\)?")


class Amount(NamedTuple):
    number: int  # NO_LOAD where there is none
    mark: str = ""  # a unit or a flag that follows the figure


class Amounts(NamedTuple):
    numbers: Integers
    marks: dict[int, str]  # by the index of each cell that has one


class FaultyLoad(ValueError):
    def __init__(self, cause: str, index: int) -> None:
        super().__init__(cause)
        self.index = index


def amounts(cells: Cells, places: int, style: Style, means: Mapping[str, str]) -> Amounts:
    """Read each cell times ten to the `places`. `means` may call some words a gap. Raises FaultyLoad."""
    numbers, is_plain = _plain_amounts(cells, places, style)
    numbers[cells.lengths == 0] = NO_LOAD
    marks = {}
    others = np.flatnonzero(~is_plain & (cells.lengths > 0))
    for index, text in zip(others.tolist(), cells.texts(others), strict=True):
        if means and meaning_of(means, trimmed(text)) == GAP:
            numbers[index] = NO_LOAD
            continue
        try:
            found = amount(text, places, style)
        except ValueError as error:
            raise FaultyLoad(message_of(error), index) from None
        numbers[index] = found.number
        if found.mark:
            marks[index] = found.mark
    return Amounts(numbers, marks)


def _plain_amounts(cells: Cells, places: int, style: Style) -> tuple[Integers, Mask]:
    """Read all the cells at once, digit by digit, and say which hold nothing but a plain figure."""
    mark = {"point": ord("."), "comma": ord(","), None: ord("0")}[style.decimal]
    number = np.zeros(len(cells.starts), np.int64)
    plain = cells.lengths <= _WIDTH
    # How many of each a cell has had so far.
    whole = np.zeros(len(number), np.uint8)
    decimals = np.zeros(len(number), np.uint8)
    marks = np.zeros(len(number), np.uint8)
    for position in range(min(_WIDTH, cells.lengths.max(initial=0))):
        codes = cells.byte(position)
        digit = codes - np.uint8(ord("0"))
        is_digit = digit <= 9
        is_mark = (codes == mark) & ~is_digit
        plain &= is_digit | is_mark | (codes == 0)
        counts = is_digit & (decimals <= places)
        # In place, and with no branch: a cell that adds no digit is multiplied by one.
        number *= counts.view(np.uint8) * np.uint8(9) + np.uint8(1)
        number += digit * counts
        whole += counts & (marks == 0)
        decimals += counts & (marks > 0)
        marks += is_mark
    plain &= (marks <= 1) & (whole > 0) & (whole <= DIGITS - places)
    return (number * _TENS[places + 1 - decimals] + 5) // 10, plain


@lru_cache(maxsize=50_000)
def amount(text: str, places: int, style: Style) -> Amount:
    """Read one cell. Raises ValueError with the cause."""
    text = trimmed(text)
    if not text[-1:].isdigit() and is_no_load(text):
        return Amount(NO_LOAD)
    marked = _MARKED.fullmatch(text) if len(text) < LONGEST else None
    mark = ""
    if marked:
        text, mark = marked.groups()
    written = spell(_PLAIN, text, style)
    if written is None or len(written.partition("e")[2]) > 3:
        raise ValueError(f"expected {_PLAIN.expected}")
    number = int(rounded(Q(Decimal(written)), places) * 10**places)
    if abs(number) >= 10**DIGITS:
        raise ValueError(TOO_HIGH)
    return Amount(number, mark)


def figure(text: str) -> Decimal | None:
    """Read a figure at a glance, before the file's decimal mark is known, whatever short mark follows it."""
    if _SCIENTIFIC.fullmatch(text):
        return Decimal(text.replace(",", "."))
    found = figure_of(text)
    if found is not None:
        return found
    opening = _FIGURE_FIRST.match(text)
    if opening and not has(text, "am|pm|min|st|nd|rd|th"):
        return figure_of(opening[0])
    return found


def is_no_load(text: str) -> bool:
    """Say whether a cell only says that its reading is not there."""
    if is_nothing(text):
        return True
    return len(text) < LONGEST and (flag_meaning("", text) == GAP or has(text, _NO_LOAD_WORDS))


def scaled(numbers: Integers, factor: Q) -> Integers:
    """Multiply exactly, and round half away from zero. The results must fit the array."""
    above = int(factor.numerator)
    below = int(factor.denominator)
    if below == 1:
        return numbers * above
    sizes = np.abs(numbers)
    fits = 2 * (int(sizes.max(initial=1)) * abs(above) + below) < 2**62
    doubled = (sizes if fits else sizes.astype(object)) * (2 * abs(above))
    results: Integers = ((doubled + below) // (2 * below)).astype(np.int64)
    sign = 1 if above > 0 else -1
    return results * np.sign(numbers) * sign

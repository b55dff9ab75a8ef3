"""A file's or sheet's cells, whatever its format, before anything is known of their meaning."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Context, Decimal
from functools import cache
from itertools import zip_longest
from typing import Literal, NamedTuple

from commands.readers import limits

EXACT = Context(prec=200)
# Pasted text brings spaces and marks that nobody sees.
_UNSEEN = " \t\n\r\x0b\x0c\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202a\u202c\u202f\u2060\u3000\ufeff"


class Typed(NamedTuple):
    """A cell that the file itself marks as more than text, so that no local spelling applies to it."""

    type: Literal["number", "percent", "date", "fault", "text"]
    text: str  # plain digits, the percentage, or ISO 8601
    note: str = ""  # a number as an id, the way its format shows it; or the cause of a fault
    shown: str = ""  # a number with all its digits, and the unit or sign that its format adds
    merged: bool = False  # it only repeats the cell above, with which it is merged


Cell = str | Typed


def trimmed(text: str) -> str:
    return text.strip(_UNSEEN)


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return trimmed(cell)
    return f"{cell.text}%" if cell.type == "percent" else cell.text


def as_shown(cell: Cell) -> str:
    """Give a cell's text as its file shows it, for a fault to quote."""
    if isinstance(cell, str):
        return trimmed(cell)
    return cell.shown or text_of(cell)


def letters(index: int) -> str:
    """Give a column's name in a spreadsheet: A for 0."""
    last = chr(ord("A") + index % 26)
    if index < 26:
        return last
    return letters(index // 26 - 1) + last


@cache
def column_at(name: str) -> int:
    """Count a column from 0, by its letters. Raises ValueError for any other text."""
    if not re.fullmatch("[A-Za-z]{1,3}", name):
        raise ValueError("not a cell's address")
    number = 0
    for letter in name.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


@dataclass
class Grid:
    """The cells of one sheet or file, column by column."""

    columns: list[Sequence[Cell]]
    rows: Sequence[int]  # the number that a user finds each row by
    sheet: str | None = None
    delimiter: str | None = None
    widths: list[int] | None = None  # the cells in each line of delimited text, where they differ
    ends_mid_line: bool = False
    keyed: bool = False  # the first row holds JSON's keys, so it is the header
    is_page: bool = False  # its one column holds the lines of a web page
    hidden_rows: list[int] = field(default_factory=list)
    struck_rows: list[int] = field(default_factory=list)
    coloured_rows: list[int] = field(default_factory=list)  # set apart from most by their fill or font
    commented_rows: dict[int, str] = field(default_factory=dict)  # with the text of their comments
    left: int = 0  # the place of its first column in the sheet, of which it may be only a part

    @classmethod
    def of(cls, lines: Sequence[Sequence[Cell]], sheet: str | None = None) -> "Grid":
        limits.check_extent(len(lines), max(map(len, lines), default=0))
        return cls(list(zip_longest(*lines, fillvalue="")), range(1, len(lines) + 1), sheet)

    def line(self, index: int) -> list[str]:
        return [text_of(column[index]) for column in self.columns]

    def head(self) -> Iterable[tuple[int, list[str]]]:
        """Go through the rows in which a header is looked for, each with its index."""
        most_rows = 1 if self.keyed else limits.HEADER_ROWS
        filled_cells = 0
        for index in range(min(len(self.rows), most_rows)):
            line = self.line(index)
            yield index, line
            filled_cells += len(line) - line.count("")
            if filled_cells > limits.CELLS_ABOVE_HEADER:
                return

    @property
    def has_marks(self) -> bool:
        """Whether the sheet sets any row apart."""
        return bool(self.hidden_rows or self.struck_rows or self.coloured_rows or self.commented_rows)

    def is_empty(self) -> bool:
        return not any(text_of(cell) for column in self.columns for cell in column)


def scaled(plain: str, power: int) -> str:
    """Multiply a plain number by a power of ten."""
    if not power:
        return plain
    digits, _, exponent = plain.lower().partition("e")
    if exponent:
        return f"{digits}e{int(exponent) + power}"
    return format(Decimal(digits).scaleb(power, EXACT), "f")

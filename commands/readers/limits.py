"""Bounds on input, well above real use, so that a wrong file is refused before it fills the memory."""

from commands.readers.remarks import Unreadable
from ledger.messages import Message

MB = 1_000_000

FILE_BYTES = 250 * MB
UNPACKED_BYTES = 1_000 * MB  # of one workbook, or of one zip with the zips inside it
FILES = 20_000  # in one folder or zip
ZIP_DEPTH = 3
ROWS = 2_000_000
COLUMNS = 16_384
CELLS = 30_000_000
EMPTY_CELLS = 5_000_000  # of a sheet that is nearly all empty: a stray cell lies far from its table
CHARACTERS = 250_000_000  # in the cells of one workbook, which may keep a text once and show it many times
PAGE_CHARACTERS = 5_000_000  # of one of NYISO's auction pages
PAGE_TAGS = 20_000  # of one of NYISO's auction pages
PAGES = 200  # pasted into one file
COMMENT_CHARACTERS = 500  # that are kept of one row's comments
JSON_DEPTH = 16
HEADER_ROWS = 50  # how far down a header is looked for
CELLS_ABOVE_HEADER = 10_000  # filled ones: every cell there is tried as a heading of every kind


def check_bytes(size: int) -> None:
    if size > FILE_BYTES:
        raise Unreadable(
            Message(
                "over_limit", f"is larger than the limit of {FILE_BYTES // MB:,} MB for one file; split it"
            )
        )


def check_unpacked(size: int) -> None:
    if size > UNPACKED_BYTES:
        raise Unreadable(
            Message("over_limit", f"unpacks to more than the limit of {UNPACKED_BYTES // MB:,} MB; split it")
        )


def check_extent(rows: int, columns: int) -> None:
    _check(rows, ROWS, "rows")
    _check(columns, COLUMNS, "columns")
    check_cells(rows * columns)


def check_gaps(cells: int, filled: int, corner: str) -> None:
    if cells - 10 * filled > EMPTY_CELLS:
        way = "delete stray cells far from the table"
        raise Unreadable(
            Message(
                "over_limit",
                f"reaches to {corner}, over more than the limit of {EMPTY_CELLS:,} empty cells; {way}",
            )
        )


def check_text(characters: int) -> None:
    if characters > CHARACTERS:
        way = "look for a long text that is filled down a column"
        raise Unreadable(
            Message(
                "over_limit", f"its cells hold more than the limit of {CHARACTERS:,} characters in all; {way}"
            )
        )


def check_page(characters: int, tags: int) -> None:
    for size, limit, noun in ((characters, PAGE_CHARACTERS, "characters"), (tags, PAGE_TAGS, "tags")):
        if size > limit:
            raise Unreadable(
                Message(
                    "over_limit",
                    f"has more than the limit of {limit:,} {noun} for a web page; save it as HTML only",
                )
            )


def check_cells(cells: int) -> None:
    _check(cells, CELLS, "cells")


def _check(size: int, limit: int, noun: str) -> None:
    if size > limit:
        way = "split it, or delete stray cells far from the table"
        raise Unreadable(Message("over_limit", f"spans more than the limit of {limit:,} {noun}; {way}"))

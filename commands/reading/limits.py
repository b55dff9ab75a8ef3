"""Bounds on input, well above real use, so that a wrong file is refused before it fills the memory."""

from commands.reading.findings import Unreadable

MB = 1_000_000

FILE_BYTES = 250 * MB
UNPACKED_BYTES = 1_000 * MB  # of one workbook, or of one zip with the zips inside it
FILES = 20_000  # in one folder or zip
ZIP_DEPTH = 3
ROWS = 2_000_000
COLUMNS = 16_384
CELLS = 30_000_000
JSON_DEPTH = 16
HEADER_ROWS = 50  # how far down a header is looked for


def check_bytes(size: int) -> None:
    if size > FILE_BYTES:
        raise Unreadable(f"is larger than the limit of {FILE_BYTES // MB:,} MB for one file; split it")


def check_unpacked(size: int) -> None:
    if size > UNPACKED_BYTES:
        raise Unreadable(f"unpacks to more than the limit of {UNPACKED_BYTES // MB:,} MB; split it")


def check_extent(rows: int, columns: int) -> None:
    for size, limit, noun in (
        (rows, ROWS, "rows"),
        (columns, COLUMNS, "columns"),
        (rows * columns, CELLS, "cells"),
    ):
        if size > limit:
            raise Unreadable(
                f"spans more than the limit of {limit:,} {noun}; split it, or delete stray cells far from the table"
            )

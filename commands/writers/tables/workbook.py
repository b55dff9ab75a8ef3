"""Reports as XLSX workbooks, with real numbers and dates."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from xlsxwriter import Workbook

from commands.writers.report import NUMERIC, Cell, Field, Report, Style, cell_text
from commands.writers.tables.table import for_people
from ledger.calendar import first_day
from ledger.errors import LedgerError
from ledger.messages import Message

MOST_ROWS = 1_048_575
MOST_ROWS_IN_MEMORY = 20_000
MOST_CHARACTERS = 32_767
# A spreadsheet's numbers keep 15 digits. A longer figure is written as text, rather than changed.
MOST_DIGITS = 15
NUMBER_FORMATS: dict[Style, str] = {
    "text": "@",
    "month": "yyyy-mm",
    "date": "yyyy-mm-dd",
    "time": "@",
    "count": "0",
    "money": "#,##0.00",
    "price": "#,##0.00####",
    "mw": "#,##0.000###",
    "ratio": "0.000000",
    "number": "General",
}
HEADING = {"bold": True, "bottom": 1, "bg_color": "#EEF1F4"}


@contextmanager
def new_workbook(buffer: io.BytesIO, *, row_by_row: bool = False) -> Iterator[Any]:
    """Start a workbook. One that is written `row_by_row` waits in temporary files, and not in memory."""
    options = {
        "in_memory": not row_by_row,
        "constant_memory": row_by_row,
        "strings_to_formulas": False,
        "strings_to_urls": False,
    }
    with Workbook(buffer, options) as book:
        yield book


def workbook(report: Report) -> bytes:
    if len(report) > MOST_ROWS:
        cause = f"{len(report):,} rows do not fit in a worksheet, whose limit is {MOST_ROWS:,}"
        raise LedgerError(Message("over_limit", f"{cause}: narrow the report, or use CSV"))
    buffer = io.BytesIO()
    row_by_row = len(report) > MOST_ROWS_IN_MEMORY and not report.more_sheets
    with new_workbook(buffer, row_by_row=row_by_row) as book:
        text = book.add_format({"num_format": "@"})
        _add_rows(book, report, text)
        _add_notes(book, report, text)
        if report.more_sheets:
            report.more_sheets(book)
    return buffer.getvalue()


def _add_rows(book: Any, report: Report, text: Any) -> None:
    subject = report.title.partition(",")[0]
    sheet = book.add_worksheet(re.sub(r"[^\w -]", "", subject)[:31].strip())
    styles = []
    for index, (field, cells) in enumerate(zip(report.fields, _distinct_cells(report), strict=True)):
        align = "right" if field.style in NUMERIC else "left"
        heading = book.add_format(HEADING | {"align": align})
        look = {"num_format": NUMBER_FORMATS[field.style]}
        if field.style in ("month", "date"):
            look["align"] = "left"
        styles.append((field.style, book.add_format(look)))
        sheet.set_column(index, index, _column_width(field, cells))
        write_text(sheet, 0, index, field.name, heading)
    for number, row in enumerate(report.rows, 1):
        for index, (kind, style) in enumerate(styles):
            write_cell(sheet, number, index, row[index], kind=kind, style=style, text=text)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(report), len(report.fields) - 1)


def _distinct_cells(report: Report) -> list[set[Cell]]:
    """Give the different cells of each column."""
    columns: list[set[Cell]] = [set() for _ in report.fields]
    for row in report.rows:
        for cells, cell in zip(columns, row, strict=True):
            cells.add(cell)
    return columns


def _column_width(field: Field, cells: set[Cell]) -> int:
    if field.style == "time":
        shown = list(map(cell_text, cells))
    else:
        shown = [for_people(cell, field.style) for cell in cells]
    return min(60, max(map(len, [field.name, *shown])) + 4)


def _add_notes(book: Any, report: Report, text: Any) -> None:
    """Add the sheet Notes. A note that is too long for a cell goes on in the next."""
    sheet = book.add_worksheet("Notes")
    sheet.set_column(0, 0, 110)
    heading = [report.title]
    if report.batch:
        heading.append(f"Batch {report.batch}")
    most = MOST_CHARACTERS // 2
    row = 0
    for note in [*heading, *report.notes, *report.warnings]:
        for at in range(0, len(note) or 1, most):
            write_text(sheet, row, 0, note[at : at + most], text)
            row += 1


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text.encode("utf-16-le", "replace")) // 2 > MOST_CHARACTERS:
        raise LedgerError(
            Message(
                "over_limit",
                f"row {row + 1:,} has a text longer than the limit of {MOST_CHARACTERS:,} characters for a "
                "cell of a workbook: use CSV or JSON",
            )
        )
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter passes such a string into the file as markup; in two runs it is escaped.
        sheet.write_rich_string(row, column, text[:1], style, text[1:], style)
    else:
        sheet.write_string(row, column, text, style)


def write_cell(sheet: Any, row: int, column: int, cell: Cell, kind: Style, style: Any, text: Any) -> None:
    if cell is None or cell == "":
        return
    if kind == "month" and isinstance(cell, str):
        cell = first_day(cell)
    if isinstance(cell, int) or (isinstance(cell, Decimal) and len(cell.as_tuple().digits) <= MOST_DIGITS):
        sheet.write_number(row, column, cell, style)
    elif isinstance(cell, date) and not isinstance(cell, datetime):
        sheet.write_datetime(row, column, cell, style)
    else:
        # Times too: a spreadsheet's have no offset, and one hour a year would be ambiguous.
        write_text(sheet, row, column, cell_text(cell), text)

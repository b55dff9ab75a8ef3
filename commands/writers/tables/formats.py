"""A report as bytes: a table, CSV, JSON, a workbook or Parquet."""

import csv
import io
import re
from typing import Any, Literal, get_args

import orjson

from commands.writers import arrow
from commands.writers.report import Cell, Report, cell_text
from commands.writers.tables.table import table_lines
from commands.writers.tables.terminal import PAGE_WIDTH
from ledger.errors import UsageError
from ledger.messages import Message

Format = Literal["table", "csv", "json", "xlsx", "parquet"]

# A spreadsheet would run such text. The reader takes the apostrophe off again.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def render(report: Report, format: Format, width: int = PAGE_WIDTH) -> bytes:
    if format not in get_args(Format):
        expected = ", ".join(get_args(Format))
        raise UsageError(Message("bad_argument", f"'{format}' is not a format; expected one of {expected}"))
    if format == "xlsx":
        from commands.writers.tables.totals_sheet import with_totals
        from commands.writers.tables.workbook import workbook

        return workbook(with_totals(report))
    if format == "parquet":
        return arrow.parquet(report.to_arrow())
    if format == "json":
        document = json_rows(report) if report.document is None else report.document
        return orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)
    if format == "csv":
        return _csv(report)
    return "".join(f"{line}\n" for line in table_lines(report, width)).encode(errors="replace")


def for_spreadsheets(csv_bytes: bytes) -> bytes:
    """Add a byte-order mark where it is needed. Excel takes a CSV file for UTF-8 only if it has one."""
    return csv_bytes if csv_bytes.isascii() else b"\xef\xbb\xbf" + csv_bytes


def json_rows(report: Report) -> list[dict[str, Any]]:
    """Give the rows for JSON. Figures are strings, so that no reader turns them into floats."""
    columns = report.columns
    return [dict(zip(columns, map(_json_cell, row), strict=True)) for row in report.rows]


def _json_cell(cell: Cell) -> str | int | None:
    return cell if cell is None or isinstance(cell, int) else cell_text(cell)


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return "'" + cell if _FORMULA.match(cell) else cell
    return cell_text(cell)


def _csv(report: Report) -> bytes:
    # Encoded as it is written, so that a long report is in memory only once.
    data = io.BytesIO()
    text = io.TextIOWrapper(data, encoding="utf-8", errors="replace", newline="")
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_MINIMAL)
    quoting_all = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerow(report.columns)
    for row in report.rows:
        cells = list(map(_csv_cell, row))
        # The csv module leaves a lone carriage return unquoted, and it would end the row.
        if "\r" in "".join(cells):
            quoting_all.writerow(cells)
        else:
            writer.writerow(cells)
    text.flush()
    return data.getvalue()

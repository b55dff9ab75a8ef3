"""A statement's totals as formulas, on a sheet of their own, so that the rows' sheet holds only rows."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from operator import itemgetter
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from commands.writers.own_sheets import TOTALS_MARK, TOTALS_SHEET
from commands.writers.report import Cell, Report, Style, exact_sum
from commands.writers.tables.plain_names import names_in
from commands.writers.tables.workbook import HEADING, MOST_DIGITS, NUMBER_FORMATS, write_cell, write_text
from ledger.grouping import grouped

_STATEMENT = ["month", "participant", "charge", "location", "ref", "mw", "price", "amount"]
_TOO_LONG = "Too many digits for a spreadsheet to add: the totals are exact, and are text."


def with_totals(report: Report) -> Report:
    """Unchanged, unless it starts with a statement's columns."""
    if not report.rows or report.columns[: len(_STATEMENT)] != _STATEMENT:
        return report

    def more_sheets(book: Any) -> None:
        if report.more_sheets:
            report.more_sheets(book)
        _add_totals(book, report)

    return replace(report, more_sheets=more_sheets)


def _add_totals(book: Any, report: Report) -> None:
    source = book.worksheets()[0].name
    names = names_in(report)
    sheet = book.add_worksheet(TOTALS_SHEET)
    at = _STATEMENT.index("amount")
    kinds: tuple[Style, ...] = ("text", "month")
    styles = {
        style: book.add_format({"num_format": NUMBER_FORMATS[style], "align": "left"}) for style in kinds
    }
    text = styles["text"]
    money = book.add_format({"num_format": NUMBER_FORMATS["money"]})
    left = book.add_format(HEADING)
    right = book.add_format(HEADING | {"align": "right"})
    sheet.set_column(0, 2, 26)

    def column(index: int) -> str:
        return f"{quote_sheetname(source)}!{xl_range_abs(1, index, len(report), index)}"

    amounts = [row[at] for row in report.rows]
    gross = exact_sum(amount.copy_abs() for amount in amounts if isinstance(amount, Decimal))
    addable = len(Decimal(gross).as_tuple().digits) <= MOST_DIGITS

    def total(line: int, formula: str, rows: Sequence[Sequence[Cell]]) -> None:
        value = exact_sum(row[at] for row in rows)
        if addable:
            sheet.write_formula(line, 1, f"=ROUND({formula},2)", money, value)
        else:
            write_text(sheet, line, 1, f"{Decimal(value):f}", text)

    write_text(sheet, 0, 0, TOTALS_MARK, book.add_format({"bold": True}))
    write_text(sheet, 1, 0, report.title if addable else f"{report.title}. {_TOO_LONG}", text)
    write_text(sheet, 3, 0, "All lines", text)
    total(3, f"SUM({column(at)})", report.rows)
    line = 3
    for by in ("month", "charge", "participant"):
        index = report.columns.index(by)
        groups = grouped(report.rows, itemgetter(index))
        if by == "month" and len(groups) < 2:
            continue
        line += 2
        write_text(sheet, line, 0, f"By {by}", left)
        write_text(sheet, line, 1, "Total", right)
        for label in sorted(groups):
            line += 1
            style: Style = "month" if by == "month" else "text"
            write_cell(sheet, line, 0, label, style, styles[style], text)
            # SUMIF would take an id's * and ? for wildcards, and 007 for 7. These hold after a sort, too.
            same = (
                f"({column(index)}=A{line + 1})" if by == "month" else f"EXACT({column(index)},A{line + 1})"
            )
            total(line, f"SUMPRODUCT(--{same},{column(at)})", groups[label])
            if by == "charge" and label in names:
                write_text(sheet, line, 2, names[label], text)

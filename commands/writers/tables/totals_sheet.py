"""A statement's totals as formulas, on a sheet of their own, so that the rows' sheet holds only rows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from operator import itemgetter
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from commands.writers.own_sheets import TOTALS_MARK, TOTALS_SHEET
from commands.writers.report import Cell, Report, exact_sum
from commands.writers.tables.plain_names import names_in
from commands.writers.tables.workbook import HEADING, MOST_DIGITS, NUMBER_FORMATS, write_cell, write_text
from ledger.grouping import grouped

_STATEMENT = ["month", "participant", "charge", "location", "ref", "mw", "price", "amount"]
_AMOUNT = _STATEMENT.index("amount")
_TOO_LONG = "Too many digits for a spreadsheet to add: the totals are exact, and are text."


def with_totals(report: Report) -> Report:
    """Add a sheet of totals to a report that starts with a statement's columns."""
    if not report.rows or report.columns[: len(_STATEMENT)] != _STATEMENT:
        return report

    def more_sheets(book: Any) -> None:
        if report.more_sheets:
            report.more_sheets(book)
        _TotalsSheet(book, report).write()

    return replace(report, more_sheets=more_sheets)


class _TotalsSheet:
    def __init__(self, book: Any, report: Report) -> None:
        self._report = report
        self._source = quote_sheetname(book.worksheets()[0].name)
        self._sheet = book.add_worksheet(TOTALS_SHEET)
        self._is_addable = _fits_a_spreadsheet(report)
        self._text = book.add_format({"num_format": NUMBER_FORMATS["text"], "align": "left"})
        self._month = book.add_format({"num_format": NUMBER_FORMATS["month"], "align": "left"})
        self._money = book.add_format({"num_format": NUMBER_FORMATS["money"]})
        self._left_heading = book.add_format(HEADING)
        self._right_heading = book.add_format(HEADING | {"align": "right"})
        self._bold = book.add_format({"bold": True})

    def write(self) -> None:
        report = self._report
        title = report.title
        if not self._is_addable:
            title = f"{title}. {_TOO_LONG}"
        self._sheet.set_column(0, 2, 26)
        write_text(self._sheet, 0, 0, TOTALS_MARK, self._bold)
        write_text(self._sheet, 1, 0, title, self._text)
        line = 3
        write_text(self._sheet, line, 0, "All lines", self._text)
        self._write_total(line, f"SUM({self._range('amount')})", report.rows)
        for by in ("month", "charge", "participant"):
            groups = grouped(report.rows, itemgetter(_STATEMENT.index(by)))
            if by != "month" or len(groups) > 1:
                self._write_groups(line + 2, by, groups)
                line += 2 + len(groups)

    def _write_groups(self, top: int, by: str, groups: Mapping[Any, Sequence[Sequence[Cell]]]) -> None:
        """Write a heading, and under it the total of each month, charge or participant."""
        sheet = self._sheet
        names = names_in(self._report) if by == "charge" else {}
        write_text(sheet, top, 0, f"By {by}", self._left_heading)
        write_text(sheet, top, 1, "Total", self._right_heading)
        for line, label in enumerate(sorted(groups), top + 1):
            # SUMIF would take an id's * and ? for wildcards, and 007 for 7. These hold after a sort, too.
            if by == "month":
                write_cell(sheet, line, 0, label, kind="month", style=self._month, text=self._text)
                same = f"({self._range(by)}=A{line + 1})"
            else:
                write_cell(sheet, line, 0, label, kind="text", style=self._text, text=self._text)
                same = f"EXACT({self._range(by)},A{line + 1})"
            self._write_total(line, f"SUMPRODUCT(--{same},{self._range('amount')})", groups[label])
            if label in names:
                write_text(sheet, line, 2, names[label], self._text)

    def _write_total(self, line: int, formula: str, rows: Sequence[Sequence[Cell]]) -> None:
        value = exact_sum(row[_AMOUNT] for row in rows)
        if self._is_addable:
            self._sheet.write_formula(line, 1, f"=ROUND({formula},2)", self._money, value)
        else:
            write_text(self._sheet, line, 1, f"{Decimal(value):f}", self._text)

    def _range(self, column: str) -> str:
        """Give the cells of a column on the rows' sheet, as a formula names them."""
        index = _STATEMENT.index(column)
        return f"{self._source}!{xl_range_abs(1, index, len(self._report), index)}"


def _fits_a_spreadsheet(report: Report) -> bool:
    """Say whether a spreadsheet can add the amounts without losing a digit."""
    amounts = [row[_AMOUNT] for row in report.rows]
    gross = exact_sum(amount.copy_abs() for amount in amounts if isinstance(amount, Decimal))
    return len(Decimal(gross).as_tuple().digits) <= MOST_DIGITS

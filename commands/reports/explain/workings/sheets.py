"""Workings as four sheets of a workbook, in which every step is a live formula."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from commands.reports.explain.workings.arithmetic import number
from commands.reports.explain.workings.model import Workings, step_text
from commands.writers.report import exact_sum
from commands.writers.tables.workbook import HEADING, MOST_ROWS, write_text
from ledger.errors import LedgerError, some
from ledger.messages import Argument, Message
from projections.formulas import Formula

MONEY = "#,##0.00"
_INPUT = {"font_color": "#0000FF", "bg_color": "#FFF9E5"}
_ORIGINS = {
    "given": "given by the ledger: from the tariff, the calendar, an earlier version or a comparison",
    "withheld": "made from figures that are withheld",
}
# Each sheet's headings, with the widths of their columns.
_BILL_COLUMNS = {
    "charge": 24,
    "location": 10,
    "ref": 24,
    "amount": 18,
    "in the ledger": 18,
    "difference": 14,
    "step": 8,
}
_STEP_COLUMNS = {
    "step": 8,
    "figure": 56,
    "value": 20,
    "unit": 12,
    "working": 56,
    "section": 16,
    "also rests on": 30,
}
_INPUT_COLUMNS = {"input": 8, "figure": 64, "value": 20, "from": 76}
_FACT_COLUMNS = {"fact": 8, "name": 44, "values": 80, "batch": 8, "file": 36, "row": 8}
_GUIDE = (
    "Each amount is a formula over the sheet Steps, and each step one over other steps and the sheet Inputs.",
    "Change a shaded cell of Inputs, and the amounts follow. Which rules and facts apply stays as it was.",
    "A positive amount is paid by the participant, and a negative amount to it.",
)


class Figure(NamedTuple):
    """A number, or a formula with the value to show until it is first recalculated."""

    value: Decimal
    formula: str = ""
    style: str = "plain"


Value = str | int | Figure | None


def add_workings(book: Any, workings: Workings, heading: Sequence[str]) -> None:
    if max(len(workings.steps), len(workings.inputs), len(workings.facts)) > MOST_ROWS:
        cause = "these workings do not fit in a worksheet: narrow them with "
        raise LedgerError(Message("over_limit", cause, Argument("charge")))
    sheets = _Sheets(book)
    # In both sheets, the figure stands in column C.
    steps = {step.id: f"C{row}" for row, step in enumerate(workings.steps, 2)}
    inputs = {given.id: f"Inputs!C{row}" for row, given in enumerate(workings.inputs, 2)}
    bill = sheets.add("Bill", _BILL_COLUMNS, _bill(workings, steps))
    for row, text in enumerate([*heading, "", *_GUIDE], len(workings.lines) + 3):
        write_text(bill, row, 0, text, sheets.styles["text"])
    sheets.add("Steps", _STEP_COLUMNS, _steps(workings, steps | inputs))
    sheets.add("Inputs", _INPUT_COLUMNS, _inputs(workings))
    fact_columns = dict(_FACT_COLUMNS)
    if any(fact.sha256 for fact in workings.facts):
        fact_columns["SHA-256 of the file"] = 68
    sheets.add("Facts", fact_columns, _facts(workings))


def _bill(workings: Workings, steps: dict[str, str]) -> Iterable[Sequence[Value]]:
    def figures(row: int, amount: Decimal, formula: str, stated: str, style: str) -> list[Figure]:
        difference = Figure(Decimal(0), f"ROUND(D{row}-E{row},2)", style)
        return [Figure(amount, formula, style), Figure(amount, stated, style), difference]

    for row, line in enumerate(workings.lines, 2):
        amounts = figures(row, Decimal(line.amount), f"Steps!{steps[line.step]}", "", "money")
        yield line.charge, line.location, line.ref, *amounts, line.step
    last = len(workings.lines) + 1
    summed = exact_sum(Decimal(line.amount) for line in workings.lines)
    totals = figures(last + 1, summed, f"SUM(D2:D{last})", f"SUM(E2:E{last})", "total")
    yield "Total", None, None, *totals


def _steps(workings: Workings, cells: dict[str, str]) -> Iterable[Sequence[Value]]:
    amounts = {line.step for line in workings.lines}
    for step in workings.steps:
        formula = Formula(step.formula)
        cell = formula.cell([cells[name] for name in formula.names])
        style = "money" if step.id in amounts else "plain"
        value = Figure(Decimal(step.value), cell, style)
        rests_on = some(step.rests_on, 200)
        yield step.id, step.label, value, step.unit, step.words, step.section, rests_on


def _inputs(workings: Workings) -> Iterable[Sequence[Value]]:
    for given in workings.inputs:
        if "/" in given.value:
            value = Figure(Decimal(step_text(number(given.value))), given.value, "input")
        else:
            value = Figure(Decimal(given.value), style="input")
        yield given.id, given.label, value, _ORIGINS.get(given.origin) or f"fact {given.fact}"


def _facts(workings: Workings) -> Iterable[Sequence[Value]]:
    for fact in workings.facts:
        values = ", ".join(f"{name} {text}" for name, text in fact.values.items())
        yield fact.id, fact.name, values, fact.batch, fact.file or "withheld", fact.row, fact.sha256


class _Sheets:
    def __init__(self, book: Any) -> None:
        self.book = book
        styles: dict[str, dict[str, Any]] = {
            "left heading": HEADING,
            "indented heading": HEADING | {"indent": 1},
            "right heading": HEADING | {"align": "right"},
            "text": {"num_format": "@"},
            "indented": {"num_format": "@", "indent": 1},
            "count": {"align": "left", "indent": 1},
            "plain": {},
            "input": _INPUT,
            "money": {"num_format": MONEY},
            "total": {"num_format": MONEY, "bold": True, "top": 1},
        }
        self.styles = {name: book.add_format(style) for name, style in styles.items()}

    def add(self, name: str, widths: dict[str, int], rows: Iterable[Sequence[Value]]) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        figures = set()
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values):
                if isinstance(value, Figure):
                    figures.add(column)
                    style = self.styles[value.style]
                    if value.formula:
                        sheet.write_formula(row, column, value.formula, style, value.value)
                    else:
                        sheet.write_number(row, column, value.value, style)
                elif isinstance(value, int):
                    sheet.write_number(row, column, value, self.styles["count"])
                elif value and column - 1 in figures:
                    write_text(sheet, row, column, value, self.styles["indented"])
                elif value:
                    write_text(sheet, row, column, value, self.styles["text"])
        for column, (heading, width) in enumerate(widths.items()):
            if column in figures:
                style = self.styles["right heading"]
            elif column - 1 in figures:
                style = self.styles["indented heading"]
            else:
                style = self.styles["left heading"]
            sheet.set_column(column, column, width)
            write_text(sheet, 0, column, heading, style)
        return sheet

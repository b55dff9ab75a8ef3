"""The differences as a sheet to send to the ISO: headed, in words, and fit to print."""

from collections.abc import Sequence
from math import ceil
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from commands.reports.statements.statement import known_as
from commands.writers.report import Report, exact_sum
from commands.writers.shell import for_a_shell
from commands.writers.tables.workbook import HEADING, NUMBER_FORMATS, write_text
from ledger.charges import CHARGES
from ledger.facts.load import Participant
from ledger.store.snapshot import Snapshot

# Each column's heading and width.
COLUMNS = {
    "participant": ("Customer", 12),
    "line": ("Invoice line", 24),
    "location": ("Location", 9),
    "section": ("Tariff section", 10),
    "invoice_mw": ("Invoice MW", 11),
    "statement_mw": ("Our MW", 12),
    "invoice_price": ("Invoice $/kW-month", 13),
    "statement_price": ("Our $/kW-month", 16),
    "invoice": ("Invoice $", 15),
    "statement": ("Our $", 15),
    "difference": ("Difference $", 15),
    "from_mw": ("From MW $", 14),
    "from_price": ("From price $", 14),
    "rest": ("Rest $", 12),
    "why": ("What would explain it", 56),
    "compared_with": ("Compared with", 24),
}
_LINE_HEIGHT = 15


class Reconciled(NamedTuple):
    """What the head of the sheet says was compared."""

    month: str
    files: Sequence[str]
    version: int | None
    notes: Sequence[str]  # how the invoice was read


def add_dispute_sheet(book: Any, *, report: Report, snapshot: Snapshot, reconciled: Reconciled) -> None:
    sheet = book.add_worksheet("For the dispute")
    rows = list(map(_in_words, report))
    styles = {field.name: field.style for field in report.fields}
    words = book.add_format({"text_wrap": True, "valign": "top"})
    head = _head(report, snapshot, reconciled)
    write_text(sheet, 0, 0, head[0], book.add_format({"bold": True, "font_size": 14}))
    for number, text in enumerate(head[1:], 1):
        write_text(sheet, number, 0, text, book.add_format({}))
    top = len(head) + 1
    bottom = len(head) + 2 + len(rows)
    for number, row in enumerate(rows, top + 1):
        sheet.set_row(number, _LINE_HEIGHT * _lines_needed(row))
    for index, (name, (heading, width)) in enumerate(COLUMNS.items()):
        style = styles.get(name, "text")
        look = {"num_format": NUMBER_FORMATS[style], "valign": "top"}
        side = _alignment(name, style)
        sheet.set_column(index, index, width)
        write_text(sheet, top, index, heading, book.add_format(HEADING | side | {"text_wrap": True}))
        cells = book.add_format(look | side | {"text_wrap": True})
        for number, row in enumerate(rows, top + 1):
            if style == "text":
                write_text(sheet, number, index, row[name], cells)
            elif row[name] is not None:
                sheet.write_number(number, index, row[name], cells)
        if style == "money":
            span = f"{xl_rowcol_to_cell(top + 1, index)}:{xl_rowcol_to_cell(bottom - 1, index)}"
            ruled = book.add_format(look | {"bold": True, "top": 1})
            summed = exact_sum(row[name] for row in rows)
            sheet.write_formula(bottom, index, f"=SUM({span})", ruled, summed)
    write_text(sheet, bottom, 0, "Total", words)
    sheet.set_row(top, 2 * _LINE_HEIGHT)
    sheet.set_landscape()
    sheet.set_margins(0.3, 0.3, 0.5, 0.5)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(top)
    sheet.activate()


def _in_words(row: dict[str, Any]) -> dict[str, Any]:
    """Add to a row its name on the invoice, and its section of the tariff."""
    line = row["invoice_charge"] or " ".join(filter(None, (row["charge"], row["ref"])))
    charge = CHARGES.get(row["charge"])
    section = charge.section if charge else ""
    return row | {"line": line, "section": section, "why": for_a_shell(row["why"])}


def _lines_needed(row: dict[str, Any]) -> int:
    """Guess how many lines a row's text wraps to."""
    needed = 0
    for name in ("participant", "line", "section", "why", "compared_with"):
        _, width = COLUMNS[name]
        needed = max(needed, ceil(len(row[name]) * 1.15 / width))
    return needed


def _alignment(name: str, style: str) -> dict[str, Any]:
    if style != "text":
        return {"align": "right"}
    if name == "why":
        return {"align": "left", "indent": 1}
    return {"align": "left"}


def _head(report: Report, snapshot: Snapshot, reconciled: Reconciled) -> list[str]:
    month, files, version, notes = reconciled
    names = {party.participant: party.name for party in snapshot.about(Participant)}
    whose = ", ".join(sorted({names.get(row["participant"]) or row["participant"] for row in report}))
    ours = f"version {version} of our statement" if version else "our own settlement"
    head = [
        f"ICAP invoice for {month}: the lines that differ from {ours}",
        f"Customer: {whose}",
        f"Invoice: {', '.join(files)}",
        f"Our records: {known_as(snapshot)}, hash {snapshot.head_hash()}",
        f"{report.notes[0]} Above zero, the invoice charges more than we work out.",
        *notes,
    ]
    if any(row["basis"] == "estimated" for row in report):
        head.append("Our figures are estimates: they assume market results that we have not recorded.")
    return head

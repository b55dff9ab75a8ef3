"""From a table to a sheet of sound facts, with the faults of its other rows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar, cast

from commands.process.progress import track
from commands.readers.formats.grid import Typed, as_shown
from commands.readers.remarks import Remarks
from commands.readers.tables.adding import added_up
from commands.readers.tables.columns import Cleaned, clean_column
from commands.readers.tables.table import Table
from commands.readers.tables.terms import months_of_terms
from commands.readers.values.spelling import Style, respell
from ledger.kinds import Column
from ledger.messages import Argument, Message, Using, phrase
from ledger.sheets import Sheet
from ledger.validation import Distinct, Texts, validate

T = TypeVar("T")


def sheet_of(table: Table, style: Style, remarks: Remarks) -> Sheet:
    kind = table.kind
    columns: dict[str, Cleaned] = {}
    for name in track(table.cells, f"Checking {table.name}", len(table.cells)):
        columns[name] = clean_column(table, kind.column(name), style, remarks)
    for name in table.constants:
        columns[name] = _constant_column(table, kind.column(name), columns.get(name), remarks)

    # A cell that cannot be read goes on as a blank, so that the other faults of its row are found too.
    unread: set[tuple[int | None, str | None]] = set()
    for name, column in columns.items():
        for index, cell in enumerate(table.cells[name] if column.causes else ()):
            if cell in column.causes:
                unread.add((table.rows[index], name))
                remarks.refuse(
                    table.name,
                    Message("bad_value", column.causes[cell]),
                    table.rows[index],
                    name,
                    as_shown(cell),
                )
    terms = list(months_of_terms(table, columns["month"].texts, style, remarks)) if table.ends else None

    def of_facts(values: Sequence[T]) -> Sequence[T]:
        return values if terms is None else [values[index] for index, _ in terms]

    cells = {name: of_facts(column.texts) for name, column in columns.items()}
    written = {name: of_facts(column.written) for name, column in columns.items()}
    if terms is not None:
        cells["month"] = [month for _, month in terms]
    rows = of_facts(table.rows)
    if table.adds_up and not unread:
        rows, cells = added_up(kind, rows, cells)
        written = {}
    sheet, problems = validate(kind, table.name, rows, cells, written, _shared(table, cells))
    # A fault of `constants` is told once, not for every row.
    supplied = set(table.constants) - set(table.cells)
    remarks.problems += dict.fromkeys(
        replace(problem, file=Argument("constants"), row=None) if problem.column in supplied else problem
        for problem in problems
        if (problem.row, problem.column) not in unread
    )
    sheet = replace(sheet, silent=table.silent, bare_ids=_bare_ids(table))
    unread_rows = {row for row, _ in unread}
    return sheet.without({i for i, row in enumerate(sheet.rows) if row in unread_rows}) if unread else sheet


def _shared(table: Table, cells: Mapping[str, Texts]) -> dict[str, Distinct]:
    """Give the different texts of each column that is as delimited text gave it, with equal cells shared."""
    if not table.delimiter:
        return {}
    untouched = [name for name, own in table.cells.items() if cells[name] is own]
    return {name: cast("Distinct", table.distinct[name]) for name in untouched}


def _bare_ids(table: Table) -> dict[str, str]:
    names = [n for n in table.kind.key if n in table.cells and table.kind.column(n).form.family == "text"]
    cells = (cell for name in names for cell in table.distinct[name] if isinstance(cell, Typed))
    return {
        cell.note: cell.text for cell in cells if cell.type == "number" and cell.note not in ("", cell.text)
    }


def _constant_column(table: Table, column: Column, own: Cleaned | None, remarks: Remarks) -> Cleaned:
    """`constants` supplies a column, or fills its blanks. It never overrules the file."""
    value = respell(column.form, table.constants[column.name]) or None
    if own is None:
        return Cleaned([value] * len(table.rows), [table.constants[column.name]] * len(table.rows), {})
    for row, text in zip(table.rows, own.texts, strict=True):
        if text not in (None, value):
            way = phrase("drop that, or the column with ", Using(renames={column.name: ""}))
            cause = phrase("differs from ", Using(constants={column.name: value}), "; ", way)
            remarks.refuse(table.name, Message("conflicting_arguments", cause), row, column.name, text)
            break
    return Cleaned([text or value for text in own.texts], [text or value for text in own.written], own.causes)

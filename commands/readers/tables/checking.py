"""From a table to a sheet of sound facts, with the faults of its other rows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import cast

from commands.process.progress import track
from commands.readers import limits
from commands.readers.formats.grid import Cell, Typed, as_shown, text_of
from commands.readers.remarks import Remarks
from commands.readers.tables.adding import added_up
from commands.readers.tables.columns import Cleaned, clean_column
from commands.readers.tables.table import Table
from commands.readers.values import dates
from commands.readers.values.spelling import Style, respell, spell
from ledger import forms
from ledger.calendar import is_period, months_from, period_span
from ledger.errors import Problem
from ledger.kinds import Column
from ledger.messages import Argument, Message, Using, phrase
from ledger.sheets import Sheet
from ledger.validation import Distinct, Texts, validate

_Places = set[tuple[int | None, str | None]]  # each is a row's number and a column's name


_FIRST = 0  # of a period's span
_LAST = 1
_NO_LAST_MONTH = "expected the last month of the term, or its last day; a term is whole months"
_DOUBTFUL_END = (
    "the term ends on the 1st of the month after a whole season or year, so that month may or may "
    "not be in it; write its last day, like 10/31/2026"
)


def sheet_of(table: Table, style: Style, remarks: Remarks) -> Sheet:
    """Give a table's sound facts. The faults of its other rows go to `remarks`."""
    columns = _clean_columns(table, style, remarks)
    # A cell that cannot be read goes on as a blank, so that the other faults of its row are found too.
    unread = _refuse_unread_cells(table, columns, remarks)
    rows: Sequence[int] = table.rows
    cells = {name: column.texts for name, column in columns.items()}
    written = {name: column.written for name, column in columns.items()}
    if table.ends:
        # Each month of a term is a fact of its own.
        terms = list(months_of_terms(table, cells["month"], style, remarks))
        indexes = [index for index, _ in terms]
        rows = list(map(rows.__getitem__, indexes))
        cells = _take_rows(cells, indexes)
        written = _take_rows(written, indexes)
        cells["month"] = [month for _, month in terms]
    if table.adds_up and not unread:
        rows, cells = added_up(table.kind, rows, cells)
        written = {}
    sheet, problems = validate(table.kind, table.name, rows, cells, written, shared=_shared(table, cells))
    _report_problems(table, problems, unread, remarks)
    sheet = replace(sheet, silent=table.silent, bare_ids=_bare_ids(table))
    if not unread:
        return sheet
    unread_rows = {row for row, _ in unread}
    return sheet.without({index for index, row in enumerate(sheet.rows) if row in unread_rows})


def _clean_columns(table: Table, style: Style, remarks: Remarks) -> dict[str, Cleaned]:
    """Clean a table's own columns, and then add its constants."""
    kind = table.kind
    columns: dict[str, Cleaned] = {}
    for name in track(table.cells, f"Checking {table.name}", len(table.cells)):
        columns[name] = clean_column(table, kind.column(name), style, remarks)
    for name in table.constants:
        columns[name] = _constant_column(table, kind.column(name), columns.get(name), remarks)
    return columns


def _refuse_unread_cells(table: Table, columns: Mapping[str, Cleaned], remarks: Remarks) -> _Places:
    """Refuse each cell that could not be cleaned, and give where they all are."""
    unread: _Places = set()
    for name, column in columns.items():
        if not column.causes:
            continue
        for index, cell in enumerate(table.cells[name]):
            if cell in column.causes:
                row = table.rows[index]
                unread.add((row, name))
                message = Message("bad_value", column.causes[cell])
                remarks.refuse(table.name, message, row, name, as_shown(cell))
    return unread


def _take_rows(columns: Mapping[str, Texts], indexes: Sequence[int]) -> dict[str, Texts]:
    return {name: list(map(texts.__getitem__, indexes)) for name, texts in columns.items()}


def _report_problems(table: Table, problems: Iterable[Problem], unread: _Places, remarks: Remarks) -> None:
    """Pass on what validation found. A fault of `constants` is told once, not for every row."""
    supplied = set(table.constants) - set(table.cells)
    reported = []
    for problem in problems:
        if (problem.row, problem.column) in unread:
            continue
        if problem.column in supplied:
            reported.append(replace(problem, file=Argument("constants"), row=None))
        else:
            reported.append(problem)
    remarks.problems += dict.fromkeys(reported)


def _shared(table: Table, cells: Mapping[str, Texts]) -> dict[str, Distinct]:
    """Give the different texts of each column that is as delimited text gave it, with equal cells shared."""
    if not table.delimiter:
        return {}
    untouched = [name for name, own in table.cells.items() if cells[name] is own]
    return {name: cast("Distinct", table.distinct[name]) for name in untouched}


def _bare_ids(table: Table) -> dict[str, str]:
    """Give the bare number of each id to which a number format adds a prefix or zeros."""
    bare = {}
    for name in table.kind.key:
        if name not in table.cells or table.kind.column(name).form.family != "text":
            continue
        for cell in table.distinct[name]:
            if isinstance(cell, Typed) and cell.type == "number" and cell.note not in ("", cell.text):
                bare[cell.note] = cell.text
    return bare


def _constant_column(table: Table, column: Column, own: Cleaned | None, remarks: Remarks) -> Cleaned:
    """Supply a column from `constants`, or fill its blanks. A constant never overrules the file."""
    given = table.constants[column.name]
    value = respell(column.form, given) or None
    if own is None:
        return Cleaned([value] * len(table.rows), [given] * len(table.rows), {})
    for row, text in zip(table.rows, own.texts, strict=True):
        if text not in (None, value):
            way = phrase("drop that, or the column with ", Using(renames={column.name: ""}))
            cause = phrase("differs from ", Using(constants={column.name: value}), "; ", way)
            remarks.refuse(table.name, Message("conflicting_arguments", cause), row, column.name, text)
            break
    texts = [text or value for text in own.texts]
    written = [text or value for text in own.written]
    return Cleaned(texts, written, own.causes)


def months_of_terms(
    table: Table, starts: Sequence[str | None], style: Style, remarks: Remarks
) -> Iterator[tuple[int, str | None]]:
    """Give each row's index with each of its months. A faulty start is left for validation to name."""
    total = 0
    doubtful_rows = []
    for index, (start, end) in enumerate(zip(starts, table.ends, strict=True)):
        first = _month(start, _FIRST)
        if not first:
            yield index, start
            continue
        last = _last_month(end, style)
        if not last or last < first:
            cause = f"the term ends before its start, {first}" if last else _NO_LAST_MONTH
            remarks.refuse(table.name, Message("bad_value", cause), table.rows[index], "end", text_of(end))
            continue
        months = months_from(first, last)
        if _may_end_before(end, months, style):
            doubtful_rows.append(table.rows[index])
        total += len(months)
        limits.check_extent(total, 1)
        for month in months:
            yield index, month
    for row in doubtful_rows:
        remarks.refuse(table.name, Message("bad_value", _DOUBTFUL_END), row, "end")


def _may_end_before(end: Cell, months: Sequence[str], style: Style) -> bool:
    """Say whether a term that ends on the 1st may be meant to end the day before.

    5/1 to 11/1 is often written for a summer. Other ends on the 1st stand for their month.
    """
    if len(months) == 1 or len(months) % 6 != 1:
        return False
    with suppress(ValueError):
        return forms.conform(forms.DATE, spell(forms.DATE, text_of(end), style) or "").endswith("-01")
    return False


def _month(text: str | None, side: int) -> str | None:
    """Give the month that a text is, or one end of its period. Gives None for any other text."""
    try:
        clean = forms.conform(forms.MONTHS, text or "")
    except ValueError:
        return None
    return period_span(clean)[side] if is_period(clean) else clean


def _last_month(cell: Cell, style: Style) -> str | None:
    if isinstance(cell, Typed) and cell.type == "fault":
        return None
    with suppress(ValueError):
        ended = dates.month_ended(spell(forms.DATE, text_of(cell), style) or "")
        return _month(ended or spell(forms.MONTHS, text_of(cell), style), _LAST)
    return None

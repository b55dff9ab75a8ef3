"""Reports as tables for people: grouped, totalled, and no wider than the page.

Laid out here because Rich's tables take many seconds over a whole market's statement.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from itertools import islice
from operator import itemgetter
from typing import Any

from commands.writers.report import Cell, Field, Report, Style, total_of
from commands.writers.tables.layout import Column, Layout
from commands.writers.tables.plain_names import PLAIN_NAME, names_in
from commands.writers.tables.terminal import cell_width, inert, wrapped
from ledger.calendar import NEW_YORK
from ledger.grouping import grouped

_PLACES = {"money": Decimal("0.01"), "mw": Decimal("0.001"), "ratio": Decimal("0.000001")}
_inert = lru_cache(maxsize=4096)(inert)
_ROUNDING = Context(prec=100, rounding=ROUND_HALF_UP)


def for_people(cell: Cell, style: Style) -> str:
    """A cell with thousands separators, and as many decimals as its column needs."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Decimal):
        if style in _PLACES:
            cell = _ROUNDING.quantize(cell, _PLACES[style])
        return f"{cell:,f}"
    if isinstance(cell, datetime):
        return f"{cell.astimezone(NEW_YORK):%Y-%m-%d %H:%M:%S %Z}"
    return f"{cell:,}" if isinstance(cell, int) else str(cell)


def table_lines(report: Report, page: int) -> Iterator[str]:
    if isinstance(report.for_people, Report):
        yield from _table(report.for_people, page, names_in(report))
    elif report.for_people is None:
        yield from _table(report, page, names_in(report))
    else:
        for line in report.for_people:
            margin = " " * (len(line) - len(line.lstrip()))
            yield from wrapped(inert(line.lstrip()), page, margin, margin + "    ")
    if report.notes and report.for_people != []:
        yield ""
    for note in report.notes:
        yield from wrapped(inert(note), page)


def _table(report: Report, page: int, names: Mapping[str, str]) -> Iterator[str]:
    yield from wrapped(inert(report.title), page)
    if not report.rows:
        yield "(no rows)"
        return
    fields = report.fields
    by = report.columns.index(report.group) if report.group else None
    rows = report.rows
    groups = list(({None: rows} if by is None else grouped(rows, itemgetter(by))).items())
    by_column = _texts([row for _, found in groups for row in found], fields)
    summed = any(row[i] is not None for i, f in enumerate(fields) if f.summed for row in rows)
    sums = [total_of(fields, found) for _, found in groups if summed]
    totals = (
        list(map(list, zip(*_texts([*sums, total_of(fields, sums)], fields), strict=True))) if summed else []
    )
    columns = []
    for index, field in enumerate(fields):
        distinct = set(by_column[index])
        in_title = field.name == "month" and len(distinct) == 1 and min(distinct) in report.title
        if index != by and any(distinct) and not in_title and field.name not in report.implied:
            cells = [field.name, *distinct, *(row[index] for row in totals)]
            width_of = len if "".join(cells).isascii() else cell_width
            columns.append(Column(index, field, max(map(width_of, cells))))
    if summed and not columns[0].field.summed:
        columns[0].width = max(columns[0].width, len("Total"))
        for row in totals:
            row[columns[0].index] = "Total"
    indent, headings = "" if by is None else "  ", [field.name for field in fields]
    beside = _name_charges(columns, names, page - len(indent), headings, by_column, totals)
    texts = zip(*by_column, strict=True)
    layout = Layout(columns, page, indent)
    rule = "-" * layout.width
    yield from ("", *layout.lines(headings), rule)
    for number, (name, found) in enumerate(groups):
        if by is not None:
            yield from ([""] if number else []) + [inert(str(name))]
        yield from layout.rows(islice(texts, len(found)))
        if summed and by is not None:
            yield from layout.total(totals[number])
    if summed and len(groups if by is not None else rows) > 1:
        yield from (rule, *layout.total(totals[-1]))
    if names and not beside:
        width = max(map(len, names))
        yield from ("", *(f"{indent}{charge:<{width}}  {name}" for charge, name in names.items()))


def _name_charges(
    columns: list[Column],
    names: Mapping[str, str],
    room: int,
    headings: list[str],
    by_column: list[list[str]],
    totals: list[list[str]],
) -> bool:
    """Adds a column of plain names after the ids, but only if each row still takes one line."""
    at = next((at for at, c in enumerate(columns) if c.field.name == "charge"), None)
    width = max(map(len, [PLAIN_NAME.name, *names.values()]))
    if at is None or not names or sum(c.width + 2 for c in columns) + width > room:
        return False
    columns.insert(at + 1, Column(len(headings), PLAIN_NAME, width))
    headings.append(PLAIN_NAME.name)
    by_column.append([names.get(charge, "") for charge in by_column[columns[at].index]])
    for row in totals:
        row.append(names.get(row[columns[at].index], ""))
    return True


def _texts(rows: Sequence[Sequence[Cell]], fields: Sequence[Field]) -> list[list[str]]:
    """Column by column."""
    return [_column(cells, field.style) for cells, field in zip(zip(*rows, strict=True), fields, strict=True)]


def _column(cells: Sequence[Any], style: Style) -> list[str]:
    if set(map(type, cells)) == {str}:
        return list(map(_inert, cells))
    return [_inert(cell) if isinstance(cell, str) else for_people(cell, style) for cell in cells]

"""Example files to fill in, made from the definitions of the kinds."""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from commands.readers.formats.grid import letters
from commands.reports.facts.facts import cells_of, fields_of, style_of
from commands.writers.report import Report
from commands.writers.tables.workbook import HEADING, NUMBER_FORMATS, new_workbook, write_text
from ledger.catalog import MARKET_HEADING
from ledger.kinds import Column, Kind

ROWS_WITH_LISTS = 10_000
LONGEST_LIST = 255  # characters that Excel takes in a dropdown's own list
FIRST_LIST_COLUMN = 4  # of the notes, where longer lists are kept


def template(kind: Kind) -> Report:
    example = tuple(cells_of(kind, tuple(column.example or None for column in kind.columns)))
    return Report(kind.name, fields_of(kind), [example], parties=())


def describe(column: Column) -> str:
    needed = "Optional" if column.optional else "Required"
    if column.key:
        needed += ", part of the key"
    parts = [needed, f"Expects {column.form.expected}"]
    if column.note:
        parts.append(column.note)
    if column.default:
        parts.append(f"Blank means {column.default}")
    if column.example:
        parts.append(f"Example: {column.example}")
    return ". ".join(parts)


def template_workbook(
    kinds: Sequence[Kind], sources: Mapping[str, str] | None = None, left_out: Mapping[str, str] | None = None
) -> bytes:
    """Make a workbook to fill in. Its sheets hold no example rows, so one left untouched records nothing.

    By a kind's name, `sources` says where its figures come from, and `left_out` names a column to go without.
    """
    left_out = left_out or {}
    columns_of = {}
    for kind in kinds:
        columns_of[kind] = [column for column in kind.columns if column.name != left_out.get(kind.name)]
    buffer = io.BytesIO()
    with new_workbook(buffer) as book:
        notes = book.add_worksheet("Notes")
        heading = book.add_format(HEADING)
        wrap = book.add_format({"text_wrap": True, "valign": "top"})
        optional = book.add_format(HEADING | {"bold": False})
        notes.set_column(0, 1, 24, wrap)
        notes.set_column(2, 2, 100, wrap)
        notes.freeze_panes(1, 0)
        lists: dict[Sequence[str], str] = {}
        for kind, columns in columns_of.items():
            sheet = book.add_worksheet(kind.name)
            sheet.freeze_panes(1, 0)
            for index, column in enumerate(columns):
                style = optional if column.optional else heading
                _add_column(book, sheet, index, column, style)
                if column.form.choices:
                    choices = {"validate": "list", "source": _list_of(column.form.choices, notes, lists)}
                    sheet.data_validation(1, index, ROWS_WITH_LISTS, index, choices)
        for number, row in enumerate(_notes(columns_of, sources)):
            for index, text in enumerate(row):
                is_heading = number == 0 or (index == 0 and text)
                style = heading if is_heading else wrap
                write_text(notes, number, index, text, style)
    return buffer.getvalue()


def _notes(
    columns_of: Mapping[Kind, Sequence[Column]], sources: Mapping[str, str] | None
) -> Iterator[tuple[str, str, str]]:
    """Give the rows of the sheet Notes."""
    how = "Fill in the sheets you need, then: icap-ledger import FILE. Bold columns are required."
    yield "sheet", "column", how
    # A starter has its own order, and one kind alone needs no heading.
    needs_heading = not sources and len(columns_of) > 1
    for kind, columns in columns_of.items():
        if needs_heading and kind.studies_market:
            yield MARKET_HEADING, "", "No statement needs the sheets from here on."
            needs_heading = False
        yield kind.name, "", " ".join(kind.about.split())
        if sources:
            yield "", "Where to find it", sources[kind.name]
        for column in columns:
            yield "", column.name, describe(column)


def _add_column(book: Any, sheet: Any, index: int, column: Column, heading: Any) -> None:
    # Text cells keep leading zeros, and stop Excel from taking 2021-06 for a date of its own choosing.
    style = style_of(column.form)
    if style == "month":
        style = "text"
    width = max(12, len(column.name) + 3)
    sheet.set_column(index, index, width, book.add_format({"num_format": NUMBER_FORMATS[style]}))
    write_text(sheet, 0, index, column.name, heading)
    sheet.write_comment(0, index, describe(column), {"x_scale": 2, "y_scale": 1.5})


def _list_of(choices: Sequence[str], notes: Any, lists: dict[Sequence[str], str]) -> list[str] | str:
    """Give a dropdown's source: its choices, or the hidden column of the notes that holds them."""
    if len(",".join(choices)) <= LONGEST_LIST:
        return list(choices)
    if choices not in lists:
        at = FIRST_LIST_COLUMN + len(lists)
        notes.set_column(at, at, None, None, {"hidden": True})
        notes.write_column(0, at, choices)
        lists[choices] = f"=Notes!${letters(at)}$1:${letters(at)}${len(choices)}"
    return lists[choices]

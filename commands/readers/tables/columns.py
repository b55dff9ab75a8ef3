"""From a table's cells to clean text: each distinct value once, and a clean column not at all."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple, cast

from commands.readers.formats.grid import Cell, Typed, as_shown, text_of, trimmed
from commands.readers.remarks import Remarks, quoted
from commands.readers.tables.table import Table
from commands.readers.values import dates, numbers
from commands.readers.values.locations import OtherSort
from commands.readers.values.spelling import DATED, LONGEST, UNSTATED, Style, converted, spell
from ledger.errors import message_of
from ledger.facts.money import Payment
from ledger.forms import DATE, ID_LENGTH, PRICED_AREA, TEXT_LENGTH, Form
from ledger.kinds import Column

_NOTHING = ("n/a", "na", "null", "none", "-", "--")
_ERROR_VALUE = re.compile(r"#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|###+)")
_ROUNDED_ID = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]{2}")
_GUARDED = re.compile(r"'+[=+\-@\t\r]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_PLAIN_TEXT = r"(?!(?i:n/?a|null|none)\n|[0-9][.,0-9]*E\+)[0-9A-Za-z][ -~]*+(?<! )"
_SMALL_FRACTION = re.compile(r"-?0\.[01][0-9]*")
_TEN_OR_MORE = re.compile("[1-9][0-9]")
# Too short for float noise.
_PLAIN_NUMBER = r"-?[0-9]{1,15}+(?:\.[0-9]{1,7}+)?+"


class Cleaned(NamedTuple):
    """One column in its clean spelling, row by row."""

    texts: Sequence[str | None]
    written: Sequence[str | None]  # for a fault to quote
    causes: dict[Cell, str]  # of the cells that cannot be read


@cache
def _clean_lines(form: Form) -> re.Pattern[str]:
    """Make a pattern for any number of lines, each of them blank or a clean value of a form."""
    if form.family == "number":
        value = _PLAIN_NUMBER
    elif form.family == "text":
        value = _PLAIN_TEXT
    elif form.choices:
        value = "|".join(map(re.escape, form.choices))
    else:
        value = (form.pattern or "").strip("^$")
    return re.compile(f"(?:(?:{value}|)\n)*+")


def _is_clean(form: Form, distinct: Collection[Cell]) -> bool:
    """Say whether every cell is already in its clean spelling, by one match over them all."""
    try:
        lines = "\n".join(cast("Collection[str]", distinct)) + "\n"
    except TypeError:
        return False
    if form.family == "time" and re.search("[T ]24", lines):
        return False
    return lines.count("\n") == len(distinct) and bool(_clean_lines(form).fullmatch(lines))


def clean_column(table: Table, column: Column, style: Style, remarks: Remarks) -> Cleaned:
    """Give a column's cells in their clean spelling, with the causes of those that cannot be read."""
    cells = table.cells[column.name]
    distinct = table.distinct[column.name]
    unit = table.units.get(column.name, "")
    if not _needs_converting(column.form, style, unit) and _is_clean(column.form, distinct):
        texts = cast("Sequence[str | None]", cells)
        if "" in distinct:
            texts = [text or None for text in texts]
        if column.form.unit in ("percent", "ratio"):
            unchanged = {cell: text_of(cell) or None for cell in distinct}
            _warn_of_doubts(table, column, unchanged, remarks)
        return Cleaned(texts, texts, {})
    spelled, causes = _clean_distinct(table, column, distinct, style, remarks)
    _warn_of_doubts(table, column, spelled, remarks)
    written = {cell: as_shown(cell) for cell in distinct}
    return Cleaned(list(map(spelled.get, cells)), list(map(written.get, cells)), causes)


def _needs_converting(form: Form, style: Style, unit: str) -> bool:
    """Say whether even a plain number may mean another, for its decimal mark or its unit."""
    if form.family != "number":
        return False
    is_scaled = bool(numbers.SCALES[form.unit].get(unit))
    return style.decimal != "point" or is_scaled or unit == UNSTATED


def _clean_distinct(
    table: Table, column: Column, distinct: set[Cell], style: Style, remarks: Remarks
) -> tuple[dict[Cell, str | None], dict[Cell, str]]:
    """Give the clean spelling of each cell that can be read, and the cause of each that cannot."""
    form = column.form
    unit = table.units.get(column.name, "")
    keeps_plain_numbers = form.family == "number" and not _needs_converting(form, style, unit)
    is_plain = re.compile(_PLAIN_NUMBER).fullmatch
    spelled: dict[Cell, str | None] = {}
    causes: dict[Cell, str] = {}
    notes = []
    for cell in distinct:
        if keeps_plain_numbers and type(cell) is str and is_plain(cell):
            spelled[cell] = cell
            continue
        try:
            spelled[cell] = _clean_cell(table, column, cell, style, unit)
        except ValueError as error:
            if isinstance(error, OtherSort) and _means_only_a_price(table, form):
                spelled[cell] = error.counterpart
                notes.append(f"{column.name} {quoted(text_of(cell))} is read as {error.counterpart}")
            else:
                causes[cell] = message_of(error)
    for note in sorted(notes):
        remarks.warn(table.name, note)
    return spelled, causes


def _means_only_a_price(table: Table, form: Form) -> bool:
    """Say whether an area and its location may stand for each other in a column.

    NYISO lists trades under the area whose price they take. An area's MW are never a location's.
    """
    if form.family == "location":
        return True
    given = {*table.cells, *table.constants}
    return form is PRICED_AREA and given.isdisjoint({"cleared_mw", "excess_mw"})


def _clean_cell(table: Table, column: Column, cell: Cell, style: Style, unit: str) -> str | None:
    """Give a cell's clean spelling, or None for a blank. Raises ValueError if it cannot be read."""
    form = column.form
    is_number = form.family == "number"
    if is_number and isinstance(cell, Typed) and cell.merged:
        raise ValueError("is merged with the row above, and may count once or twice; unmerge it")
    if is_number and table.kind is Payment.kind and as_shown(cell)[-2:].lower() in ("cr", "dr"):
        raise ValueError("a debit or credit may be money collected or refunded; write a refund with a minus")
    if column.name == "last_month":
        month = _month_ended(cell, style)
        if month:
            return month
    if not isinstance(cell, Typed) or cell.type == "text":
        return _clean_text(table, column, text_of(cell), style, unit)
    text = _clean_typed(form, cell, unit)
    # Only a workbook's numbers have a note, and have been floats.
    if is_number and cell.note and not table.is_ours:
        return numbers.without_noise(text)
    return text


def _clean_text(table: Table, column: Column, text: str, style: Style, unit: str) -> str | None:
    """Give the clean spelling of a cell that the file holds as text."""
    form = column.form
    if len(text) > TEXT_LENGTH:
        raise ValueError(f"is longer than the limit of {TEXT_LENGTH:,} characters")
    if table.delimiter and text.startswith(("'", "=")):
        text = _without_guard(text)
    if not text:
        return None
    if not table.is_ours and _ERROR_VALUE.fullmatch(text):
        raise ValueError("is a spreadsheet's error value; mend the cell, and save again")
    if form.family == "text":
        return text if table.is_ours else _free_text(form, text)
    if column.optional and text.lower() in _NOTHING and _means_blank(form, text):
        return None
    spelled = spell(form, text, style, unit)
    if form.family != "number":
        return spelled or text
    if spelled is None:
        # Validation alone would take 1_000, and digits of other scripts.
        raise _not_a_number(form, text)
    return spelled if table.is_ours else numbers.without_noise(spelled)


def _without_guard(text: str) -> str:
    """Take off the apostrophe, or the ="...", that makes a spreadsheet keep a cell as text."""
    if _GUARDED.match(text):
        return trimmed(text[1:])
    wrapped = _KEPT_AS_TEXT.fullmatch(text)
    return trimmed(wrapped[1]) if wrapped else text


def _means_blank(form: Form, placeholder: str) -> bool:
    """Say whether a text like n/a can only be a blank. Among numbers a dash may mean zero."""
    may_be_zero = form.family == "number" and "-" in placeholder
    return placeholder.lower() not in form.choices and not may_be_zero


def _not_a_number(form: Form, text: str) -> ValueError:
    if len(text) > LONGEST:
        return ValueError(f"expected {form.expected}, of at most {LONGEST} characters")
    return ValueError(f"expected {form.expected}")


def _month_ended(cell: Cell, style: Style) -> str | None:
    with suppress(ValueError):
        return dates.month_ended(spell(DATE, text_of(cell), style) or "")
    return None


def _free_text(form: Form, text: str) -> str:
    """Give a name or a remark with ordinary spaces. Refuse an id that has been spoiled."""
    if form.max_length <= ID_LENGTH:
        if _ROUNDED_ID.fullmatch(text):
            raise ValueError("looks like a long id that a spreadsheet has rounded; format the column as text")
        if "\n" in text:
            raise ValueError("an id cannot hold a line break; look for a stray quote")
    return text.replace("\r\n", "\n").replace("\xa0", " ")


def _clean_typed(form: Form, cell: Typed, unit: str) -> str:
    """Give the clean spelling of a cell that the file marks as more than text."""
    if cell.type == "fault":
        raise ValueError(cell.note)
    if len(cell.text) > LONGEST:
        raise ValueError(f"expected {form.expected}, of at most {LONGEST} characters")
    if form.family == "text":
        return _typed_as_text(form, cell)
    if cell.type == "date" and form.family not in DATED:
        raise ValueError(f"is a date cell; expected {form.expected}")
    if form.family != "number":
        return spell(form, text_of(cell), Style()) or text_of(cell)
    if not cell.shown:
        own_unit = "pct" if cell.type == "percent" else ""
        return converted(form, cell.text, own_unit, unit)
    spelled = spell(form, cell.shown, Style(), unit)
    if spelled is None:
        raise ValueError(f"expected {form.expected}; its format, or the cell beside it, says otherwise")
    return spelled


def _typed_as_text(form: Form, cell: Typed) -> str:
    """Give a number or a date in a column of text, unless a spreadsheet may have spoiled an id."""
    if cell.type == "date" and form.max_length <= ID_LENGTH:
        raise ValueError(
            "is a date cell, which a spreadsheet makes of ids like 1-2; format the column as text"
        )
    if cell.type == "number" and cell.note:
        whole_digits = cell.text.partition(".")[0].lstrip("-")
        if len(whole_digits) > 15 or "e" in cell.text:
            raise ValueError("a spreadsheet keeps 15 digits of a number; format the column as text")
        return cell.note
    return text_of(cell)


def _warn_of_doubts(
    table: Table, column: Column, spelled: Mapping[Cell, str | None], remarks: Remarks
) -> None:
    """Warn of values that are sound, but may well have been meant otherwise."""
    if table.is_ours:
        return
    doubts = []
    if column.optional:
        doubts += _doubts_of_placeholders(column.form, spelled)
    if column.form.unit in ("percent", "ratio"):
        doubts += _doubts_of_scale(column.form, spelled)
    for doubt in doubts:
        remarks.warn(table.name, f"{column.name} {doubt}")


def _doubts_of_placeholders(form: Form, cells: Collection[Cell]) -> list[str]:
    """Say how each text like n/a is read."""
    reading = "is read as blank"
    if form.family == "text":
        reading = "is kept as text; for none, leave it blank"
    texts = set(map(text_of, cells))
    placeholders = sorted(text for text in texts if text.lower() in _NOTHING)
    return [f"{quoted(text)} {reading}" for text in placeholders]


def _doubts_of_scale(form: Form, spelled: Mapping[Cell, str | None]) -> list[str]:
    """Say where a percentage looks like a fraction, or a factor like a percentage."""
    bare = []
    for cell, text in spelled.items():
        if text and text.strip("-0.") and "%" not in text_of(cell):
            bare.append(text)
    if form.unit == "percent":
        if bare and all(map(_SMALL_FRACTION.fullmatch, bare)):
            return [f"{min(bare)} is read as {min(bare)}%, not as a fraction"]
    elif form.below is None:
        large = list(filter(_TEN_OR_MORE.match, bare))
        if large:
            return [f"{min(large)} is read as a factor; for a percentage, add a % sign"]
    return []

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
# Too short for float noise.
_PLAIN_NUMBER = r"-?[0-9]{1,15}+(?:\.[0-9]{1,7}+)?+"


class Cleaned(NamedTuple):
    texts: Sequence[str | None]
    written: Sequence[str | None]  # for a fault to quote
    causes: dict[Cell, str]  # of the cells that cannot be read


@cache
def _clean_lines(form: Form) -> re.Pattern[str]:
    if form.family == "number":
        one = _PLAIN_NUMBER
    elif form.family == "text":
        one = _PLAIN_TEXT
    else:
        one = "|".join(map(re.escape, form.choices)) or (form.pattern or "").strip("^$")
    return re.compile(f"(?:(?:{one}|)\n)*+")


def _is_clean(form: Form, distinct: Collection[Cell]) -> bool:
    try:
        lines = "\n".join(cast("Collection[str]", distinct)) + "\n"
    except TypeError:
        return False
    if form.family == "time" and re.search("[T ]24", lines):
        return False
    return lines.count("\n") == len(distinct) and bool(_clean_lines(form).fullmatch(lines))


def clean_column(table: Table, column: Column, style: Style, remarks: Remarks) -> Cleaned:
    form, cells, distinct = column.form, table.cells[column.name], table.distinct[column.name]
    unit = table.units.get(column.name, "")
    scale = numbers.SCALES[form.unit].get(unit)
    as_written = form.family != "number" or (style.decimal == "point" and not scale and unit != UNSTATED)
    if as_written and _is_clean(form, distinct):
        texts = cast("Sequence[str | None]", [cell or None for cell in cells] if "" in distinct else cells)
        if form.unit in ("percent", "ratio"):
            _doubt(table, column, {cell: text_of(cell) or None for cell in distinct}, remarks)
        return Cleaned(texts, texts, {})
    spelled: dict[Cell, str | None] = {}
    causes: dict[Cell, str] = {}
    is_plain = re.compile(_PLAIN_NUMBER).fullmatch if as_written and form.family == "number" else None
    counterparts = []
    for cell in distinct:
        try:
            if is_plain and type(cell) is str and is_plain(cell):
                spelled[cell] = cell
            else:
                spelled[cell] = _clean(table, column, cell, style, unit)
        except ValueError as error:
            if isinstance(error, OtherSort) and _means_only_a_price(table, form):
                spelled[cell] = error.counterpart
                counterparts.append(f"{column.name} {quoted(text_of(cell))} is read as {error.counterpart}")
            else:
                causes[cell] = message_of(error)
    for note in sorted(counterparts):
        remarks.warn(table.name, note)
    _doubt(table, column, spelled, remarks)
    written = {cell: as_shown(cell) for cell in distinct}
    return Cleaned(list(map(spelled.get, cells)), list(map(written.get, cells)), causes)


def _means_only_a_price(table: Table, form: Form) -> bool:
    """NYISO lists trades under the area whose price they take. An area's MW are never a location's."""
    prices_alone = form is PRICED_AREA and not {"cleared_mw", "excess_mw"} & {*table.cells, *table.constants}
    return form.family == "location" or prices_alone


def _clean(table: Table, column: Column, cell: Cell, style: Style, unit: str) -> str | None:
    form = column.form
    if isinstance(cell, Typed) and cell.merged and form.family == "number":
        raise ValueError("is merged with the row above, and may count once or twice; unmerge it")
    if form.family == "number" and table.kind is Payment.kind and as_shown(cell)[-2:].lower() in ("cr", "dr"):
        raise ValueError("a debit or credit may be money collected or refunded; write a refund with a minus")
    if column.name == "last_month" and (ended := _month_ended(cell, style)):
        return ended
    if isinstance(cell, Typed) and cell.type != "text":
        text = _typed(form, cell, unit)
        exact = table.is_ours or not cell.note  # only a workbook's numbers have a note, and have been floats
        return numbers.without_noise(text) if form.family == "number" and not exact else text
    text = text_of(cell)
    if len(text) > TEXT_LENGTH:
        raise ValueError(f"is longer than the limit of {TEXT_LENGTH:,} characters")
    if table.delimiter and _GUARDED.match(text):
        text = trimmed(text[1:])
    elif table.delimiter and (wrapped := _KEPT_AS_TEXT.fullmatch(text)):
        text = trimmed(wrapped[1])
    if not text:
        return None
    if not table.is_ours and _ERROR_VALUE.fullmatch(text):
        raise ValueError("is a spreadsheet's error value; mend the cell, and save again")
    if form.family == "text":
        return text if table.is_ours else _text(form, text)
    # Among numbers a dash may mean zero.
    dash = form.family == "number" and "-" in text
    if column.optional and text.lower() in _NOTHING and text.lower() not in form.choices and not dash:
        return None
    spelled = spell(form, text, style, unit)
    if form.family != "number":
        return spelled or text
    if spelled is None:
        # Validation alone would take 1_000, and digits of other scripts.
        limit = f", of at most {LONGEST} characters" if len(text) > LONGEST else ""
        raise ValueError(f"expected {form.expected}{limit}")
    return spelled if table.is_ours else numbers.without_noise(spelled)


def _month_ended(cell: Cell, style: Style) -> str | None:
    with suppress(ValueError):
        return dates.month_ended(spell(DATE, text_of(cell), style) or "")
    return None


def _text(form: Form, text: str) -> str:
    if form.max_length <= ID_LENGTH:
        if _ROUNDED_ID.fullmatch(text):
            raise ValueError("looks like a long id that a spreadsheet has rounded; format the column as text")
        if "\n" in text:
            raise ValueError("an id cannot hold a line break; look for a stray quote")
    return text.replace("\r\n", "\n").replace("\xa0", " ")


def _typed(form: Form, cell: Typed, unit: str) -> str:
    if cell.type == "fault":
        raise ValueError(cell.note)
    if len(cell.text) > LONGEST:
        raise ValueError(f"expected {form.expected}, of at most {LONGEST} characters")
    if form.family == "number":
        if cell.type == "date":
            raise ValueError(f"is a date cell; expected {form.expected}")
        if cell.shown:
            if (spelled := spell(form, cell.shown, Style(), unit)) is None:
                raise ValueError(
                    f"expected {form.expected}; its format, or the cell beside it, says otherwise"
                )
            return spelled
        return converted(form, cell.text, "pct" if cell.type == "percent" else "", unit)
    if form.family == "text":
        if cell.type == "date" and form.max_length <= ID_LENGTH:
            raise ValueError(
                "is a date cell, which a spreadsheet makes of ids like 1-2; format the column as text"
            )
        if cell.type == "number" and cell.note:
            if len(cell.text.partition(".")[0].lstrip("-")) > 15 or "e" in cell.text:
                raise ValueError("a spreadsheet keeps 15 digits of a number; format the column as text")
            return cell.note
        return text_of(cell)
    if cell.type == "date" and form.family not in DATED:
        raise ValueError(f"is a date cell; expected {form.expected}")
    return spell(form, text_of(cell), Style()) or text_of(cell)


def _doubt(table: Table, column: Column, spelled: Mapping[Cell, str | None], remarks: Remarks) -> None:
    """Warn of values that are sound, but may well have been meant otherwise."""
    form, name = column.form, column.name
    if table.is_ours:
        return
    if column.optional:
        for text in sorted(text for text in set(map(text_of, spelled)) if text.lower() in _NOTHING):
            taken = (
                "is kept as text; for none, leave it blank" if form.family == "text" else "is read as blank"
            )
            remarks.warn(table.name, f"{name} {quoted(text)} {taken}")
    if form.unit in ("percent", "ratio"):
        bare = [
            text for cell, text in spelled.items() if text and text.strip("-0.") and "%" not in text_of(cell)
        ]
        if form.unit == "percent" and bare and all(re.fullmatch(r"-?0\.[01][0-9]*", text) for text in bare):
            remarks.warn(table.name, f"{name} {min(bare)} is read as {min(bare)}%, not as a fraction")
        large = [text for text in bare if re.match("[1-9][0-9]", text)]
        if form.unit == "ratio" and form.below is None and large:
            remarks.warn(
                table.name, f"{name} {min(large)} is read as a factor; for a percentage, add a % sign"
            )

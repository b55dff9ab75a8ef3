"""The values that a recipe's sources give, for every row of a table."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from hashlib import sha256
from typing import NamedTuple, cast

from commands.readers.formats.grid import Cell, Typed, text_of
from commands.readers.options import DecimalMark
from commands.readers.recipes.patterns import meaning_of
from commands.readers.recipes.recipe import Source, TableRecipe
from commands.readers.tables.arithmetic import evaluate_formula, suffixed
from commands.readers.tables.blocks import Block
from commands.readers.tables.dating import Dating
from commands.readers.tables.lines import count_filled
from commands.readers.tables.parsers import Parser, as_text, is_spelled, parser_for, period_in
from commands.readers.tables.rows import Rows
from commands.readers.tables.uses import column_for
from commands.readers.values import dates, mentions, naming, terms
from commands.readers.values.units import is_unit, units_named
from commands.readers.words import key, says
from ledger.kinds import Column, Kind

# Places whose values are worked out once the records are made.
FILLED_LATER = ("caption", "sign", "implied")

_DITTO = ('"', "''", "\u3003", "\u201d", "ditto")
_MOST_WORDS_IN_A_HEADING = 4
_YEAR_FROM_MAY = "capability|capacity|cy|season|winter"
_DIGEST_LENGTH = 12
_CHANGES_NOTHING = ("", "charge", "+", "1")
_PRICE_SUFFIXES: dict[tuple[str, ...], str] = {("usdkwmonth",): "/kw-month", ("usdmwmonth",): "/mw-month"}
_LONGEST_LABEL = 90
_DEBIT_OR_CREDIT = {"CR": ("cr", "credit", "refund", "c", "-", "-1"), "DR": ("dr", "debit", "d")}


class Unnamed(NamedTuple):
    """A text in which no value was found. It is a fault, unless a later source has one."""

    cell: Cell


Value = Cell | Unnamed


class Sources:
    """Reads a recipe's fields from one table, and notes which labels and titles they have used."""

    def __init__(
        self, block: Block, recipe: TableRecipe, kind: Kind, rows: Rows, decimal: DecimalMark | None
    ) -> None:
        self.block = block
        self.decimal = decimal
        self.recipe = recipe
        self.kind = kind
        self.rows = rows
        self.dating = Dating(block, recipe.year)
        self.used_labels: set[int] = set()
        self.used_titles: set[str] = set()
        self._found: dict[tuple[str, int], Sequence[Value]] = {}

    def parser(self, name: str) -> Parser:
        return parser_for(self.kind, column_for(self.kind, name), self.dating)

    def cells(self, name: str, figure_at: int | None = None) -> Sequence[Cell]:
        """Give a field's cell in every row. `figure_at` is the column whose headings may name it."""
        sources = self.recipe.fields[name]
        found: list[Sequence[Value]] = []
        for number, source in enumerate(sources):
            if source.place == "heading":
                found.append(self._of_headings(name, source, figure_at))
            elif source.place == "season" and name == "month" and "auction" in self.recipe.fields:
                found.append(self._season_of_strips(figure_at))
            elif source.place not in FILLED_LATER:
                found.append(self._values(name, number, source))
        if not found:
            return [""] * len(self.block)
        if len(found) == 1 and not any(source.within for source in sources):
            # Only `within` gives an Unnamed.
            return cast("Sequence[Cell]", found[0])
        return [_first_of(values) for values in zip(*found, strict=True)]

    def _season_of_strips(self, figure_at: int | None) -> list[Cell]:
        """Give the table's season to the rows of a strip, since no other auction is for six months."""
        season = self.dating.period or ""
        given = self.recipe.constants.get("auction", "")
        seasons: list[Cell] = []
        for cell in self.cells("auction", figure_at):
            auction = text_of(cell) or given
            may_be_strip = not auction or naming.auction_in(auction) == "strip"
            seasons.append(season if may_be_strip else "")
        return seasons

    def _of_headings(self, name: str, source: Source, at: int | None) -> list[Cell]:
        """Give every row the value of a column's headings. A month may take its year from each row."""
        value = self.of_heading(name, source, at)
        if not (source.beside and mentions.is_month(value)):
            return [value] * len(self.block)
        place = self.block.find(source.beside[0])
        is_from_may = says(self.block.heading(place), _YEAR_FROM_MAY)
        years = map(text_of, self._filled_down(place))
        return [_in_its_year(int(value[5:]), year, is_from_may=is_from_may) for year in years]

    def of_heading(self, name: str, source: Source, at: int | None) -> str:
        """Give the value that a column's headings name."""
        if at is None:
            return ""
        for text in (self.block.heading(at), *reversed(self.block.parts[at])):
            meant = meaning_of(source.means, text)
            if meant is not None:
                return meant
        family = column_for(self.kind, name).form.family
        if family == "period":
            return period_in(self.dating.headings.get(at)) or self.dating.season_of(at)
        if family in ("month", "months"):
            return as_text(self.dating.headings.get(at)) or ""
        parse = self.parser(name)
        for text in reversed(self.block.parts[at]):
            value = parse(text)
            if value:
                return value
        return ""

    def _values(self, name: str, number: int, source: Source) -> Sequence[Value]:
        """Give the values of a field's source, by its number. They are worked out only once."""
        if (name, number) not in self._found:
            self._found[name, number] = self._work_out(name, source)
        return self._found[name, number]

    def _work_out(self, name: str, source: Source) -> Sequence[Value]:
        if source.column:
            return self.of_column(name, source, self.block.find(source.column))
        if source.formula:
            return evaluate_formula(self.block, source.formula, self.decimal)
        if source.place == "season":
            return [self.dating.period or ""] * len(self.block)
        if source.columns:
            return self._ticked(source)
        if source.place == "section":
            return self._of_sections(name, source)
        return [source.value or self._of_titles(name, source)] * len(self.block)

    def of_column(self, name: str, source: Source, at: int) -> Sequence[Value]:
        """Give the values of one column, after all that the source says to do to them."""
        column = column_for(self.kind, name)
        cells = self._filled_down(at) if source.fill_down else self.block.cells(at)
        if source.below > 0:
            blanks = [""] * min(source.below, len(cells))
            cells = [*cells[source.below :], *blanks]
        for beside in map(self.block.find, source.beside):
            is_figure = column.form.family == "number"
            others = self.block.cells(beside) if is_figure else self._filled_down(beside)
            cells = list(map(_joiner(column, self.block.heading(beside)), cells, others))
        if source.digest:
            return [_digest(text_of(cell)) for cell in cells]
        if not (source.means or source.within):
            return cells
        read = {cell: self._read(column, source, cell) for cell in set(cells)}
        return [read[cell] for cell in cells]

    def _read(self, column: Column, source: Source, cell: Cell) -> Value:
        """Give what a cell means, or the value that is named within it."""
        text = text_of(cell)
        meant = meaning_of(source.means, text)
        if meant is not None:
            return meant
        if not source.within or not text or is_spelled(column, text):
            return cell
        found = self.parser(column.name)(text)
        is_faulty = isinstance(cell, Typed) and cell.type == "fault"
        if found is None or (is_faulty and not column.optional):
            return Unnamed(cell)
        return found

    def _ticked(self, source: Source) -> list[Cell]:
        """Give each row the months under which it has a tick."""
        places = sorted({at for name in source.columns for at in self.block.find_all(name)})
        months = {at: as_text(self.dating.headings.get(at)) or "" for at in places}
        cells: list[Cell] = []
        for index in range(len(self.block)):
            ticked = [months[at] for at in places if self.block.text(index, at)]
            cells.append(" ".join(ticked))
        return cells

    def _filled_down(self, at: int) -> list[Cell]:
        """Fill a column's blanks from above. A total whose label stands in or left of it stops that."""
        block = self.block
        rows = self.rows
        filled = []
        last: Cell = ""
        for index, cell in enumerate(block.cells(at)):
            text = text_of(cell)
            if index in rows.totals:
                if rows.totals[index] in block.line(index)[: at + 1]:
                    last = ""
            elif text and text.lower() not in _DITTO and index not in rows.idle:
                last = cell
            filled.append(last)
        return filled

    def _named(self, name: str, source: Source, text: str) -> str | None:
        """Give the value that a label or a title names, by the source's `means` or else by its words."""
        meant = meaning_of(source.means, text)
        return self.parser(name)(text) if meant is None else meant

    def _of_sections(self, name: str, source: Source) -> list[Cell]:
        """Give each row the value of the nearest label above it. One that names nothing ends a section."""
        values: list[Cell] = []
        current = ""
        for index in range(len(self.block)):
            label = self.rows.labels.get(index)
            if label is not None and len(label) < _LONGEST_LABEL:
                value = self._named(name, source, label)
                if value and not says(label, "total|subtotal"):
                    current = value
                    self.used_labels.add(index)
                elif self._is_heading(index) and not self._names_another_field(name, label):
                    current = ""
            values.append(current)
        return values

    def _names_another_field(self, name: str, label: str) -> bool:
        for other, source in self.recipe.sources():
            if other != name and source.place == "section" and self._named(other, source, label):
                return True
        return False

    def _is_heading(self, index: int) -> bool:
        """Tell a section's label from a note, and from a row that has no figures yet."""
        label = self.rows.labels[index]
        is_short = len(label.split()) <= _MOST_WORDS_IN_A_HEADING
        stands_alone = count_filled(self.block.line(index)) == 1
        follows_a_gap = index - 1 in self.rows.idle or index - 1 in self.rows.totals
        names_a_row = bool(
            naming.utility_in(label) or naming.exact_location(label) or terms.count_months(label)
        )
        return is_short and stands_alone and (follows_a_gap or not names_a_row)

    def _of_titles(self, name: str, source: Source) -> str:
        """Give the value that the corner, a title, the sheet's name or the file's names."""
        caption = self.block.caption
        texts = {
            "corner": [self.block.corner],
            "title": list(reversed(caption.titles)),
            "sheet": [caption.sheet or ""],
            "file": [caption.file],
        }
        for text in texts[source.place or "title"]:
            value = self._named(name, source, text)
            if value:
                self.used_titles.add(text)
                return value
        return ""


def _in_its_year(month: int, year: str, *, is_from_may: bool) -> str:
    """Date a month by a calendar year, or by a Capability Year like 2026/27.

    Any other text is left to be refused.
    """
    is_plain = bool(dates.BARE_YEAR.fullmatch(year))
    if is_plain and not is_from_may:
        return f"{year}-{month:02}"
    first = int(year) if is_plain else terms.year_in(year)
    return terms.in_year(month, first) if first else year


def _digest(text: str) -> str:
    """Make a code that stands for a text without showing it."""
    if not text:
        return ""
    code = sha256(key(text).encode(errors="replace")).hexdigest()
    return f"id-{code[:_DIGEST_LENGTH]}"


def _first_of(values: Sequence[Value]) -> Cell:
    """Give the first value that is there, or else the first text in which none was found."""
    fault: Cell = ""
    for value in values:
        if isinstance(value, Unnamed):
            fault = fault or value.cell
        elif text_of(value):
            return value
    return fault


def _joiner(column: Column, heading: str) -> Callable[[Cell, Cell], Cell]:
    """Choose how a cell is completed by the one beside it, which has this heading."""
    if column.form.family == "number":
        return _with_unit_or_side
    if column.form.family in ("month", "months"):
        return partial(_with_year, is_from_may=says(heading, _YEAR_FROM_MAY))
    return _with_day


def _with_day(time: Cell, day: Cell) -> Cell:
    """Put a day on a line above its time. `times.settle_times` parts them again."""
    text = text_of(time)
    return f"{text_of(day)}\n{text}" if text else ""


def _with_unit_or_side(cell: Cell, other: Cell) -> Cell:
    mark = text_of(other).strip("()[]")
    for side, marks in _DEBIT_OR_CREDIT.items():
        if mark.lower().removesuffix(".") in marks:
            return suffixed(cell, side)
    repeats_the_dollar = mark.upper() == "USD" and "$" in text_of(cell)
    if mark.lower() in _CHANGES_NOTHING or repeats_the_dollar:
        return cell
    price_unit = tuple(units_named(mark).get("price", ()))
    if is_unit(mark) and price_unit in _PRICE_SUFFIXES:
        return suffixed(cell, _PRICE_SUFFIXES[price_unit])
    return suffixed(cell, mark)


def _with_year(month: Cell, year: Cell, *, is_from_may: bool) -> Cell:
    """Complete a month's name or number by the year beside it."""
    text = text_of(month)
    number = int(text) if dates.BARE_MONTH_NUMBER.fullmatch(text) else dates.month_number(text)
    if number and re.fullmatch("[0-9]{4}", text_of(year)):
        return _in_its_year(number, text_of(year), is_from_may=is_from_may)
    if not text or re.search("[0-9]{2}", text):
        return month
    return f"{text} {text_of(year)}"

"""A sheet whose headings are known by pattern, since its rows are not those of one kind of fact."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from commands.files.grids.grid import Cell, Grid, as_shown, text_of
from commands.files.options import ReadOptions
from commands.files.remarks import Remarks, Unreadable, quoted, rows_named
from commands.files.tables.beside import refuse_void_rows
from commands.files.tables.captions import Caption
from commands.files.tables.sums import rounding
from commands.files.tables.table import Table, name_marked_rows
from commands.files.tables.totals import names_a_total
from commands.files.values.numbers import figure_in
from commands.files.values.units import units_named
from commands.files.words import key
from ledger.errors import count, some
from ledger.kinds import Kind


class Body(NamedTuple):
    name: str
    rows: list[int]
    cells: dict[str, list[Cell]]
    delimiter: str | None
    caption: Caption
    headings: dict[str, str]  # of each column: as --map has it, unless its own names a unit

    def table(self, kind: Kind, constants: Mapping[str, str], **more: Sequence[Cell]) -> Table:
        cells = {name: found for name, found in {**self.cells, **more}.items() if name in kind.names}
        given = {name: value for name, value in constants.items() if name in kind.names}
        return Table(kind, self.name, self.rows, cells, given, delimiter=self.delimiter)


class Headings(NamedTuple):
    needed: Mapping[str, str]  # for each column, a pattern of its heading's key
    optional: Mapping[str, str]
    never: str = ""  # a heading that shows the sheet to be something else

    def are_among(self, line: Sequence[str]) -> bool:
        return all(any(re.fullmatch(p, key(text)) for text in line) for p in self.needed.values())


def body_of(
    name: str, grid: Grid, stem: str, wanted: Headings, options: ReadOptions, remarks: Remarks
) -> Body | None:
    """The rows under a header that has all the needed headings."""
    renames = {key(heading): target for heading, target in options.renames.items()}
    renamed = ((at, line, [renames.get(key(text), text) for text in line]) for at, line in grid.head())
    if (header := next((row for row in renamed if wanted.are_among(row[-1])), None)) is None:
        return None
    index, line, headings = header
    keys = list(map(key, headings))
    if wanted.never and any(re.fullmatch(wanted.never, k) for k in keys):
        return None
    patterns = {**wanted.needed, **wanted.optional}
    found = {c: [at for at, k in enumerate(keys) if re.fullmatch(p, k)] for c, p in patterns.items()}
    if twice := next((places for places in found.values() if len(places) > 1), None):
        both = " and ".join(quoted(line[at]) for at in twice)
        raise Unreadable(f'{both} mean the same; pass one over with --map "HEADING="', grid.rows[index])
    places = {column: at for column, ats in found.items() for at in ats}
    kept, totals, notes = _sorted_rows(name, grid, index, remarks)
    rows = [grid.rows[at] for at in kept]
    if unused := [at for at, text in enumerate(headings) if text and at not in places.values()]:
        listed = some((quoted(line[at]) for at in unused), 20)
        remarks.warn(name, f"{count(len(unused), 'column')} not used: {listed}")
    for place in unused:
        refuse_void_rows(line[place], place, [grid.columns[place][at] for at in kept], rows)
    name_marked_rows(name, grid, rows, remarks)
    for column, place in places.items():
        if column.endswith("_kw"):
            _check_totals(name, grid, place, line[place], kept, totals, remarks)
    columns = {column: [grid.columns[place][at] for at in kept] for column, place in places.items()}
    caption = Caption(stem, grid.sheet, notes=notes).above(grid, index)
    named = {c: line[at] if units_named(line[at]) else headings[at] for c, at in places.items()}
    return Body(name, rows, columns, grid.delimiter, caption, named)


def _sorted_rows(
    name: str, grid: Grid, header: int, remarks: Remarks
) -> tuple[list[int], list[int], list[str]]:
    """The indexes of the rows of facts, those of the totals, and the text of the notes."""
    kept, totals, notes = list[int](), list[int](), dict[int, str]()
    headings = grid.line(header)
    for at in range(header + 1, len(grid.rows)):
        cells = grid.line(at)
        filled = list(filter(None, cells))
        if grid.widths and any(cells[grid.widths[header] :]):
            raise Unreadable("has more cells than the header", grid.rows[at])
        if filled and names_a_total(filled[0]):
            totals.append(at)
        elif len(filled) == 1 and len(filled[0].split()) > 2:
            notes[grid.rows[at]] = filled[0]
        elif filled and cells != headings:
            kept.append(at)
    if totals:
        remarks.warn(name, f"{rows_named([grid.rows[at] for at in totals])} not used: a total")
    if notes:
        remarks.warn(name, f"{rows_named(list(notes))} not used: a remark, {quoted(notes[min(notes)])}")
    return kept, totals, list(notes.values())


def _check_totals(
    name: str, grid: Grid, place: int, heading: str, kept: list[int], totals: list[int], remarks: Remarks
) -> None:
    column, facts, ends = grid.columns[place], set(kept), set(totals)
    whole = since = Decimal(0)
    for at in sorted(facts | ends) if totals else ():
        figure = figure_in(text_of(column[at]))
        if at in facts:
            whole, since = whole + (figure or 0), since + (figure or 0)
            continue
        if figure is not None and min(abs(figure - whole), abs(figure - since)) > rounding(str(figure)):
            cause = (
                f"the total of {quoted(heading)} is {as_shown(column[at])}, but its rows sum to {whole:,f}"
            )
            remarks.wrong_total(name, cause, grid.rows[at], is_money=False)
        since = Decimal(0)

"""Months that take two cells, with the year in its own column; and terms that take one."""

import re
from collections.abc import Mapping, Sequence

from commands.files.grids.grid import Cell, text_of
from commands.files.tables.headings import Header
from commands.files.tables.vocabulary import vocabulary
from commands.files.values import dates
from commands.files.words import key

_TERM = re.compile(r"(?i)(.{4,30}?) (?:[-\u2013]|to|through|thru) (.{4,30})")


def split_terms(header: Header, cells: dict[str, Sequence[Cell]]) -> Sequence[Cell]:
    """Of `Aug-26 - Sep-26`, leaves the start in `cells`. Gives each row's end, if any row has a term."""
    takes_terms = any(match.part == "end" for match in vocabulary(header.kind).values())
    distinct = set(cells.get("month", ())) if takes_terms else ()
    terms = {
        cell: found.groups()
        for cell in distinct
        if (found := _TERM.fullmatch(text_of(cell))) and not dates.period(text_of(cell))
    }
    if not terms:
        return ()
    spans = [terms.get(cell, (cell, cell)) for cell in cells["month"]]
    cells["month"] = [start for start, _ in spans]
    return [end for _, end in spans]


def join_years(
    header: Header, cells: dict[str, Sequence[Cell]], spare: Mapping[int, Sequence[Cell]]
) -> list[int]:
    """Rewrites `cells`, and gives the place of the column that was used. A Capability Year is not one."""
    places = [at for at in spare if key(header.headings[at]) in ("year", "yr", "calendaryear")]
    if len(places) != 1 or "month" not in cells:
        return []
    dated = list(map(_dated, cells["month"], spare[places[0]]))
    if dated == list(cells["month"]):
        return []
    cells["month"] = dated
    return places


def _dated(month: Cell, year: Cell) -> Cell:
    text = text_of(month)
    number = int(text) if re.fullmatch("0?[1-9]|1[0-2]", text) else dates.month_number(text)
    return f"{text_of(year)}-{number:02}" if number and re.fullmatch("[0-9]{4}", text_of(year)) else month

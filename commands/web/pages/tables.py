"""A report laid out for a page: grouped, totalled, and cut into pages."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from math import ceil
from typing import Any, NamedTuple

from commands.writers.report import NUMERIC, Cell, Field, Report, total_of
from commands.writers.tables.layout import PROSE_WIDTH
from commands.writers.tables.plain_names import PLAIN_NAME, names_in
from commands.writers.tables.table import for_people
from ledger.grouping import grouped

ROWS_A_PAGE = 200
MOST_PADDED = 6
# On a phone. Longer words than these are broken.
PHONE_PIXELS = 345
DIGIT_PIXELS = 7
LETTER_PIXELS = 6.3
PADDING_PIXELS = 11
WORD_LETTERS = 13
PROSE_LETTERS = 24

Link = Callable[[dict[str, Any]], str | None]  # gives the address that a row's cell leads to
Links = Mapping[str, Link]  # by column

_INITIALS = ("icap", "ucap", "scr", "rip", "lse", "acl", "iso")
_CAPITALS = {"mw": "MW", "kw": "kW", "pct": "%"} | {word: word.upper() for word in _INITIALS}
_BADGED = ("state", "status")

# Reports have columns of these names for two different sums, which a page tells apart.
GROSS = {"charged": "Gross charges", "credited": "Gross credits"}  # of lines
NET = {"charged": "Net charges", "credited": "Net credits"}  # of each participant's total for a month


class Shown(NamedTuple):
    text: str
    css: str
    href: str | None = None


class Row(NamedTuple):
    cells: list[Shown]
    heading: Shown | None = None  # of a group; its cells are then the group's totals
    under: str = ""


class _Column(NamedTuple):
    position: int  # in the report's rows
    field: Field
    label: str
    css: str
    places: int  # the most decimals on this page, where their number varies


@dataclass
class Table:
    report: Report
    downloads: dict[str, str]
    links: Links = field(default_factory=dict)
    hidden: Collection[str] = ()
    minor: Collection[str] = ()  # columns that a narrow screen does without; never the first, or money
    under: str | None = None  # a column of prose, which stands under its row
    labels: Mapping[str, str] = field(default_factory=dict)  # headings, where a column's name will not do
    page: int | None = 1  # None: every row
    page_link: Callable[[int], str] = str

    def __post_init__(self) -> None:
        if "charge" not in self.hidden:
            self._add_plain_names()
        report = self.report
        self._group_position = report.columns.index(report.group) if report.group else None
        self._groups = grouped(report.rows, self._group_of)
        self._choose_page()
        in_order = list(chain.from_iterable(self._groups.values()))
        self._rows = in_order[self.first : self.last]
        self._columns = []
        for position, each in enumerate(report.fields):
            if self._is_shown(position, each):
                css = self._css(position, each)
                label = self.labels.get(each.name) or heading(each.name)
                self._columns.append(_Column(position, each, label, css, self._places(position, each)))
        self.headings = [Shown(column.label, column.css) for column in self._columns]

    def _add_plain_names(self) -> None:
        names = names_in(self.report)
        if names:
            self.report = _with_names(self.report, names)
            self.minor = (*self.minor, PLAIN_NAME.name)

    def _choose_page(self) -> None:
        count = len(self.report)
        self.pages = 1
        self.number = 1
        self.first = 0
        self.last = count
        if self.page:
            self.pages = max(1, ceil(count / ROWS_A_PAGE))
            self.number = min(self.page, self.pages)
            self.first = (self.number - 1) * ROWS_A_PAGE
            self.last = min(self.first + ROWS_A_PAGE, count)

    def _group_of(self, row: Sequence[Cell]) -> Cell:
        if self._group_position is None:
            return None
        return row[self._group_position]

    def _is_shown(self, position: int, field: Field) -> bool:
        if position == self._group_position or field.name in (*self.hidden, self.under):
            return False
        return any(row[position] is not None and row[position] != "" for row in self.report.rows)

    def _places(self, position: int, field: Field) -> int:
        if field.style not in ("price", "number"):
            return 0
        texts = [for_people(row[position], field.style) for row in self._rows]
        return max(map(_decimals, texts), default=0)

    @property
    def stacked(self) -> bool:
        """Whether it is too wide for a phone, where each row is then set out as a card."""
        totals = total_of(self.report.fields, self.report.rows)
        width = 0.0
        for column in self._columns:
            if "minor" not in column.css:
                width += _pixels(column, [*self._rows, totals]) + PADDING_PIXELS
        return width > PHONE_PIXELS

    def sections(self) -> list[list[Row]]:
        """Give this page's rows by group, each group under a row with its totals."""
        sections = []
        for name, rows in grouped(self._rows, self._group_of).items():
            section = list(map(self._row, rows))
            if self.report.group:
                href = self._href(self.links.get(self.report.group), rows[0])
                title = Shown(str(name), "", href)
                section.insert(0, self._totals(title, self._groups[name], self.links.get("total")))
            sections.append(section)
        return sections

    def total(self) -> Row | None:
        """Give the total of every page's rows."""
        parts = self._groups if self.report.group else self.report.rows
        if len(parts) < 2 or not any(column.field.summed for column in self._columns):
            return None
        title = "Total" if self.pages == 1 else "All pages"
        return self._totals(Shown(title, ""), self.report.rows, None)

    def _row(self, row: Sequence[Cell]) -> Row:
        named = self._named(row)
        cells = []
        for position, each, _, css, places in self._columns:
            text = for_people(row[position], each.style)
            if each.name in _BADGED:
                css += f" badge {text}"
            if text and places:
                css += _padding(text, places)
            link = self.links.get(each.name)
            href = link(named) if link and text else None
            cells.append(Shown(text, css, href))
        if self.under and named.get(self.under):
            return Row(cells, under=named[self.under])
        return Row(cells)

    def _totals(self, title: Shown, rows: Sequence[Sequence[Cell]], link: Link | None) -> Row:
        totals = total_of(self.report.fields, rows)
        href = self._href(link, rows[0])
        cells = []
        for column in self._columns[1:]:
            text = for_people(totals[column.position], column.field.style)
            cells.append(Shown(text, column.css, href))
        return Row(cells, title)

    def _href(self, link: Link | None, row: Sequence[Cell]) -> str | None:
        return link(self._named(row)) if link else None

    def _named(self, row: Sequence[Cell]) -> dict[str, Any]:
        return dict(zip(self.report.columns, row, strict=True))

    def _css(self, position: int, field: Field) -> str:
        if field.style in NUMERIC:
            css = "figure"
        elif field.style == "time":
            css = "word time"
        elif field is PLAIN_NAME:
            css = "word gloss"
        elif field.name == "hash":
            css = "hash"
        elif field.style == "text" and self._is_prose(position):
            css = "prose"
        else:
            css = "word"
        if field.name in self.minor and field.style != "money":
            css += " minor"
        return css

    def _is_prose(self, position: int) -> bool:
        return any(len(str(row[position])) > PROSE_WIDTH for row in self._rows)


def _pixels(column: _Column, rows: Sequence[Sequence[Cell]]) -> float:
    """Estimate the width of a column's text on a phone."""
    longest = max(len(for_people(row[column.position], column.field.style)) for row in rows)
    heading_word = max(map(len, column.label.split()))
    if "figure" in column.css:
        if column.places:
            longest += 2
        return max(longest, heading_word) * DIGIT_PIXELS
    letters = min(longest, WORD_LETTERS)
    if "prose" in column.css:
        letters = PROSE_LETTERS
    elif column.field.name in _BADGED:
        letters += 2
    return max(letters, heading_word) * LETTER_PIXELS


def _padding(figure: str, places: int) -> str:
    """Give the styles that leave room for a figure's missing decimals, so the points line up."""
    missing = places - _decimals(figure)
    if not missing:
        return ""
    css = f" short-{min(missing, MOST_PADDED)}"
    if "." not in figure:
        css += " whole"
    return css


def _with_names(report: Report, names: Mapping[str, str]) -> Report:
    """Add a column of the charges' plain names, after their ids."""
    charge = report.columns.index("charge")
    after = charge + 1
    rows = [(*row[:after], names.get(str(row[charge]), ""), *row[after:]) for row in report.rows]
    fields = [*report.fields[:after], PLAIN_NAME, *report.fields[after:]]
    return replace(report, fields=fields, rows=rows)


def _decimals(text: str) -> int:
    return len(text.partition(".")[2])


def heading(name: str) -> str:
    first, *rest = name.split("_")
    words = [_CAPITALS.get(first, first.capitalize())]
    words += [_CAPITALS.get(word, word) for word in rest]
    return " ".join(words)

"""A report laid out for a page: grouped, totalled, and cut into pages."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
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
# By column: the address that a row's cell leads to.
Links = Mapping[str, Callable[[dict[str, Any]], str | None]]

_CAPITALS = {"mw": "MW", "kw": "kW", "pct": "%"} | {
    word: word.upper() for word in ("icap", "ucap", "scr", "rip", "lse", "acl", "iso")
}
_BADGED = ("state", "status")


class Shown(NamedTuple):
    text: str
    css: str
    href: str | None = None


class Row(NamedTuple):
    cells: list[Shown]
    heading: Shown | None = None  # of a group; its cells are then the group's totals
    under: str = ""


@dataclass
class Table:
    report: Report
    downloads: dict[str, str]
    links: Links = field(default_factory=dict)
    hidden: Collection[str] = ()
    minor: Collection[str] = ()  # columns that a narrow screen does without; never the first, or money
    under: str | None = None  # a column of prose, which stands under its row
    page: int | None = 1  # None: every row
    page_link: Callable[[int], str] = str

    def __post_init__(self) -> None:
        if "charge" not in self.hidden and (names := names_in(self.report)):
            self.report = _with_names(self.report, names)
            self.minor = (*self.minor, PLAIN_NAME.name)
        report = self.report
        self._by = report.columns.index(report.group) if report.group else None
        self._groups = grouped(report.rows, lambda row: None if self._by is None else row[self._by])
        self.pages = max(1, -(-len(report) // ROWS_A_PAGE)) if self.page else 1
        self.number = min(self.page or 1, self.pages)
        self.first = (self.number - 1) * ROWS_A_PAGE
        self.last = min(self.first + ROWS_A_PAGE, len(report)) if self.page else len(report)
        self._rows = [row for rows in self._groups.values() for row in rows][self.first : self.last]
        self._columns = [
            (i, f, self._css(i, f))
            for i, f in enumerate(report.fields)
            if i != self._by
            and f.name not in (*self.hidden, self.under)
            and any(row[i] is not None and row[i] != "" for row in report.rows)
        ]
        self._places = {
            i: max((_decimals(for_people(row[i], f.style)) for row in self._rows), default=0)
            for i, f, _ in self._columns
            if f.style in ("price", "number")
        }
        self.headings = [Shown(heading(f.name), css) for _, f, css in self._columns]

    @property
    def stacked(self) -> bool:
        """Whether it is too wide for a phone, where each row is then set out as a card."""
        totals = total_of(self.report.fields, self.report.rows)
        width = 0.0
        for i, f, css in self._columns:
            if "minor" not in css:
                longest = max(len(for_people(row[i], f.style)) for row in (*self._rows, totals))
                word = max(map(len, heading(f.name).split()))
                if "figure" in css:
                    width += (
                        max(longest + bool(self._places.get(i)) * 2, word) * DIGIT_PIXELS + PADDING_PIXELS
                    )
                else:
                    letters = (
                        PROSE_LETTERS
                        if "prose" in css
                        else min(longest, WORD_LETTERS) + 2 * (f.name in _BADGED)
                    )
                    width += max(letters, word) * LETTER_PIXELS + PADDING_PIXELS
        return width > PHONE_PIXELS

    def sections(self) -> list[list[Row]]:
        sections = []
        for name, rows in grouped(
            self._rows, lambda row: None if self._by is None else row[self._by]
        ).items():
            section = list(map(self._row, rows))
            if self.report.group:
                link = self.links.get(self.report.group)
                title = Shown(str(name), "", link(self._named(rows[0])) if link else None)
                section.insert(0, self._totals(title, self._groups[name], self.links.get("total")))
            sections.append(section)
        return sections

    def total(self) -> Row | None:
        """Give the total of every page's rows."""
        several = len(self._groups if self.report.group else self.report.rows) > 1
        if not several or not any(f.summed for _, f, _ in self._columns):
            return None
        return self._totals(Shown("Total" if self.pages == 1 else "All pages", ""), self.report.rows, None)

    def _row(self, row: Sequence[Cell]) -> Row:
        named = self._named(row)
        cells = []
        for i, f, css in self._columns:
            text = for_people(row[i], f.style)
            link = self.links.get(f.name)
            css = f"{css} badge {text}" if f.name in _BADGED else css
            if text and (short := self._places.get(i, 0) and self._places[i] - _decimals(text)):
                # Room for the decimals that it lacks, so that the points stand in line.
                css += f" short-{min(short, MOST_PADDED)}{'' if '.' in text else ' whole'}"
            cells.append(Shown(text, css, link(named) if link and text else None))
        return Row(cells, under=named.get(self.under or "") or "")

    def _totals(
        self,
        title: Shown,
        rows: Sequence[Sequence[Cell]],
        link: Callable[[dict[str, Any]], str | None] | None,
    ) -> Row:
        totals = total_of(self.report.fields, rows)
        href = link(self._named(rows[0])) if link else None
        cells = [Shown(for_people(totals[i], f.style), css, href) for i, f, css in self._columns[1:]]
        return Row(cells, title)

    def _named(self, row: Sequence[Cell]) -> dict[str, Any]:
        return dict(zip(self.report.columns, row, strict=True))

    def _css(self, index: int, f: Field) -> str:
        if f.style in NUMERIC:
            css = "figure"
        elif f.style == "time":
            css = "word time"
        elif f is PLAIN_NAME:
            css = "word gloss"
        elif f.name == "hash":
            css = "hash"
        else:
            long = f.style == "text" and any(len(str(row[index])) > PROSE_WIDTH for row in self._rows)
            css = "prose" if long else "word"
        return f"{css} minor" if f.name in self.minor and f.style != "money" else css


def _with_names(report: Report, names: Mapping[str, str]) -> Report:
    """Add a column of the charges' plain names, after their ids."""
    at = report.columns.index("charge")
    rows = [(*row[: at + 1], names.get(str(row[at]), ""), *row[at + 1 :]) for row in report.rows]
    return replace(report, fields=[*report.fields[: at + 1], PLAIN_NAME, *report.fields[at + 1 :]], rows=rows)


def _decimals(text: str) -> int:
    return len(text.partition(".")[2])


def heading(name: str) -> str:
    first, *rest = name.split("_")
    return " ".join([_CAPITALS.get(first, first.capitalize()), *(_CAPITALS.get(word, word) for word in rest)])

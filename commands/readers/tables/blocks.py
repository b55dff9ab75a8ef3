"""One table of a sheet: its headings, the rows beneath them, and the words round about."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, compress

from commands.readers import limits
from commands.readers.formats.grid import Cell, Grid, letters, text_of
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.captions import Caption
from commands.readers.tables.lines import as_one_text
from commands.readers.values import dates, terms
from commands.readers.values.sorts import day_of, is_clock
from commands.readers.words import key, says
from ledger.errors import some
from ledger.messages import Message

# What stands in a column's name for the part of its heading that changes from file to file.
MONTH = "<month>"
PERIOD = "<period>"
DAY = "<day>"
TIME = "<time>"
LONGEST_TITLE = 500
_HOUR = re.compile(r"(?i)(?:h[ber]?|hour|int(?:erval)?)?[ _]*(?:beginning|ending)?[ _]*[0-9]{1,4}[*a-z]?")
_COLUMN_LETTER = re.compile(r"\$[A-Z]{1,3}")
_LEAST_TIMES = 20  # headings like hours, for them to be the times of a day
_MOST_HEADINGS_SHOWN = 30
_OUTSIDE_A_GROUP = "total|average|note"


@dataclass(eq=False)
class Block:
    """One table. Its rows and columns are counted within `grid`, from 0."""

    grid: Grid
    top: int  # the header's first row
    start: int  # the first row under the header
    stop: int
    caption: Caption
    title: str = ""  # the line just above it
    _cells: dict[int, Sequence[Cell]] = field(default_factory=dict)
    _distinct: dict[int, set[Cell]] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.stop - self.start

    @property
    def rows(self) -> Sequence[int]:
        """The numbers by which a user finds the rows under the header."""
        return self.grid.rows[self.start : self.stop]

    @property
    def header_row(self) -> int | None:
        """The number of the header's row, for a message."""
        if self.grid.keyed or self.top == self.start:
            return None
        return self.grid.rows[self.top]

    def cells(self, at: int) -> Sequence[Cell]:
        """Give a column's cells under the header."""
        if at not in self._cells:
            self._cells[at] = self.grid.columns[at][self.start : self.stop]
        return self._cells[at]

    def distinct(self, at: int) -> set[Cell]:
        """Give a column's different cells."""
        if at not in self._distinct:
            self._distinct[at] = set(self.cells(at))
        return self._distinct[at]

    def rows_holding(self, at: int, cells: set[Cell]) -> Iterator[int]:
        """Go through the rows that have one of these cells in a column."""
        if not cells:
            return iter(())
        return compress(range(len(self)), map(cells.__contains__, self.cells(at)))

    def known_distinct(self) -> list[tuple[Sequence[Cell], set[Cell]]]:
        """List the columns whose different cells have been found, each with those."""
        return [(self._cells[at], distinct) for at, distinct in self._distinct.items()]

    def titles(self) -> list[tuple[int, str]]:
        """List the lines above the header that are its titles, each with its row."""
        titles = []
        for index in range(max(0, self.top - limits.HEADER_ROWS), self.top):
            text = as_one_text(self.grid.line(index))
            if text and text[:LONGEST_TITLE] in self.caption.titles:
                titles.append((self.grid.rows[index], text))
        return titles

    def filled_rows_below(self) -> list[int]:
        """List the rows that run on under the table, up to the first empty one."""
        rows = []
        for index in range(self.stop, len(self.grid.rows)):
            if not any(self.grid.line(index)):
                break
            rows.append(self.grid.rows[index])
        return rows

    def line(self, index: int) -> list[str]:
        """Give the texts of a row, counted from the first under the header."""
        return self.grid.line(self.start + index)

    def text(self, index: int, at: int) -> str:
        return text_of(self.grid.columns[at][self.start + index])

    def letter(self, at: int) -> str:
        return letters(self.grid.left + at)

    @cached_property
    def parts(self) -> list[tuple[str, ...]]:
        """Each column's headings, from the top down. One over several columns stands for each."""
        upward: list[list[str]] = [[] for _ in self.grid.columns]
        for index in reversed(range(self.top, self.start)):
            line = ["" if text == "-" else text for text in self.grid.line(index)]
            _add_headings(line, upward)
        return [tuple(map(_single_spaced, reversed(headings))) for headings in upward]

    def heading(self, at: int) -> str:
        """Give a column's headings as one text."""
        return " ".join(self.parts[at])

    @property
    def corner(self) -> str:
        """The first column's heading, which may speak of the whole table."""
        return self.heading(self.places[0]) if self.places else ""

    @cached_property
    def places(self) -> list[int]:
        """The columns that have a heading, or anything in them."""
        return [at for at, parts in enumerate(self.parts) if parts or any(map(text_of, self.distinct(at)))]

    @cached_property
    def names(self) -> dict[int, str]:
        """What a recipe calls each column. Those under months or times of day share a name."""
        marks = _axis_marks(self.parts)
        names: dict[int, str] = {}
        seen: Counter[str] = Counter()
        for at in self.places:
            parts = [marks.get(part, part) for part in self.parts[at]]
            if any(MONTH in part for part in parts):
                parts = [part for part in parts if not dates.BARE_YEAR.fullmatch(part) and part != PERIOD]
            name = " / ".join(parts) or f"${self.letter(at)}"
            seen[name.casefold()] += 1
            number = seen[name.casefold()]
            is_shared = any(mark in name for mark in (MONTH, PERIOD, DAY, TIME))
            if number > 1 and not is_shared:
                name = f"{name} #{number}"
            names[at] = name
        return names

    @property
    def headings(self) -> tuple[str, ...]:
        """The names by which a recipe knows this table."""
        return tuple(dict.fromkeys(name for at, name in self.names.items() if self.parts[at]))

    def find_all(self, name: str) -> list[int]:
        """Find the columns of a name, which may also be a heading as it stands, or a letter like $D."""
        found = self._columns_called(name)
        if not found:
            known = some(map(quoted, self.headings), _MOST_HEADINGS_SHOWN)
            cause = f"the recipe names a column {quoted(name)}, but the columns are {known}"
            raise Unreadable(Message("bad_recipe", cause))
        return found

    def _columns_called(self, name: str) -> list[int]:
        """Try a name as a letter, as it is spelled, by its key, and last as a whole heading."""
        if _COLUMN_LETTER.fullmatch(name):
            return [at for at in range(len(self.parts)) if self.letter(at) == name[1:]]
        exact = [at for at, own in self.names.items() if own == name]
        if exact:
            return exact
        wanted = _name_key(name)
        alike = [at for at, own in self.names.items() if _name_key(own) == wanted]
        if alike:
            return alike
        return [at for at in self.places if _name_key(self.heading(at)) == wanted]

    def find(self, name: str) -> int:
        """Find the one column of a name. Raises Unreadable where there are none, or several."""
        first, *others = self.find_all(name)
        if others:
            cause = f"the recipe takes {quoted(name)} for one column, but there are several"
            raise Unreadable(Message("bad_recipe", cause))
        return first

    def name_alone(self, at: int) -> str:
        """Give a name that finds this column and no other."""
        for name in (self.names[at], self.heading(at)):
            if name and self.find_all(name) == [at]:
                return name
        return f"${self.letter(at)}"


def _add_headings(line: Sequence[str], upward: list[list[str]]) -> None:
    """Put a row of the header on top of each column's headings, carrying each text on to its right."""
    lowest = Counter(below[0] for below in upward if below)
    carried = ""
    for at, (text, below) in enumerate(zip(line, upward, strict=True)):
        # A group ends at a gap, and at a column such as Total that stands by itself.
        stands_alone = bool(below) and lowest[below[0]] == 1 and says(below[0], _OUTSIDE_A_GROUP)
        if text or not below or stands_alone:
            carried = text
        if carried and carried not in below:
            below.append(carried)
        # The corner heads no group, unless it is a month.
        if at == 0 and not terms.count_months(text):
            carried = ""


def _single_spaced(text: str) -> str:
    return " ".join(text.split())


def _name_key(name: str) -> str:
    """Reduce a name to its key, in which <month> still differs from a heading Month."""
    return key(name.replace("<", "any ")) or name


def _axis_marks(parts: Sequence[Sequence[str]]) -> dict[str, str]:
    """Say what stands for each heading that is a month, a day or a time of day."""
    texts = set(chain.from_iterable(parts))
    marks = dict.fromkeys(_days_among(texts), DAY)
    marks |= dict.fromkeys(_times_among(texts), TIME)
    has_year = any(map(dates.BARE_YEAR.fullmatch, texts))
    for text in texts - marks.keys():
        months = terms.count_months(text)
        if months:
            mark = MONTH if months == 1 else PERIOD
            marks[text] = terms.without_months(text, mark)
        elif has_year and dates.BARE_MONTH_NUMBER.fullmatch(text):
            marks[text] = MONTH
    return marks


def _days_among(headings: set[str]) -> set[str]:
    """Give the headings that are days, unless every one of them stands for its month."""
    days = set(filter(day_of, headings))
    if all(map(terms.count_months, days)):
        return set()
    return days


def _times_among(headings: set[str]) -> set[str]:
    """Give the headings that are times of day, if there are enough and none could be a month."""
    times = {text for text in headings if is_clock(text) or _HOUR.fullmatch(text)}
    if len(times) < _LEAST_TIMES or any(map(terms.count_months, times)):
        return set()
    return times

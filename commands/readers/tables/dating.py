"""The year and the season that a table's months take, where they name none themselves."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from commands.readers.formats.grid import text_of
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.blocks import MONTH, PERIOD, Block
from commands.readers.values import dates, mentions, terms
from commands.readers.values.terms import NoYear, Term
from ledger.calendar import add_months, period_of, year_of
from ledger.messages import Message

SEASON = re.compile("(?i)(?<![a-z])(?:summer|winter)(?![a-z])")
_SHORT_FIGURE = re.compile(r"[-0-9.]{,5}")
_CELLS_SEARCHED = 200
_LONGEST_TERM = 29  # characters
_LONGEST_STEP = 6  # months from one heading to the next


class Undated(Unreadable):
    """A month has no year, and nothing about its table gives one."""

    def __init__(self, text: str) -> None:
        way = "name the year in a title, or give the recipe a year"
        super().__init__(Message("missing_year", f"{quoted(text)} has no year; {way}"))
        self.text = text


class Dating:
    """Dates the months of one table."""

    def __init__(self, block: Block, year: int | None = None) -> None:
        """`year` is the Capability Year that a recipe gives."""
        self.block = block
        self._given = year

    @cached_property
    def year(self) -> int | None:
        """The Capability Year: that of the recipe, of the nearest title, or of the table's dated months."""
        if self._given:
            return self._given
        for source in self.block.caption.nearest_first():
            named = terms.year_in(source.text)
            if named:
                return named
        own = {year_of(month) for month in self._dated_months}
        return own.pop() if len(own) == 1 else None

    @cached_property
    def period(self) -> str | None:
        """The one Capability Period that the table is about."""
        for source in self.block.caption.nearest_first():
            with suppress(NoYear):
                term = terms.months_in(source.text, self.year) or ()
                periods = set(mentions.periods(source.text)) or set(map(period_of, term[1:]))
                if len(periods) == 1:
                    return periods.pop()
        own = set(map(period_of, self._dated_months or self._months(self.year)))
        return own.pop() if len(own) == 1 else None

    @cached_property
    def _dated_months(self) -> set[str]:
        return self._months(None)

    def _months(self, year: int | None) -> set[str]:
        """Gather the months that the table names. `year` is that of those which have none."""
        months: set[str] = set()
        for text in self._short_texts():
            with suppress(NoYear):
                term = terms.months_in(text, year) or ()
                # A lone day may be that of a trade.
                days = terms.days_in(text)
                if len(term) > 1 or not days or days[0].endswith("-01"):
                    months.update(term)
        return months

    def _short_texts(self) -> Iterator[str]:
        """Go through the headings, and those of the first cells that could be a term."""
        for at in self.block.places:
            yield self.block.heading(at)
            texts = {text_of(cell) for cell in self.block.cells(at)[:_CELLS_SEARCHED]}
            for text in texts:
                if len(text) <= _LONGEST_TERM and not _SHORT_FIGURE.fullmatch(text):
                    yield text

    def months(self, text: str) -> Term | None:
        """Give the months that a text names. Raises Undated."""
        with suppress(NoYear):
            return terms.months_in(text)
        with suppress(NoYear):
            return terms.months_in(text, self.year, self.period)
        month = self.block.caption.month_called(text)
        if month:
            return (month,)
        raise Undated(text)

    @cached_property
    def headings(self) -> dict[int, Term]:
        """The months that each column's headings name. Raises Undated."""
        found: dict[int, Term] = {}
        last: str | None = None
        for at, name in self.block.names.items():
            if MONTH not in name and PERIOD not in name:
                continue
            term = self._heading_months(self.block.parts[at], last)
            if term:
                found[at] = term
                if len(term) == 1:
                    last = term[0]
        return found

    def season_of(self, at: int) -> str:
        """Give the period of a heading like Summer DMNC, or a blank. Raises Undated."""
        seasons = SEASON.findall(self.block.heading(at))
        if len(seasons) != 1:
            return ""
        if self.year is None:
            raise Undated(self.block.heading(at))
        return f"{self.year}-{seasons[0].lower()}"

    def _heading_months(self, parts: Sequence[str], last: str | None) -> Term | None:
        """Give the months that a column's headings name. `last` is the month to its left."""
        has_year = any(map(dates.BARE_YEAR.fullmatch, parts))
        for part in reversed(parts):
            is_number = has_year and dates.BARE_MONTH_NUMBER.fullmatch(part)
            number = int(part) if is_number else _bare_month(part)
            if number:
                return (self._dated(number, part, parts, last),)
        named = filter(None, (self.months(part) for part in parts if terms.count_months(part)))
        return min(named, key=len, default=None)

    def _dated(self, number: int, text: str, parts: Sequence[str], last: str | None) -> str:
        """Date a heading's month by the headings with it, the month to its left, or the table."""
        for part in parts:
            if dates.BARE_YEAR.fullmatch(part):
                month = f"{part}-{number:02}"
                # A year over November may reach on over January, which has none of its own.
                follows_last = last is not None and add_months(last, 1) == add_months(month, 12)
                return add_months(month, 12) if follows_last else month
            year = terms.year_in(part)
            if year:
                return terms.in_year(number, year)
        if last:
            step = (number - int(last[5:])) % 12
            # A month that comes again, or out of order, is not one of a year later.
            if step <= _LONGEST_STEP:
                return add_months(last, step)
        if self.year:
            return terms.in_year(number, self.year)
        called = self.block.caption.month_called(dates.MONTH_NAMES[number - 1], opens_year=last is None)
        if called:
            return called
        raise Undated(text)


def _bare_month(text: str) -> int | None:
    """Give the number of the one month that a text names with no year."""
    try:
        terms.months_in(text)
    except NoYear:
        term = terms.months_in(text, 2000, "2000-winter") or ()
        return int(term[0][5:]) if len(term) == 1 else None
    return None

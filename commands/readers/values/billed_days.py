"""Runs of days as an invoice writes them: 12/05/2026 - 12/11/2026, Dec 5-11, 2026, or a week's last day."""

import re
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from commands.readers.options import DateOrder
from commands.readers.values import dates, terms
from commands.readers.values.spelling import simplified
from ledger import forms
from ledger.calendar import DAY, first_day, last_day, month_of, months_from, period_of, period_span
from ledger.messages import Give, Message, Using, phrase

_NAME = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_NUMBER = r"\d\d?(?:st|nd|rd|th)?"
FULL_DAY = (
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
    rf"|{_NUMBER}[- ]{_NAME},?[- ](?:\d{{4}}|\d\d)|{_NAME} {_NUMBER},? \d{{4}})(?!\d)"
)
_CLOCK = r"(?:[t ]\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?)?"
_TO = r" ?(?:-|to:?|through:?|thru:?|\.\.) ?"
_EDGE = r"(?<![\w/.])"
# Each spelling, and how its parts make the first and the last day.
_SPELLINGS = [
    (re.compile(_EDGE + pattern, re.IGNORECASE), first, last)
    for pattern, first, last in (
        (rf"({FULL_DAY}){_CLOCK}(?:{_TO}| ){dates.WEEKDAY}({FULL_DAY}){_CLOCK}", r"\1", r"\2"),
        (rf"(\d\d?/\d\d?){_TO}(\d\d?/\d\d?)/(\d{{4}}|\d\d)(?!\d)", r"\1/\3", r"\2/\3"),
        (rf"({_NAME} {_NUMBER}){_TO}({_NAME} {_NUMBER}),? (\d{{4}})", r"\1 \3", r"\2 \3"),
        (rf"({_NUMBER} {_NAME}){_TO}({_NUMBER} {_NAME}),? (\d{{4}})", r"\1 \3", r"\2 \3"),
        (rf"({_NAME}) ({_NUMBER}){_TO}({_NUMBER}),? (\d{{4}})", r"\1 \2 \4", r"\1 \3 \4"),
        (rf"({_NUMBER}){_TO}({_NUMBER}) ({_NAME}),? (\d{{4}})", r"\1 \3 \4", r"\2 \3 \4"),
    )
]
_WEEK = re.compile(
    rf"(?i)\b(?:week (?:(end(?:ing|ed)?)|of|beginning|starting|commencing)|(w/e)):? "
    rf"{dates.WEEKDAY}({FULL_DAY})"
)
_REST_OF_A_WEEK = 6 * DAY
_LONGEST_MONTH = 31 * DAY


class Stretch(NamedTuple):
    """The days from one to another, with both included."""

    first: date
    last: date

    @classmethod
    def of_months(cls, first: str, last: str | None = None) -> "Stretch":
        return cls(first_day(first), last_day(last or first))

    @classmethod
    def as_written(cls, first: date, last: date) -> "Stretch":
        """Join two days. From one month's 1st to another's, the second only marks the end."""
        if first < last and first.day == last.day == 1:
            return cls(first, last - DAY)
        return cls(first, last)

    @property
    def months(self) -> list[str]:
        return months_from(month_of(self.first), month_of(self.last))

    @property
    def is_whole_months(self) -> bool:
        return self == self.of_months(month_of(self.first), month_of(self.last))

    @property
    def is_capability_period(self) -> bool:
        return self == self.of_months(*period_span(period_of(month_of(self.first))))

    def within(self, other: "Stretch") -> "Stretch | None":
        """Give the days that two stretches share, if they share any."""
        shared = Stretch(max(self.first, other.first), min(self.last, other.last))
        return shared if shared.first <= shared.last else None

    def __str__(self) -> str:
        if self.is_whole_months:
            ends = [month_of(self.first), month_of(self.last)]
        else:
            ends = [str(self.first), str(self.last)]
        return " to ".join(dict.fromkeys(ends))


class Found(NamedTuple):
    """A stretch in a longer text, and the words on either side of it."""

    days: Stretch
    before: str
    after: str


def find_stretch(text: str, order: DateOrder | None = None) -> Found | None:
    """Find a run of days in a text. Raises ValueError for one that is unsound, or in doubt."""
    text = simplified(text)
    for pattern, first, last in _SPELLINGS:
        match = pattern.search(text)
        if match:
            shares_a_year = pattern.groups > 2
            days = between(match.expand(first), match.expand(last), order, shares_a_year=shares_a_year)
            return Found(days, text[: match.start()], text[match.end() :])
    match = _WEEK.search(text)
    if not match:
        return None
    day = between(match[3], match[3], order).first
    is_its_end = match[1] or match[2]
    week = Stretch(day - _REST_OF_A_WEEK, day) if is_its_end else Stretch(day, day + _REST_OF_A_WEEK)
    return Found(week, text[: match.start()], text[match.end() :])


def between(first: str, last: str, order: DateOrder | None, *, shares_a_year: bool = False) -> Stretch:
    """Read a first and a last day. With `shares_a_year`, only the last was written with its year."""
    order = order or dates.order_shown(first) or dates.order_shown(last)
    days = Stretch(_day(first, order or "month-first"), _day(last, order or "month-first"))
    if shares_a_year and days.first.month > days.last.month:
        days = days._replace(first=days.first.replace(year=days.first.year - 1))
    if not order and days.last - days.first > _LONGEST_MONTH and _is_short_day_first(first, last):
        way = phrase(Give(dates="month-first"), " or ", Using(dates="day-first"))
        raise ValueError(Message("bad_value", "its days may be month first or day first; ", way))
    if days.last < days.first:
        raise ValueError("its last day comes before its first")
    return Stretch.as_written(days.first, days.last)


def _is_short_day_first(first: str, last: str) -> bool:
    length = _day(last, "day-first") - _day(first, "day-first")
    return DAY <= length <= _LONGEST_MONTH


def _day(text: str, order: DateOrder) -> date:
    with suppress(ValueError):
        return date.fromisoformat(forms.conform(forms.DATE, dates.date(text, order) or ""))
    raise ValueError(f"there is no such day as {text}")


def months_named(text: str) -> Stretch | None:
    """Give the whole months that a text names with their year, such as Aug-26."""
    with suppress(terms.NoYear):
        months = terms.months_in(text)
        if months:
            return Stretch.of_months(months[0], months[-1])
    return None

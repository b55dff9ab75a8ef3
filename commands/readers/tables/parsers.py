"""The parser of each field, which serves alike for a cell, a heading, a section's label and a title."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta

from commands.readers.tables.dating import Dating
from commands.readers.values import mentions, naming, terms
from commands.readers.values.clocks import clock_minutes
from commands.readers.values.locations import OtherSort
from commands.readers.values.sorts import bare_figure, day_of, figure_of, is_nothing
from commands.readers.values.spelling import Style, spell
from commands.readers.values.statuses import FIRM, standing_of
from commands.readers.values.terms import Term
from commands.readers.words import says
from ledger import forms
from ledger.calendar import add_months, months_of, period_of
from ledger.kinds import Column, Kind

# Gives the value that a text names, "" where it plainly says that there is none, or else None.
Parser = Callable[[str], str | None]

_BY_FAMILY: dict[str, Parser] = {
    "zone": naming.zone_in,
    "location": naming.location_in,
    "area": naming.area_in,
    "auction": naming.auction_in,
}
_OPEN_ENDED = (
    r"mtm|m 2 m|m t m|month to month|evergreen|open|on ?going|current|active|present|indefinite\w*|no end"
    r"|until|still|continu\w*|auto\w*|rolling|holdover|variable"
)
_DAY_TO_WORDS = re.compile(r"(?i)[0-9] ?(?:-|\u2013|to) ?[a-z]")  # as in 5/1/26 - open
# What a program writes for no date, such as 00/00/0000 and 9999-12-31.
_NO_DAY = re.compile(r"[0/-]+|(?:99|29|209)[0-9]{1,2}[-/]?12[-/]?31.*|12/31/(?:99|29|209)[0-9]{1,2}.*|9{8}")
_FIRST_SERIAL_DAY = date(1899, 12, 30)
_SERIAL_DAY = re.compile(r"(?:4[0-9]|5[0-4])[0-9]{3}(?:\.0+)?")  # from 2009 to 2050
_ENDS = ("end", "dropped")
_BETWEEN_TIMES = re.compile(r"(?i) ?(?:[-\u2013]|\bto\b) ?")
_HALF_A_DAY = 12 * 60  # minutes


def parser_for(kind: Kind, column: Column, dating: Dating) -> Parser:
    """Choose the parser of a column. `dating` gives the year of months that name none."""
    form = column.form
    if form is forms.DISTRICT:
        return naming.utility_in
    if column.name == "side":
        return naming.side_in
    if column.name == "type":
        return naming.deal_type_in if kind.name in ("deal", "scr_zone_sale") else naming.event_type_in
    if column.name == "status":
        return _status
    if form.family in ("month", "months"):
        return lambda text: as_text(dating.months(serial_day(text) or text))
    if form.family == "period":
        return lambda text: period_in(dating.months(text), text)
    if form.family == "year" or column.name == "capability_year":
        return _year
    if form.family == "date":
        return lambda text: _day(text, is_last=column.name in _ENDS)
    if form.family == "time":
        return lambda text: _end_of_span(text, is_last=column.name == "end")
    if column.name == "months":
        return _length
    if form.family == "number":
        return _figure
    return _BY_FAMILY.get(form.family, str.strip)


def is_spelled(column: Column, text: str) -> bool:
    """Say whether a text is a value as it stands, so that it need not be looked for within."""
    form = column.form
    if form is forms.DISTRICT or column.name in ("type", "status", "capability_year"):
        return False
    if column.name == "through" and (day_of(text) or "").endswith("-01"):
        return False
    if form.family == "date" and _NO_DAY.fullmatch(text):
        return False
    try:
        spelled = spell(form, text, Style())
        if spelled is None:
            return False
        return form.family in ("number", "text") or bool(forms.conform(form, spelled))
    except OtherSort:
        return True
    except ValueError:
        # Only the whole file tells whether its day comes first.
        return day_of(text) is not None and (form.family == "date" or not terms.count_months(text))


def as_text(term: Term | None) -> str | None:
    """Write a term as its months, with spaces between."""
    return " ".join(term) if term else None


def period_in(term: Term | None, text: str = "") -> str | None:
    """Give the Capability Period that a term is the whole of, or else the first that a text names."""
    if term and list(term) == list(months_of(period_of(term[0]))):
        return period_of(term[0])
    return next(iter(mentions.periods(text)), None)


def serial_day(text: str) -> str | None:
    """Give the day of a spreadsheet's day number, in the years that a market's files have."""
    if _SERIAL_DAY.fullmatch(text):
        return (_FIRST_SERIAL_DAY + timedelta(int(text[:5]))).isoformat()
    return None


def two_times(text: str) -> tuple[str, str] | None:
    """Part a span of hours like 2 PM - 7 PM. In 2-7 PM, the first takes the PM of the second."""
    parts = _BETWEEN_TIMES.split(text)
    if len(parts) != 2:
        return None
    first, last = parts
    start = clock_minutes(first)
    end = clock_minutes(last)
    if start is None or end is None:
        return None
    only_last_says_pm = "p" in last.lower() and not re.search("[A-Za-z]", first)
    if only_last_says_pm and start + _HALF_A_DAY < end:
        return f"{first} PM", last
    return first, last


def _end_of_span(text: str, *, is_last: bool) -> str | None:
    """Keep one end of a span of hours, with the day that stands before it."""
    day, joint, span = text.rpartition("\n")
    times = two_times(span)
    if not times:
        return None
    first, last = times
    time = last if is_last else first
    return day + joint + time


def _year(text: str) -> str | None:
    year = terms.year_in(text)
    return str(year) if year else None


def _length(text: str) -> str:
    """Give a term's length as it stands, or a blank for one that has no end."""
    return "" if is_nothing(text) or says(text, _OPEN_ENDED) else text


def _status(text: str) -> str | None:
    standing = standing_of(text)
    return "" if standing == FIRM else standing


def _figure(text: str) -> str | None:
    if is_nothing(text):
        return ""
    return bare_figure(text) if figure_of(text) is not None else None


def _day(text: str, *, is_last: bool) -> str | None:
    """Find the first day of a span, or its last. A month stands for its own first or last day."""
    if is_nothing(text) or _NO_DAY.fullmatch(text):
        return ""
    days = terms.days_in(text)
    if not days:
        serial = serial_day(text)
        if serial:
            days = [serial]
    lacks_last_day = not days or _DAY_TO_WORDS.search(text)
    if is_last and lacks_last_day and says(text, _OPEN_ENDED):
        return ""
    if days:
        return days[-1] if is_last else days[0]
    with suppress(terms.NoYear):
        term = terms.months_in(text)
        if term:
            after = date.fromisoformat(f"{add_months(term[-1], 1)}-01")
            return (after - timedelta(1)).isoformat() if is_last else f"{term[0]}-01"
    return None

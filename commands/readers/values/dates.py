"""Months, days, times, periods, years and quarters as people write them. None means "not recognised"."""

import re
from contextlib import suppress
from datetime import datetime

from commands.readers.options import DateOrder
from ledger.calendar import DAY, day_of
from ledger.forms import FIRST_YEAR
from ledger.messages import Give, Message, phrase

_NAMES = "january february march april may june july august september october november december"
MONTH_NAMES = _NAMES.split()
_MONTHS = {word: n for n, name in enumerate(MONTH_NAMES, 1) for word in (name, name[:3])} | {"sept": 9}
_OFFSETS = {"z": "Z", "utc": "Z", "gmt": "Z", "edt": "-04:00", "est": "-05:00", "et": "", "ept": ""}

# A year, and a month's number, that stand alone in a cell or a heading.
BARE_YEAR = re.compile("20[0-9]{2}")
BARE_MONTH_NUMBER = re.compile("0?[1-9]|1[0-2]")
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_CLOCK = (
    r"(?:(?:t|,? (?:at )?)(?P<hour>\d\d?)(?=:| ?[ap]\.?m)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d{1,9})?))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<offset>z|utc|gmt|e[dsp]?t|[-+]\d\d(?::?\d\d)?)?)?"
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_NUMERIC, *_UNMISTAKABLE = (
    re.compile(WEEKDAY + day + _CLOCK, re.ASCII)
    for day in (
        # With dashes and two digits, 21-06-16 may as well begin with its year.
        r"(?P<first>\d\d?)(?P<gap>[/.]|-(?=\d\d?-\d{4}))(?P<next>\d\d?)(?P=gap)" + _YEAR,
        r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_DAY}\.?[- /]?{_NAME},?[- /]?{_YEAR}",
        rf"{_NAME}[- /]{_DAY}(?:, ?|[- /]){_YEAR}",
        rf"(?P<year>\d{{4}})[- /]{_NAME}[- /]{_DAY}",
    )
)
_MONTH = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})(?:[-/m]|\.?(?=\d\d))(?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/.](?P<year>\d{4})",
        rf"{_NAME},?[- /]?'?{_YEAR}",
        rf"(?P<year>\d{{4}})[- /]?{_NAME}",
    )
]


def _full(year: str) -> int:
    return int(year) if len(year) == 4 else FIRST_YEAR + (int(year) - FIRST_YEAR) % 100


def _month_in(parts: dict[str, str]) -> str | None:
    number = _MONTHS.get(parts["name"]) if "name" in parts else int(parts["month"])
    return f"{_full(parts['year']):04}-{number:02}" if number and number <= 12 else None


def order_shown(text: str) -> DateOrder | None:
    """The one order in which a date like 16/6/2021 can be read."""
    if found := _NUMERIC.fullmatch(text.lower()):
        first, second = int(found["first"]), int(found["next"])
        if min(first, second) <= 12 < max(first, second) <= 31:
            return "day-first" if first > 12 else "month-first"
    return None


def reads_both_ways(text: str) -> bool:
    found = _NUMERIC.fullmatch(text.lower())
    numbers = {int(found["first"]), int(found["next"])} if found else set()
    return len(numbers) == 2 and max(numbers) <= 12


def is_dotted(text: str) -> bool:
    return (found := _NUMERIC.fullmatch(text.lower())) is not None and found["gap"] == "."


def time(text: str, order: DateOrder) -> str | None:
    """ISO 8601, with the time of day and the offset where the text has them."""
    text = text.lower()
    if found := _NUMERIC.fullmatch(text):
        names = ("month", "day") if order == "month-first" else ("day", "month")
        parts = found.groupdict() | dict(zip(names, found.group("first", "next"), strict=True))
    elif found := next(filter(None, (pattern.fullmatch(text) for pattern in _UNMISTAKABLE)), None):
        parts = found.groupdict()
    else:
        return None
    if not (its_month := _month_in(parts)):
        return None
    day = f"{its_month}-{int(parts['day']):02}"
    if parts["hour"] is None:
        return day
    hour = int(parts["hour"])
    if parts["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if parts["half"] == "p" else 0)
    offset = _OFFSETS.get(parts["offset"], parts["offset"] or "")
    return f"{day}T{hour:02}:{parts['minute'] or '00'}:{parts['second'] or '00'}{offset}"


def past_midnight(moment: str) -> str:
    """Hour-ending schedules write the end of a day as 24:00."""
    with suppress(ValueError, OverflowError):
        if moment[11:19] == "24:00:00":
            return f"{(datetime.fromisoformat(moment[:10]) + DAY).date()}T00{moment[13:]}"
    return moment


def month_number(name: str) -> int | None:
    return _MONTHS.get(name.lower().strip(" ."))


def month_ended(day: str) -> str | None:
    """The month whose last day this is."""
    with suppress(ValueError, OverflowError):
        if (datetime.fromisoformat(day[:10]) + DAY).day == 1:
            return day[:7]
    return None


def date(text: str, order: DateOrder) -> str | None:
    if not (moment := time(text, order)):
        return None
    # Programs write a plain day as midnight, often marked UTC.
    if len(moment) > 10 and moment[11:19] != "00:00:00":
        try:
            parsed = datetime.fromisoformat(moment)
            elsewhere = parsed.tzinfo is not None and day_of(parsed) != parsed.date()
        except (ValueError, OverflowError):
            return None
        if elsewhere:
            raise ValueError("that moment falls on another day in New York; give the day alone")
    return moment[:10]


def month(text: str, order: DateOrder) -> str | None:
    for pattern in _MONTH:
        if found := pattern.fullmatch(text.lower()):
            return _month_in(found.groupdict())
    day = date(text, order)
    if day and not day.endswith("-01"):
        # Excel takes a typed Jun-21 for June 21 of the current year.
        swap = phrase("; if the day comes first, ", Give(dates="day-first")) if day[5:7] == "01" else ""
        raise ValueError(
            Message("bad_value", "expected a month, like 2021-06; only the 1st stands for its month", swap)
        )
    return day and day[:7]


def year(text: str) -> str | None:
    found = re.fullmatch(
        r"(?:cy ?|capability year )?(\d{4})(?:\.0+| ?[-/] ?(\d{4}|\d\d))?", text.lower(), re.ASCII
    )
    return found[1] if found and (not found[2] or _full(found[2]) == int(found[1]) + 1) else None


def period(text: str) -> str | None:
    text = re.sub(r" ?capability period ?", " ", text.lower()).strip()
    found = re.fullmatch(r"(?P<season>summer|winter)[-_ ]*(?P<years>.+)", text) or re.fullmatch(
        r"(?P<years>.+?)[-_ ]*(?P<season>summer|winter)", text
    )
    first = found and year(found["years"])
    return f"{first}-{found['season']}" if found and first else None


def quarter(text: str) -> str | None:
    for pattern in (r"(?P<year>\d{4})[-/ ]?q(?P<n>[1-4])", rf"(?:q|(?=.q))(?P<n>[1-4])q?[-/ ]?'?{_YEAR}"):
        if found := re.fullmatch(pattern, text.lower(), re.ASCII):
            return f"{_full(found['year']):04}Q{found['n']}"
    return None

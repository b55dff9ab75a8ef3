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
_MONTHS = {name: number for number, name in enumerate(MONTH_NAMES, 1)}
_MONTHS |= {name[:3]: number for name, number in _MONTHS.items()}
_MONTHS["sept"] = 9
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


def _full_year(year: str) -> int:
    """Give a year its century, if it has none."""
    if len(year) == 4:
        return int(year)
    return FIRST_YEAR + (int(year) - FIRST_YEAR) % 100


def _month_in(parts: dict[str, str]) -> str | None:
    number = _MONTHS.get(parts["name"]) if "name" in parts else int(parts["month"])
    if not number or number > 12:
        return None
    return f"{_full_year(parts['year']):04}-{number:02}"


def order_shown(text: str) -> DateOrder | None:
    """Give the one order in which a date like 16/6/2021 can be read."""
    found = _NUMERIC.fullmatch(text.lower())
    if found:
        first = int(found["first"])
        second = int(found["next"])
        if min(first, second) <= 12 < max(first, second) <= 31:
            return "day-first" if first > 12 else "month-first"
    return None


def reads_both_ways(text: str) -> bool:
    found = _NUMERIC.fullmatch(text.lower())
    if not found:
        return False
    numbers = {int(found["first"]), int(found["next"])}
    return len(numbers) == 2 and max(numbers) <= 12


def is_dotted(text: str) -> bool:
    found = _NUMERIC.fullmatch(text.lower())
    return found is not None and found["gap"] == "."


def _parts(text: str, order: DateOrder) -> dict[str, str] | None:
    """Give the named parts of a date in lower case, by the first pattern that it fits."""
    found = _NUMERIC.fullmatch(text)
    if found:
        if order == "month-first":
            return found.groupdict() | {"month": found["first"], "day": found["next"]}
        return found.groupdict() | {"day": found["first"], "month": found["next"]}
    for pattern in _UNMISTAKABLE:
        found = pattern.fullmatch(text)
        if found:
            return found.groupdict()
    return None


def time(text: str, order: DateOrder) -> str | None:
    """Spell a date in ISO 8601, with the time of day and the offset where the text has them."""
    parts = _parts(text.lower(), order)
    if not parts:
        return None
    its_month = _month_in(parts)
    if not its_month:
        return None
    day = f"{its_month}-{int(parts['day']):02}"
    if parts["hour"] is None:
        return day
    hour = int(parts["hour"])
    if parts["half"]:
        if not 1 <= hour <= 12:
            return None
        hour %= 12
        if parts["half"] == "p":
            hour += 12
    offset = _OFFSETS.get(parts["offset"], parts["offset"] or "")
    minute = parts["minute"] or "00"
    second = parts["second"] or "00"
    return f"{day}T{hour:02}:{minute}:{second}{offset}"


def past_midnight(moment: str) -> str:
    """Turn 24:00, as hour-ending schedules write the end of a day, into 00:00 of the next."""
    with suppress(ValueError, OverflowError):
        if moment[11:19] == "24:00:00":
            return f"{(datetime.fromisoformat(moment[:10]) + DAY).date()}T00{moment[13:]}"
    return moment


def month_number(name: str) -> int | None:
    return _MONTHS.get(name.lower().strip(" ."))


def month_ended(day: str) -> str | None:
    """Give the month whose last day this is."""
    with suppress(ValueError, OverflowError):
        if (datetime.fromisoformat(day[:10]) + DAY).day == 1:
            return day[:7]
    return None


def date(text: str, order: DateOrder) -> str | None:
    moment = time(text, order)
    if not moment:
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
        found = pattern.fullmatch(text.lower())
        if found:
            return _month_in(found.groupdict())
    day = date(text, order)
    if not day:
        return None
    if day.endswith("-01"):
        return day[:7]
    # Excel takes a typed Jun-21 for June 21 of the current year.
    cause = "expected a month, like 2021-06; only the 1st stands for its month"
    hint = ""
    if day[5:7] == "01":
        hint = phrase("; if the day comes first, ", Give(dates="day-first"))
    raise ValueError(Message("bad_value", cause, hint))


def year(text: str) -> str | None:
    found = re.fullmatch(
        r"(?:cy ?|capability year )?(\d{4})(?:\.0+| ?[-/] ?(\d{4}|\d\d))?", text.lower(), re.ASCII
    )
    if not found:
        return None
    first, second = found.group(1, 2)
    if second and _full_year(second) != int(first) + 1:
        return None
    return first


def period(text: str) -> str | None:
    text = re.sub(r" ?capability period ?", " ", text.lower()).strip()
    found = re.fullmatch(r"(?P<season>summer|winter)[-_ ]*(?P<years>.+)", text)
    if not found:
        found = re.fullmatch(r"(?P<years>.+?)[-_ ]*(?P<season>summer|winter)", text)
    if not found:
        return None
    first = year(found["years"])
    return f"{first}-{found['season']}" if first else None


def quarter(text: str) -> str | None:
    for pattern in (r"(?P<year>\d{4})[-/ ]?q(?P<n>[1-4])", rf"(?:q|(?=.q))(?P<n>[1-4])q?[-/ ]?'?{_YEAR}"):
        found = re.fullmatch(pattern, text.lower(), re.ASCII)
        if found:
            return f"{_full_year(found['year']):04}Q{found['n']}"
    return None

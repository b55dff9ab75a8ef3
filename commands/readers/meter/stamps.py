"""A meter file's days, with the time of day where one cell holds both."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from commands.readers.values import dates
from commands.readers.values.clocks import DAY_MINUTES, HOUR, label_of, utc_offset, zone_after
from commands.readers.values.spelling import LONGEST, Style, simplified, spell
from ledger import forms
from ledger.messages import Message, Using

MINUTE = timedelta(minutes=1)
EXPECTED = "expected a date like 7/21/2026, or a time like 7/21/2026 14:00"
WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"

_UNIX_EPOCH = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
_LEAP_CAPABILITY_YEAR = 2023
_FIRST_MONTH = 5
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

_UNIX = re.compile(r"([12][0-9]{9})(?:[0-9]{3}|\.0+)?")
_DAY_NUMBER = re.compile(r"[45][0-9]{4}(?:\.[0-9]+)?")
_PACKED = re.compile(r"(20[0-9]{6})[t_]?([0-9]{2})([0-9]{2})?(?:00)?(z?)")
_SHORT_YEAR = re.compile(r"([0-9]{1,2})-([0-9]{1,2})-([0-9]{2})|([01][0-9])([0-3][0-9])([0-9]{2})")
_WEEKDAY = re.compile(rf"[(,]? ?\b({WEEKDAY})\b\.?[),]?")
# What may follow a day without changing it.
_REMARK = re.compile(r" ?(?:\*+|\(?[km]wh?\)?|\((?:dr |scr )?(?:event|test|holiday)(?: day)?\))$")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_DAY = r"[0-9]{1,2}(?:st|nd|rd|th)?"
_NO_YEAR = re.compile(rf"{_MONTH}[- ]?{_DAY}|{_DAY}[- ]?{_MONTH}|[0-9]{{1,2}}[-/][0-9]{{1,2}}")
_DAY_WITHIN = re.compile(
    r"(?<![0-9:.])(?:20[0-9]{2}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|20[0-9]{2}[01][0-9][0-3][0-9]"
    r"|[0-9]{1,2}[-/.][0-9]{1,2}[-/.](?:20)?[0-9]{2}"
    rf"|{_DAY}[- ]?{_MONTH}(?:,?[- ]?20[0-9]{{2}}|-[0-9]{{2}})?"
    rf"|\b{_MONTH}[- ]?{_DAY}(?:,? 20[0-9]{{2}})?|[0-9]{{1,2}}/[0-9]{{1,2}})(?![0-9:])"
)
_RUN_OF_DAYS = re.compile(
    rf"{_MONTH} {_DAY} ?(?:-|to|through) ?{_DAY}\b(?! ?[:ap])|\b{_DAY} ?(?:-|to) ?{_DAY} {_MONTH}|week of"
)


class Stamp(NamedTuple):
    day: int  # its ordinal
    minute: int | None = None  # None: a day alone
    offset: int | None = None  # minutes from UTC, where the text gives them
    end: int | None = None  # the minute of the day at which a range ends
    has_year: bool = True


@lru_cache(maxsize=40_000)
def stamp_of(text: str, style: Style, year: int | None = None) -> Stamp:
    """Read a day, perhaps with its time. Raises ValueError with the cause.

    A day with no year is taken to lie in the Capability Year `year`.
    """
    if len(text) > LONGEST:
        raise ValueError(EXPECTED)
    text = simplified(text).lower()
    stamp = _counted(text) or _written(text, style) or _pieced(text, style, year)
    if stamp is None:
        raise ValueError(EXPECTED)
    return stamp


@lru_cache(maxsize=40_000)
def glance(text: str) -> Stamp | None:
    """Read a day before the file's order of day and month, or its year, is known."""
    if not re.search("[0-9]", text):
        return None
    for order in ("month-first", "day-first"):
        with suppress(ValueError):
            return stamp_of.__wrapped__(text, Style("point", order, order))
    return None


def is_counted(text: str) -> bool:
    """Say whether a day is written as a bare number, which might as well be an id or a load."""
    return bool(re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", text))


def days_within(text: str) -> list[str]:
    """List the days that a title, a heading or a name mentions. A run like July 20-22 gives none."""
    text = simplified(text[: 5 * LONGEST].replace("_", " ")).lower()
    if not is_counted(text) and glance(text):
        return [text]
    if _RUN_OF_DAYS.search(text):
        return []
    return [found for found in dict.fromkeys(_DAY_WITHIN.findall(text)) if glance(found)]


def _counted(text: str) -> Stamp | None:
    """Read Unix seconds or milliseconds, or a spreadsheet's day number."""
    unix = _UNIX.fullmatch(text)
    if unix:
        days, minute = divmod((int(unix[1]) + 30) // 60, DAY_MINUTES)
        return None if _PACKED.fullmatch(text) else Stamp(_UNIX_EPOCH + days, minute, offset=0)
    if _DAY_NUMBER.fullmatch(text):
        days, minute = divmod(round(Decimal(text) * DAY_MINUTES), DAY_MINUTES)
        return Stamp(_SPREADSHEET_EPOCH + days, minute or None)
    return None


def _written(text: str, style: Style) -> Stamp | None:
    """Read a date and time in one of the spellings that every other file may use."""
    packed = _PACKED.fullmatch(text)
    if packed:
        text = f"{packed[1]} {packed[2]}:{packed[3] or '00'}{packed[4]}"
    if is_counted(text) and len(text) != len("20260721"):
        return None
    written = spell(forms.TIME, text, style) or ""
    try:
        moment = datetime.fromisoformat(written)
    except ValueError:
        return None
    if not forms.FIRST_YEAR <= moment.year <= forms.LAST_YEAR:
        return None
    if "T" not in written:
        return Stamp(moment.toordinal())
    minute = moment.hour * HOUR + moment.minute
    if moment.second >= 30:
        minute += 1
    offset = moment.utcoffset()
    if offset is None:
        return Stamp(moment.toordinal(), minute)
    return Stamp(moment.toordinal(), minute, offset // MINUTE)


def _pieced(text: str, style: Style, year: int | None) -> Stamp | None:
    """Read a day and a label that stand side by side, or a range from one moment to another."""
    weekday = _WEEKDAY.search(text)
    text = " ".join(_WEEKDAY.sub(" ", _REMARK.sub("", text)).split()).strip(", -")
    stamp = _day(text, style, year) or _range(text, style) or _day_and_label(text, style, year)
    if stamp and weekday and year and not stamp.has_year:
        day = date.fromordinal(stamp.day)
        if _WEEKDAYS[day.weekday()] != weekday[1][:3]:
            cause = f"{day} is a {day:%A}; give the days' Capability Year with "
            raise ValueError(Message("unclear_time", cause, Using(constants={"year": "YEAR"})))
    return stamp


def _range(text: str, style: Style) -> Stamp | None:
    ends = re.split(" - | to ", text)
    if len(ends) != 2:
        return None
    first, last = (_written(end, style) for end in ends)
    if not first or not last or first.minute is None or last.day - first.day not in (0, 1):
        return None
    return first._replace(end=last.minute or 0)


def _day_and_label(text: str, style: Style, year: int | None) -> Stamp | None:
    for gap in reversed(list(re.finditer(r",? (?:- |at |@ )?|(?<=[0-9]{4}):|_", text))[:4]):
        label = label_of(text[gap.end() :])
        day = _day(text[: gap.start()], style, year) if label else None
        if label and day and day.minute is None:
            offset = utc_offset(zone_after(text))
            return day._replace(minute=label.minute, end=label.end, offset=offset)
    return None


def _day(text: str, style: Style, year: int | None) -> Stamp | None:
    short = _SHORT_YEAR.fullmatch(text)
    if short:
        first, second, last = filter(None, short.groups())
        stamp = _written(f"{first}/{second}/{last}", style)
        if stamp and year and date.fromordinal(stamp.day).year not in (year, year + 1):
            raise ValueError("may begin or end with its year; expected a date like 7/21/2026")
        return stamp
    if not _NO_YEAR.fullmatch(text):
        return _written(text, style)
    year = year or _LEAP_CAPABILITY_YEAR
    if re.search("[a-z]", text):
        opening = re.sub(r"(?<=[a-z])(?=[0-9])", " ", text) + " "
    else:
        opening = text.replace("-", "/") + "/"
    # A leap year, so that every month and day exists in it.
    day = dates.time(f"{opening}2024", style.dates or "month-first")
    if day is None:
        return None
    month = int(day[5:7])
    if month < _FIRST_MONTH:
        year += 1
    stamp = _written(f"{year}{day[4:]}", style)
    return stamp._replace(has_year=False) if stamp else None

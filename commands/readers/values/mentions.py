"""Months, periods and auctions that a longer text names in passing."""

import re

from commands.readers.values import dates
from ledger.calendar import months_from, period_span, year_span

_NAME = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# A day before or after it makes a date of it, which says nothing of the month that the rows are for.
_MONTH = re.compile(
    rf"(?<![0-9][-/. ])(?<![0-9a-z])(?:(?:{_NAME})[a-z]{{0,6}}\.?,?[- /]?'?(?:20)?[0-9]{{2}}"
    r"|20[0-9]{2}[-.]?[01][0-9]|[01]?[0-9][-/.]20[0-9]{2}|[01][0-9]20[0-9]{2})(?![0-9a-z]|[-/., ]{1,2}[0-9])"
    rf"|(?<![0-9])20[0-9]{{2}}[- ](?:{_NAME})[a-z]{{0,6}}\b(?![-/., ]{{1,2}}[0-9])"
)
_DIGITS = re.compile("^([01][0-9])(20[0-9]{2})$")
_PERIOD = re.compile(
    r"\b(?:(summer|winter)[- ]?(?:capability period )?'?|([sw]))(?:20)?([0-9]{2})\b"
    r"|\b(20[0-9]{2})[- ](summer|winter)"
)
_YEARS = re.compile(r"\b(20[0-9]{2}) ?[-/\u2013] ?(?:20)?([0-9]{2})\b(?![-/][0-9])")


def _spaced(text: str) -> str:
    return " ".join(text.lower().replace("_", " ").split())


def is_month(text: str) -> bool:
    return bool(re.fullmatch("(?:19|20)[0-9]{2}-(?:0[1-9]|1[0-2])", text))


def months(text: str) -> list[str]:
    """List the dated months in a text.

    They come twice over where it has several months' names, so that May - Oct 2026 is not one month.
    """
    text = _spaced(text)
    found = []
    for match in _MONTH.finditer(text):
        if capability_years(match[0]):
            continue
        month = dates.month(_DIGITS.sub(r"\1-\2", match[0]), "month-first")
        if month and month not in found:
            found.append(month)
    if len(set(_month_names(text))) > 1:
        return found * 2
    return found


def _month_names(text: str) -> list[str]:
    return list(filter(dates.month_number, re.findall("[a-z]+", text.lower())))


def month_word(text: str) -> str:
    """Give the one month's name in a short text like `June loads`, if no figures in it may date it."""
    names = _month_names(text)
    if len(names) == 1 and not re.search("[0-9]{2}", text):
        return names[0]
    return ""


def periods(text: str) -> list[str]:
    found = []
    for season, letter, short, year, after in _PERIOD.findall(_spaced(text)):
        name = season or after or {"s": "summer", "w": "winter"}[letter]
        found.append(f"{year or '20' + short}-{name}")
    return list(dict.fromkeys(found))


def capability_years(text: str) -> list[str]:
    pairs = _YEARS.findall(_spaced(text))
    return list(dict.fromkeys(first for first, last in pairs if int(last) == (int(first) + 1) % 100))


def auctions(text: str) -> list[str]:
    """List the auctions that a text names. `Monthly` alone may only mean a figure for each month."""
    text = _spaced(text)
    named = re.findall(r"\b(?:spot|strip)\b|^monthly$|\bmonthly(?= auction)", text)
    return list(dict.fromkeys(named))


def dated(name: str, text: str, *, opens_year: bool = False) -> str | None:
    """Date a month's bare name by the period or year that `text` names.

    January to April of a plain year may belong to the Capability Year, unless they come first: `opens_year`.
    """
    number = dates.month_number(name)
    if not number:
        return None
    spans = [*map(period_span, periods(text))] or [*map(year_span, capability_years(text))]
    if len(spans) == 1:
        return next((month for month in months_from(*spans[0]) if int(month[5:]) == number), None)
    years = set(re.findall(r"(?<![0-9])20[0-9]{2}(?![0-9])", text))
    if len(years) == 1 and (number > 4 or opens_year):
        return f"{years.pop()}-{number:02}"
    return None

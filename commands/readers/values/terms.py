"""The months that a text names: a month, a first or last day, a range, a list, a quarter or a season."""

import re
from functools import lru_cache
from typing import NamedTuple

from commands.readers.values import dates
from commands.readers.values.spelling import simplified
from ledger.calendar import add_months, months_from, months_of

Term = tuple[str, ...]

_LONGEST = 200
_MOST_YEARS = 20  # of a range
# The first months of the two Capability Periods.
_MAY = 5
_NOVEMBER = 11
_NAME = (
    r"(?<![a-z])(?P<name>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])\.?"
)
_LONG_YEAR = r"(?P<year>(?:19|20)\d\d)"
_YEAR = r"(?P<year>(?:19|20)\d\d|[0-4]\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_CLOCK = r"(?:[t ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z)?)?"
_FUTURES_LETTERS = "fghjkmnquvxz"
# 2026-11-01, 11/1/26, 1-Nov-26, Nov 1, 2026 and 20261101.
_DAYS = [
    re.compile(pattern + _CLOCK)
    for pattern in (
        rf"(?<!\d){_LONG_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)(?!\d)",
        rf"(?<![\d/])(?P<month>\d\d?)(?P<gap>[-/.])(?P<day>\d\d?)(?P=gap){_YEAR}(?![\d/])",
        rf"(?<![\da-z'])(?<![a-z][- ]){_DAY}[- ]?{_NAME}[-, ]{{0,2}}{_YEAR}(?!\d)",
        rf"{_NAME} {_DAY},? {_LONG_YEAR}",
        rf"(?<![\d.]){_LONG_YEAR}(?P<month>[01]\d)(?P<day>[0-3]\d)(?![\d.])",
    )
]
_DAYS_WITH_NO_YEAR = [
    re.compile(rf"{_NAME} {_DAY}(?!\d)"),
    re.compile(r"(?<![\d./])(?P<month>\d\d?)/(?P<day>\d\d?)(?![\d/])"),
]
# 2026 Nov, Nov-26, 26-Nov, Nov, 2026-11, 11/2026, 11/26 and X26.
_MONTHS = [
    re.compile(pattern)
    for pattern in (
        rf"(?<![a-z][- ])(?<![a-z]\. )\b{_LONG_YEAR}[- /]{_NAME}",
        rf"{_NAME}[-/, ']{{0,3}}{_YEAR}(?!\d)",
        rf"(?<![\da-z])(?P<year>[1-4]\d)-{_NAME}",
        _NAME,
        rf"(?<![\d.]){_LONG_YEAR}[-/. ]?m?(?P<month>0[1-9]|1[0-2])(?![\d.])",
        rf"(?<![\d./])(?P<month>0?[1-9]|1[0-2])[-/.]{_LONG_YEAR}(?![\d/])",
        r"(?<![\d./])(?P<month>0?[1-9]|1[0-2])/(?P<year>[23]\d)(?![\d/])",
        rf"\b(?P<letter>[{_FUTURES_LETTERS}])(?P<year>[23]\d)\b",
    )
]
_SEASON = re.compile(
    r"\b(?P<season>winter|wint?|wtr|w|summer|sum|s)[- ']*(?:cap\w* period |strip |season )?"
    r"(?:20)?(?P<year>[0-4]\d)(?:(?: ?[-/] ?'?(?:20)?|)(?P<next>[0-4]\d))?\b"
)
_SEASON_WORD = re.compile(r"\b(winter|summer)\b")
_TWO_YEARS = re.compile(
    r"(?<![\d/.-])(?P<century>20)?(?P<year>[0-4]\d) ?[-/] ?(?:20)?(?P<next>[0-4]\d)(?![-/]?\d)"
)
_QUARTER = re.compile(r"\b(?:q(?P<first>[1-4])|(?P<second>[1-4])q)[- ']*(?:20)?(?P<year>[0-4]\d)\b")
_WHOLE_SEASON = re.compile(
    r"(?:(?:full|all|whole|6|six)[- ](?:months? )?)?"
    r"(?:winter|summer|season|strip)(?: (?:strip|season|auction))*"
    r"(?: \(?(?:all )?(?:6|six)[- ]mo\w*\)?)?|all(?: six| 6)?(?: months)?|(?:six|6)[- ]months?"
)
_OPEN_ENDED = re.compile(
    r"\b(?:ex|excl\w*|except|onwards?|bal|balance of|rest of (?:the )?(?:winter|summer))\b"
)
_LISTED = re.compile(r",|&|\+|\band\b|;")
_HIDDEN = "~"  # stands in place of each character that has been read
_ONE_END = re.compile(rf"(?:from|thru|through|until|to|since) {_HIDDEN}")
_FIRST_WITH_NO_YEAR = re.compile(rf"{_NAME} 0?1(?:st)?\b|\d/0?1(?![\d/])")


class NoYear(ValueError):
    """A month is named, but nothing gives its year."""


class Mention(NamedTuple):
    """One month or day in a text."""

    start: int
    end: int
    year: int | None
    month: int
    day: int | None = None


class _ParsedText(NamedTuple):
    """The months, days, season and year that one text names."""

    mentions: list[Mention]
    period: str | None
    year: int | None  # the Capability Year, where the text names one
    rest: str  # the text, with all of those hidden


def in_year(number: int, capability_year: int) -> str:
    """Place a month's number in a Capability Year, which runs from May."""
    year = capability_year if number >= _MAY else capability_year + 1
    return f"{year}-{number:02}"


def _tidy(text: str) -> str:
    return simplified(text[:_LONGEST]).lower().replace("_", " ").replace("\u2019", "'")


def _hide(text: str, found: re.Match[str]) -> str:
    return text[: found.start()] + _HIDDEN * len(found[0]) + text[found.end() :]


def _mention(found: re.Match[str]) -> Mention | None:
    """Read the month or the day that a pattern has matched, if there is such a one."""
    parts = found.groupdict()
    month: int | None
    if "letter" in parts:
        month = _FUTURES_LETTERS.index(parts["letter"]) + 1
    elif "name" in parts:
        month = dates.month_number(parts["name"])
    else:
        month = int(parts["month"])
    year = None
    if "year" in parts:
        year = int(parts["year"])
        if len(parts["year"]) != 4:
            year += 2000
    day = int(parts["day"]) if "day" in parts else None
    if month is None or not 1 <= month <= 12:
        return None
    if day is not None and not 1 <= day <= 31:
        return None
    return Mention(found.start(), found.end(), year, month, day)


def _take(text: str, patterns: list[re.Pattern[str]], mentions: list[Mention]) -> str:
    """Add to `mentions` what the patterns find, and give the text with that hidden."""
    for pattern in patterns:
        for found in pattern.finditer(text):
            mention = _mention(found)
            if mention:
                mentions.append(mention)
                text = _hide(text, found)
    return text


@lru_cache(maxsize=8192)
def _find(text: str) -> _ParsedText:
    """Find a tidy text's days, then its season or year, and then its months."""
    mentions: list[Mention] = []
    text = _take(text, _DAYS, mentions)
    period = None
    year = None
    season = _SEASON.search(text)
    years = next((pair for pair in _TWO_YEARS.finditer(text) if _are_two_years(pair)), None)
    if season and (not season["next"] or int(season["next"]) == int(season["year"]) + 1):
        year = 2000 + int(season["year"])
        name = "winter" if season["season"].startswith("w") else "summer"
        period = f"{year}-{name}"
        text = _hide(text, season)
    elif years:
        year = 2000 + int(years["year"])
        text = _hide(text, years)
        word = _SEASON_WORD.search(text)
        if word:
            period = f"{year}-{word[1]}"
            text = _hide(text, word)
    # After Dec 1, Feb 28 is a day and not a month of 2028.
    if _FIRST_WITH_NO_YEAR.search(text):
        text = _take(text, _DAYS_WITH_NO_YEAR, mentions)
    text = _take(text, _MONTHS, mentions)
    return _ParsedText(sorted(mentions), period, year, text)


def _are_two_years(found: re.Match[str]) -> bool:
    """Say whether two numbers are years in a row. 2011-12 and 11/12 are taken for months."""
    return int(found["next"]) == int(found["year"]) + 1 and int(found["next"]) > 12


def days_in(text: str) -> list[str]:
    """List the full dates in a text, in their order."""
    mentions = _find(_tidy(text)).mentions
    return [f"{each.year}-{each.month:02}-{each.day:02}" for each in mentions if each.day and each.year]


def year_in(text: str) -> int | None:
    """Find the Capability Year that a text names by a season, a pair of years, or months with their year."""
    found = _find(_tidy(text))
    if found.year:
        return found.year
    years = set()
    for each in found.mentions:
        if each.year and not each.day:
            capability_year = each.year if each.month >= _MAY else each.year - 1
            years.add(capability_year)
    return years.pop() if len(years) == 1 else None


@lru_cache(maxsize=8192)
def months_in(text: str, year: int | None = None, period: str | None = None) -> Term | None:
    """Give the months that a text names, or None. Raises NoYear.

    `year` is the Capability Year of a month that has none, and `period` is what "the strip" stands for.
    """
    text = _tidy(text)
    found = _find(text)
    if _OPEN_ENDED.search(text):
        return None
    if found.mentions:
        return _spanned(found, found.year or year)
    if found.period:
        return tuple(months_of(found.period))
    quarter = _QUARTER.search(text)
    if quarter:
        number = int(quarter["first"] or quarter["second"])
        first = f"20{quarter['year']}-{3 * number - 2:02}"
        return tuple(months_from(first, add_months(first, 2)))
    if found.year and period:
        is_year_alone = not found.rest.strip(_HIDDEN)
        if is_year_alone or re.search(r"\bstrip\b", text):
            return tuple(months_of(period)) if period.startswith(str(found.year)) else None
    if _WHOLE_SEASON.fullmatch(text):
        return _whole_season(text, year, period)
    return None


def _whole_season(text: str, year: int | None, period: str | None) -> Term:
    """Give the months of a season that is named with no year, like Winter or Strip."""
    word = _SEASON_WORD.search(text)
    if word and year:
        return tuple(months_of(f"{year}-{word[1]}"))
    if period and not word:
        return tuple(months_of(period))
    raise NoYear(text)


def _spanned(found: _ParsedText, year: int | None) -> Term | None:
    """Give the months of a list or a range, unless it is open, backward, or not of whole months."""
    mentions = found.mentions
    if len(mentions) == 1 and _ONE_END.match(found.rest):
        return None
    months = _with_years(mentions, year)
    if months != sorted(months) or not all(map(_is_edge, mentions, months)):
        return None
    if len(mentions) > 1 and _has_doubtful_ends(mentions[0], mentions[-1]):
        return None
    term = months[:1]
    for before, mention, month in zip(mentions, mentions[1:], months[1:], strict=False):
        if _LISTED.search(found.rest[before.end : mention.start]):
            term.append(month)
        elif int(month[:4]) - int(term[-1][:4]) <= _MOST_YEARS:
            term += months_from(term[-1], month)[1:]
        else:
            return None
    return tuple(dict.fromkeys(term))


def _has_doubtful_ends(first: Mention, last: Mention) -> bool:
    starts_late = first.day not in (None, 1)
    # 11/1 to 5/1 may or may not hold May.
    ends_as_a_period_begins = last.day == 1 and last.month in (_MAY, _NOVEMBER)
    return starts_late or ends_as_a_period_begins


def _is_edge(mention: Mention, month: str) -> bool:
    """Say whether a mention is of a whole month, or of its first or last day."""
    return mention.day in (None, 1) or bool(dates.month_ended(f"{month}-{mention.day:02}"))


def _with_years(mentions: list[Mention], year: int | None) -> list[str]:
    """Date each month by itself, by the next with a year, by the one before, or by the Capability Year."""
    months: list[str] = []
    for index, mention in enumerate(mentions):
        dated = next((later for later in mentions[index:] if later.year), None)
        if dated and dated.year:
            own_year = dated.year - 1 if mention.month > dated.month else dated.year
            months.append(f"{own_year}-{mention.month:02}")
        elif months:
            step = (mention.month - int(months[-1][5:])) % 12
            months.append(add_months(months[-1], step))
        elif year:
            months.append(in_year(mention.month, year))
        else:
            raise NoYear(str(mention.month))
    return months


def count_months(text: str) -> int:
    """Count the months that a text names, whatever their year."""
    return len(months_in(text, 2000, "2000-winter") or ())


def without_months(text: str, mark: str) -> str:
    """Put a mark in place of the months or the season that a text names."""
    plain = simplified(text[:_LONGEST]).replace("_", " ")
    rest = _find(_tidy(text)).rest
    if _HIDDEN not in rest or len(rest) != len(plain):
        return text
    return plain[: rest.index(_HIDDEN)] + mark + plain[rest.rindex(_HIDDEN) + 1 :]

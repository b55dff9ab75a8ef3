"""Times of day as people and spreadsheets write them."""

import re

from commands.files.values.spelling import LONGEST, simplified

DAY_MINUTES = 24 * 60
# Minutes from UTC, by the key of a time zone's name. None is New York's clock, whatever the season.
OFFSETS: dict[str, int | None] = {"edt": -4 * 60, "est": -5 * 60, "utc": 0, "gmt": 0}
OFFSETS |= dict.fromkeys(("", "et", "ept", "eastern", "americanewyork", "useastern"))

_CLOCK = re.compile(r"(\d\d?)(?:[:.h](\d\d)(?::00(?:\.0+)?)?)? ?(?:([ap])\.?m?\.?)?", re.ASCII)
_FRACTION = re.compile(r"0\.(?:\d|\d{3,}|[27]5)", re.ASCII)
_SPREADSHEET_DAY = re.compile(r"1899-12-3[01]t|1900-01-00t", re.ASCII)
_WORDS = {"noon": 12 * 60, "midnight": 0} | dict.fromkeys(("1 day, 0:00:00", "1900-01-01"), DAY_MINUTES)


def clock_minutes(text: str) -> int | None:
    """Minutes since midnight of 14:00, 2 PM, 14 or a spreadsheet's fraction of a day. 24:00 ends the day."""
    text = _SPREADSHEET_DAY.sub("", simplified(text[:LONGEST]).lower())
    if text in _WORDS:
        return _WORDS[text]
    if _FRACTION.fullmatch(text):
        return (int(text[2:].ljust(9, "0")[:9]) * DAY_MINUTES + 10**9 // 2) // 10**9
    if not (found := _CLOCK.fullmatch(text.removesuffix(".0"))):
        return None
    hour, minute, half = int(found[1]), int(found[2] or 0), found[3]
    if minute > 59 or hour > 25 or (half and not 1 <= hour <= 12):
        return None
    return (hour % 12 + 12 * (half == "p") if half else hour) * 60 + minute

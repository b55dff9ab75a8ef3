"""Times of day as people and spreadsheets write them, alone or as the labels of a day's intervals."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from commands.readers.values.spelling import LONGEST, simplified
from commands.readers.words import key

HOUR = 60
DAY_MINUTES = 24 * HOUR
# The label of the hour that comes twice, where a file marks it: beyond any day's own.
REPEATED = 26 * HOUR
# Minutes from UTC, by the key of a time zone's name. None is New York's clock, whatever the season.
OFFSETS: dict[str, int | None] = {"edt": -4 * 60, "est": -5 * 60, "utc": 0, "gmt": 0, "z": 0}
OFFSETS |= dict.fromkeys(("", "et", "ept", "eastern", "americanewyork", "useastern"))
OFFSETS |= dict.fromkeys(("local", "easterntime", "easternprevailing", "easternprevailingtime", "est5edt"))
OFFSETS |= {"easterndaylighttime": -4 * 60, "easternstandardtime": -5 * 60}

_CLOCK = re.compile(r"(\d\d?)(?:[:.h](\d\d)(?::00(?:\.0+)?)?)? ?(?:([ap])\.?m?\.?)?", re.ASCII)
_FRACTION = re.compile(r"0\.(?:\d|\d{3,}|[27]5)", re.ASCII)
_SPREADSHEET_DAY = re.compile(r"1899-12-3[01]t|1900-01-00t", re.ASCII)
_WORDS = {"noon": 12 * 60, "midnight": 0} | dict.fromkeys(("1 day, 0:00:00", "1900-01-01"), DAY_MINUTES)
_WORDS |= {"12 noon": 12 * 60, "12 midnight": 0}

_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+]?)([01]?\d)(?::?([03]0))?", re.ASCII)
_OFFSET_MINUTES = {"-240": -240, "-300": -300, "-14400": -240, "-18000": -300}
_ZONE_AFTER = re.compile(r"(?i)(?<=[0-9m]) ?\(?(e[dsp]?t|utc|gmt|z)\)?$")
_LABEL_WORDS = re.compile(
    r"^(?:[km]?wh?[ _]*)?(?:hour|hr|h[be]?|interval|int|period|[ipt])?[ _.#]*(?:beginning|ending)?[ _]*(?=\d)"
    r"|[ _]*\(?[km]wh?\)?$| ?(?:hrs|h[be])$"
)
_MARKED = re.compile(r"0?[12](?::([0-5][05]))? ?(?:\*|x|b|dst|\(2\))")
_SECONDS = re.compile(r"(?<=:\d\d):([0-5]\d)(?:\.\d+)?", re.ASCII)
_RANGE = re.compile(r"(.+?) ?(?:-|\bto\b) ?(.+)")
_NUMBER = re.compile("[0-9]{1,4}")
_DECIMAL_HOUR = re.compile(r"[0-9]{1,2}(?:\.(?:25|50?|75|00))?")
_PART_OF_AN_HOUR = re.compile(r"[1-9]0?\.(50?|75)$")
# The length of an interval, by how many of them a day may have.
_COUNTED = {30: range(46, 51), 15: range(92, 101), 10: range(138, 151), 5: range(276, 301)}


class Label(NamedTuple):
    """An interval's label, in minutes since midnight."""

    minute: int
    end: int | None = None  # of a label like 14:00-14:15


def clock_minutes(text: str) -> int | None:
    """Read 14:00, 2 PM, 14 or a spreadsheet's fraction of a day as minutes. 24:00 ends the day."""
    text = _SPREADSHEET_DAY.sub("", simplified(text[:LONGEST]).lower())
    if text in _WORDS:
        return _WORDS[text]
    if _FRACTION.fullmatch(text):
        return (int(text[2:].ljust(9, "0")[:9]) * DAY_MINUTES + 10**9 // 2) // 10**9
    found = _CLOCK.fullmatch(text.removesuffix(".0"))
    if not found:
        return None
    hour = int(found[1])
    minute = int(found[2] or 0)
    half = found[3]
    if minute > 59 or hour > 25 or (half and not 1 <= hour <= 12):
        return None
    if half:
        hour %= 12
    if half == "p":
        hour += 12
    return hour * HOUR + minute


def utc_offset(zone: str) -> int | None:
    """Read a time zone like EST or -04:00 as minutes from UTC. None is New York's clock.

    Raises ValueError for any other zone.
    """
    text = simplified(zone[:LONGEST]).lower()
    if text in _OFFSET_MINUTES:
        return _OFFSET_MINUTES[text]
    found = _OFFSET.fullmatch(text)
    if found and (found[1] or not int(found[2])):
        minutes = int(found[2]) * HOUR + int(found[3] or 0)
        return -minutes if found[1] == "-" else minutes
    if key(text) not in OFFSETS:
        raise ValueError("expected EPT, EDT, EST, UTC or an offset like -04:00")
    return OFFSETS[key(text)]


def zone_after(label: str) -> str:
    """Give the time zone with which a label like 14:00 EDT ends, if any."""
    found = _ZONE_AFTER.search(label[:LONGEST].strip())
    return found[1] if found else ""


@lru_cache(maxsize=4096)
def _bare(label: str) -> str:
    text = _ZONE_AFTER.sub("", simplified(label[:LONGEST]).lower())
    return _LABEL_WORDS.sub("", text).removesuffix(".0")


def is_numbered(labels: Sequence[str]) -> bool:
    """Say whether labels count a day's hours or intervals, and are no clock times."""
    return all(_NUMBER.fullmatch(_bare(label)) for label in labels)


@lru_cache(maxsize=4096)
def is_label(text: str) -> bool:
    """Say whether a text could label an interval, given the right labels beside it."""
    bare = _bare(text)
    if _NUMBER.fullmatch(bare):
        return int(bare) <= 2500
    return label_of(text) is not None or bool(_DECIMAL_HOUR.fullmatch(bare) and Decimal(bare) <= 24)


@lru_cache(maxsize=4096)
def label_of(text: str) -> Label | None:
    """Read one label by itself: 14, HE14, 14:15, 2 PM, 1415, 14:00-14:15, or 2* for the repeated hour."""
    bare = _bare(text)
    marked = _MARKED.fullmatch(bare)
    if marked:
        return Label(REPEATED + int(marked[1] or 0))
    minute = _minute(bare)
    return _range(bare) if minute is None else Label(minute)


def _minute(text: str) -> int | None:
    """Read a time of day to the nearest minute, with or without its colon."""
    if _NUMBER.fullmatch(text) and len(text) > 2:
        return _hhmm(int(text))
    seconds = _SECONDS.search(text)
    if text in _WORDS or not seconds:
        return clock_minutes(text)
    minute = clock_minutes(_SECONDS.sub("", text))
    if minute is not None and int(seconds[1]) >= 30:
        return minute + 1
    return minute


def _hhmm(number: int) -> int | None:
    return clock_minutes(f"{number // 100}:{number % 100:02}")


def _range(text: str) -> Label | None:
    found = _RANGE.fullmatch(text)
    if not found:
        return None
    start = _minute(found[1])
    end = _minute(found[2])
    if start is None or end is None:
        return None
    if re.search("[apn]", found[2]) and not re.search("[apn]", found[1]):
        # In 2-3 PM and 11-12 PM, only the end says which half of the day it is.
        start = (end - (end - start) % (12 * HOUR)) % DAY_MINUTES
    return Label(start, end)


@lru_cache(maxsize=1024)
def labels_of(texts: tuple[str, ...], counted_minutes: int | None = None) -> list[Label | None]:
    """Read a table's labels together, since only that tells 15 the hour from quarter hour 15 and from 0015.

    `counted_minutes` is the length of the intervals, where the labels are known to count them.
    """
    bare = [_bare(text) for text in texts]
    if texts and is_numbered(texts):
        minutes = _numbered_minutes([int(text) for text in bare], counted_minutes)
        return [None if minute is None else Label(minute) for minute in minutes]
    if all(map(_DECIMAL_HOUR.fullmatch, bare)) and any(map(_PART_OF_AN_HOUR.search, bare)):
        return [Label(int(Decimal(text) * HOUR)) for text in bare]
    if any(map(_FRACTION.fullmatch, bare)):
        return [Label(DAY_MINUTES) if text == "1" else label_of(text) for text in bare]
    return [label_of(text) for text in texts]


def _numbered_minutes(numbers: list[int], counted_minutes: int | None) -> list[int | None]:
    highest = max(numbers)
    is_hhmm = highest >= 100 and all(number % 5 in (0, 4) for number in numbers)
    if is_hhmm:
        return [_hhmm(number) for number in numbers]
    for length, counts in _COUNTED.items():
        if len(numbers) in counts and highest in (len(numbers), len(numbers) - 1):
            counted_minutes = counted_minutes or length
    if counted_minutes:
        return [number * counted_minutes for number in numbers]
    return [clock_minutes(str(number)) for number in numbers]

"""A meter file's days and times, to minutes since the period began, across the clock changes."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from commands.files.values.clocks import DAY_MINUTES, clock_minutes
from commands.files.values.spelling import LONGEST, Style, spell
from ledger import forms

HOUR = 60
MINUTE = timedelta(minutes=1)
# The label of the hour that comes twice, where a file marks it: beyond any day's own.
REPEATED = 26 * HOUR
NO_SUCH_TIME = -1

_WORDS = re.compile(r"^(?:h[be]?|hr|hour|interval|int)[ _]*(?:beginning|ending)?[ _]*|[ _]*\(?[km]wh?\)?")
_MARKED = re.compile(r"0?[12](?::([0-5][05]))? ?(?:\*|x|b|dst|\(2\))")


class Stamp(NamedTuple):
    day: int  # its ordinal
    minute: int | None  # None: a day alone
    offset: int | None  # minutes from UTC, where the text gives them


@lru_cache(maxsize=40_000)
def stamp_of(text: str, style: Style) -> Stamp:
    """Raises ValueError with the cause."""
    written = spell(forms.TIME, text, style) or ""
    ends_day = written[11:19] == "24:00:00"
    try:
        moment = datetime.fromisoformat(written.replace("T24", "T00") if ends_day else written)
    except ValueError:
        raise ValueError("expected a date like 7/21/2026, or a time like 7/21/2026 14:00") from None
    if moment.second or moment.microsecond:
        raise ValueError("expected a whole minute")
    minute = DAY_MINUTES if ends_day else moment.hour * HOUR + moment.minute
    offset = moment.utcoffset()
    return Stamp(
        moment.toordinal(), minute if "T" in written else None, None if offset is None else offset // MINUTE
    )


def _bare(label: str) -> str:
    return _WORDS.sub("", label[:LONGEST].strip().lower()).removesuffix(".0")


def is_numbered(labels: Sequence[str]) -> bool:
    """Whether the labels count the day's hours or intervals, and are no clock times."""
    return all(re.fullmatch("[0-9]{1,4}", _bare(label)) for label in labels)


def is_label(text: str) -> bool:
    return is_numbered([text]) or labels_minutes((text,)) != [None]


@lru_cache(maxsize=1024)
def labels_minutes(labels: tuple[str, ...]) -> list[int | None]:
    """Minutes since midnight of 14, HE14, 14:15, 2 PM, 1415, quarter hour 57, or 2* for the repeated hour.

    Only a file's labels together tell 15 the hour from 15 the quarter hour and from 0015.
    """
    bare = list(map(_bare, labels))
    numbers = [int(text) for text in bare if is_numbered([text])]
    if len(numbers) == len(bare) > 0:
        if sum(number >= 100 for number in numbers) > max(1, len(numbers) // 2):
            return [clock_minutes(f"{number // 100}:{number % 100:02}") for number in numbers]
        if len(numbers) >= 92 and max(numbers) <= 100:
            return [number * 15 for number in numbers]
    marks = map(_MARKED.fullmatch, bare)
    return [REPEATED + int(m[1] or 0) if m else clock_minutes(t) for t, m in zip(bare, marks, strict=True)]


@lru_cache(maxsize=256)
def on_a_long_day(starts: tuple[int, ...], length: int, ending: bool) -> list[int]:
    """Minutes since midnight of one SCR's intervals, in the file's order, on the day of 25 hours."""
    if len(starts) > 1 and sum(map(int.__gt__, starts, starts[1:])) > len(starts) // 2:
        return on_a_long_day(starts[::-1], length, ending)[::-1]
    beyond = [start for start in starts if start >= DAY_MINUTES]
    if beyond and max(beyond) < DAY_MINUTES + HOUR and starts[-1] >= DAY_MINUTES:
        return list(starts)  # numbered straight through
    # Stamps that end by the true clock show 01:00 twice, and 02:00 only in standard time.
    by_the_clock = ending and starts.count(HOUR - length) == 2 > starts.count(2 * HOUR - length)
    twice = range(HOUR - length * by_the_clock, 2 * HOUR - length * by_the_clock)
    seen, found = Counter[int](), []
    for start in starts:
        if start >= DAY_MINUTES:
            found.append(2 * HOUR + start % HOUR)
        else:
            found.append(start + HOUR * (seen[start] % 2 if start in twice else start >= twice.stop))
            seen[start] += 1
    return found


@lru_cache(maxsize=256)
def on_a_short_day(starts: tuple[int, ...], length: int, ending: bool) -> list[int]:
    """The same on the day of 23 hours, with NO_SUCH_TIME for one that the clocks skip."""
    skipped = range(2 * HOUR, 3 * HOUR)
    if skipped.start in starts and skipped.start - length in starts and max(starts) // HOUR == 22:
        return list(starts)  # numbered straight through
    # By the true clock, the last interval of standard time ends at 03:00.
    bridge = skipped.stop - length if ending and skipped.start - length not in starts else None
    return [
        NO_SUCH_TIME
        if start >= DAY_MINUTES or (start in skipped and start != bridge)
        else start - HOUR * (start >= skipped.start)
        for start in starts
    ]

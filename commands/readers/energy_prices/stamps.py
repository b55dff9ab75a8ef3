"""The time stamps of NYISO's price files: New York clock time, to seconds of elapsed time."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from functools import lru_cache

from commands.readers.options import DateOrder
from commands.readers.remarks import Unreadable, quoted
from commands.readers.values import dates
from commands.readers.values.spelling import LONGEST, simplified
from ledger.calendar import DAY, NEW_YORK, midnight
from ledger.messages import Give, Message, phrase

HOUR = 3600
_PLAIN_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")


class Stamps:
    """One file's stamps. A clock time that comes twice is told apart only by the order of the rows."""

    def __init__(self, order: DateOrder | None) -> None:
        self.order = order
        self._earlier: dict[str, int] = {}
        self._twice: set[str] = set()

    def seconds(self, texts: Sequence[str], rows: Sequence[int]) -> list[int]:
        """Give the stamps of one zone's rows as seconds since 1970."""
        for text in set(texts).difference(self._earlier):
            second = self._read(text)
            if second is None:
                raise Unreadable(self._unreadable_stamp(text), rows[texts.index(text)])
            self._earlier[text] = second
        seconds = list(map(self._earlier.__getitem__, texts))
        if self._twice:
            repeated = [index for index, text in enumerate(texts) if text in self._twice]
            self._set_clocks_back(seconds, repeated, rows)
        return seconds

    def _unreadable_stamp(self, text: str) -> Message:
        hint = ""
        if self.order is None and dates.order_shown(text[:LONGEST]) == "day-first":
            hint = phrase("; if the day comes first, ", Give(dates="day-first"))
        cause = phrase(f"Time Stamp {quoted(text)}: expected a time like 07/19/2017 14:00", hint)
        return Message("bad_value", cause)

    def _read(self, text: str) -> int | None:
        # A file has few days, and every file has the same clock times.
        day, _, clock = text.partition(" ")
        opens = _plain_day(day, self.order)
        after = _clock(clock)
        if opens is not None and after is not None:
            return opens + after
        moment = _moment(text, self.order)
        if moment is None:
            return None
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=NEW_YORK)
            if moment.replace(fold=1).timestamp() > moment.timestamp():
                self._twice.add(text)
        return int(moment.timestamp())

    @staticmethod
    def _set_clocks_back(seconds: list[int], repeated: list[int], rows: Sequence[int]) -> None:
        """Move the second of the two like hours an hour on, in place.

        Once the clock has stepped back, the rest of that hour is the second one.
        """
        if seconds and seconds[0] > seconds[-1]:
            repeated.reverse()
        last = None
        shift = 0
        for index in repeated:
            if last is None or abs(seconds[index] - last) > 2 * HOUR:
                shift = 0
            elif seconds[index] + shift <= last:
                if shift:
                    cause = "the hour that comes twice is out of order; use the file as NYISO gives it"
                    raise Unreadable(Message("bad_layout", cause), rows[index])
                shift = HOUR
            seconds[index] += shift
            last = seconds[index]


def _moment(text: str, order: DateOrder | None) -> datetime | None:
    text = simplified(text[:LONGEST])
    if not order:
        order = "day-first" if dates.is_dotted(text) else "month-first"
    written = dates.time(text, order)
    try:
        moment = datetime.fromisoformat(written or "")
    except ValueError:
        return None
    return moment if date.min.year < moment.year < date.max.year else None


@lru_cache(maxsize=64)
def _plain_day(text: str, order: DateOrder | None) -> int | None:
    """Give the second at which a day begins, if it is a day of 24 hours."""
    if ":" in text:
        return None
    moment = _moment(text, order)
    if moment is None:
        return None
    opens = midnight(moment.date())
    closes = midnight(moment.date() + DAY)
    return int(opens.timestamp()) if closes - opens == DAY else None


@lru_cache(maxsize=4096)
def _clock(text: str) -> int | None:
    """Read a plain time of day as seconds since midnight."""
    found = _PLAIN_CLOCK.fullmatch(text)
    if not found:
        return None
    hours, minutes, seconds = map(int, found.groups("0"))
    return hours * HOUR + minutes * 60 + seconds

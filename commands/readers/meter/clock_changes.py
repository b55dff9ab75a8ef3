"""A meter's intervals on the two days of the year on which New York's clocks change."""

from collections import Counter
from functools import lru_cache
from itertools import pairwise

from commands.readers.values.clocks import DAY_MINUTES, HOUR

NO_SUCH_TIME = -1


@lru_cache(maxsize=256)
def on_a_long_day(starts: tuple[int, ...], length: int, ending: bool) -> list[int]:
    """Turn starts by the clock, in the file's order, into minutes since midnight on the day of 25 hours."""
    falls = sum(earlier > later for earlier, later in pairwise(starts))
    if len(starts) > 1 and falls > len(starts) // 2:
        return on_a_long_day(starts[::-1], length, ending)[::-1]
    beyond = [start for start in starts if start >= DAY_MINUTES]
    if beyond and max(beyond) < DAY_MINUTES + HOUR and starts[-1] >= DAY_MINUTES:
        return list(starts)  # numbered straight through
    twice = range(HOUR, 2 * HOUR)
    if ending and starts.count(HOUR - length) == 2 > starts.count(2 * HOUR - length):
        # Stamps that end by the true clock show 01:00 twice, and 02:00 only in standard time.
        twice = range(HOUR - length, 2 * HOUR - length)
    seen: Counter[int] = Counter()
    found = []
    for start in starts:
        if start >= DAY_MINUTES:
            found.append(2 * HOUR + start % HOUR)
        elif start >= twice.stop or (start in twice and seen[start] % 2):
            found.append(start + HOUR)
        else:
            found.append(start)
        seen[start] += 1
    return found


@lru_cache(maxsize=256)
def on_a_short_day(starts: tuple[int, ...], length: int, ending: bool) -> list[int]:
    """Do the same on the day of 23 hours, with NO_SUCH_TIME for a start that the clocks skip."""
    skipped = range(2 * HOUR, 3 * HOUR)
    if skipped.start in starts and skipped.start - length in starts and max(starts) // HOUR == 22:
        return list(starts)  # numbered straight through
    bridge = None
    if ending and skipped.start - length not in starts:
        # By the true clock, the last interval of standard time ends at 03:00.
        bridge = skipped.stop - length
    found = []
    for start in starts:
        if start >= DAY_MINUTES or (start in skipped and start != bridge):
            found.append(NO_SUCH_TIME)
        elif start >= skipped.start:
            found.append(start - HOUR)
        else:
            found.append(start)
    return found

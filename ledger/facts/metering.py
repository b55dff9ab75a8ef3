"""The hours in which SCRs' interval data count: events, tests and the ISO's peak hours (5.12.11.1)."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from ledger import forms as f
from ledger.areas import AREA_NAMED, ZONES
from ledger.kinds import Fact, Starter, Subject, column, fact

SUBJECT = Subject("Events, tests and peak hours", place=60)

ALL = "all"
HOUR = timedelta(hours=1)
LONGEST_EVENT_HOURS = 24
_EXPECTED = "all, or zones like J, G-K or A B C"


def _zones(text: str) -> str:
    """Spell a set of zones in its one way: letters in order, with spaces between."""
    spaced = re.sub(r"\b(?:LOAD|ZONES?|AND)\b|[,;/&+]", " ", text.upper())
    hyphenated = re.sub(r"\s*(?:[-\u2013]|\bTO\b|\bTHROUGH\b)\s*", "-", spaced)
    zones: set[str] = set()
    for word in hyphenated.split():
        zones.update(_zones_in_word(word))
    if not zones:
        raise ValueError(f"expected {_EXPECTED}")
    return ALL if len(zones) == len(ZONES) else " ".join(sorted(zones))


def _zones_in_word(word: str) -> Iterable[str]:
    """Give the zones of one word: all, an area, a zone, a range like G-K, or a run like GHI."""
    if word == ALL.upper():
        return ZONES
    if word in AREA_NAMED:
        return AREA_NAMED[word].zones
    first = word[0]
    last = word[-1]
    is_range = word in (first, f"{first}-{last}")
    if is_range and first in ZONES and last in ZONES and first <= last:
        return [zone for zone in ZONES if first <= zone <= last]
    if word in "".join(ZONES):
        return list(word)
    raise ValueError(f"expected {_EXPECTED}")


_ZONES = replace(f.ID, name="zones", expected=_EXPECTED, canonical=_zones)


def covers(zones: str, zone: str) -> bool:
    return zones == ALL or zone in zones.split()


@fact(
    "scr_event",
    "5.14.2.3.4",
    span=("start",),
    published=True,
    lists_months=False,
    starter=Starter("The ISO's notices of events and tests.", rip=5),
)
class ScrEvent(Fact):
    """An event or a test that the ISO called. `meter` works out a reduction for each clock hour of it."""

    start: datetime = column(f.TIME, "2021-07-15T14:00", key=True)
    zones: str = column(_ZONES, "G-K", "The zones that were called", key=True, blank=ALL)
    end: datetime = column(f.TIME, "2021-07-15T18:00")
    type: str = column(f.choice("event", "test"), "event")

    def faults(self) -> Iterator[tuple[str, str]]:
        if not timedelta(0) < self.end - self.start <= LONGEST_EVENT_HOURS * HOUR:
            yield "end", f"expected a time after the start, and within {LONGEST_EVENT_HOURS} hours of it"

    def hours(self) -> Iterator[datetime]:
        """Give the beginning of each clock hour that the event touches."""
        hour = self.start.astimezone(UTC).replace(minute=0, second=0, microsecond=0)
        while hour < self.end:
            yield hour
            hour += HOUR


@fact(
    "scr_peak_hour",
    "5.12.11.1",
    span=("peak_hour",),
    published=True,
    lists_months=False,
    origin_after="zones",
    starter=Starter("The 40 peak hours that the ISO posts for each Capability Period.", rip=6),
)
class ScrPeakHour(Fact):
    """One of the 40 hours of a Capability Period that the ISO posts for working out ACLs."""

    peak_hour: datetime = column(f.HOUR, "2021-06-29T17:00", "The hour's beginning", key=True)
    zones: str = column(_ZONES, "J", "The zones whose peak hour it is", key=True, blank=ALL)

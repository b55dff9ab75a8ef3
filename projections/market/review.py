"""What a periodic review fixes for a Capability Year, and when its steps fall due (5.14.1.2.2, 5.11.6)."""

from collections.abc import Iterator
from datetime import date
from itertools import count
from typing import NamedTuple

from ledger.calendar import Span
from ledger.errors import SettlementError
from ledger.facts.curve_update import FIRST_REVIEW, PeakingPlant, ReviewMilestone, review_covering
from ledger.lookup import Facts
from ledger.messages import Message

HISTORY_YEARS = 3


def history(year: int) -> list[Span]:
    """The three September-to-August years that end before a year's curves are posted."""
    return [(f"{last - 1}-09", f"{last}-08") for last in range(year - HISTORY_YEARS, year)]


def peaking_plants(facts: Facts, year: int) -> dict[str, PeakingPlant]:
    """By area, from the review that covers the year."""
    if year < FIRST_REVIEW:
        raise SettlementError(
            Message(
                "bad_argument", f"annual updates begin with the review of {FIRST_REVIEW}; {year} is before it"
            )
        )
    if not (plants := facts.about(PeakingPlant, f"{year}-05")):
        raise SettlementError(
            Message(
                "missing_fact",
                f"no peaking_plant is recorded for review {review_covering(year)}, which covers {year}",
            )
        )
    return {plant.area: plant for plant in plants}


class Deadline(NamedTuple):
    due: date
    milestone: str
    year: int
    what: str
    section: str


def _deadlines(year: int) -> Iterator[Deadline]:
    """Those for one Capability Year."""
    if year != review_covering(year):
        yield Deadline(date(year - 1, 11, 30), "annual_update", year, "the updated curves", "5.14.1.2.2")
    else:
        yield Deadline(date(year - 2, 5, 30), "schedule", year, "the review's schedule", "5.14.1.2.2.4")
        yield Deadline(date(year - 1, 11, 30), "filing", year, "the review's filing", "5.14.1.2.2.4.11")
    yield Deadline(date(year, 1, 31), "exchange_factor", year, "the Locality Exchange Factors", "5.11.6")


def open_deadlines(facts: Facts, today: date) -> list[Deadline]:
    """Those missed since the earliest recorded milestone, and the next 30 May, 30 November and 31 January."""
    if not (milestones := facts.about(ReviewMilestone)):
        return []
    since, done = min(m.done for m in milestones), {(m.year, m.milestone) for m in milestones}
    missed, coming = [], dict[int, Deadline]()
    for year in count(max(FIRST_REVIEW, min(since, today).year)):
        for deadline in _deadlines(year):
            if (year, deadline.milestone) in done:
                continue
            if deadline.due >= today:
                coming.setdefault(deadline.due.month, deadline)
            elif deadline.due >= since:
                missed.append(deadline)
        if len(coming) == len(("May", "November", "January")):
            break
    return sorted([*missed, *coming.values()])

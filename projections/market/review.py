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
    """Give the three September-to-August years that end before a year's curves are posted."""
    return [(f"{last - 1}-09", f"{last}-08") for last in range(year - HISTORY_YEARS, year)]


def history_span(year: int) -> Span:
    """Give the first and last months of `history`."""
    spans = history(year)
    return spans[0][0], spans[-1][1]


def peaking_plants(facts: Facts, year: int) -> dict[str, PeakingPlant]:
    """Give each area's plant, from the review that covers the year."""
    if year < FIRST_REVIEW:
        cause = f"annual updates begin with the review of {FIRST_REVIEW}; {year} is before it"
        raise SettlementError(Message("bad_argument", cause))
    plants = facts.about(PeakingPlant, f"{year}-05")
    if not plants:
        cause = f"no peaking_plant is recorded for review {review_covering(year)}, which covers {year}"
        raise SettlementError(Message("missing_fact", cause))
    return {plant.area: plant for plant in plants}


class Deadline(NamedTuple):
    due: date
    milestone: str
    year: int
    what: str
    section: str


def _deadlines(year: int) -> Iterator[Deadline]:
    """Give the deadlines for one Capability Year."""
    if year != review_covering(year):
        yield Deadline(date(year - 1, 11, 30), "annual_update", year, "the updated curves", "5.14.1.2.2")
    else:
        yield Deadline(date(year - 2, 5, 30), "schedule", year, "the review's schedule", "5.14.1.2.2.4")
        yield Deadline(date(year - 1, 11, 30), "filing", year, "the review's filing", "5.14.1.2.2.4.11")
    yield Deadline(date(year, 1, 31), "exchange_factor", year, "the Locality Exchange Factors", "5.11.6")


def open_deadlines(facts: Facts, today: date) -> list[Deadline]:
    """List the deadlines missed since the earliest recorded milestone, and those to come.

    Those to come are the next 30 May, 30 November and 31 January.
    """
    milestones = facts.about(ReviewMilestone)
    if not milestones:
        return []
    since = min(row.done for row in milestones)
    done = {(row.year, row.milestone) for row in milestones}
    missed = []
    coming: dict[int, Deadline] = {}  # by month's number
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

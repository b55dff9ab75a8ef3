"""Months (`2021-06`), Capability Periods (`2021-summer`), Capability Years and New York time.

Months and periods are plain text, which for months sorts in order of time.
"""

from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

NEW_YORK = ZoneInfo("America/New_York")
DAY = timedelta(days=1)

# The ends of a span of months that has no start or no end.
EARLIEST = "0000-01"
LATEST = "9999-12"

Span = tuple[str, str]


def month_of(day: date) -> str:
    return f"{day.year:04}-{day.month:02}"


@cache
def add_months(month: str, count: int) -> str:
    year, index = divmod(_months_since_year_zero(month) + count, 12)
    return f"{year:04}-{index + 1:02}"


def _months_since_year_zero(month: str) -> int:
    return int(month[:4]) * 12 + int(month[5:]) - 1


def months_from(first: str, last: str) -> list[str]:
    """List the months from one to another, with both ends included."""
    count = _months_since_year_zero(last) - _months_since_year_zero(first) + 1
    return [add_months(first, step) for step in range(count)]


@cache
def first_day(month: str) -> date:
    return date(int(month[:4]), int(month[5:]), 1)


@cache
def last_day(month: str) -> date:
    return first_day(add_months(month, 1)) - DAY


def days_in(month: str) -> int:
    return last_day(month).day


def days_from(start: date | None, month: str) -> int:
    """Count the days from `start`, or the 1st if that is later, through the month's end."""
    first = first_day(month)
    return (last_day(month) - max(start or first, first)).days + 1


def year_of(month: str) -> int:
    """Give the Capability Year, named by its first May."""
    return int(add_months(month, -4)[:4])


def period_of(month: str) -> str:
    season = "summer" if "05" <= month[5:] <= "10" else "winter"
    return f"{year_of(month)}-{season}"


def is_period(text: str) -> bool:
    return text.endswith(("summer", "winter"))


def period_span(period: str) -> Span:
    month_number = "05" if period.endswith("summer") else "11"
    first = f"{period[:4]}-{month_number}"
    return first, add_months(first, 5)


def year_span(year: int | str) -> Span:
    return f"{year}-05", f"{int(year) + 1}-04"


def months_of(month_or_period: str) -> list[str]:
    if is_period(month_or_period):
        return months_from(*period_span(month_or_period))
    return [month_or_period]


def quarter_of(month: str) -> str:
    return f"{month[:4]}Q{(int(month[5:]) + 2) // 3}"


def quarter_span(quarter: str) -> Span:
    last = f"{quarter[:4]}-{int(quarter[5]) * 3:02}"
    return add_months(last, -2), last


def overlap(one: Span, other: Span) -> bool:
    return one[0] <= other[1] and other[0] <= one[1]


def midnight(day: date) -> datetime:
    """Give the day's start in New York. It is in UTC, so that differences are elapsed time."""
    return datetime.combine(day, time(), NEW_YORK).astimezone(UTC)


def day_of(moment: datetime) -> date:
    return moment.astimezone(NEW_YORK).date()


def in_new_york(moment: datetime) -> datetime:
    """Give a moment in New York time.

    A time without an offset is New York time, and must name exactly one moment there.
    """
    if moment.tzinfo is not None:
        return moment.astimezone(NEW_YORK)
    early = moment.replace(tzinfo=NEW_YORK, fold=0)
    late = moment.replace(tzinfo=NEW_YORK, fold=1)
    if early.utcoffset() == late.utcoffset():
        return early
    if early.astimezone(UTC) < late.astimezone(UTC):
        raise ValueError(
            "that time is ambiguous: it comes twice in New York; add the offset, -04:00 or -05:00"
        )
    raise ValueError("that time does not exist in New York: the clocks skip it")

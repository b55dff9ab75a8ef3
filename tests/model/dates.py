"""Months, periods and days, all kept as ISO text, which sorts in time order."""

from calendar import monthrange
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

NEW_YORK = ZoneInfo("America/New_York")


def add_months(month, count):
    year, index = divmod(int(month[:4]) * 12 + int(month[5:7]) - 1 + count, 12)
    return f"{year}-{index + 1:02}"


def add_days(day, count):
    return str(date.fromisoformat(day) + timedelta(count))


def days_in(month):
    return monthrange(int(month[:4]), int(month[5:7]))[1]


def first_day(month):
    return f"{month}-01"


def last_day(month):
    return f"{month}-{days_in(month)}"


def days_from(day, month):
    """The days from this one, or the 1st, through the month's end."""
    return sum(f"{month}-{number:02}" >= day for number in range(1, days_in(month) + 1))


def year_of(month):
    return add_months(month, -4)[:4]


def period_of(month):
    return year_of(month) + ("-summer" if "05" <= month[5:] <= "10" else "-winter")


def months_of(span):
    """Of a month or a period."""
    start = {"summer": "05", "winter": "11"}.get(span[5:])
    return [add_months(f"{span[:4]}-{start}", n) for n in range(6)] if start else [span]


def seconds(time):
    """Since the epoch, so that differences are elapsed time."""
    moment = datetime.fromisoformat(time)
    return int((moment if moment.tzinfo else moment.replace(tzinfo=NEW_YORK)).timestamp())


def month_at(time):
    return f"{datetime.fromtimestamp(seconds(time), NEW_YORK):%Y-%m}"

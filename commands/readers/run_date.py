"""The day on which a list was drawn, as its titles or its file's name give it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import PurePosixPath

from commands.readers.deal_sheets import CancelledDeal, DealSheet
from commands.readers.options import DateOrder
from commands.readers.values import dates
from ledger import forms
from ledger.calendar import month_of
from ledger.facts.customers import Customer
from ledger.sheets import Sheet

_LONGEST_TITLE = 500
_DAY = "|".join(
    (
        r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}",
        r"\d{8}",
        r"\d{1,2}(?:st|nd|rd|th)?[- ][a-z]{3,9}\.?,?[- ]\d{2,4}",
        r"[a-z]{3,9}\.? \d{1,2}(?:st|nd|rd|th)?,? \d{4}",
    )
)
# The surest first: a list may be printed long after the day that it stands for.
_LABELS = (
    r"run|rundate",
    r"as[- ]?(?:of|at)|snapshot",
    r"generated|printed|exported|extracted|downloaded|prepared|created|updated|(?:report|extract) date",
)
_AFTER_LABEL = r"(?: date| on| at|/time| time)*(?: by [^:;|\d]{1,40}?)?[ :=]+"
_LABELLED = [re.compile(rf"\b(?:{label}){_AFTER_LABEL}{dates.WEEKDAY}({_DAY})(?!\d)") for label in _LABELS]
_BETWEEN = r"run|report|list|file|export|extract|snapshot|version|date|was|(?:day|week|month|year)(?:'?s)?"
# What stands before the label of an earlier list's day, as in "Previous run" or "Last month's report as of".
_EARLIER = re.compile(rf"\b(?:previous(?:ly)?|last|prior)(?:[ -](?:{_BETWEEN}))*[ :-]+$")
_SHEET = re.compile(r"\[[^\[\]]*\]$")
_ORDERS: tuple[DateOrder, ...] = ("month-first", "day-first")
_YEAR_FIRST = re.compile(r"(?<!\d)(20\d\d)([-_. ]?)(\d\d)\2(\d\d)(?:\d{4}|\d{6})?(?!\d)")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)([-_.])(\d\d?)\2(20\d\d)(?!\d)")


def run_date(titles: Sequence[str], file_stem: str, order: DateOrder = "month-first") -> date | None:
    """Find the day on which a list was drawn. Titles outrank the file's name, and rival days give none."""
    texts = [" ".join(text[:_LONGEST_TITLE].lower().split()) for text in titles]
    for pattern in _LABELLED:
        days = {_day(written, order) for text in texts for written in _days_labelled(pattern, text)} - {None}
        if days:
            return days.pop() if len(days) == 1 else None
    days = {_day(written, order) for written in _days_in_name(file_stem)} - {None}
    return days.pop() if len(days) == 1 else None


def rival_in_name(sheet: Sheet) -> date | None:
    """Find the day in a file's name, if none that the name could mean is in the month of its run date."""
    if not sheet.run_date:
        return None
    stem = PurePosixPath(_SHEET.sub("", sheet.file)).stem
    days = [day for order in _ORDERS if (day := run_date([], stem, order))]
    if month_of(sheet.run_date) in map(month_of, days):
        return None
    return next(iter(days), None)


def with_run_date(sheets: Sequence[Sheet], day: date | None) -> list[Sheet]:
    """Put the day on the sheets of deals and customers, and leave the others as they are."""
    return [replace(sheet, run_date=day) if is_list(sheet) else sheet for sheet in sheets]


def is_list(sheet: Sheet) -> bool:
    """Tell whether a sheet is part of a list that is imported again and again."""
    return isinstance(sheet, DealSheet) or sheet.kind in (Customer.kind, CancelledDeal.kind)


def _days_labelled(pattern: re.Pattern[str], text: str) -> Iterator[str]:
    """Give the days that follow a label, but for those of an earlier list."""
    for found in pattern.finditer(text):
        is_this_lists = text[: found.end()].rpartition("last ")[2].startswith(("updated", "printed"))
        if is_this_lists or not _EARLIER.search(text[: found.start()]):
            yield found[1]


def _days_in_name(stem: str) -> Iterator[str]:
    for year, _, month, day in _YEAR_FIRST.findall(stem):
        yield f"{year}-{month}-{day}"
    for first, _, second, year in _YEAR_LAST.findall(stem):
        yield f"{first}/{second}/{year}"


def _day(written: str, order: DateOrder) -> date | None:
    try:
        text = dates.date(written, dates.order_shown(written) or order)
        return date.fromisoformat(forms.conform(forms.DATE, text or ""))
    except ValueError:
        return None

"""Months, dates and points in the log, as people type them."""

import re
from datetime import date, datetime
from decimal import Decimal

from ledger import forms
from ledger.calendar import Span, in_new_york, months_of
from ledger.errors import UsageError, message_of
from ledger.exact import Q
from ledger.forms import Form
from ledger.lookup import ALWAYS
from ledger.messages import Argument, Message

When = str | date | datetime | None
_WHOLE_SECOND = re.compile(r"(?:^|[Tt ])\d\d?:\d\d:\d\d(?!\.\d)")


def value(form: Form, text: str, name: str = "", *, label: str = "") -> str:
    """Give the stored spelling of one typed value.

    An error names the argument `name`, as Python spells it, or else has the `label`.
    """
    clean = str(text).strip()
    # Most commands take only a month, and need not load every way of spelling a value.
    is_plain_month = form in (forms.MONTH, forms.MONTHS) and re.fullmatch(form.pattern or "", clean)
    if not is_plain_month:
        from commands.readers.values.spelling import respell

        clean = respell(form, clean)
    try:
        return _conform(form, clean)
    except ValueError as error:
        subject = Argument(name) if name else label
        space = " " if subject else ""
        raise UsageError(Message("bad_argument", subject, space, f"'{text}': ", message_of(error))) from None


def _conform(form: Form, text: str) -> str:
    """Give a value's stored spelling, or raise ValueError. Only a number needs the validators loaded."""
    if form.family != "number":
        return forms.conform(form, text)
    from ledger.validation import check_values

    canonical, causes = check_values(form, [text])
    if causes:
        raise ValueError(causes[text])
    return canonical[text] or ""


def month(text: str) -> str:
    return value(forms.MONTH, text)


def year(given: int | str) -> int:
    return int(value(forms.YEAR, str(given)))


def month_or_period(text: str) -> str:
    return value(forms.MONTHS, text)


def span(text: str | None) -> Span:
    """Parse a month, a period or a range like 2026-05..2027-04; None is all time."""
    if text is None:
        return ALWAYS
    start, dots, end = str(text).partition("..")
    if not dots:
        end = start
    first = months_of(month_or_period(start))[0]
    last = months_of(month_or_period(end))[-1]
    if last < first:
        raise UsageError(Message("bad_argument", f"'{text}': the range ends before it starts"))
    return first, last


def tolerance(given: str | int | Decimal) -> Q:
    form = forms.number("dollars", "dollars, not below zero", unit="$", at_least=0)
    return number(form, given, "tolerance")


def number(form: Form, given: str | int | Decimal, name: str) -> Q:
    return Q(value(form, str(given), name))


def day(given: str | date | None, name: str) -> date | None:
    if isinstance(given, str):
        return date.fromisoformat(value(forms.DATE, given, name))
    if isinstance(given, datetime):
        return given.date()
    return given


def moment(given: When, name: str) -> date | datetime | None:
    """Parse a whole day, or a time."""
    if isinstance(given, str):
        if ":" not in given:
            return day(given, name)
        given = datetime.fromisoformat(value(forms.TIME, given, name))
    if not isinstance(given, datetime):
        return given
    try:
        return in_new_york(given)
    except ValueError as error:
        raise UsageError(Message("bad_argument", Argument(name), f" {given}: {error}")) from None


def as_of(given: When | int, name: str = "as_of") -> int | date | datetime | None:
    """Parse a point in the log: a batch number, a day or a time."""
    if isinstance(given, int):
        return given
    if isinstance(given, str) and _is_batch_number(given):
        return int(given)
    try:
        when = moment(given, name)
    except UsageError as error:
        raise UsageError(Message("bad_argument", error.message, ", or a batch number or a time")) from None
    if isinstance(given, str) and isinstance(when, datetime) and _WHOLE_SECOND.search(given):
        # As a day means its end: log prints a batch's time without the fraction of its second.
        return when.replace(microsecond=999_999)
    return when


def _is_batch_number(text: str) -> bool:
    return text.isascii() and text.strip().isdigit() and len(text) < 20

"""The forms that a column's values take: what is accepted, and the one way each value is stored."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any, Literal

from ledger import calendar
from ledger.areas import AREA_NAMED, AREAS, EXTERNAL, LOCATIONS, ZONES
from ledger.calendar import Span
from ledger.exact import Q

FIRST_YEAR = 1990
LAST_YEAR = 2100
WHOLE_DIGITS = 15
DECIMAL_DIGITS = 20
ID_LENGTH = 200
TEXT_LENGTH = 10_000
# A number above zero, with no zero to spare at either end.
_POSITIVE_AS_STORED = re.compile(
    rf"(?:[1-9][0-9]{{0,{WHOLE_DIGITS - 1}}}+|0(?=\.))(?:\.[0-9]{{1,{DECIMAL_DIGITS}}}+(?<!0))?"
)

# What a reader or writer of files must know of a form to spell its values.
Family = Literal[
    "number", "month", "months", "period", "year", "quarter", "date", "time",
    "zone", "area", "location", "auction", "yes_no", "choice", "text",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Form:
    """What a column's values look like, and how they are stored and read."""

    name: str
    family: Family
    expected: str
    load: Callable[[str], Any] = str  # from stored text to the value that projections use
    canonical: Callable[[str], str] | None = None  # raises ValueError with the cause
    span: Callable[[str], Span] | None = None
    pattern: str | None = None
    choices: tuple[str, ...] = ()
    max_length: int = ID_LENGTH
    unit: Literal["MW", "kW", "$", "$/kW-month", "percent", "ratio", ""] = ""
    at_least: int | None = None
    above: int | None = None
    below: int | None = None
    places: int | None = None

    @cached_property
    def as_stored(self) -> re.Pattern[str] | None:
        """A pattern for common texts that are sound and are stored as they stand, if there is one."""
        if self.family == "number":
            takes_any_positive = max(self.at_least or 0, self.above or 0) <= 0 and self.below is None
            return _POSITIVE_AS_STORED if takes_any_positive and self.places is None else None
        if self.canonical is _text and not self.pattern and not self.choices:
            return re.compile(f"[ -~]{{1,{self.max_length}}}")
        return None


def number(name: str, expected: str, **bounds: Any) -> Form:
    return Form(name, "number", expected, load=Q, **bounds)


def choice(*words: str, name: str = "choice", family: Family = "choice") -> Form:
    return Form(name, family, f"one of {', '.join(words)}", choices=words)


def _in_range(text: str) -> str:
    if not FIRST_YEAR <= int(text[:4]) <= LAST_YEAR:
        raise ValueError(f"expected a year from {FIRST_YEAR} to {LAST_YEAR}")
    return text


def _date(text: str) -> str:
    try:
        date.fromisoformat(text)
    except ValueError:
        raise ValueError("there is no such day") from None
    return _in_range(text)


def _time(text: str) -> str:
    _in_range(text)
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("there is no such time") from None
    return calendar.in_new_york(moment).isoformat()


def _hour(text: str) -> str:
    stored = _time(text)
    if stored[13:20] != ":00:00-":
        raise ValueError("expected the start of an hour, like 2021-07-15T14:00")
    return stored


def _text(text: str) -> str:
    if "\x00" in text:
        raise ValueError("text cannot hold a NUL character")
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def _in_capitals(text: str) -> str:
    return _text(text).upper()


def _auction(text: str) -> str:
    if "-" in text:
        _in_range(text.partition("-")[2])
    return text


def _own_month(text: str) -> Span:
    return text[:7], text[:7]


def _dated(name: str, family: Family, expected: str, pattern: str, **more: Any) -> Form:
    settings: dict[str, Any] = {"canonical": _in_range, "span": _own_month} | more
    return Form(name, family, expected, pattern=f"^(?:{pattern})$", **settings)


_MONTH = "[0-9]{4}-(?:0[1-9]|1[0-2])"
_PERIOD = "[0-9]{4}-(?:summer|winter)"
_DATE = f"{_MONTH}-[0-9]{{2}}"
_TIME = _DATE + r"(?:[T ][0-9]{2}(?::[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,9})?)?)?(?:Z|[+-][0-9:]{2,5})?)?"

MONTH = _dated("month", "month", "a month, like 2021-06", _MONTH)
MONTHS = _dated(
    "month or period", "months", "a month or a period, like 2021-06 or 2021-summer", f"{_MONTH}|{_PERIOD}"
)
PERIOD = _dated(
    "period", "period", "a Capability Period, like 2021-summer", _PERIOD, span=calendar.period_span
)
YEAR = _dated("year", "year", "a Capability Year, like 2021", "[0-9]{4}", load=int, span=calendar.year_span)
QUARTER = _dated("quarter", "quarter", "a quarter, like 2021Q3", "[0-9]{4}Q[1-4]", span=calendar.quarter_span)
DATE = _dated("date", "date", "a date, like 2021-06-16", _DATE, load=date.fromisoformat, canonical=_date)
TIME = _dated(
    "time", "time", "a time, like 2021-07-15T14:30", _TIME, load=datetime.fromisoformat, canonical=_time
)
HOUR = _dated(
    "hour", "time", "an hour, like 2021-07-15T14:00", _TIME, load=datetime.fromisoformat, canonical=_hour
)

ZONE = Form("zone", "zone", f"a zone, {ZONES[0]} to {ZONES[-1]}", choices=ZONES)
AREA = choice(*AREA_NAMED, name="area", family="area")
LOCALITY = choice(*(area.name for area in AREAS if area.inside), name="Locality", family="area")
PRICED_AREA = choice(*AREA_NAMED, *EXTERNAL, name="area or external location", family="area")
LOCATION = choice(*LOCATIONS, *EXTERNAL, name="location", family="location")
AUCTION = Form(
    "auction",
    "auction",
    "spot, strip, monthly, or an earlier Monthly Auction like monthly-2021-06",
    pattern=f"^(?:spot|strip|monthly|monthly-{_MONTH})$",
    canonical=_auction,
)
YES_NO = Form("yes or no", "yes_no", "yes or no", load="yes".__eq__, choices=("yes", "no"))

ID = Form("id", "text", f"text of at most {ID_LENGTH} characters", canonical=_text)
TEXT = Form(
    "text", "text", f"text of at most {TEXT_LENGTH:,} characters", canonical=_text, max_length=TEXT_LENGTH
)
PARTICIPANT = Form("participant", "text", "a registered participant's id", canonical=_text)
SCR = Form("SCR", "text", "an enrolled SCR's id", canonical=_text)
# In capitals, so that ConEd's loads meet CONED's forecast.
DISTRICT = Form("district", "text", "a Transmission District's name", canonical=_in_capitals)

MW = number("MW", "MW, a number not below zero", unit="MW", at_least=0)
POSITIVE_MW = number("MW above zero", "MW, a number above zero", unit="MW", above=0)
SIGNED_MW = number("signed MW", "MW, a number", unit="MW")
KW = number("kW", "kW, a number not below zero", unit="kW", at_least=0)
SIGNED_KW = number("signed kW", "kW, a number", unit="kW")
PRICE = number("price", "$/kW-month, a number not below zero", unit="$/kW-month", at_least=0)
AMOUNT = number("amount", "dollars, a number", unit="$")
CASH = number("cash", "dollars and whole cents", unit="$", places=2)
PERCENT = number("percent", "a percentage not below zero, like 80.3", unit="percent", at_least=0)
GROWTH = number("signed percent", "a percentage above -100, like 1.5", unit="percent", above=-100)
FRACTION = number("fraction", "a fraction from 0 to below 1, like 0.0877", unit="ratio", at_least=0, below=1)
FACTOR = number("factor", "a factor not below zero, like 0.92", unit="ratio", at_least=0)
POSITIVE_FACTOR = number("factor above zero", "a factor above zero, like 0.92", unit="ratio", above=0)


def conform(form: Form, text: str) -> str:
    """Give a clean text as it is stored, for a form with a pattern or choices.

    ValueError gives the cause of a fault.
    """
    if form.pattern and not re.fullmatch(form.pattern, text):
        raise ValueError(f"expected {form.expected}")
    if form.choices and text not in form.choices:
        raise ValueError(f"expected {form.expected}")
    return form.canonical(text) if form.canonical else text

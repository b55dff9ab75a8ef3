"""What pages and the API take from an address."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, TypeVar

from fastapi import Depends, Path, Query, Request

from commands.reports.common import arguments
from commands.web.refusals import Refusal
from commands.web.views.view import View
from commands.writers.report import Report, cell_text
from ledger import forms
from ledger.calendar import Span, year_span
from ledger.catalog import kind_named
from ledger.charges import CHARGES
from ledger.errors import LedgerError
from ledger.kinds import Kind
from ledger.lookup import ALWAYS

T = TypeVar("T")


def parsed(parse: Callable[[], T], status: int = 400) -> T:
    """Run a parser, and refuse the request if it fails.

    These parsers never open the ledger, so their messages are safe for anyone.
    """
    try:
        return parse()
    except LedgerError as error:
        raise Refusal(status, error.message) from None


def _view(
    request: Request,
    as_of: Annotated[
        str | None, Query(description="A batch number, a date or a time. Default: the last batch.")
    ] = None,
) -> View:
    when = parsed(lambda: arguments.as_of(as_of or None, "as_of"))
    view = View(request.app.state.report_cache, request.state.viewer, when)
    request.state.view = view
    return view


def _month(month: Annotated[str, Path(description="Like 2021-06.")]) -> str:
    return parsed(lambda: arguments.month(month))


def _months(months: Annotated[str, Path(description="A month, or a period like 2021-summer.")]) -> str:
    return parsed(lambda: arguments.month_or_period(months))


def _span(month: Annotated[str | None, Query(description="Only this month or period.")] = None) -> Span:
    return parsed(lambda: arguments.span(month or None))


def _year(year: Annotated[str | None, Query(description="Only this Capability Year.")] = None) -> Span:
    if not year:
        return ALWAYS
    return year_span(parsed(lambda: arguments.value(forms.YEAR, year, "year")))


def _through(
    through: Annotated[str | None, Query(description="Accrue interest through this day.")] = None,
) -> date | None:
    return parsed(lambda: arguments.day(through or None, "through"))


def _held(held: Annotated[str | None, Query(description="The auction's day.")] = None) -> date | None:
    return parsed(lambda: arguments.day(held or None, "held"))


def _kind(kind: Annotated[str, Path(description="A kind of fact, like load_shift.")]) -> Kind:
    return parsed(lambda: kind_named(kind), 404)


def _charge(charge: Annotated[str | None, Query(description="Only this charge.")] = None) -> str | None:
    if not charge:
        return None
    return parsed(lambda: arguments.value(forms.choice(*CHARGES), charge, "charge"))


Viewed = Annotated[View, Depends(_view)]
Month = Annotated[str, Depends(_month)]
Months = Annotated[str, Depends(_months)]
Within = Annotated[Span, Depends(_span)]
Year = Annotated[Span, Depends(_year)]
Through = Annotated[date | None, Depends(_through)]
Held = Annotated[date | None, Depends(_held)]
KindOfFact = Annotated[Kind, Depends(_kind)]
Charge = Annotated[str | None, Depends(_charge)]
Version = Annotated[
    int | None, Query(ge=1, description="An issued version. Default: computed from the facts.")
]
From = Annotated[
    str | None, Query(alias="from", description="Like v1, or a batch. Default: the last version.")
]
To = Annotated[str | None, Query(alias="to", description="Like v2, or a batch. Default: as_of.")]
Key = Annotated[list[str], Query(description="The key's values in order, or column=value. - is a blank.")]
Search = Annotated[str | None, Query(max_length=200, description="Only rows that hold all these words.")]


# Ids go in the query, never the path: one may hold a slash, or be "..".
def _participant(view: Viewed, participant: Annotated[str, Query(description="A participant's id.")]) -> str:
    return view.participant(participant)


def _line(charge: Charge, location: str | None = None, ref: str | None = None) -> list[str | None]:
    if not location:
        return [charge, None, ref]
    return [charge, parsed(lambda: arguments.value(forms.LOCATION, location, "location")), ref]


@dataclass(frozen=True)
class Filter:
    participant: str | None = None
    charge: str | None = None
    q: str | None = None

    def __call__(self, report: Report) -> Report:
        rows = report.rows
        if self.participant:
            rows = report.only([self.participant]).rows
        if self.charge:
            at = report.columns.index("charge")
            rows = [row for row in rows if row[at] == self.charge]
        # Without commas, so that an amount is found as it is shown.
        words = (self.q or "").casefold().replace(",", "").split()
        if words:
            found = []
            for row in rows:
                text = "\n".join(map(cell_text, row)).casefold().replace(",", "")
                if all(word in text for word in words):
                    found.append(row)
            rows = found
        return replace(report, rows=rows)


EVERY_ROW = Filter()


def _row_filter(
    view: Viewed,
    participant: Annotated[str | None, Query(description="Only this participant.")] = None,
    q: Search = None,
) -> Filter:
    if not participant:
        return Filter(q=q)
    return Filter(participant=view.participant(participant), q=q)


Who = Annotated[str, Depends(_participant)]
Line = Annotated[list[str | None], Depends(_line)]
RowFilter = Annotated[Filter, Depends(_row_filter)]


def _line_filter(rows: RowFilter, charge: Charge) -> Filter:
    return replace(rows, charge=charge)


LineFilter = Annotated[Filter, Depends(_line_filter)]

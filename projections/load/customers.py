"""A company's list of accounts, as the load reports and daily shifts that it stands for (5.11.1, 5.11.3)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ledger.calendar import DAY, Span, first_day, last_day, year_span
from ledger.exact import ZERO, Q, total
from ledger.facts.customers import Customer
from ledger.facts.load import OTHERS, LoadShift, LseLoad
from ledger.kinds import Fact, Source
from ledger.lookup import Facts, indexed
from projections.month import Month
from projections.trace import Figure, Step, Term, cell, rule, sum_of

TAGS = rule("5.11.1", "MW", "{tags} kW / 1,000")
_LISTED = Source(None, "the list of customers")


@dataclass(slots=True, eq=False, repr=False)
class ListedReport(LseLoad):
    """May's report, from the tags served on its first day. It is never recorded."""

    tags: Step


@dataclass(slots=True, eq=False, repr=False)
class ListedShift(LoadShift):
    """The accounts that start on one day, or that ended the day before. It is never recorded."""

    tags: Step


LoadRow = LseLoad | LoadShift
_LISTED_ROWS = (ListedReport, ListedShift)


def origin_of(row: LoadRow) -> Step | Fact:
    """Give what an explanation cites for a row: the fact itself, or the accounts that it sums."""
    if isinstance(row, _LISTED_ROWS):
        return row.tags
    return row


def mw_of(row: LoadRow) -> Term:
    """Give a row's MW, as a formula's term."""
    if isinstance(row, _LISTED_ROWS):
        return row.tags
    return cell(row, "load_mw")


def sum_of_shifts(shifts: Sequence[LoadShift]) -> Figure:
    if not shifts:
        return Figure(ZERO, (), "load_mw")
    return Figure(total(shift.load_mw for shift in shifts), list(map(origin_of, shifts)), "load_mw")


def recorded_facts(rows: Iterable[LoadRow]) -> list[Fact]:
    """Give the recorded facts that these rows are, or that they stand for."""
    facts: list[Fact] = []
    for origin in map(origin_of, rows):
        if isinstance(origin, Step):
            facts += [part for part in origin.basis if isinstance(part, Fact)]
        else:
            facts.append(origin)
    return facts


class Territory(NamedTuple):
    """An LSE's part of one district and zone."""

    lse: str
    district: str
    zone: str

    def __str__(self) -> str:
        return f"{self.lse} in {self.district} zone {self.zone}"


def territory_of(report: LseLoad) -> Territory:
    return Territory(report.lse, report.district, report.zone)


@dataclass
class Book:
    """A territory's customers in one Capability Year, with their report and their shifts.

    The shifts are in order of day. Some may lie after the year's end, where only an estimate needs them.
    """

    customers: list[Customer]
    report: ListedReport
    shifts: list[ListedShift] = field(default_factory=list)

    def shifts_in(self, months: Span) -> list[ListedShift]:
        first = first_day(months[0])
        last = last_day(months[1])
        return [shift for shift in self.shifts if first <= shift.effective <= last]

    def mw_on(self, day: date) -> Q:
        """Give the load that is served on a day."""
        mw = self.report.load_mw
        for shift in self.shifts:
            if shift.effective > day:
                break
            mw += shift.load_mw if shift.from_lse == OTHERS else -shift.load_mw
        return mw


def listed_reports(books: Mapping[Territory, Book], recorded: Sequence[LseLoad]) -> list[ListedReport]:
    """Give each book's report for May, unless one is recorded for that month and territory."""
    if not books:
        return []
    filed = {(territory_of(report), report.month) for report in recorded}
    return [book.report for territory, book in books.items() if (territory, book.report.month) not in filed]


def books_in(month: Month) -> dict[Territory, Book]:
    """Give the books of a month's Capability Year. Customers count only in one company's ledger."""
    if month.own is None:
        return {}
    return books_of_year(month.facts, month.year)


def books_of_year(facts: Facts, year: int) -> dict[Territory, Book]:
    return indexed(facts.about(Customer, year_span(year)), books_of, year)


def books_of(customers: Sequence[Customer], year: int) -> dict[Territory, Book]:
    by_territory: dict[tuple[str, str, str], list[Customer]] = defaultdict(list)
    for customer in customers:
        by_territory[customer.lse, customer.district, customer.zone].append(customer)
    books = {}
    for key in sorted(by_territory):
        territory = Territory(*key)
        books[territory] = _book(territory, by_territory[key], year)
    return books


def _book(territory: Territory, customers: list[Customer], year: int) -> Book:
    may = year_span(year)[0]
    may_first = first_day(may)
    served = []
    starting: dict[date, list[Customer]] = defaultdict(list)
    ending: dict[date, list[Customer]] = defaultdict(list)
    for customer in customers:
        if customer.end is not None:
            if customer.end < may_first:
                continue
            ending[customer.end].append(customer)
        if customer.start is not None and customer.start > may_first:
            starting[customer.start].append(customer)
        else:
            served.append(customer)
    tags = _tags(f"tags of {territory}, served on {may_first}", territory, served)
    report = ListedReport.of(_LISTED, month=may, **territory._asdict(), load_mw=tags.value, tags=tags)
    shifts = [_gain(territory, day, gained) for day, gained in starting.items()]
    shifts += [_loss(territory, day, lost) for day, lost in ending.items()]
    return Book(customers, report, sorted(shifts, key=lambda shift: (shift.effective, shift.id)))


def _gain(territory: Territory, start: date, customers: list[Customer]) -> ListedShift:
    name = f"of {territory}, first served on {start}"
    return _shift(territory, name, customers, effective=start, from_lse=OTHERS, to_lse=territory.lse)


def _loss(territory: Territory, end: date, customers: list[Customer]) -> ListedShift:
    name = f"of {territory}, last served on {end}"
    return _shift(territory, name, customers, effective=end + DAY, from_lse=territory.lse, to_lse=OTHERS)


def _shift(territory: Territory, name: str, customers: list[Customer], **columns: object) -> ListedShift:
    tags = _tags(f"tags {name}", territory, customers)
    return ListedShift.of(
        _LISTED,
        id=f"of the accounts {name}",
        district=territory.district,
        zone=territory.zone,
        load_mw=tags.value,
        tags=tags,
        **columns,
    )


def _tags(label: str, territory: Territory, customers: list[Customer]) -> Step:
    return TAGS(label, (territory.lse,), customers, tags=sum_of(customers, "tag_kw"))

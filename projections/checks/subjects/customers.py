"""A list of customers, held against the reports and shifts that are recorded beside it (5.11.1, 5.11.3)."""

from collections.abc import Iterator

from ledger.calendar import first_day, last_day, year_span
from ledger.errors import count
from ledger.exact import KW_PER_MW, total
from ledger.facts.customers import Customer
from ledger.facts.load import LoadShift
from ledger.grouping import grouped
from projections.checks.finding import Observation, check
from projections.checks.load_steps import (
    LEAST_MW,
    about_report,
    describe_report,
    name_shifts,
    reports_this_year,
)
from projections.checks.rows import zone_location
from projections.checks.stakes import in_mw, load_cost
from projections.load.customers import Territory, books_in, books_of_year, territory_of
from projections.settlement import Settlement


@check("customers_ignored", "error", "5.11.1")
def customers_in_a_whole_market(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month
    if month.own is not None:
        return
    listed = month.facts.about(Customer, month.name)
    for lse, customers in grouped(listed, lambda customer: customer.lse).items():
        mw = total(customer.tag_kw for customer in customers) / KW_PER_MW
        yield Observation(
            f"{lse} has {count(len(customers), 'customer')} of {in_mw(mw)} in Capability Year {month.year}, "
            "and in a whole market's ledger they count for nothing",
            "void them, or record the setting own if this is one company's ledger",
            facts=customers,
            participant=lse,
        )


@check("customers_gap", "warning", "5.11.1", quick=True, personal=True)
def reports_that_differ_from_the_list(settlement: Settlement) -> Iterator[Observation]:
    books = books_in(settlement.month)
    if not books:
        return
    in_force = {territory_of(report): report for report in reports_this_year(settlement.month)}
    for territory, report in in_force.items():
        if territory not in books:
            continue
        day = first_day(report.month)
        listed_mw = books[territory].mw_on(day)
        gap = report.load_mw - listed_mw
        if abs(gap) < LEAST_MW:
            continue
        what = (
            f"{describe_report(report)}, which is {in_mw(abs(gap))} {'more' if gap > 0 else 'less'} than "
            f"the {in_mw(listed_mw)} of its customers on {day}, and the report counts"
        )
        advice = "look for accounts that the list or the utility lacks, or that have other tags or days"
        yield about_report(settlement, report, what, advice, facts=[report], mw=gap)


@check("customers_lapsed", "warning", "5.11.1", personal=True)
def districts_with_no_new_tags(settlement: Settlement) -> Iterator[Observation]:
    """Find last year's accounts that are still served, in a district that has no load this year.

    Each utility sends its own tags, so one's may be lacking when the others' have begun the year.
    """
    month = settlement.month
    if month.own is None:
        return
    territories = [*books_in(month), *map(territory_of, reports_this_year(month))]
    renewed = {(territory.lse, territory.district) for territory in territories}
    begun = {lse for lse, _ in renewed}
    day = first_day(year_span(month.year)[0])
    for territory, book in books_of_year(month.facts, month.year - 1).items():
        mw = book.mw_on(day)
        if not mw or territory.lse not in begun or (territory.lse, territory.district) in renewed:
            continue
        yield Observation(
            f"by last year's list, {territory} still serves {in_mw(mw)} on {day}, but it has no customers "
            f"and no report in {territory.district} in Capability Year {month.year}, so that load drops out",
            "import that year's tags, or give the accounts that were lost their end",
            facts=[customer for customer in book.customers if (customer.end or day) >= day],
            amount=load_cost(settlement, territory.zone, mw),
            participant=territory.lse,
            location=zone_location(settlement, territory.zone),
            ref=f"{territory.district} {territory.zone}",
        )


@check("customers_and_shifts", "error", "5.11.3", personal=True)
def shifts_beside_the_list(settlement: Settlement) -> Iterator[Observation]:
    """Find the recorded shifts of a territory that has a list, which may well hold the same accounts."""
    month = settlement.month
    books = books_in(month)
    if not books:
        return
    may = year_span(month.year)[0]
    beside: dict[Territory, list[LoadShift]] = {}
    for shift in month.facts.about(LoadShift, (may, month.name)):
        if not shift.load_mw or not first_day(may) <= shift.effective <= last_day(month.name):
            continue
        for lse in filter(None, (shift.from_lse, shift.to_lse)):
            territory = Territory(lse, shift.district, shift.zone)
            if territory in books:
                beside.setdefault(territory, []).append(shift)
    for territory, shifts in beside.items():
        mw = total(shift.load_mw for shift in shifts)
        yield Observation(
            f"{territory} has a list of customers, whose starts and ends are its shifts, and "
            f"{name_shifts(shifts)}, of {in_mw(mw)}, counts too",
            "void each shift, and give its accounts their start or end in the list",
            facts=shifts,
            amount=load_cost(settlement, territory.zone, mw),
            participant=territory.lse,
            location=zone_location(settlement, territory.zone),
            ref=f"{territory.district} {territory.zone}",
        )

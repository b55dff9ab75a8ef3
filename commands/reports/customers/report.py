"""Each account's cost, for passing on, and the cost of a kW in each zone."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from commands.reports.common.finding_text import check_warnings
from commands.reports.common.ranges import in_runs
from commands.reports.customers.rows import FIELDS, AccountRows, Row, account_row, dollars_of
from commands.reports.estimates.outlook import Outlook
from commands.reports.estimates.tables import basis_of
from commands.writers.report import Field, Report, named_row
from ledger.calendar import days_in, year_of, year_span
from ledger.errors import LedgerError, some
from ledger.exact import ZERO, Q, dollars, to_decimal
from ledger.facts.customers import Customer
from ledger.messages import Argument, Message, Using, phrase
from projections.estimates.customer_costs import CustomerCosts, customer_costs
from projections.settlement import Settlement

# A table for people gives the zones in place of more accounts than this.
MOST_ON_SCREEN = 200
ZONE_FIELDS = (
    Field("month", "month"),
    Field("participant"),
    Field("zone"),
    Field("accounts", "count"),
    Field("average_kw", "number"),
    Field("spot_cost", "money", summed=True),
    Field("cost", "money", summed=True),
    Field("spot_per_kw", "price"),
    Field("cost_per_kw", "price"),
    Field("basis"),
)
_METHOD = (
    "The spot cost is what the load would cost with no deals. The cost shares the company's whole estimate, "
    "deals included, in the same proportion."
)


def customers(
    outlook: Outlook, participants: Collection[str], *, by_zone: bool, accounts: Collection[str]
) -> Report:
    """Give a row for each account and month, or for each zone. `accounts` narrows the first."""
    parts = _costs(outlook, participants)
    report = Report(
        title=outlook.title("Customers' costs"),
        fields=FIELDS,
        rows=AccountRows(parts),
        batch=outlook.snapshot.batch,
        notes=[_METHOD],
        warnings=[*outlook.warnings(participants), *_warnings(outlook, parts)],
        group="participant",
        parties=(),  # it is narrowed already, and doing so again would hold every row in memory
    )
    if by_zone:
        return _by_zone(report, outlook, parts)
    if accounts:
        return replace(report, rows=_rows_of(parts, set(accounts), outlook))
    if len(report) <= MOST_ON_SCREEN:
        return report
    note = phrase(
        f"A table shows these {len(report):,} rows by zone. A file has every row, and ",
        Using(account="NUMBER"),
        " shows one account.",
    )
    return replace(report, for_people=_by_zone(report, outlook, parts), notes=[_METHOD, note])


def _costs(outlook: Outlook, participants: Collection[str]) -> list[CustomerCosts]:
    parts = []
    for estimate in outlook.estimates.values():
        for costs in customer_costs(estimate):
            if not participants or costs.lse in participants:
                parts.append(costs)
    if not parts:
        raise LedgerError(_why_none(outlook, participants))
    return parts


def _why_none(outlook: Outlook, participants: Collection[str]) -> Message:
    months = in_runs(outlook.months)
    span = (outlook.months[0], outlook.months[-1])
    is_whole_market = all(estimate.month.own is None for estimate in outlook.estimates.values())
    if is_whole_market and outlook.snapshot.about(Customer, span):
        cause = "customers count only in one company's ledger, and this is a whole market's"
        return Message("conflicting_facts", f"{cause}: record the setting own")
    whose = f" of {some(sorted(participants))}" if participants else ""
    return Message(
        "missing_fact", f"no customer{whose} is recorded for {months}: import the list of accounts"
    )


def _rows_of(parts: Sequence[CustomerCosts], accounts: set[str], outlook: Outlook) -> list[Row]:
    rows = []
    found = set()
    for costs in parts:
        for index, customer in enumerate(costs.customers):
            if customer.account in accounts:
                rows.append(account_row(costs, costs[index]))
                found.add(customer.account)
    if found != accounts:
        cause = f"no account {some(sorted(accounts - found))} is served in {in_runs(outlook.months)}; "
        raise LedgerError(Message("not_found", cause, Argument("account"), " needs any leading zeros too"))
    return rows


@dataclass(slots=True)
class _ZoneTotal:
    kw_days: Q = ZERO
    spot_cents: int = 0
    cost_cents: int = 0


def _by_zone(report: Report, outlook: Outlook, parts: Sequence[CustomerCosts]) -> Report:
    rows: list[Row] = []
    for costs in parts:
        rows += _zone_rows(costs)
    title = outlook.title("Customers' costs by zone")
    return replace(report, title=title, fields=ZONE_FIELDS, rows=rows, implied=("accounts", "spot_cost"))


def _zone_rows(costs: CustomerCosts) -> Iterator[Row]:
    totals: dict[str, _ZoneTotal] = defaultdict(_ZoneTotal)
    accounts: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for customer, days, spot_cents, cost_cents in costs:
        summed = totals[customer.zone]
        summed.kw_days += customer.tag_kw * days
        summed.spot_cents += spot_cents
        summed.cost_cents += cost_cents
        accounts[customer.zone].add((customer.district, customer.account))
    for zone, summed in sorted(totals.items()):
        average_kw = summed.kw_days / days_in(costs.month)
        yield named_row(
            ZONE_FIELDS,
            month=costs.month,
            participant=costs.lse,
            zone=zone,
            accounts=len(accounts[zone]),
            average_kw=to_decimal(average_kw, 3),
            spot_cost=dollars_of(summed.spot_cents),
            cost=dollars_of(summed.cost_cents),
            spot_per_kw=_rate(costs.spot_per_kw.get(zone)),
            cost_per_kw=_rate(Q(summed.cost_cents, 100) / average_kw if average_kw else None),
            basis=basis_of(costs.is_estimated),
        )


def _rate(dollars_a_kw: Q | None) -> Decimal | None:
    return None if dollars_a_kw is None else to_decimal(dollars_a_kw, 6)


def _warnings(outlook: Outlook, parts: Sequence[CustomerCosts]) -> list[str]:
    """Say where the accounts bear more than their own cost, or where some cost falls on none."""
    warnings = []
    unlisted: dict[str, list[str]] = defaultdict(list)
    for costs in parts:
        if costs.unshared:
            nobody = f"{costs.lse} serves no kW, so its {dollars(costs.unshared)} falls on no account"
            warnings.append(f"{costs.month}: {nobody}")
        elif costs.unlisted:
            load = f"{costs.lse} has load but no customers in {some(costs.unlisted)}"
            unlisted[f"{load}, so the listed accounts bear its cost too"].append(costs.month)
    warnings += [f"{in_runs(months)}: {text}" for text, months in unlisted.items()]
    listed_months = {costs.month for costs in parts}
    without = [month for month in outlook.months if month not in listed_months]
    if without:
        warnings.append(f"{in_runs(without)}: no customer is recorded, so there are no rows")
    for month in sorted(listed_months):
        warnings += check_warnings(outlook.estimates[month].settlement, "customers_gap")
    for april in _ends_of_carried_years(outlook, listed_months):
        warnings += check_warnings(Settlement(outlook.snapshot, april), "customers_gap")
    return warnings


def _ends_of_carried_years(outlook: Outlook, months: Collection[str]) -> list[str]:
    """Give the last month of each year whose tags are carried on. A report that outranks them is too."""
    years = set()
    for month in months:
        for book in outlook.estimates[month].facts.loads.books(month).values():
            years.add(year_of(book.report.month))
    return [year_span(year)[1] for year in sorted(years)]

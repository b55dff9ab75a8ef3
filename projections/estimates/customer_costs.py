"""What each account costs its LSE in a month: at spot prices, and as its part of the whole estimate.

A list can have 200,000 accounts, so the figures are whole numbers, kept column by column.
"""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import lcm
from operator import attrgetter
from typing import NamedTuple

from ledger.calendar import days_in, first_day, last_day
from ledger.exact import KW_PER_MW, ZERO, Q, total
from ledger.facts.customers import Customer
from ledger.grouping import grouped
from projections.estimates.estimate import Estimate
from projections.load.customers import Book, Territory, books_in
from projections.sharing import share_cents
from projections.trading.shift_payments import LoadShifts


class AccountCost(NamedTuple):
    customer: Customer
    days: int
    spot_cents: int
    cost_cents: int


@dataclass
class CustomerCosts:
    """One LSE's month, with a row for each account that it served, in order of district, zone and account."""

    month: str
    lse: str
    amount: Q  # the LSE's whole estimate, deals included
    is_estimated: bool
    unlisted: list[str]  # the places where it has load, but no customers
    spot_per_kw: dict[str, Q] = field(default_factory=dict)  # a whole month's, by zone
    customers: list[Customer] = field(default_factory=list)
    days: Sequence[int] = ()
    spot_cents: Sequence[int] = ()
    cost_cents: Sequence[int] = ()

    def __len__(self) -> int:
        return len(self.customers)

    def __iter__(self) -> Iterator[AccountCost]:
        return map(AccountCost, self.customers, self.days, self.spot_cents, self.cost_cents)

    def __getitem__(self, index: int) -> AccountCost:
        columns = (self.customers, self.days, self.spot_cents, self.cost_cents)
        return AccountCost._make(column[index] for column in columns)

    @property
    def unshared(self) -> Q:
        """The part of the estimate that falls on no account. It is all of it, where no kW was served."""
        return self.amount - Q(sum(self.cost_cents), 100)


def customer_costs(estimate: Estimate) -> Iterator[CustomerCosts]:
    """Give the costs of each LSE that has customers in the month's Capability Year."""
    month = estimate.month
    books = {**estimate.facts.loads.books(month.name), **books_in(month)}
    for lse, territories in grouped(sorted(books), lambda territory: territory.lse).items():
        costs = _without_accounts(estimate, lse, territories)
        _add_accounts(costs, [books[territory] for territory in territories])
        _add_prices(costs, estimate)
        _add_costs(costs)
        yield costs


def _without_accounts(estimate: Estimate, lse: str, territories: list[Territory]) -> CustomerCosts:
    lines = [each for each in estimate.lines() if each.line.key.participant == lse]
    unlisted = []
    for place, loads in estimate.settlement.shares().by_place.items():
        if lse in loads and Territory(lse, *place) not in territories:
            unlisted.append(str(place))
    return CustomerCosts(
        month=estimate.month.name,
        lse=lse,
        amount=total(each.line.amount for each in lines),
        is_estimated=any(each.estimated for each in lines),
        unlisted=unlisted,
    )


def _add_accounts(costs: CustomerCosts, books: list[Book]) -> None:
    """List the accounts that are served, with their days. Two spells with one tag make one row."""
    first = first_day(costs.month)
    last = last_day(costs.month)
    served = costs.customers
    days_served = array("B")
    for book in books:
        row_before = None
        for customer in sorted(book.customers, key=attrgetter("account")):
            days = (min(customer.end or last, last) - max(customer.start or first, first)).days + 1
            if days <= 0:
                continue
            if row_before and row_before.account == customer.account and row_before.tag_kw == customer.tag_kw:
                days_served[-1] += days
                continue
            served.append(customer)
            days_served.append(days)
            row_before = customer
    costs.days = days_served


def _add_prices(costs: CustomerCosts, estimate: Estimate) -> None:
    """Price a kW in each zone, as a load shift is priced (5.11.3)."""
    settlement = estimate.settlement
    shifts = LoadShifts(settlement.loads(), settlement.shares(), settlement.auctions)
    for zone in sorted({customer.zone for customer in costs.customers if customer.tag_kw}):
        cost_of_one_mw = shifts.monthly_cost(estimate.month.areas.of_zone(zone))
        costs.spot_per_kw[zone] = cost_of_one_mw.value / KW_PER_MW
        if estimate.facts.stand_ins.is_estimated(cost_of_one_mw):
            costs.is_estimated = True


def _add_costs(costs: CustomerCosts) -> None:
    """Work out each spot cost, and share the estimate in proportion. Where spot is free, kW-days serve."""
    tags = [customer.tag_kw for customer in costs.customers]
    tag_scale = _common_denominator(tags)
    price_scale = _common_denominator(list(costs.spot_per_kw.values()))
    prices = {zone: int(price * price_scale) for zone, price in costs.spot_per_kw.items()}
    kw_days = [int(tag * tag_scale) * days for tag, days in zip(tags, costs.days, strict=True)]
    spot = []
    for customer, used in zip(costs.customers, kw_days, strict=True):
        spot.append(used and used * prices[customer.zone])
    scale = tag_scale * price_scale * days_in(costs.month)
    costs.spot_cents = _compact([_nearest_cent(each, scale) for each in spot])
    weights = spot if sum(spot) else kw_days
    if any(weights):
        costs.cost_cents = _compact(share_cents(int(costs.amount * 100), weights))
    else:
        costs.cost_cents = [0] * len(costs)


def _common_denominator(figures: list[Q]) -> int:
    return lcm(*{int(figure.denominator) for figure in figures or [ZERO]})


def _nearest_cent(dollars: int, scale: int) -> int:
    """Round dollars / scale to whole cents, with halves away from zero."""
    cents = (200 * abs(dollars) + scale) // (2 * scale)
    return cents if dollars >= 0 else -cents


def _compact(cents: list[int]) -> Sequence[int]:
    """Keep cents in a fifth of the memory, unless one is too large for that."""
    try:
        return array("q", cents)
    except OverflowError:
        return cents

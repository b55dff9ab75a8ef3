"""The rows of `customers`, made only as they are read. A year of a long list has millions."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import overload

from commands.reports.estimates.tables import basis_of
from commands.writers.report import Cell, Field, LongField
from ledger.exact import Q, plain
from ledger.forms import DECIMAL_DIGITS
from projections.estimates.customer_costs import AccountCost, CustomerCosts

FIELDS = (
    Field("month", "month"),
    Field("participant"),
    Field("account"),
    Field("district"),
    Field("zone"),
    LongField("tag_kw", "number"),
    Field("days", "count"),
    Field("spot_cost", "money", summed=True),
    Field("cost", "money", summed=True),
    Field("basis"),
)

Row = tuple[Cell, ...]


def dollars_of(cents: int) -> Decimal:
    return Decimal(f"{cents}E-2")


@lru_cache(maxsize=2**17)
def _tag(kw: Q) -> Decimal:
    return Decimal(plain(kw, DECIMAL_DIGITS))


def account_row(costs: CustomerCosts, account: AccountCost) -> Row:
    # By position, for speed.
    customer = account.customer
    return (
        costs.month,
        costs.lse,
        customer.account,
        customer.district,
        customer.zone,
        _tag(customer.tag_kw),
        account.days,
        dollars_of(account.spot_cents),
        dollars_of(account.cost_cents),
        basis_of(costs.is_estimated),
    )


class AccountRows(Sequence[Row]):
    def __init__(self, parts: Sequence[CustomerCosts]) -> None:
        self._parts = parts

    def __len__(self) -> int:
        return sum(map(len, self._parts))

    def __iter__(self) -> Iterator[Row]:
        for costs in self._parts:
            for account in costs:
                yield account_row(costs, account)

    @overload
    def __getitem__(self, index: int) -> Row: ...

    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...

    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self._row(at) for at in chosen]
        return self._row(chosen)

    def _row(self, index: int) -> Row:
        for costs in self._parts:
            if index < len(costs):
                return account_row(costs, costs[index])
            index -= len(costs)
        raise IndexError(index)

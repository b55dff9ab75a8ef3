"""What a retailer's customers cost it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal

from commands.operations.declaring import About, Access, Route, Task, operation
from commands.operations.estimates import Estimated, EstimateReports

if TYPE_CHECKING:
    from commands.writers.report import Report

By = Annotated[Literal["account", "zone"], About("A row for each account, or the cost of a kW in each zone.")]
Accounts = Annotated[Sequence[str], About("Only this account. Repeat for more.", "NUMBER")]


class CustomerReports(EstimateReports):
    @operation(
        "customers",
        Task.COMPANY,
        rank=2,
        examples=["customers 2026-12 --output costs.xlsx", "customers 2026-winter --by zone"],
        route=Route(
            "/customers/{months}", "commands.reports.customers.rows:FIELDS", Access.OWN_ROWS, narrowed=True
        ),
    )
    def customers(self, months: Estimated, *, by: By = "account", account: Accounts = ()) -> "Report":
        """Show each customer's cost, for passing on.

        It gives each account's cost at spot prices, and its share of the company's whole estimate.
        """
        from commands.reports.customers.report import customers
        from ledger.errors import UsageError
        from ledger.messages import Argument, Message, Using

        if account and by == "zone":
            cause = (Argument("account"), " and ", Using(by="zone"), " do not go together")
            raise UsageError(Message("conflicting_arguments", *cause))
        return customers(self._outlook(months), self._only, by_zone=by == "zone", accounts=account)

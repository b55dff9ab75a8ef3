"""The proof that a month adds up."""

from typing import TYPE_CHECKING

from commands.operations.base import ViewBase
from commands.operations.declaring import Route, Task, operation
from commands.operations.parameters import Months, Partial

if TYPE_CHECKING:
    from commands.writers.report import Report


class BalanceReports(ViewBase):
    @operation(
        "balance",
        Task.CLOSE,
        examples=["balance 2021-06", "balance 2021-summer --partial"],
        route=Route("/balance/{month}", "commands.reports.balance.report:FIELDS"),
    )
    def balance(self, month: Months, *, partial: Partial = False) -> "Report":
        """Prove that a whole market's month adds up.

        It takes the last version's money in less money out, and says where that lies. The rest is
        unexplained.
        """
        from commands.reports.balance.report import balance

        return self._over(month, balance, partial)

"""Why this month's bill is not last month's."""

import functools
from typing import TYPE_CHECKING, Annotated, Literal

from commands.operations.base import ViewBase
from commands.operations.declaring import About, Access, Route, Task, operation
from commands.operations.parameters import Months, Partial

if TYPE_CHECKING:
    from commands.writers.report import Report

By = Annotated[Literal["participant", "charge", "month"] | None, About("Give totals by this column.")]


class BridgeReports(ViewBase):
    # Narrowed, so that the totals and the title tell only of a token's own participants.
    @operation(
        "bridge",
        Task.MONTH,
        examples=["bridge 2021-07 --participant CITY", "bridge 2021-06..2021-10 --by month"],
        route=Route(
            "/bridge/{month}", "commands.reports.bridge.report:FIELDS", Access.OWN_ROWS, narrowed=True
        ),
    )
    def bridge(self, month: Months, *, by: By = None, partial: Partial = False) -> "Report":
        """Split the change from last month into its causes.

        Price and MW compare the two months as first issued, or an open month as it stands. Corrections are
        what later versions changed, and what a stale month has yet to bill. The rest has no MW and price.
        """
        from commands.reports.bridge.report import bridge

        return self._shared_over(month, functools.partial(bridge, by=by, participants=self._only), partial)

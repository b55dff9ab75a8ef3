"""What a supplier earns."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from commands.operations.base import ViewBase
from commands.operations.declaring import About, Access, Route, Task, operation
from commands.operations.estimates import Estimated
from commands.operations.parameters import span_of
from ledger.errors import UsageError
from ledger.messages import Argument, Message

if TYPE_CHECKING:
    from commands.writers.report import Report

_GROUPINGS = ("unit", "auction", "month")


def _parse_groupings(given: Sequence[str], name: str) -> list[str]:
    """Take the words of each text, so that unit,month names two."""
    words = " ".join(map(str, given or ())).replace(",", " ").lower().split()
    for word in words:
        if word not in _GROUPINGS:
            cause = f" '{word}': expected one of {', '.join(_GROUPINGS)}"
            raise UsageError(Message("bad_argument", Argument(name), cause))
    return words


By = Annotated[
    Sequence[str], About("Give totals by unit, auction or month; repeatable.", "WHAT", _parse_groupings)
]


class RevenueReports(ViewBase):
    @operation(
        "revenue",
        Task.COMPANY,
        examples=[
            "revenue 2026-summer",
            "revenue 2026-05..2027-04 --by unit --by month --output revenue.xlsx",
        ],
        route=Route("/revenue/{months}", "commands.reports.estimates.revenue:FIELDS", Access.OWN_ROWS),
    )
    def supplier_revenue(self, months: Estimated, *, by: By = ()) -> "Report":
        """Show what each unit earns, by auction and month.

        Positive is earned, and bilateral deals count. Unsold UCAP, charges for shortfalls and what an
        oversale puts at stake have columns of their own. A missing price is assumed as `estimate` does.
        """
        from commands.reports.estimates.outlook import months_in
        from commands.reports.estimates.revenue import revenue

        return revenue(self._snapshot, months_in(span_of(months)), by, self._only, self._presentation.width)

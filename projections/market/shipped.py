"""The shipped figures that a year's update reads, noted as they are read so that they can be recorded."""

from typing import Any, NamedTuple

from ledger.calendar import year_span
from ledger.exact import Q
from ledger.lookup import Facts
from projections.month import Month

TARIFF = "the tariff"


class Used(NamedTuple):
    value: Q
    taken_from: str


class Shipped:
    """A year's update goes by the edition of its first month."""

    def __init__(self, facts: Facts, year: int) -> None:
        self.month = Month(facts, year_span(year)[0])
        self.table: dict[str, Any] = self.month.edition.table("curve_update")
        self.used: dict[tuple[str, str], Used] = {}  # by area and figure

    def use(self, area: str, figure: str, value: str | Q, taken_from: str = TARIFF) -> Q:
        self.used[area, figure] = Used(Q(value), taken_from)
        return Q(value)

    def restatements(self) -> list[dict[str, Any]]:
        return list(self.table.get("restated_gross_cost", ()))

    def restatement(self, month: str) -> dict[str, Any] | None:
        """The gross costs that stand in for the review's own in this month, if any do."""
        return next((r for r in self.restatements() if r["months"][0] <= month <= r["months"][1]), None)

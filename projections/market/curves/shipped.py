"""The shipped figures that a year's update reads, noted as they are read so that they can be recorded."""

from typing import Any, NamedTuple

from ledger.calendar import year_span
from ledger.exact import Q
from ledger.lookup import Facts
from projections.month import Month

TARIFF = "the tariff"


class Used(NamedTuple):
    """A shipped figure that an update read, and where it comes from."""

    value: Q
    taken_from: str


class Shipped:
    """The shipped figures of a year's update, which goes by the edition of its first month."""

    def __init__(self, facts: Facts, year: int) -> None:
        self.month = Month(facts, year_span(year)[0])
        self.table: dict[str, Any] = self.month.edition.table("curve_update")
        self.used: dict[tuple[str, str], Used] = {}  # by area and figure

    def use(self, area: str, figure: str, value: str | Q, taken_from: str = TARIFF) -> Q:
        """Note that a figure is read, and give it."""
        self.used[area, figure] = Used(Q(value), taken_from)
        return Q(value)

    def restatements(self) -> list[dict[str, Any]]:
        return list(self.table.get("restated_gross_cost", ()))

    def restatement(self, month: str) -> dict[str, Any] | None:
        """Give the gross costs that stand in for the review's own in this month, if any do."""
        for restated in self.restatements():
            first, last = restated["months"]
            if first <= month <= last:
                return restated
        return None

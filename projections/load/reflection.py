"""Which month's obligations first reflect a load shift, and which load reports hold it (5.11.3)."""

from datetime import date
from typing import NamedTuple

from ledger.calendar import DAY, first_day
from ledger.facts.load import LoadShift, LseLoad
from ledger.facts.trading import MONTHLY, AuctionResult
from ledger.lookup import Facts
from projections.posted.auction_results import row_giving_day


class Cutoff(NamedTuple):
    """The last day on which a shift can be reported in time for a month."""

    first_day: date
    day: date
    basis: list[AuctionResult]

    @classmethod
    def of(cls, facts: Facts, month: str) -> "Cutoff":
        """The day of the month's Monthly Auction, else the last day before the month."""
        rows = row_giving_day(facts.about(AuctionResult, month), MONTHLY)
        return cls(first_day(month), next((r.held for r in rows if r.held), first_day(month) - DAY), rows)

    def reflects(self, shift: LoadShift) -> bool:
        return shift.effective <= self.first_day and (shift.reported is None or shift.reported <= self.day)

    def for_report(self, report: LseLoad | None) -> "Cutoff":
        """For a report of this month. The day that it was filed takes the place of the cut-off."""
        return self._replace(day=report.filed) if report and report.filed else self

    def holds(self, report: LseLoad | None, shift: LoadShift) -> bool:
        return self.for_report(report).reflects(shift)

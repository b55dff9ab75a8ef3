"""Which month's obligations first reflect a load shift, and which load reports hold it (5.11.3)."""

from datetime import date
from typing import NamedTuple

from ledger.calendar import DAY, Span, first_day, month_of, overlap, year_of, year_span
from ledger.exact import ZERO, Q, total
from ledger.facts.load import LoadShift, LseLoad
from ledger.facts.trading import MONTHLY, AuctionResult
from ledger.lookup import Facts
from projections.inputs.auction_results import row_giving_day
from projections.month import Month
from projections.once import once


class Cutoff(NamedTuple):
    """The last day on which a shift can be reported in time for a month."""

    first_day: date
    day: date
    basis: list[AuctionResult]

    @classmethod
    def of(cls, facts: Facts, month: str) -> "Cutoff":
        """Give the day of the month's Monthly Auction, else the last day before the month."""
        rows = row_giving_day(facts.about(AuctionResult, month), MONTHLY)
        first = first_day(month)
        held = rows[0].held if rows else None
        return cls(first_day=first, day=held or first - DAY, basis=rows)

    def reflects(self, shift: LoadShift) -> bool:
        """Say whether a shift took effect by the month's first day, and was reported in time."""
        if shift.effective > self.first_day:
            return False
        return shift.reported is None or shift.reported <= self.day

    def for_report(self, report: LseLoad | None) -> "Cutoff":
        """Give the cut-off for a report of this month: the day it was filed, where it has one."""
        return self._replace(day=report.filed) if report and report.filed else self

    def holds(self, report: LseLoad | None, shift: LoadShift) -> bool:
        return self.for_report(report).reflects(shift)


def months_reached(shift: LoadShift) -> Span:
    """Give the months whose reports may hold a shift. A new Capability Year's are measured afresh."""
    last_day = max(shift.effective, shift.reported or shift.effective)
    return month_of(shift.effective), year_span(year_of(month_of(last_day)))[1]


class Reflection:
    """The MW that shifts put into load reports."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts

    def mw_in(self, report: LseLoad, shift: LoadShift | None) -> Q:
        """Give the MW that a shift adds to a report, which are below zero for its loser."""
        if shift is None or (report.district, report.zone) != (shift.district, shift.zone):
            return ZERO
        if not overlap(months_reached(shift), (report.month, report.month)):
            return ZERO
        if not self._cutoff(report.month).holds(report, shift):
            return ZERO
        holder = self._month(report.month).load_holder
        sides = ((shift.from_lse, -shift.load_mw), (shift.to_lse, shift.load_mw))
        return total(mw for name, mw in sides if name and holder(name) == report.lse)

    @once
    def _cutoff(self, month: str) -> Cutoff:
        return Cutoff.of(self._facts, month)

    @once
    def _month(self, month: str) -> Month:
        return Month(self._facts, month)

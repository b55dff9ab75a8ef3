"""Rows that are dated before anything that they could belong to."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from ledger.calendar import (
    EARLIEST,
    add_months,
    first_day,
    month_of,
    period_of,
    period_span,
    year_of,
    year_span,
)
from ledger.errors import count
from ledger.exact import Q, total
from ledger.facts.load import LoadShift, LseLoad, Requirement
from ledger.facts.money import Payment, RebatePayment
from ledger.facts.scr import ScrSale
from ledger.facts.shortfalls import Shortfall
from ledger.facts.trading import SPOT, Procurement
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Found, check
from projections.checks.load_steps import reports_this_year, shifts_named
from projections.checks.rows import about_row, worth_of
from projections.checks.stakes import at_spot, if_known, of_load
from projections.once import once
from projections.settlement import Settlement
from projections.shortfalls.suppliers import multiplier

# A Capability Period's first auction is held about a month before it, and its enrollments open earlier.
MONTHS_AHEAD = 3
# A shift's two days are weeks apart. This many days apart, one of them is likely in the wrong year.
MOST_DAYS_APART = 300


class Earliest(NamedTuple):
    day: date
    event: str  # what happened on that day


@once
def _auction(s: Settlement) -> Earliest:
    month = s.month.name
    if held := s.auctions.held(SPOT):
        return Earliest(held, f"the spot auction for {month}")
    return Earliest(first_day(add_months(month, -1)), f"the earliest day for the spot auction for {month}")


@once
def _opening(s: Settlement, month: str) -> Earliest:
    period = period_of(month)
    day = first_day(add_months(period_span(period)[0], -MONTHS_AHEAD))
    return Earliest(day, f"{MONTHS_AHEAD} months ahead of {period}")


def _first_charge(s: Settlement, payment: Payment) -> Earliest:
    """Where all of a payer's charges come from findings, it cannot have paid before the first."""
    findings = s.month.facts.about(Shortfall, s.month.name)
    found = {finding.id: finding.found for finding in findings if finding.supplier == payment.participant}
    if not found or payment.date >= max(found.values()):
        return _auction(s)
    charges = [line for line in if_known(s.assessed) or () if line.key.participant == payment.participant]
    if not charges or any(line.key.ref not in found for line in charges):
        return _auction(s)
    first = min(found[line.key.ref] for line in charges)
    return max(_auction(s), Earliest(first, "the first finding that its payer is charged for"))


def _surcharge(s: Settlement, finding: Shortfall) -> Q | None:
    """Give what the finding would cost more if it was really found after the auction."""
    ucap = if_known(s.shortfalls.ucap, finding)
    return at_spot(s, finding.location, ucap.value * (multiplier(s.month) - 1)) if ucap else None


class Dated(NamedTuple):
    cls: type[Fact]
    column: str
    earliest: Callable[[Settlement, Any], Earliest]
    stake: Callable[[Settlement, Any], Q | None] = worth_of


DATED = (
    Dated(Payment, "date", _first_charge),
    Dated(RebatePayment, "paid", lambda s, _: _auction(s)),
    Dated(Procurement, "start", lambda s, _: _auction(s)),
    Dated(Shortfall, "found", lambda s, finding: _opening(s, finding.first_month), _surcharge),
    Dated(LseLoad, "filed", lambda s, report: _opening(s, report.month), lambda *_: None),
    Dated(ScrSale, "sold", lambda s, sale: _opening(s, sale.month)),
)


@check("dated_early", "warning", "", personal=True)
def rows_dated_too_early(s: Settlement) -> Iterator[Found]:
    for dated in DATED:
        for row in s.month.facts.about(dated.cls, s.month.name):
            day = getattr(row, dated.column)
            if day and day < (earliest := dated.earliest(s, row)).day:
                what = f"{row} has {dated.column} {day}, which is before {earliest.day}, {earliest.event}"
                yield about_row(s, [row], what, "check the day and its year", dated.stake(s, row))
    for shift in s.month.facts.about(LoadShift, s.month.name):
        if shift.reported and (days := abs((shift.reported - shift.effective).days)) > MOST_DAYS_APART:
            what = (
                f"{shift} is effective {shift.effective} and reported {shift.reported}, {days:,} days apart"
            )
            yield about_row(s, [shift], what, "check both days and their years", worth_of(s, shift))


@check("shift_before_loads", "warning", "5.11.3")
def shifts_before_any_load(s: Settlement) -> Iterator[Found]:
    """Such a shift is in no month that can be settled, so the month that it was meant for lacks it."""
    if not reports_this_year(s.month):
        return
    for year, shifts in grouped(_earliest_shifts(s), _year_served).items():
        if s.month.facts.about(LseLoad, year_span(year)):
            continue
        costs = [of_load(s, shift.zone, shift.load_mw) for shift in shifts]
        yield Found(
            f"no load is reported for Capability Year {year}, yet it has {count(len(shifts), 'shift')}: "
            f"{shifts_named(shifts)}",
            "correct the day effective, or void a shift that is from before the ledger's first loads",
            shifts,
            total(cost for cost in costs if cost) or None,
            ref=str(year),
        )


def _year_served(shift: LoadShift) -> int:
    """An April shift may be recorded for the sake of May's loads."""
    return year_of(add_months(month_of(shift.effective), 1))


def _earliest_shifts(s: Settlement) -> Sequence[LoadShift]:
    """Give the shifts that may be from before the first loads, without reading all of an old ledger."""
    facts = s.month.facts
    may = year_span(s.month.year)[0]
    start = may
    if any(facts.about(LseLoad, add_months(may, -back)) for back in range(1, 13)):
        # Every year with a bill has its requirements, and those are few.
        periods = [period_span(row.period)[0] for row in facts.about(Requirement)]
        start = min([add_months(may, -12), *periods])
    last = add_months(start, -2)
    return [shift for shift in facts.about(LoadShift, (EARLIEST, last)) if month_of(shift.effective) <= last]

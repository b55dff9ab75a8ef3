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
from projections.checks.finding import Observation, check
from projections.checks.load_steps import name_shifts, reports_this_year
from projections.checks.rows import about_row, row_worth
from projections.checks.stakes import if_known, load_cost, spot_value
from projections.once import once
from projections.settlement import Settlement
from projections.shortfalls.suppliers import multiplier

# A Capability Period's first auction is held about a month before it, and its enrollments open earlier.
MONTHS_AHEAD = 3
# A shift's two days are weeks apart. This many days apart, one of them is likely in the wrong year.
MOST_DAYS_APART = 300


class Earliest(NamedTuple):
    """The first day that a row could rightly have."""

    day: date
    event: str  # what happened on that day


@once
def _spot_auction(settlement: Settlement) -> Earliest:
    month = settlement.month.name
    held = settlement.auctions.held(SPOT)
    if held:
        return Earliest(held, f"the spot auction for {month}")
    day = first_day(add_months(month, -1))
    return Earliest(day, f"the earliest day for the spot auction for {month}")


@once
def _opening(settlement: Settlement, month: str) -> Earliest:
    period = period_of(month)
    day = first_day(add_months(period_span(period)[0], -MONTHS_AHEAD))
    return Earliest(day, f"{MONTHS_AHEAD} months ahead of {period}")


def _first_charge(settlement: Settlement, payment: Payment) -> Earliest:
    """Give the earliest day for a payment.

    Where all of a payer's charges come from findings, it cannot have paid before the first.
    """
    payer = payment.participant
    shortfalls = settlement.month.facts.about(Shortfall, settlement.month.name)
    days_found = {row.id: row.found for row in shortfalls if row.supplier == payer}
    if not days_found or payment.date >= max(days_found.values()):
        return _spot_auction(settlement)
    lines = if_known(settlement.assessed) or ()
    charged_for = {line.key.ref for line in lines if line.key.participant == payer}
    if not charged_for or not charged_for <= days_found.keys():
        return _spot_auction(settlement)
    day = min(days_found[ref] for ref in charged_for)
    first_finding = Earliest(day, "the first finding that its payer is charged for")
    return max(_spot_auction(settlement), first_finding)


def _surcharge(settlement: Settlement, shortfall: Shortfall) -> Q | None:
    """Give what a shortfall would cost more if it was really found after the auction."""
    ucap = if_known(settlement.shortfalls.ucap, shortfall)
    if ucap is None:
        return None
    extra_mw = ucap.value * (multiplier(settlement.month) - 1)
    return spot_value(settlement, shortfall.location, extra_mw)


class Dated(NamedTuple):
    """A column of days, its earliest day for a row, and the dollars at stake on one before it."""

    cls: type[Fact]
    column: str
    earliest: Callable[[Settlement, Any], Earliest]
    stake: Callable[[Settlement, Any], Q | None] = row_worth


DATED = (
    Dated(Payment, "date", _first_charge),
    Dated(RebatePayment, "paid", lambda settlement, _: _spot_auction(settlement)),
    Dated(Procurement, "start", lambda settlement, _: _spot_auction(settlement)),
    Dated(Shortfall, "found", lambda settlement, row: _opening(settlement, row.first_month), _surcharge),
    Dated(LseLoad, "filed", lambda settlement, row: _opening(settlement, row.month), lambda *_: None),
    Dated(ScrSale, "sold", lambda settlement, row: _opening(settlement, row.month)),
)


@check("dated_early", "warning", "", personal=True)
def rows_dated_too_early(settlement: Settlement) -> Iterator[Observation]:
    for dated in DATED:
        yield from _too_early(settlement, dated)
    yield from _shift_days_far_apart(settlement)


def _too_early(settlement: Settlement, dated: Dated) -> Iterator[Observation]:
    for row in settlement.month.facts.about(dated.cls, settlement.month.name):
        day = getattr(row, dated.column)
        if not day:
            continue
        earliest = dated.earliest(settlement, row)
        if day < earliest.day:
            what = f"{row} has {dated.column} {day}, which is before {earliest.day}, {earliest.event}"
            amount = dated.stake(settlement, row)
            yield about_row(settlement, [row], what, "check the day and its year", amount)


def _shift_days_far_apart(settlement: Settlement) -> Iterator[Observation]:
    for shift in settlement.month.facts.about(LoadShift, settlement.month.name):
        if not shift.reported:
            continue
        days = abs((shift.reported - shift.effective).days)
        if days > MOST_DAYS_APART:
            what = (
                f"{shift} is effective {shift.effective} and reported {shift.reported}, {days:,} days apart"
            )
            amount = row_worth(settlement, shift)
            yield about_row(settlement, [shift], what, "check both days and their years", amount)


@check("shift_before_loads", "warning", "5.11.3")
def shifts_before_any_load(settlement: Settlement) -> Iterator[Observation]:
    """Find shifts in a Capability Year that has no loads.

    Such a shift is in no month that can be settled, so the month that it was meant for lacks it.
    """
    if not reports_this_year(settlement.month):
        return
    for year, shifts in grouped(_earliest_shifts(settlement), _year_served).items():
        if settlement.month.facts.about(LseLoad, year_span(year)):
            continue
        costs = [load_cost(settlement, shift.zone, shift.load_mw) for shift in shifts]
        yield Observation(
            f"no load is reported for Capability Year {year}, yet it has {count(len(shifts), 'shift')}: "
            f"{name_shifts(shifts)}",
            "correct the day effective, or void a shift that is from before the ledger's first loads",
            facts=shifts,
            amount=total(filter(None, costs)) or None,
            ref=str(year),
        )


def _year_served(shift: LoadShift) -> int:
    """Give a shift's Capability Year. An April shift may be recorded for the sake of May's loads."""
    return year_of(add_months(month_of(shift.effective), 1))


def _earliest_shifts(settlement: Settlement) -> Sequence[LoadShift]:
    """Give the shifts that may be from before the first loads, without reading all of an old ledger."""
    facts = settlement.month.facts
    may = year_span(settlement.month.year)[0]
    start = may
    if any(facts.about(LseLoad, add_months(may, -back)) for back in range(1, 13)):
        # Every year with a bill has its requirements, and those are few.
        periods = [period_span(row.period)[0] for row in facts.about(Requirement)]
        start = min([add_months(may, -12), *periods])
    last = add_months(start, -2)
    shifts = facts.about(LoadShift, (EARLIEST, last))
    return [shift for shift in shifts if month_of(shift.effective) <= last]

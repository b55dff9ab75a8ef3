"""What any row has, whatever its kind: a month, a party, a location and a worth in dollars."""

from collections.abc import Callable, Sequence
from typing import Any

from ledger.calendar import days_from, days_in, first_day, last_day
from ledger.exact import Q
from ledger.facts.load import LoadShift, LseLoad
from ledger.facts.money import Adjustment, Payment, RebatePayment
from ledger.facts.scr import ScrEnrollment
from ledger.facts.trading import Award, Certification
from ledger.kinds import Fact
from projections.checks.finding import Observation
from projections.checks.stakes import if_known, load_cost, spot_value
from projections.settlement import Settlement


def rows_in(settlement: Settlement, cls: type[Fact], month: str) -> Sequence[Any]:
    """Give a month's rows. A shift belongs only to the month in which it takes effect."""
    rows: Sequence[Any] = settlement.month.facts.about(cls, month)
    if cls is not LoadShift:
        return rows
    first = first_day(month)
    last = last_day(month)
    return [shift for shift in rows if first <= shift.effective <= last]


def row_party(row: Fact) -> str:
    """Name the participant that a finding about this row is filed under, if it has one."""
    if isinstance(row, Certification):
        return row.buyer
    return getattr(row, row.kind.parties[0]) if row.kind.parties else ""


def zone_location(settlement: Settlement, zone: str) -> str:
    return settlement.month.areas.of_zone(zone).location


def row_location(settlement: Settlement, row: Any) -> str:
    if "zone" in row.kind.names:
        return zone_location(settlement, row.zone)
    return getattr(row, "location", "")


def about_row(
    settlement: Settlement, facts: Sequence[Fact], what: str, advice: str, amount: Q | None
) -> Observation:
    """Make a finding about the first of these facts."""
    row = facts[0]
    return Observation(
        what,
        advice,
        facts=facts,
        amount=amount,
        participant=row_party(row),
        location=row_location(settlement, row),
        ref=str(row),
    )


def about_scr(
    settlement: Settlement,
    enrollment: ScrEnrollment,
    what: str,
    advice: str,
    *,
    facts: Sequence[Fact],
    amount: Q | None = None,
) -> Observation:
    """Make a finding about one SCR, which is filed under its RIP."""
    return Observation(
        what,
        advice,
        facts=facts,
        amount=amount,
        participant=enrollment.rip,
        location=zone_location(settlement, enrollment.zone),
        ref=enrollment.scr,
    )


def row_worth(settlement: Settlement, row: Fact) -> Q | None:
    """Give the dollars that rest on a row in this month, where they are known."""
    if type(row) in _WORTH:
        return _WORTH[type(row)](settlement, row)
    if row.kind.billed:
        return _amount_billed(settlement, row)
    return None


def _amount_billed(settlement: Settlement, row: Any) -> Q | None:
    for line in if_known(settlement.lines) or ():
        if line.key.ref == row.id and line.key.participant == row_party(row):
            return line.amount
    return None


def _report_worth(settlement: Settlement, report: LseLoad) -> Q | None:
    return load_cost(settlement, report.zone, report.load_mw)


def _shift_worth(settlement: Settlement, shift: LoadShift) -> Q | None:
    month = settlement.month.name
    average_mw = shift.load_mw * days_from(shift.effective, month) / days_in(month)
    return load_cost(settlement, shift.zone, average_mw)


def _trade_worth(settlement: Settlement, trade: Award | Certification) -> Q | None:
    return spot_value(settlement, trade.location, trade.ucap_mw)


_WORTH: dict[type[Fact], Callable[[Settlement, Any], Q | None]] = {
    LseLoad: _report_worth,
    LoadShift: _shift_worth,
    Certification: _trade_worth,
    Award: _trade_worth,
    Payment: lambda _, payment: payment.amount,
    RebatePayment: lambda _, rebate: rebate.principal,
    Adjustment: lambda _, adjustment: adjustment.amount,
}

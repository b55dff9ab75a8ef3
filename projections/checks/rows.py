"""What any row has, whatever its kind: a month, a party, a location and a worth in dollars."""

from collections.abc import Callable, Sequence
from typing import Any

from ledger.calendar import days_from, days_in, first_day, last_day
from ledger.exact import Q
from ledger.facts.load import LoadShift, LseLoad
from ledger.facts.money import Adjustment, Payment, RebatePayment
from ledger.facts.trading import Award, Certification
from ledger.kinds import Fact
from projections.checks.finding import Found
from projections.checks.stakes import at_spot, if_known, of_load
from projections.settlement import Settlement


def rows_in(s: Settlement, cls: type[Fact], month: str) -> Sequence[Any]:
    """Give a month's rows. A shift belongs only to the month in which it takes effect."""
    rows: Sequence[Any] = s.month.facts.about(cls, month)
    if cls is not LoadShift:
        return rows
    first = first_day(month)
    last = last_day(month)
    return [shift for shift in rows if first <= shift.effective <= last]


def party_of(row: Fact) -> str:
    """Name the participant that a finding about this row is filed under, if it has one."""
    if isinstance(row, Certification):
        return row.buyer
    return getattr(row, row.kind.parties[0]) if row.kind.parties else ""


def location_of(s: Settlement, row: Any) -> str:
    if "zone" in row.kind.names:
        return s.month.areas.of_zone(row.zone).location
    return getattr(row, "location", "")


def about_row(s: Settlement, facts: Sequence[Fact], what: str, advice: str, amount: Q | None) -> Found:
    """Make a finding about the first of these facts."""
    row = facts[0]
    return Found(what, advice, facts, amount, party_of(row), location_of(s, row), str(row))


def worth_of(s: Settlement, row: Fact) -> Q | None:
    """Give the dollars that rest on a row in this month, where they can be told."""
    if worth := _WORTH.get(type(row)):
        return worth(s, row)
    return _billed(s, row) if row.kind.billed else None


def _billed(s: Settlement, row: Any) -> Q | None:
    for line in if_known(s.lines) or ():
        if line.key.ref == row.id and line.key.participant == party_of(row):
            return line.amount
    return None


def _shifted(s: Settlement, shift: LoadShift) -> Q | None:
    month = s.month.name
    return of_load(s, shift.zone, shift.load_mw * days_from(shift.effective, month) / days_in(month))


_WORTH: dict[type[Fact], Callable[[Settlement, Any], Q | None]] = {
    LseLoad: lambda s, report: of_load(s, report.zone, report.load_mw),
    LoadShift: _shifted,
    Certification: lambda s, deal: at_spot(s, deal.location, deal.ucap_mw),
    Award: lambda s, award: at_spot(s, award.location, award.ucap_mw),
    Payment: lambda _, payment: payment.amount,
    RebatePayment: lambda _, rebate: rebate.principal,
    Adjustment: lambda _, adjustment: adjustment.amount,
}

"""The winter-to-summer ratio of available capacity, adjusted for entry and exit (5.14.1.2.2.3)."""

from collections.abc import Sequence

from ledger.areas import Area
from ledger.calendar import Span, months_from, period_of
from ledger.errors import SettlementError, some
from ledger.facts.curve_update import ENTRY, RETURN, AvailableCapacity, CapacityChange
from ledger.grouping import grouped
from ledger.kinds import Fact
from ledger.lookup import Facts
from ledger.messages import Message
from projections.market.review import history, history_span
from projections.trace import PUBLIC, Step, cell, rule, sum_of

SECTION = "5.14.1.2.2.3"

_ratio = rule(SECTION, "", "{winter} / {summer}")
_average_ratio = rule(SECTION, "", "({first} + {second} + {third}) / 3")
_average_month = rule(SECTION, "MW", "{icap} / {months} months")


def winter_to_summer(facts: Facts, area: Area, year: int) -> Step:
    """Average the ratios of three September-to-August years."""
    whole = history_span(year)
    posted = {row.month: row for row in facts.about(AvailableCapacity, whole) if row.area == area.name}
    absent = [month for month in months_from(*whole) if month not in posted]
    if absent:
        cause = f"no available_capacity is recorded for {area.name} in {some(absent, 6)}"
        raise SettlementError(Message("missing_fact", cause))
    first, second, third = (_year_ratio(facts, area, span, posted) for span in history(year))
    label = f"{area.name} winter-to-summer ratio"
    return _average_ratio(label, PUBLIC, first=first, second=second, third=third)


def _year_ratio(facts: Facts, area: Area, span: Span, posted: dict[str, AvailableCapacity]) -> Step:
    changes = [change for change in facts.about(CapacityChange, span) if change.zone in area.zones]
    changes.sort(key=lambda change: (change.resource, change.month))
    histories = list(grouped(changes, lambda change: change.resource).values())
    icap = {month: _available_icap(posted[month], histories) for month in months_from(*span)}
    winter = _season_average(area, "winter", span, icap)
    summer = _season_average(area, "summer", span, icap)
    label = f"{area.name} ratio for {span[0]} to {span[1]}"
    return _ratio(label, PUBLIC, winter=winter, summer=summer)


def _season_average(area: Area, season: str, span: Span, icap: dict[str, Step]) -> Step:
    parts = [step for month, step in icap.items() if period_of(month).endswith(season)]
    label = f"{area.name} {season} ICAP, {span[0]} to {span[1]}"
    return _average_month(label, PUBLIC, parts, icap=sum_of(parts), months=len(parts))


def _available_icap(row: AvailableCapacity, histories: Sequence[Sequence[CapacityChange]]) -> Step:
    """Give a month's ICAP, adjusted for each resource's entry or exit."""
    formula = "{ucap} / (1 - {derating})"
    basis: list[Fact] = [row]
    terms = {"ucap": cell(row, "available_mw"), "derating": cell(row, "derating_factor")}
    column = "summer_mw" if period_of(row.month).endswith("summer") else "winter_mw"
    for changes in histories:
        adjustment = _adjustment(row.month, changes)
        if adjustment:
            name = f"change{len(basis)}"
            formula += f" {adjustment} {{{name}}}"
            terms[name] = cell(changes[-1], column)
            basis.append(changes[-1])
    label = f"{row.area} ICAP available in {row.month}"
    icap = rule(SECTION, "MW", formula)(label, PUBLIC, basis, **terms)
    if icap.value <= 0:
        cause = f"{row} leaves no capacity once exits are taken off: check capacity_change"
        raise SettlementError(Message("conflicting_facts", cause))
    return icap


def _adjustment(month: str, changes: Sequence[CapacityChange]) -> str | None:
    """Say, in a formula's words, whether a resource is added to a month or taken off it.

    A resource counts for all twelve months as it stands at their end, unless it came back from
    Inactive Reserves. `changes` are one resource's within those months, in order.
    """
    last = changes[-1]
    earlier = [change for change in changes if change.month <= month]
    is_in_posting = _joins(earlier[-1]) if earlier else not _joins(changes[0])
    if last.change == RETURN or is_in_posting == _joins(last):
        return None
    return "- exit" if is_in_posting else "+ entry"


def _joins(change: CapacityChange) -> bool:
    return change.change in (ENTRY, RETURN)

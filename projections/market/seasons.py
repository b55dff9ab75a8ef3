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
from projections.market.review import history
from projections.trace import PUBLIC, Step, cell, rule, sum_of

SECTION = "5.14.1.2.2.3"

_ratio = rule(SECTION, "", "{winter} / {summer}")
_average_ratio = rule(SECTION, "", "({first} + {second} + {third}) / 3")
_average_month = rule(SECTION, "MW", "{icap} / {months} months")


def winter_to_summer(facts: Facts, area: Area, year: int) -> Step:
    """The average of three September-to-August years' ratios."""
    spans = history(year)
    whole = (spans[0][0], spans[-1][1])
    posted = {row.month: row for row in facts.about(AvailableCapacity, whole) if row.area == area.name}
    if absent := [month for month in months_from(*whole) if month not in posted]:
        raise SettlementError(
            Message("missing_fact", f"no available_capacity is recorded for {area.name} in {some(absent, 6)}")
        )
    ratios = []
    for span in spans:
        changes = [change for change in facts.about(CapacityChange, span) if change.zone in area.zones]
        histories = grouped(sorted(changes, key=lambda c: (c.resource, c.month)), lambda c: c.resource)
        months = {month: _icap(posted[month], list(histories.values())) for month in months_from(*span)}
        winter, summer = (_season(area, season, span, months) for season in ("winter", "summer"))
        label = f"{area.name} ratio for {span[0]} to {span[1]}"
        ratios.append(_ratio(label, PUBLIC, winter=winter, summer=summer))
    first, second, third = ratios
    label = f"{area.name} winter-to-summer ratio"
    return _average_ratio(label, PUBLIC, first=first, second=second, third=third)


def _season(area: Area, season: str, span: Span, months: dict[str, Step]) -> Step:
    parts = [step for month, step in months.items() if period_of(month).endswith(season)]
    label = f"{area.name} {season} ICAP, {span[0]} to {span[1]}"
    return _average_month(label, PUBLIC, parts, icap=sum_of(parts), months=len(parts))


def _icap(row: AvailableCapacity, histories: Sequence[Sequence[CapacityChange]]) -> Step:
    formula, basis = "{ucap} / (1 - {derating})", list[Fact]([row])
    terms = {"ucap": cell(row, "available_mw"), "derating": cell(row, "derating_factor")}
    column = "summer_mw" if period_of(row.month).endswith("summer") else "winter_mw"
    for changes in histories:
        if how := _adjustment(row.month, changes):
            name = f"change{len(basis)}"
            formula += f" {how} {{{name}}}"
            terms[name] = cell(changes[-1], column)
            basis.append(changes[-1])
    icap = rule(SECTION, "MW", formula)(f"{row.area} ICAP available in {row.month}", PUBLIC, basis, **terms)
    if icap.value <= 0:
        raise SettlementError(
            Message(
                "conflicting_facts",
                f"{row} leaves no capacity once exits are taken off: check capacity_change",
            )
        )
    return icap


def _adjustment(month: str, changes: Sequence[CapacityChange]) -> str | None:
    """A resource counts for all twelve months as it stands at their end, unless it came back from
    Inactive Reserves. `changes` are one resource's within those months, in order."""
    last, earlier = changes[-1], [change for change in changes if change.month <= month]
    posted = _joins(earlier[-1]) if earlier else not _joins(changes[0])
    if last.change == RETURN or posted == _joins(last):
        return None
    return "- exit" if posted else "+ entry"


def _joins(change: CapacityChange) -> bool:
    return change.change in (ENTRY, RETURN)

"""The winter-to-summer ratio of available capacity, adjusted for entry and exit (5.14.1.2.2.3)."""

from collections.abc import Iterator, Sequence

from ledger.areas import Area
from ledger.calendar import Span, months_from, period_of
from ledger.errors import SettlementError, some
from ledger.exact import Q, total
from ledger.facts.curve_update import ENTRY, RETURN, AvailableCapacity, CapacityChange
from ledger.grouping import grouped
from ledger.lookup import Facts
from projections.market.review import history
from projections.trace import PUBLIC, Step

SECTION = "5.14.1.2.2.3"


def winter_to_summer(facts: Facts, area: Area, year: int) -> Step:
    """The average of three September-to-August years' ratios."""
    spans = history(year)
    whole = (spans[0][0], spans[-1][1])
    posted = {row.month: row for row in facts.about(AvailableCapacity, whole) if row.area == area.name}
    if absent := [month for month in months_from(*whole) if month not in posted]:
        raise SettlementError(f"no available_capacity is recorded for {area.name} in {some(absent, 6)}")
    ratios = []
    for span in spans:
        changes = [change for change in facts.about(CapacityChange, span) if change.zone in area.zones]
        histories = grouped(sorted(changes, key=lambda c: (c.resource, c.month)), lambda c: c.resource)
        months = {month: _icap(posted[month], list(histories.values())) for month in months_from(*span)}
        winter, summer = (_season(area, season, span, months) for season in ("winter", "summer"))
        label = f"{area.name} ratio for {span[0]} to {span[1]}"
        ratios.append(
            Step(label, winter.value / summer.value, "", PUBLIC, SECTION, "{} / {}", (winter, summer))
        )
    label, value = f"{area.name} winter-to-summer ratio", total(r.value for r in ratios) / len(ratios)
    return Step(label, value, "", PUBLIC, SECTION, "({} + {} + {}) / 3", tuple(ratios))


def _season(area: Area, season: str, span: Span, months: dict[str, Step]) -> Step:
    parts = [step for month, step in months.items() if period_of(month).endswith(season)]
    label, value = f"{area.name} {season} ICAP, {span[0]} to {span[1]}", total(p.value for p in parts)
    return Step(label, value / len(parts), "MW", PUBLIC, SECTION, "the average of these", (), parts)


def _icap(row: AvailableCapacity, histories: Sequence[Sequence[CapacityChange]]) -> Step:
    adjustments = [found for changes in histories for found in _adjustment(row.month, changes)]
    value = row.available_mw / (1 - row.derating_factor) + total(mw for mw, _ in adjustments)
    if value <= 0:
        raise SettlementError(f"{row} leaves no capacity once exits are taken off: check capacity_change")
    formula = "{} / (1 - {})" + "".join(" - exit {}" if mw < 0 else " + entry {}" for mw, _ in adjustments)
    terms = (row.available_mw, row.derating_factor, *(abs(mw) for mw, _ in adjustments))
    basis = [row, *(change for _, change in adjustments)]
    return Step(
        f"{row.area} ICAP available in {row.month}", value, "MW", PUBLIC, SECTION, formula, terms, basis
    )


def _adjustment(month: str, changes: Sequence[CapacityChange]) -> Iterator[tuple[Q, CapacityChange]]:
    """A resource counts for all twelve months as it stands at their end, unless it came back from
    Inactive Reserves. `changes` are one resource's within those months, in order."""
    last, earlier = changes[-1], [change for change in changes if change.month <= month]
    posted = _joins(earlier[-1]) if earlier else not _joins(changes[0])
    if last.change != RETURN and posted != _joins(last):
        mw = last.summer_mw if period_of(month).endswith("summer") else last.winter_mw
        yield (-mw if posted else mw), last


def _joins(change: CapacityChange) -> bool:
    return change.change in (ENTRY, RETURN)

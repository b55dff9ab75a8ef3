"""Loads, held against their Transmission Districts (5.10, 5.11.1)."""

from collections.abc import Iterator

from ledger.calendar import add_months
from ledger.exact import Q, total
from ledger.facts.load import DistrictForecast, LoadShift, LseLoad
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Found, check
from projections.checks.load_steps import reports_this_year
from projections.checks.owners import letters, zones_of
from projections.checks.stakes import (
    in_mw,
    in_percent,
    of_load,
)
from projections.settlement import Settlement
from projections.trace import facts_behind

DISTRICT_GAP = Q(2, 100)


@check("district_spelling", "warning", "5.11.1", quick=True)
def lookalike_districts(s: Settlement) -> Iterator[Found]:
    """Under two spellings, a later load report adds to the earlier one rather than replacing it."""
    named: dict[str, Fact] = {shift.district: shift for shift in s.month.facts.about(LoadShift, s.month.name)}
    named |= {report.district: report for report in reports_this_year(s.month)}
    for alike in grouped(sorted({*named, *s.requirements.forecasts()}), letters).values():
        if len(alike) > 1:
            what = f"{' and '.join(alike)} count as separate districts"
            facts = [named[name] for name in alike if name in named]
            yield Found(what, "if they are one, keep one spelling", facts, ref=letters(alike[0]))


@check("district_zone", "warning", "5.11.1")
def loads_outside_their_district(s: Settlement) -> Iterator[Found]:
    standing = {(r.lse, r.district, r.zone): r for r in reports_this_year(s.month)}
    rows: list[LseLoad | LoadShift] = [*standing.values(), *s.month.facts.about(LoadShift, s.month.name)]
    for (district, zone), found in grouped(rows, lambda row: (row.district, row.zone)).items():
        zones, found = zones_of(district), [row for row in found if row.load_mw]
        if zones and found and zone not in zones:
            mw = total(r.load_mw for r in found if isinstance(r, LseLoad)) or total(r.load_mw for r in found)
            here, *there = (of_load(s, name, mw) for name in (zone, *zones))
            lses = {row.lse if isinstance(row, LseLoad) else row.from_lse for row in found}
            yield Found(
                f"{district} has {in_mw(mw)} in zone {zone}, but serves only {', '.join(zones)}",
                "check the zone and the district",
                found,
                None if here is None else max(abs(here - (cost or here)) for cost in there),
                min(lses) if len(lses) == 1 else "",
                s.month.areas.of_zone(zone).location,
                f"{district} {zone}",
            )


@check("district_total", "warning", "5.11.1")
def districts_off_their_totals(s: Settlement) -> Iterator[Found]:
    if s.month.own is not None:
        return
    loads, forecasts = s.loads(), s.requirements.forecasts()
    places = grouped(loads.by_place, lambda place: place.district)
    for district, first in loads.first_reports().items():
        forecast = forecasts.get(district)
        due = forecast.value if forecast else total(report.load_mw for report in first)
        in_zone = {p.zone: total(load.value for load in loads.by_place[p].values()) for p in places[district]}
        summed = total(in_zone.values())
        if due and abs(summed - due) > DISTRICT_GAP * due:
            reports = [a.report for p in places[district] for a in loads.accounts[p].values() if a.report]
            yield Found(
                f"loads in {district} sum to {in_mw(summed)}, which is {in_percent(abs(summed / due - 1))} "
                f"from its {'forecast' if forecast else f'total in {first[0].month}'} of {in_mw(due)}",
                "look for a load that is missing, doubled or mistyped: the gap falls on every LSE there",
                [*facts_behind([forecast] if forecast else []), *reports],
                of_load(s, max(in_zone, key=in_zone.__getitem__), summed - due),
                ref=district,
            )


@check("forecast_missing", "warning", "5.10")
def districts_left_out_of_the_peak(s: Settlement) -> Iterator[Found]:
    month, forecasts = s.month, s.requirements.forecasts()
    row = s.requirements.recorded().get(month.areas.root.name)
    if row is None or row.peak_load_mw or not forecasts:
        return
    named: dict[str, Fact] = {
        f.district: f for f in month.facts.about(DistrictForecast, add_months(month.name, -12))
    }
    named |= {report.district: report for report in reports_this_year(month) if report.load_mw}
    for district in named.keys() - forecasts.keys():
        what = f"NYCA's peak load is the sum of the forecasts for {month.year}, and {district} has none"
        advice = f"record its district_forecast, or give {row} a peak_load_mw"
        yield Found(what, advice, [row, named[district]], ref=district)

"""Loads, held against their districts and their Localities (5.11.1)."""

from collections.abc import Iterator

from ledger.areas import Area
from ledger.exact import ZERO, Q, dollars, total
from ledger.facts.load import OTHERS, LoadShift, LseLoad
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Found, check
from projections.checks.load_steps import reports_this_year
from projections.checks.stakes import (
    held_by,
    if_known,
    in_mw,
    in_percent,
    obligations_of,
    of_load,
    spot_cost,
)
from projections.settlement import Settlement
from projections.trace import facts_behind

DISTRICT_GAP = Q(2, 100)
# A Locality peaks in another hour than NYCA does, so its loads may sum to a little under its own peak.
PEAK_GAP = Q(5, 100)
# Only to size the finding: how far a Locality's own peak is supposed to lie above its load at NYCA's.
SUPPOSED_DIVERSITY = Q(25, 1000)

# Each Transmission Owner's zones, by the starts of its usual names. Second-hand, so good only for a warning.
OWN_ZONES = {
    ("CENHUD", "CENTRALHUDSON", "CHGE"): "G",
    ("ORANGE", "ORU", "OANDR", "OR"): "G",
    ("RGE", "ROCHESTER"): "B",
    ("LIPA", "LONGISLANDPOWER", "PSEGLI"): "K",
    ("NIMO", "NMPC", "NGRID", "NATIONALGRID", "NIAGARAMOHAWK"): "ABCDEF",
    ("CONED", "CONSOLIDATEDEDISON", "CECONY"): "GHIJ",
    ("NYSEG", "NEWYORKSTATEELECTRIC"): "ABCDEFGHI",
}
SHORTEST_START = 5


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name))


def _zones_of(district: str) -> str | None:
    name = _letters(district)
    for starts, zones in OWN_ZONES.items():
        if any(
            name == start or (len(start) >= SHORTEST_START and name.startswith(start)) for start in starts
        ):
            return zones
    return None


@check("district_spelling", "warning", "5.11.1", quick=True)
def lookalike_districts(s: Settlement) -> Iterator[Found]:
    """Under two spellings, a later load report adds to the earlier one rather than replacing it."""
    named: dict[str, Fact] = {shift.district: shift for shift in s.month.facts.about(LoadShift, s.month.name)}
    named |= {report.district: report for report in reports_this_year(s.month)}
    for alike in grouped(sorted({*named, *s.requirements.forecasts()}), _letters).values():
        if len(alike) > 1:
            what = f"{' and '.join(alike)} count as separate districts"
            facts = [named[name] for name in alike if name in named]
            yield Found(what, "if they are one, keep one spelling", facts, ref=_letters(alike[0]))


@check("district_zone", "warning", "5.11.1")
def loads_outside_their_district(s: Settlement) -> Iterator[Found]:
    standing = {(r.lse, r.district, r.zone): r for r in reports_this_year(s.month)}
    rows: list[LseLoad | LoadShift] = [*standing.values(), *s.month.facts.about(LoadShift, s.month.name)]
    for (district, zone), found in grouped(rows, lambda row: (row.district, row.zone)).items():
        zones, found = _zones_of(district), [row for row in found if row.load_mw]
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


@check("locality_load", "warning", "5.11.1, 5.11.4")
def localities_off_their_peaks(s: Settlement) -> Iterator[Found]:
    if s.month.own is not None or not s.loads().reports:
        return
    for area in s.month.areas.parent:
        row = s.requirements.recorded().get(area.name)
        if row is None or not (due := row.coincident_load_mw or row.peak_load_mw):
            continue
        loads = [v for p, found in s.loads().by_place.items() if p.zone in area.zones for v in found.values()]
        summed = total(load.value for load in loads)
        if abs(summed - due) > (DISTRICT_GAP if row.coincident_load_mw else PEAK_GAP) * due:
            what = (
                f"loads in {area.name} sum to {in_mw(summed)}, against its "
                f"{'coincident' if row.coincident_load_mw else 'peak'} load of {in_mw(due)}, and share its "
                "whole obligation all the same"
            )
            gross, net = (
                if_known(_on_base, s, area, summed / due, credit=credit) for credit in (False, True)
            )
            if net is not None and net != gross:
                what += f" (after credits for negative layers, their bills differ by {dollars(abs(net))})"
            facts = [row, *(fact for fact in facts_behind(loads) if isinstance(fact, LseLoad))]
            advice = f"look for a load in the wrong zone, or correct {row}"
            yield Found(what, advice, facts, gross, location=area.location)


def _on_base(s: Settlement, area: Area, times: Q, *, credit: bool = True) -> Q:
    """How the spot purchases of the area's LSEs would move, with their shares there so multiplied."""
    moved = ZERO
    for lse in filter(s.month.buys_spot, s.shares().loads_in(area)):
        owed, held = obligations_of(s, lse), held_by(s, lse)
        changed = owed | {area: owed[area] * times}
        moved += spot_cost(s, changed, held, credit=credit) - spot_cost(s, owed, held, credit=credit)
    return moved


@check("coincident_load", "warning", "5.11.1")
def shares_of_own_peak(s: Settlement) -> Iterator[Found]:
    """5.11.1 shares by load at NYCA's peak, which in a Locality is below the Locality's own peak."""
    for area in s.month.areas.parent if s.month.own is not None else ():
        row = s.requirements.recorded().get(area.name)
        lses = [lse for lse in s.shares().loads_in(area) if lse != OTHERS]
        if not (row and row.peak_load_mw and lses):
            continue
        whose = lses[0] if len(lses) == 1 else ""
        if row.coincident_load_mw is None:
            what = (
                f"shares of {area.name} are taken of its own peak of {in_mw(row.peak_load_mw)}, not of its "
                "load at NYCA's peak, so they come out too low; the dollars are an estimate, which supposes "
                f"that its own peak is {in_percent(SUPPOSED_DIVERSITY)} higher"
            )
            amount = if_known(_on_base, s, area, 1 + SUPPOSED_DIVERSITY)
            yield Found(what, f"record coincident_load_mw on {row}", [row], amount, whose, area.location)
        elif not 1 - 2 * PEAK_GAP <= (ratio := row.coincident_load_mw / row.peak_load_mw) <= 1:
            what = (
                f"the coincident load of {area.name}, {in_mw(row.coincident_load_mw)}, is "
                f"{in_percent(ratio)} "
                f"of its own peak of {in_mw(row.peak_load_mw)}, where a little under 100% is usual"
            )
            amount = if_known(_on_base, s, area, ratio)
            yield Found(what, f"check both figures on {row}", [row], amount, whose, area.location)

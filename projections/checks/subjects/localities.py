"""Loads, held against their Localities' peaks (5.11.1, 5.11.4)."""

from collections.abc import Iterator

from ledger.areas import Area
from ledger.exact import ZERO, Q, dollars, total
from ledger.facts.load import OTHERS, LseLoad
from projections.checks.finding import Found, check
from projections.checks.stakes import (
    held_by,
    if_known,
    in_mw,
    in_percent,
    obligations_of,
    spot_cost,
)
from projections.settlement import Settlement
from projections.trace import facts_behind

COINCIDENT_GAP = Q(2, 100)
# A Locality peaks in another hour than NYCA does, so its loads may sum to a little under its own peak.
PEAK_GAP = Q(5, 100)
# Only to size the finding: how far a Locality's own peak is supposed to lie above its load at NYCA's.
SUPPOSED_DIVERSITY = Q(25, 1000)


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
        if abs(summed - due) > (COINCIDENT_GAP if row.coincident_load_mw else PEAK_GAP) * due:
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

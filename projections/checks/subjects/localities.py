"""Loads, held against their Localities' peaks (5.11.1, 5.11.4)."""

from collections.abc import Iterator

from ledger.areas import Area
from ledger.exact import ZERO, Q, dollars, total
from ledger.facts.load import OTHERS, LseLoad, Requirement
from projections.checks.finding import Observation, check, sole_participant
from projections.checks.stakes import if_known, in_mw, in_percent, net_holdings, obligations, spot_cost
from projections.settlement import Settlement
from projections.trace import Step, facts_behind

COINCIDENT_GAP = Q(2, 100)
# A Locality peaks in another hour than NYCA does, so its loads may sum to a little under its own peak.
PEAK_GAP = Q(5, 100)
# Only to size the finding: how far a Locality's own peak is supposed to lie above its load at NYCA's.
SUPPOSED_DIVERSITY = Q(25, 1000)


@check("locality_load", "warning", "5.11.1, 5.11.4")
def localities_off_their_peaks(settlement: Settlement) -> Iterator[Observation]:
    if settlement.month.own is not None or not settlement.loads().reports:
        return
    for area in settlement.month.areas.parent:
        row = settlement.requirements.recorded().get(area.name)
        if row:
            yield from _off_its_peak(settlement, area, row)


def _off_its_peak(settlement: Settlement, area: Area, row: Requirement) -> Iterator[Observation]:
    if row.coincident_load_mw:
        expected = row.coincident_load_mw
        name = "coincident load"
        allowed_gap = COINCIDENT_GAP
    elif row.peak_load_mw:
        expected = row.peak_load_mw
        name = "peak load"
        allowed_gap = PEAK_GAP
    else:
        return
    loads = _loads_in(settlement, area)
    summed = total(load.value for load in loads)
    if abs(summed - expected) <= allowed_gap * expected:
        return
    what = (
        f"loads in {area.name} sum to {in_mw(summed)}, against its {name} of {in_mw(expected)}, "
        "and share its whole obligation all the same"
    )
    gross = if_known(_cost_of_scaling, settlement, area, summed / expected, credit=False)
    net = if_known(_cost_of_scaling, settlement, area, summed / expected, credit=True)
    if net is not None and net != gross:
        what += f" (after credits for negative layers, their bills differ by {dollars(abs(net))})"
    reports = [fact for fact in facts_behind(loads) if isinstance(fact, LseLoad)]
    yield Observation(
        what,
        f"look for a load in the wrong zone, or correct {row}",
        facts=[row, *reports],
        amount=gross,
        location=area.location,
    )


def _loads_in(settlement: Settlement, area: Area) -> list[Step]:
    loads: list[Step] = []
    for place, by_lse in settlement.loads().by_place.items():
        if place.zone in area.zones:
            loads += by_lse.values()
    return loads


def _cost_of_scaling(settlement: Settlement, area: Area, times: Q, *, credit: bool = True) -> Q:
    """Give how the spot purchases of an area's LSEs would move, with their shares so multiplied."""
    moved = ZERO
    for lse in filter(settlement.month.buys_spot, settlement.shares().loads_in(area)):
        owed = obligations(settlement, lse)
        held = net_holdings(settlement, lse)
        scaled = owed | {area: owed[area] * times}
        moved += spot_cost(settlement, scaled, held, credit=credit)
        moved -= spot_cost(settlement, owed, held, credit=credit)
    return moved


@check("coincident_load", "warning", "5.11.1")
def shares_of_own_peak(settlement: Settlement) -> Iterator[Observation]:
    """Find a Locality whose coincident load is missing or unlikely, in one company's ledger.

    5.11.1 shares by load at NYCA's peak, which in a Locality is below the Locality's own peak.
    """
    if settlement.month.own is None:
        return
    for area in settlement.month.areas.parent:
        row = settlement.requirements.recorded().get(area.name)
        lses = [lse for lse in settlement.shares().loads_in(area) if lse != OTHERS]
        if not (row and row.peak_load_mw and lses):
            continue
        peak = in_mw(row.peak_load_mw)
        if row.coincident_load_mw is None:
            ratio = 1 + SUPPOSED_DIVERSITY
            what = (
                f"shares of {area.name} are taken of its own peak of {peak}, not of its load at "
                "NYCA's peak, so they come out too low; the dollars are an estimate, which "
                f"supposes that its own peak is {in_percent(SUPPOSED_DIVERSITY)} higher"
            )
            advice = f"record coincident_load_mw on {row}"
        else:
            ratio = row.coincident_load_mw / row.peak_load_mw
            if 1 - 2 * PEAK_GAP <= ratio <= 1:
                continue
            what = (
                f"the coincident load of {area.name}, {in_mw(row.coincident_load_mw)}, is "
                f"{in_percent(ratio)} of its own peak of {peak}, where a little under 100% is usual"
            )
            advice = f"check both figures on {row}"
        yield Observation(
            what,
            advice,
            facts=[row],
            amount=if_known(_cost_of_scaling, settlement, area, ratio),
            participant=sole_participant(lses),
            location=area.location,
        )

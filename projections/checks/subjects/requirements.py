"""Requirements, and the ratings and exports behind them (5.10, 5.11.4, 5.11.5)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ledger import origins
from ledger.areas import Area
from ledger.calendar import year_span
from ledger.exact import ZERO, Q, plain
from ledger.facts.load import Requirement, ResourceRating
from ledger.facts.offers import LocationalExport
from ledger.grouping import grouped
from ledger.kinds import Fact
from ledger.messages import Call, phrase
from projections.checks.finding import Observation, check, note_if, warning_if
from projections.checks.rows import zone_location
from projections.checks.series import swapped_pairs
from projections.checks.stakes import if_corrected, if_known, in_mw, in_percent, spot_value
from projections.settlement import Settlement
from projections.trace import Step, facts_behind

# Wide of all that NYISO has posted since 2000.
LEAST_PCT = 50
MOST_PCT = 150
LEAST_DERATING = Q(1, 100)
MOST_DERATING = Q(35, 100)
POSTED_GAP = Q(2, 100)
# A month's posted figure follows that month's exports and elections, which the formula may lack.
MONTHLY_POSTED_GAP = 3 * POSTED_GAP
EXCHANGE_SLACK_MW = Q(1, 10)


class _Doubt(NamedTuple):
    column: str
    what: str
    amount: Q | None = None


@check("requirement_range", "warning", "5.10, 5.11.4")
def unlikely_requirements(settlement: Settlement) -> Iterator[Observation]:
    for area in settlement.month.areas.outer_first:
        row = settlement.requirements.recorded().get(area.name)
        if row is None:
            continue
        for doubt in _doubts(settlement, area, row):
            yield Observation(
                doubt.what,
                f"check {doubt.column} on {row}",
                facts=[row],
                amount=doubt.amount,
                location=area.location,
                ref=doubt.column,
            )


def _doubts(settlement: Settlement, area: Area, row: Requirement) -> Iterator[_Doubt]:
    requirements = settlement.requirements
    if not LEAST_PCT <= row.requirement_pct <= MOST_PCT:
        what = f"{area.name} must hold {plain(row.requirement_pct)}% of its peak load"
        yield _Doubt("requirement_pct", what)
    derating = if_known(requirements.derating, area)
    if derating and derating.value and not LEAST_DERATING <= derating.value <= MOST_DERATING:
        what = f"the derating factor of {area.name} is {in_percent(derating.value)}"
        yield _Doubt("derating_factor", what)
    icap = if_known(requirements.icap, area)
    outer = settlement.month.areas.parent.get(area)
    if outer:
        outer_peak = if_known(requirements.peak_load, outer)
        if outer_peak and row.peak_load_mw and row.peak_load_mw > outer_peak.value:
            what = (
                f"the peak load of {area.name}, {in_mw(row.peak_load_mw)}, is above that of "
                f"{outer.name} around it"
            )
            yield _Doubt("peak_load_mw", what)
    if icap:
        yield from _doubts_of_posted_ucap(settlement, area, row, icap.value)


def _doubts_of_posted_ucap(
    settlement: Settlement, area: Area, row: Requirement, icap_mw: Q
) -> Iterator[_Doubt]:
    if row.ucap_mw is None:
        return
    net_mw = icap_mw - (row.exchange_mw or ZERO)
    posted = f"the posted UCAP requirement of {area.name}, {in_mw(row.ucap_mw)},"
    if row.derating_factor is None:
        if not (1 - MOST_DERATING) * net_mw <= row.ucap_mw <= net_mw:
            yield _Doubt("ucap_mw", f"{posted} does not fit its ICAP requirement of {in_mw(net_mw)}")
        return
    expected = net_mw * (1 - row.derating_factor)
    gap = row.ucap_mw - expected
    allowed_gap = MONTHLY_POSTED_GAP if row.month else POSTED_GAP
    if abs(gap) > allowed_gap * row.ucap_mw:
        what = f"{posted} differs from the {in_mw(expected)} that its other figures give"
        yield _Doubt("ucap_mw", what, spot_value(settlement, area.location, gap))


@check("requirement_swapped", "warning", "5.10, 5.11.4")
def swapped_requirements(settlement: Settlement) -> Iterator[Observation]:
    """Find two areas whose figures change places between the periods of a Capability Year.

    Percentages and peak loads are set for the year, so its other period should repeat them.
    """
    month = settlement.month
    rows = month.facts.about(Requirement, year_span(month.year))
    other = {row.area: row for row in rows if row.period != month.period and row.month is None}
    in_both = [row for area, row in sorted(settlement.requirements.recorded().items()) if area in other]
    for column in ("requirement_pct", "peak_load_mw"):
        figures = [(row, getattr(row, column), getattr(other[row.area], column)) for row in in_both]
        for first, second in swapped_pairs(figures):
            swapped_back: dict[Fact, Fact] = {
                first: replace(first, **{column: getattr(second, column)}),
                second: replace(second, **{column: getattr(first, column)}),
            }
            yield Observation(
                f"{first.area} and {second.area} each have the {column} that the other has in "
                f"{other[first.area].period}",
                "check which period has them swapped",
                facts=[first, second, other[first.area], other[second.area]],
                amount=if_corrected(settlement, swapped_back),
                ref=f"{first.area} {second.area} {column}",
            )


@check("rating_range", "warning", "5.10", personal=True)
def ratings_above_icap(settlement: Settlement) -> Iterator[Observation]:
    for rating in settlement.shortfalls.ratings().values():
        if rating.ucap_mw > rating.icap_mw:
            location = zone_location(settlement, rating.zone)
            yield Observation(
                f"{rating.resource} is rated at {in_mw(rating.ucap_mw)} of UCAP, above its "
                f"{in_mw(rating.icap_mw)} of ICAP",
                "check whether the two are swapped",
                facts=[rating],
                amount=spot_value(settlement, location, rating.ucap_mw - rating.icap_mw),
                participant=rating.supplier,
                location=location,
                ref=rating.resource,
            )


@check("rated_twice", "warning", "5.10, 5.11.5")
def resources_rated_twice(settlement: Settlement) -> Iterator[Observation]:
    """Find a resource that has several ratings for the whole period."""
    month = settlement.month
    rows = month.facts.about(ResourceRating, month.name)
    for_period = [row for row in rows if row.month is None and row.icap_mw]
    for resource, ratings in grouped(for_period, lambda rating: rating.resource).items():
        if len(ratings) == 1:
            continue
        area = month.areas.of_zone(ratings[0].zone)
        derated_areas = _areas_derated_by_ratings(settlement, area)
        changed_owner = _seems_to_change_owner(ratings)
        if derated_areas:
            effect = f"count in the derating factor of {', '.join(derated_areas)}"
        elif changed_owner:
            effect = "may be sold"
        else:
            continue
        suppliers = " and ".join(sorted(rating.supplier for rating in ratings))
        yield Observation(
            f"{resource} is rated for {suppliers} in {month.period}, and all of those ratings {effect}",
            "if it changed owner, keep one rating for the period and give the new owner a rating "
            "for each month; joint owners each rate their own share",
            facts=ratings,
            location=area.location,
            ref=resource,
            severity=note_if(not (changed_owner and derated_areas)),
        )


def _areas_derated_by_ratings(settlement: Settlement, area: Area) -> list[str]:
    """Name those of an area and the areas around it whose derating factor comes from ratings."""
    recorded = settlement.requirements.recorded()
    names = []
    for outer in settlement.month.areas.around(area):
        row = recorded.get(outer.name)
        if row and row.derating_factor is None and row.ucap_mw is None:
            names.append(row.area)
    return names


def _seems_to_change_owner(ratings: list[ResourceRating]) -> bool:
    """Say whether a rating repeats another's MW, or came later. Joint owners rate theirs together."""
    sizes = {rating.icap_mw for rating in ratings}
    batches = {rating.source.batch for rating in ratings}
    return len(sizes) < len(ratings) or len(batches) > 1


@check("exchange_unrecorded", "error", "5.11.5")
def exports_not_applied(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month
    exports = [row for row in month.facts.about(LocationalExport, month.name) if row.notice_mw]
    if not exports:
        return
    from projections.market.exchange import exchange_mw

    due = if_known(exchange_mw, month.facts, month.name) or {}
    by_area = grouped(exports, lambda export: export.area)
    for area in month.areas.parent:
        row = settlement.requirements.recorded().get(area.name)
        if row is None or area.name not in by_area:
            continue
        # A posted requirement holds the exchange already, and `result_outdated` watches what was worked out.
        if row.ucap_mw or origins.came_from(row, origins.of_exchange(month.name)):
            continue
        if area.name in due:
            yield from _wrong_exchange(settlement, area, row, due[area.name])
        elif row.exchange_mw is None:
            yield Observation(
                f"capacity is exported from {area.name}, but its requirement has no Locality Exchange MW",
                phrase("record each shift_factor, and ", _run_exchange(month.name)),
                facts=[*by_area[area.name], row],
                location=area.location,
            )


def _wrong_exchange(settlement: Settlement, area: Area, row: Requirement, due: Step) -> Iterator[Observation]:
    recorded = row.exchange_mw or ZERO
    gap = due.value - recorded
    # One company knows only its own exports, so more may rightly be recorded.
    if not settlement.month.own:
        gap = abs(gap)
    if gap > EXCHANGE_SLACK_MW:
        yield Observation(
            f"the exports from {area.name} come to {in_mw(due.value)} of Locality Exchange MW, but "
            f"its requirement is reduced by {in_mw(recorded)}",
            _run_exchange(settlement.month.name),
            facts=[*facts_behind([due]), row],
            amount=if_corrected(settlement, {row: replace(row, exchange_mw=due.value)}),
            location=area.location,
            severity=warning_if(recorded != 0),
        )


def _run_exchange(month: str) -> str:
    return phrase("run ", Call("record_exchange", month))

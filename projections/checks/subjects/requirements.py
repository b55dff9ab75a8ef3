"""Requirements, and the ratings and exports behind them (5.10, 5.11.4, 5.11.5)."""

from collections.abc import Iterator
from dataclasses import replace

from ledger import origins
from ledger.areas import Area
from ledger.calendar import year_span
from ledger.exact import ZERO, Q, plain
from ledger.facts.load import Requirement, ResourceRating
from ledger.facts.offers import LocationalExport
from ledger.grouping import grouped
from ledger.messages import Call, phrase
from projections.checks.finding import Found, check
from projections.checks.series import crosswise
from projections.checks.stakes import at_spot, if_known, if_mended, in_mw, in_percent
from projections.settlement import Settlement
from projections.trace import facts_behind

# Wide of all that NYISO has posted since 2000.
USUAL_PCT = (50, 150)
LEAST_DERATING, MOST_DERATING = Q(1, 100), Q(35, 100)
POSTED_GAP = Q(2, 100)
EXCHANGE_SLACK_MW = Q(1, 10)


@check("requirement_range", "warning", "5.10, 5.11.4")
def unlikely_requirements(s: Settlement) -> Iterator[Found]:
    for area in s.month.areas.outer_first:
        if row := s.requirements.recorded().get(area.name):
            for column, what, amount in _doubts(s, area, row):
                yield Found(what, f"check {column} on {row}", [row], amount, "", area.location, column)


def _doubts(s: Settlement, area: Area, row: Requirement) -> Iterator[tuple[str, str, Q | None]]:
    if not USUAL_PCT[0] <= row.requirement_pct <= USUAL_PCT[1]:
        yield "requirement_pct", f"{area.name} must hold {plain(row.requirement_pct)}% of its peak load", None
    derating, icap = if_known(s.requirements.derating, area), if_known(s.requirements.icap, area)
    if derating and derating.value and not LEAST_DERATING <= derating.value <= MOST_DERATING:
        yield "derating_factor", f"the derating factor of {area.name} is {in_percent(derating.value)}", None
    outer = s.month.areas.parent.get(area)
    around = outer and if_known(s.requirements.peak_load, outer)
    if outer and around and row.peak_load_mw and row.peak_load_mw > around.value:
        what = (
            f"the peak load of {area.name}, {in_mw(row.peak_load_mw)}, is above that of "
            f"{outer.name} around it"
        )
        yield "peak_load_mw", what, None
    if row.ucap_mw is None or icap is None:
        return
    net = icap.value - (row.exchange_mw or ZERO)
    posted = f"the posted UCAP requirement of {area.name}, {in_mw(row.ucap_mw)},"
    if row.derating_factor is None:
        if not (1 - MOST_DERATING) * net <= row.ucap_mw <= net:
            yield "ucap_mw", f"{posted} does not fit its ICAP requirement of {in_mw(net)}", None
    # A month's posted figure follows that month's exports and elections, which the formula may lack.
    elif abs(gap := row.ucap_mw - net * (1 - row.derating_factor)) > POSTED_GAP * row.ucap_mw * (
        3 if row.month else 1
    ):
        what = f"{posted} differs from the {in_mw(row.ucap_mw - gap)} that its other figures give"
        yield "ucap_mw", what, at_spot(s, area.location, gap)


@check("requirement_swapped", "warning", "5.10, 5.11.4")
def swapped_requirements(s: Settlement) -> Iterator[Found]:
    """Percentages and peak loads are set for a Capability Year, so its other period should repeat them."""
    rows = s.month.facts.about(Requirement, year_span(s.month.year))
    other = {row.area: row for row in rows if row.period != s.month.period and row.month is None}
    pairs = [(row, other[area]) for area, row in sorted(s.requirements.recorded().items()) if area in other]
    for column in ("requirement_pct", "peak_load_mw"):
        figures = [(row, getattr(row, column), getattr(then, column)) for row, then in pairs]
        for a, b in crosswise(figures):
            yield Found(
                f"{a.area} and {b.area} each have the {column} that the other has in {other[a.area].period}",
                "check which period has them swapped",
                [a, b, other[a.area], other[b.area]],
                if_mended(s, {x: replace(x, **{column: getattr(y, column)}) for x, y in ((a, b), (b, a))}),
                ref=f"{a.area} {b.area} {column}",
            )


@check("rating_range", "warning", "5.10", personal=True)
def ratings_above_icap(s: Settlement) -> Iterator[Found]:
    for rating in s.shortfalls.ratings().values():
        if rating.ucap_mw > rating.icap_mw:
            location = s.month.areas.of_zone(rating.zone).location
            yield Found(
                f"{rating.resource} is rated at {in_mw(rating.ucap_mw)} of UCAP, above its "
                f"{in_mw(rating.icap_mw)} of ICAP",
                "check whether the two are swapped",
                [rating],
                at_spot(s, location, rating.ucap_mw - rating.icap_mw),
                *(rating.supplier, location, rating.resource),
            )


@check("rated_twice", "warning", "5.10, 5.11.5")
def resources_rated_twice(s: Settlement) -> Iterator[Found]:
    """Joint owners rate their shares together; a new owner repeats the unit's MW, or comes later."""
    ratings = (r for r in s.month.facts.about(ResourceRating, s.month.name) if r.month is None and r.icap_mw)
    for resource, found in grouped(ratings, lambda rating: rating.resource).items():
        if len(found) == 1:
            continue
        area, recorded = s.month.areas.of_zone(found[0].zone), s.requirements.recorded()
        rows = [row for a in s.month.areas.around(area) if (row := recorded.get(a.name))]
        worked_out = [row.area for row in rows if row.derating_factor is None and row.ucap_mw is None]
        repeated = len({r.icap_mw for r in found}) < len(found) or len({r.source.batch for r in found}) > 1
        if repeated or worked_out:
            effect = (
                f"count in the derating factor of {some_areas}"
                if (some_areas := ", ".join(worked_out))
                else "may be sold"
            )
            yield Found(
                f"{resource} is rated for {' and '.join(sorted(r.supplier for r in found))} in "
                f"{s.month.period}, and all of those ratings {effect}",
                "if it changed owner, keep one rating for the period and give the new owner a "
                "rating for each "
                "month; joint owners each rate their own share",
                found,
                location=area.location,
                ref=resource,
                severity=None if repeated and worked_out else "note",
            )


@check("exchange_unrecorded", "error", "5.11.5")
def exports_not_applied(s: Settlement) -> Iterator[Found]:
    month = s.month
    if not (exports := [e for e in month.facts.about(LocationalExport, month.name) if e.notice_mw]):
        return
    from projections.market.exchange import exchange_mw

    totals = if_known(exchange_mw, month.facts, month.name) or {}
    for area in month.areas.parent:
        row, here = s.requirements.recorded().get(area.name), [e for e in exports if e.area == area.name]
        # A posted requirement holds the exchange already, and `result_outdated` watches what was worked out.
        if not (here and row) or row.ucap_mw or origins.came_from(row, origins.of_exchange(month.name)):
            continue
        advice, recorded = phrase("run ", Call("record_exchange", month.name)), row.exchange_mw or ZERO
        if (due := totals.get(area.name)) is None:
            if row.exchange_mw is None:
                what = (
                    f"capacity is exported from {area.name}, but its requirement has no Locality Exchange MW"
                )
                yield Found(
                    what,
                    phrase("record each shift_factor, and ", advice),
                    [*here, row],
                    location=area.location,
                )
        # One company knows only its own exports.
        elif (due.value - recorded if month.own else abs(due.value - recorded)) > EXCHANGE_SLACK_MW:
            yield Found(
                f"the exports from {area.name} come to {in_mw(due.value)} of Locality Exchange MW, but its "
                f"requirement is reduced by {in_mw(recorded)}",
                advice,
                [*facts_behind([due]), row],
                if_mended(s, {row: replace(row, exchange_mw=due.value)}),
                location=area.location,
                severity="warning" if recorded else None,
            )

"""Recorded results: their MW and days, and whether they still follow from the facts (5.14.1)."""

from collections.abc import Iterator

from ledger.areas import Area
from ledger.calendar import add_months, first_day, month_of
from ledger.exact import Q, total
from ledger.facts.load import Requirement
from ledger.facts.trading import MONTHLY, SPOT
from ledger.kinds import Fact
from ledger.messages import phrase
from projections.checks.finding import Observation, check
from projections.checks.stakes import if_known, in_mw, in_percent, spot_value
from projections.settlement import Settlement
from projections.trace import Step, facts_behind

# Of the requirement. The curves reach zero by 118%, and winter's surplus goes some way past that.
LEAST_CLEARED = Q(75, 100)
MOST_CLEARED = Q(150, 100)
POSTED_GAP = Q(2, 1000)


@check("cleared_range", "warning", "5.14.1.1")
def unlikely_cleared_mw(settlement: Settlement) -> Iterator[Observation]:
    for area in settlement.month.areas.outer_first:
        cleared = if_known(settlement.cleared.mw, area)
        if cleared is None:
            continue
        result = settlement.auctions.result(SPOT, area.name)
        required = if_known(settlement.requirements.ucap, area)
        inside_mw = _cleared_inside(settlement, area)
        misfit = _misfit(cleared.value, required, inside_mw, result.excess_mw)
        if misfit is None:
            continue
        why, gap_mw = misfit
        facts: list[Fact] = [result]
        if required:
            facts += [fact for fact in facts_behind([required]) if isinstance(fact, Requirement)]
        yield Observation(
            f"{area.name} cleared {in_mw(cleared.value)}, {why}",
            "check the result's MW, which count certified capacity and inner areas, and the requirement",
            facts=facts,
            amount=spot_value(settlement, area.location, gap_mw),
            location=area.location,
            ref=SPOT,
        )


def _cleared_inside(settlement: Settlement, area: Area) -> Q:
    cleared = [if_known(settlement.cleared.mw, child) for child in settlement.month.areas.children[area]]
    return total(step.value for step in cleared if step)


def _misfit(cleared_mw: Q, required: Step | None, inside_mw: Q, excess_mw: Q | None) -> tuple[str, Q] | None:
    """Say what an area's cleared MW do not fit, and by how many MW."""
    if required:
        ratio = cleared_mw / required.value
        if not LEAST_CLEARED <= ratio <= MOST_CLEARED:
            why = f"which is {in_percent(ratio)} of its requirement of {in_mw(required.value)}"
            return why, cleared_mw - required.value
    if inside_mw > cleared_mw:
        return f"less than the {in_mw(inside_mw)} inside it", inside_mw - cleared_mw
    if required and excess_mw is not None:
        gap_mw = cleared_mw - excess_mw - required.value
        if abs(gap_mw) > POSTED_GAP * required.value:
            why = (
                f"which less its excess_mw of {in_mw(excess_mw)} is not its requirement of "
                f"{in_mw(required.value)}"
            )
            return why, gap_mw
    return None


@check("auction_day", "warning", "5.14.1.1")
def unlikely_auction_days(settlement: Settlement) -> Iterator[Observation]:
    """Find an auction that was not held in the two months before its own.

    The day decides which shifts, certifications and findings came in time.
    """
    month = settlement.month.name
    for auction in (SPOT, MONTHLY):
        for row in settlement.auctions.rows_giving_day(auction):
            if row.held and not first_day(add_months(month, -2)) <= row.held < first_day(month):
                yield Observation(
                    f"the {auction} auction for {month} is recorded as held in {month_of(row.held)}",
                    f"check held: it is usually in {add_months(month, -1)}",
                    facts=[row],
                    ref=auction,
                )


@check("default_price_factor", "error", "5.14.1.2")
def results_on_the_default_factor(settlement: Settlement) -> Iterator[Observation]:
    from projections.market.auction.result_checks import results_on_default_factor

    for area, result, detail in results_on_default_factor(settlement):
        what, _, advice = detail.rpartition(": ")
        facts = [result, settlement.requirements.row(area)]
        yield Observation(what, advice, facts=facts, location=area.location, ref=SPOT)


@check("result_outdated", "error", "5.11, 5.12.11.1, 5.14.1")
def outdated(settlement: Settlement) -> Iterator[Observation]:
    from projections.outdated.results import outdated_results

    for result in outdated_results(settlement.month.facts, settlement.month.name):
        yield Observation(
            result.detail,
            phrase("to mend it, run ", result.command),
            facts=result.facts,
            ref=result.facts[0].kind.name,
        )

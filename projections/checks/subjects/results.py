"""Recorded results: their MW and days, and whether they still follow from the facts (5.14.1)."""

from collections.abc import Iterator

from ledger.calendar import add_months, first_day, month_of
from ledger.exact import Q
from ledger.facts.load import Requirement
from ledger.facts.trading import MONTHLY, SPOT
from ledger.messages import phrase
from projections.checks.finding import Found, check
from projections.checks.stakes import at_spot, if_known, in_mw, in_percent
from projections.settlement import Settlement
from projections.trace import facts_behind

# Of the requirement. The curves reach zero by 118%, and winter's surplus goes some way past that.
USUAL_CLEARED = (Q(75, 100), Q(150, 100))
POSTED_GAP = Q(2, 1000)


@check("cleared_range", "warning", "5.14.1.1")
def unlikely_cleared_mw(s: Settlement) -> Iterator[Found]:
    for area in s.month.areas.outer_first:
        if (cleared := if_known(s.cleared.mw, area)) is None:
            continue
        result, required = s.auctions.result(SPOT, area.name), if_known(s.requirements.ucap, area)
        inner = [mw for child in s.month.areas.children[area] if (mw := if_known(s.cleared.mw, child))]
        what = f"{area.name} cleared {in_mw(cleared.value)}"
        gap = cleared.value - required.value if required else None
        if required and not USUAL_CLEARED[0] <= (ratio := cleared.value / required.value) <= USUAL_CLEARED[1]:
            what += f", which is {in_percent(ratio)} of its requirement of {in_mw(required.value)}"
        elif (inside := sum(mw.value for mw in inner)) > cleared.value:
            what, gap = f"{what}, less than the {in_mw(Q(inside))} inside it", inside - cleared.value
        elif required and gap is not None and result.excess_mw is not None:
            if abs(gap := gap - result.excess_mw) <= POSTED_GAP * required.value:
                continue
            what += (
                f", which less its excess_mw of {in_mw(result.excess_mw)} is not its requirement of "
                f"{in_mw(required.value)}"
            )
        else:
            continue
        facts = [
            result,
            *(f for f in facts_behind([required] if required else []) if isinstance(f, Requirement)),
        ]
        advice = "check the result's MW, which count certified capacity and inner areas, and the requirement"
        yield Found(what, advice, facts, gap and at_spot(s, area.location, gap), "", area.location, SPOT)


@check("auction_day", "warning", "5.14.1.1")
def unlikely_auction_days(s: Settlement) -> Iterator[Found]:
    """The day decides which shifts, certifications and findings came in time."""
    month = s.month.name
    for auction in (SPOT, MONTHLY):
        for row in s.auctions.rows_giving_day(auction):
            if row.held and not first_day(add_months(month, -2)) <= row.held < first_day(month):
                what = f"the {auction} auction for {month} is recorded as held in {month_of(row.held)}"
                yield Found(what, f"check held: it is usually in {add_months(month, -1)}", [row], ref=auction)


@check("default_price_factor", "error", "5.14.1.2")
def results_on_the_default_factor(s: Settlement) -> Iterator[Found]:
    from projections.market.result_checks import results_on_default_factor

    for found in results_on_default_factor(s):
        what, _, advice = found.detail.rpartition(": ")
        facts = [found.result, s.requirements.row(found.area)]
        yield Found(what, advice, facts, location=found.area.location, ref=SPOT)


@check("result_outdated", "error", "5.11, 5.12.11.1, 5.14.1")
def outdated(s: Settlement) -> Iterator[Found]:
    from projections.outdated.results import outdated_results

    for result in outdated_results(s.month.facts, s.month.name):
        yield Found(
            result.detail,
            phrase("to mend it, run ", result.command),
            result.facts,
            ref=result.facts[0].kind.name,
        )

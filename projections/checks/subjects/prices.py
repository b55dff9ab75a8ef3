"""Auction prices, held against the curves, the areas around them and other auctions (5.14.1)."""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from ledger.areas import EXTERNAL, Area
from ledger.calendar import add_months, period_of
from ledger.charges import COVERING_OBLIGATIONS, IN_AUCTIONS
from ledger.exact import KW_PER_MW, ZERO, Q, cents, dollars
from ledger.facts.trading import MONTHLY, SPOT, AuctionResult, Award
from ledger.grouping import grouped
from projections.checks.finding import Observation, check, note_if, warning_if
from projections.checks.stakes import if_known, in_price
from projections.settlement import Settlement

CENT = Q(1, 100)
# No accreditation that NYISO has posted makes a price factor lower.
LEAST_PRICE_FACTOR = Q(1, 2)
# Real prices move by several times from one auction to the next, above all when they are near zero.
JUMP = 7
LEAST_JUMP = Q(3, 2)
# Swapped back, two prices must together miss by less than this part of the gap between them.
SWAP_FIT = Q(1, 2)


def _at_stake(settlement: Settlement, result: AuctionResult, likely: Q) -> Q | None:
    """Give the dollars between a result's price and the likely one.

    They are on the MW billed at that price: those bought, or if there are more, those sold.
    """
    lines = if_known(settlement.lines)
    if lines is None:
        return None
    mw = dict.fromkeys(IN_AUCTIONS, ZERO)
    for line in lines:
        _, charge, location, auction = line.key
        if charge in COVERING_OBLIGATIONS:
            charge = "auction_purchase"
            auction = SPOT
        if charge not in mw or auction != result.auction:
            continue
        if settlement.auctions.priced_area(auction, location) == result.area:
            mw[charge] += line.mw or ZERO
    return (result.price - likely) * KW_PER_MW * max(mw.values())


def _about_price(
    settlement: Settlement, result: AuctionResult, what: str, likely: Q, *others: AuctionResult
) -> Observation:
    """Make a finding about a result's price, with the results that it was held against."""
    locations = {area.name: area.location for area in settlement.month.areas.outer_first}
    return Observation(
        f"the {result.area} {result.auction} price of {in_price(result.price)} {what}",
        "check it against NYISO's posting",
        facts=[result, *others],
        amount=_at_stake(settlement, result, likely),
        location=locations.get(result.area, result.area),
        ref=result.auction,
    )


def _comparable(settlement: Settlement) -> list[AuctionResult]:
    """Give the month's results and, within the Capability Period, those of the month before."""
    month = settlement.month
    results = list(settlement.auctions.results.values())
    before = add_months(month.name, -1)
    if period_of(before) == month.period:
        results += month.facts.about(AuctionResult, before)
    return results


class _Ceiling(NamedTuple):
    """The highest price that an area can have, in UCAP terms."""

    price: Q
    has_curve: bool  # if not, the dearest curve that ships stands in


def _ceiling(settlement: Settlement, area: Area) -> _Ceiling:
    """Give the maximum of an area's curve. Without the price factor, only a bound is known."""
    from projections.market.curves.in_force import Curves

    curves = Curves(settlement.requirements)
    curve = if_known(curves.icap, area)
    if curve is None:
        shipped = [entry["points"] for entry in settlement.month.edition.table("curves")["curve"]]
        dearest = max(Q(points[area.name][0]) for points in shipped if area.name in points)
        return _Ceiling(dearest / LEAST_PRICE_FACTOR, has_curve=False)
    if not curves.lacks_factor(area):
        prices = if_known(curves.ucap_prices, area)
        if prices:
            maximum, _ = prices
            return _Ceiling(cents(maximum.value), has_curve=True)
    return _Ceiling(curve.max_price / LEAST_PRICE_FACTOR, has_curve=True)


@check("price_range", "error", "5.14.1.1, 5.14.1.2")
def prices_out_of_range(settlement: Settlement) -> Iterator[Observation]:
    for auction in sorted({auction for auction, _ in settlement.auctions.results}):
        yield from _out_of_range(settlement, auction)
        yield from _above_nyca(settlement, auction)


def _out_of_range(settlement: Settlement, auction: str) -> Iterator[Observation]:
    """Find prices above an area's curve, or below the price of the area around it."""
    areas = settlement.month.areas
    results = settlement.auctions.results
    too_high: set[Area] = set()
    for area in areas.outer_first:
        result = results.get((auction, area.name))
        if result is None:
            continue
        outer = areas.parent.get(area)
        around = results.get((auction, outer.name)) if outer else None
        outer_price = around.price if around else ZERO
        floor = ZERO if outer in too_high else outer_price
        ceiling = _ceiling(settlement, area)
        if result.price > max(ceiling.price + CENT, outer_price):
            too_high.add(area)
            yield _too_high(settlement, result, floor, ceiling)
        elif around and result.price < floor:
            what = f"is below the {in_price(floor)} of {around.area}, the area around it"
            found = _about_price(settlement, result, what, floor, around)
            yield found._replace(severity=warning_if(auction != SPOT))


def _too_high(settlement: Settlement, result: AuctionResult, floor: Q, ceiling: _Ceiling) -> Observation:
    if ceiling.has_curve:
        what = f"is too high: its demand curve allows at most {dollars(ceiling.price)}"
    else:
        what = f"is too high: no known curve allows more than {dollars(ceiling.price)}"
    likely = _with_point_moved(settlement, result, floor, ceiling.price)
    if likely is None:
        likely = max(ceiling.price, floor)
    else:
        what += f", and the dollars suppose that {in_price(likely)} was meant"
    # Only the spot auction clears on the curve.
    is_certain = result.auction == SPOT and ceiling.has_curve
    found = _about_price(settlement, result, what, likely)
    return found._replace(severity=warning_if(not is_certain))


def _with_point_moved(settlement: Settlement, result: AuctionResult, least: Q, most: Q) -> Q | None:
    """Give the price that was meant, if its decimal point seems to have slipped."""
    usual = [row.price for row in _comparable(settlement) if row.area == result.area]
    is_far_above = result.price > most * Q(3, 2)
    for divisor in (10, 100, 1000):
        meant = result.price / divisor
        is_borne_out = any(meant / 2 <= price <= meant * 2 for price in usual)
        if least <= meant <= most and (is_borne_out or is_far_above):
            return meant
    return None


def _above_nyca(settlement: Settlement, auction: str) -> Iterator[Observation]:
    """Find an import's price, or the buyers' average, that does not fit NYCA's.

    Imports count as Rest of State, so they clear at its price or below; and so does their average.
    """
    results = settlement.auctions.results
    nyca = results.get((auction, settlement.month.areas.root.name))
    if nyca is None:
        return
    for name in EXTERNAL:
        result = results.get((auction, name))
        if result and result.price > nyca.price:
            what = f"is above NYCA's {in_price(nyca.price)}, which imports cannot exceed"
            found = _about_price(settlement, result, what, nyca.price, nyca)
            yield found._replace(severity="warning")
    average = nyca.buyer_price
    if average is not None and not nyca.price / 2 <= average <= nyca.price:
        what = f"does not fit its buyer_price of {in_price(average)}, which should be a little lower"
        found = _about_price(settlement, nyca, what, average)
        yield found._replace(ref=f"{auction} buyer_price", severity="warning")


@check("price_jump", "warning", "5.14.1.1")
def price_jumps(settlement: Settlement) -> Iterator[Observation]:
    """Find a price that is far from all the others of its area."""
    priced = [row for row in _comparable(settlement) if row.price]
    for result in settlement.auctions.results.values():
        others = [row for row in priced if row.area == result.area and row is not result]
        if not result.price or not others:
            continue
        if all(_is_jump(result.price, other.price) for other in others):
            nearest = min(others, key=lambda other: abs(other.price - result.price))
            what = (
                f"is far from the {in_price(nearest.price)} of the {nearest.auction} auction "
                f"for {nearest.month}"
            )
            yield _about_price(settlement, result, what, nearest.price, nearest)


def _is_jump(price: Q, other: Q) -> bool:
    low, high = sorted((price, other))
    return high >= JUMP * low and high - low >= LEAST_JUMP


@check("price_swapped", "warning", "5.14.1.1")
def swapped_prices(settlement: Settlement) -> Iterator[Observation]:
    """Find two areas' prices that each fit the other's, in every auction they can be held against.

    Areas do change places as a Capability Period opens: LI and NYC did in May 2022. So its first
    Monthly Auction may be the odd one out, and its first spot auction needs the next month to be
    held against.
    """
    month = settlement.month
    recent = _spot_and_monthly(_comparable(settlement))
    if any(row.month != month.name for row in recent):
        for auction in (SPOT, MONTHLY):
            yield from _swapped_in(settlement, auction, recent, least_others=1)
        return
    after = add_months(month.name, 1)
    later = _spot_and_monthly(month.facts.about(AuctionResult, after))
    if period_of(after) == month.period and any(row.auction == SPOT for row in later):
        yield from _swapped_in(settlement, SPOT, recent + later, least_others=2)


def _spot_and_monthly(results: Iterable[AuctionResult]) -> list[AuctionResult]:
    return [result for result in results if result.auction in (SPOT, MONTHLY)]


def _swapped_in(
    settlement: Settlement, auction: str, results: list[AuctionResult], *, least_others: int
) -> Iterator[Observation]:
    """Hold one of the month's auctions against the other auctions among these results."""
    auctions = grouped(results, lambda row: (row.month, row.auction))
    checked = sorted(auctions.pop((settlement.month.name, auction), []), key=lambda row: row.area)
    elsewhere = list(map(_prices_by_area, auctions.values()))
    for one, other in combinations(checked, 2):
        with_both = [prices for prices in elsewhere if one.area in prices and other.area in prices]
        if len(with_both) < least_others:
            continue
        if all(_fit_if_swapped(one, other, prices) for prices in with_both):
            what = f"and the {other.area} price of {in_price(other.price)} seem to be swapped"
            found = _about_price(settlement, one, what, other.price, other)
            yield found._replace(ref=f"{auction} {other.area}")


def _prices_by_area(results: list[AuctionResult]) -> dict[str, Q]:
    return {result.area: result.price for result in results if result.price}


def _fit_if_swapped(one: AuctionResult, other: AuctionResult, prices: dict[str, Q]) -> bool:
    apart = abs(one.price - other.price)
    miss = abs(one.price - prices[other.area]) + abs(other.price - prices[one.area])
    return apart >= LEAST_JUMP and miss < apart * SWAP_FIT


@check("result_off_curve", "warning", "5.14.1.2")
def results_off_their_curves(settlement: Settlement) -> Iterator[Observation]:
    from projections.market.auction.result_checks import results_off_curve

    out_of_range = {found.location for found in prices_out_of_range.work(settlement) if found.ref == SPOT}
    for off in results_off_curve(settlement):
        if off.area.location in out_of_range:
            continue
        low, high = sorted((off.result.price, off.curve_price))
        # Where 1 - the derating factor stands in for the price factor, the curve is only roughly known.
        if settlement.requirements.row(off.area).price_factor is None and high <= low * Q(3, 2):
            continue
        point_slipped = off.curve_price >= 1 and 8 * low <= high <= 12 * low
        what, _, advice = off.detail.rpartition(": ")
        yield Observation(
            what,
            advice,
            facts=[off.result],
            amount=_at_stake(settlement, off.result, off.curve_price),
            location=off.area.location,
            ref=SPOT,
            severity=note_if(not point_slipped),
        )


@check("external_price", "warning", "5.14.1.1", quick=True, personal=True)
def external_awards_at_no_price(settlement: Settlement) -> Iterator[Observation]:
    """Find imports priced at zero. NYISO's pages show $0.00 for an external area with no award."""
    month = settlement.month
    results = settlement.auctions.results
    for award in month.facts.about(Award, month.name):
        result = results.get((award.auction, award.location))
        if award.location not in EXTERNAL or result is None or result.price:
            continue
        nyca = results.get((award.auction, month.areas.root.name))
        amount = nyca.price * KW_PER_MW * award.ucap_mw if nyca else None
        yield Observation(
            f"{award} settles at the price of 0 in {result}",
            "void it to use NYCA's",
            facts=[award, result],
            amount=amount,
            participant=award.participant,
            location=award.location,
            ref=award.auction,
        )

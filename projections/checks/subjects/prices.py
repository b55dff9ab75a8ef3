"""Auction prices, held against the curves, the areas around them and other auctions (5.14.1)."""

from collections.abc import Iterator
from itertools import combinations

from ledger.areas import EXTERNAL, Area
from ledger.calendar import add_months, period_of
from ledger.charges import COVERING_OBLIGATIONS, IN_AUCTIONS
from ledger.exact import KW_PER_MW, ZERO, Q, cents, dollars, total
from ledger.facts.trading import MONTHLY, SPOT, AuctionResult, Award
from ledger.grouping import grouped
from projections.checks.finding import Found, check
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


def _at_stake(s: Settlement, result: AuctionResult, likely: Q) -> Q | None:
    """On the MW billed at that price: those bought, or if there are more of them, those sold."""
    if (lines := if_known(s.lines)) is None:
        return None
    mw = dict.fromkeys(IN_AUCTIONS, ZERO)
    for line in lines:
        _, charge, location, ref = line.key
        if charge in COVERING_OBLIGATIONS:
            charge, ref = "auction_purchase", SPOT
        if charge in mw and ref == result.auction and s.auctions.priced_area(ref, location) == result.area:
            mw[charge] += line.mw or ZERO
    return (result.price - likely) * KW_PER_MW * max(mw.values())


def _found(s: Settlement, result: AuctionResult, what: str, likely: Q, *others: AuctionResult) -> Found:
    location = next((a.location for a in s.month.areas.outer_first if a.name == result.area), result.area)
    what = f"the {result.area} {result.auction} price of {in_price(result.price)} {what}"
    advice = "check it against NYISO's posting"
    return Found(what, advice, [result, *others], _at_stake(s, result, likely), "", location, result.auction)


def _maximum(s: Settlement, area: Area) -> tuple[Q, bool]:
    """In UCAP terms, and whether it is certain. Without the price factor, only a bound is known."""
    from projections.market.curves import Curves

    curves = Curves(s.requirements)
    if (curve := if_known(curves.icap, area)) is None:
        dearest = max(
            Q(entry["points"][area.name][0])
            for entry in s.month.edition.table("curves")["curve"]
            if area.name in entry["points"]
        )
        return dearest / LEAST_PRICE_FACTOR, False
    if curves.lacks_factor(area) or (prices := if_known(curves.ucap_prices, area)) is None:
        return curve.max_price / LEAST_PRICE_FACTOR, True
    return cents(prices[0].value), True


@check("price_range", "error", "5.14.1.1, 5.14.1.2")
def prices_out_of_range(s: Settlement) -> Iterator[Found]:
    areas, results = s.month.areas, s.auctions.results
    for auction in sorted({auction for auction, _ in results}):
        too_high: set[Area] = set()
        for area in areas.outer_first:
            if (result := results.get((auction, area.name))) is None:
                continue
            outer = areas.parent.get(area)
            around = results.get((auction, outer.name)) if outer else None
            floor = around.price if around and outer not in too_high else ZERO
            most, certain = _maximum(s, area)
            if result.price > max(most + CENT, around.price if around else ZERO):
                too_high.add(area)
                bound = "its demand curve allows at most" if certain else "no known curve allows more than"
                what, likely = f"is too high: {bound} {dollars(most)}", max(most, floor)
                near = [r.price for r in _comparable(s) if r.area == result.area]
                for meant in (result.price / 10**n for n in (1, 2, 3)):
                    borne_out = any(meant / 2 <= price <= meant * 2 for price in near)
                    if floor <= meant <= most and (borne_out or result.price > most * Q(3, 2)):
                        what, likely = (
                            f"{what}, and the dollars suppose that {in_price(meant)} was meant",
                            meant,
                        )
                        break
                found = _found(s, result, what, likely)
                # Only the spot auction clears on the curve.
                yield found if auction == SPOT and certain else found._replace(severity="warning")
            elif around and result.price < floor:
                what = f"is below the {in_price(floor)} of {around.area}, the area around it"
                found = _found(s, result, what, floor, around)
                yield found if auction == SPOT else found._replace(severity="warning")
        yield from _above_nyca(s, auction)


def _above_nyca(s: Settlement, auction: str) -> Iterator[Found]:
    """Imports count as Rest of State, so they clear at its price or below; and so does their average."""
    if (nyca := s.auctions.results.get((auction, s.month.areas.root.name))) is None:
        return
    for name in EXTERNAL:
        if (result := s.auctions.results.get((auction, name))) and result.price > nyca.price:
            what = f"is above NYCA's {in_price(nyca.price)}, which imports cannot exceed"
            yield _found(s, result, what, nyca.price, nyca)._replace(severity="warning")
    if nyca.buyer_price is not None and not nyca.price / 2 <= nyca.buyer_price <= nyca.price:
        what = f"does not fit its buyer_price of {in_price(nyca.buyer_price)}, which should be a little lower"
        yield _found(s, nyca, what, nyca.buyer_price)._replace(
            ref=f"{auction} buyer_price", severity="warning"
        )


def _comparable(s: Settlement) -> list[AuctionResult]:
    """The month's results and, within the Capability Period, those of the month before."""
    before = add_months(s.month.name, -1)
    earlier = s.month.facts.about(AuctionResult, before) if period_of(before) == s.month.period else ()
    return [*s.auctions.results.values(), *earlier]


@check("price_jump", "warning", "5.14.1.1")
def price_jumps(s: Settlement) -> Iterator[Found]:
    """A price far from all the others of its area."""
    rows = _comparable(s)
    for result in s.auctions.results.values():
        others = [r for r in rows if r.area == result.area and r is not result and r.price]
        pairs = [sorted((result.price, other.price)) for other in others]
        if (
            result.price
            and pairs
            and all(high >= JUMP * low and high - low >= LEAST_JUMP for low, high in pairs)
        ):
            near = min(others, key=lambda other: abs(other.price - result.price))
            what = f"is far from the {in_price(near.price)} of the {near.auction} auction for {near.month}"
            yield _found(s, result, what, near.price, near)


@check("price_swapped", "warning", "5.14.1.1")
def swapped_prices(s: Settlement) -> Iterator[Found]:
    """Two areas' prices that each fit the other's, in every auction that they can be held against."""
    recent = [row for row in _comparable(s) if row.auction in (SPOT, MONTHLY)]
    # Areas do change places as a Capability Period opens: LI and NYC did in May 2022. So its first Monthly
    # Auction may be the odd one out, and its first spot auction needs the next month to be held against.
    if opening := all(row.month == s.month.name for row in recent):
        after = add_months(s.month.name, 1)
        later = [r for r in s.month.facts.about(AuctionResult, after) if r.auction in (SPOT, MONTHLY)]
        if period_of(after) != s.month.period or not any(row.auction == SPOT for row in later):
            return
        recent += later
    auctions = grouped(recent, lambda row: (row.month, row.auction))
    prices = {key: {row.area: row.price for row in rows if row.price} for key, rows in auctions.items()}
    for key, rows in auctions.items():
        if key[0] != s.month.name or (opening and key[1] != SPOT):
            continue
        for a, b in combinations(sorted(rows, key=lambda row: row.area), 2):
            others = [p for k, p in prices.items() if k != key and a.area in p and b.area in p]
            apart = abs(a.price - b.price)
            if (
                len(others) >= (2 if opening else 1)
                and apart >= LEAST_JUMP
                and all(
                    abs(a.price - p[b.area]) + abs(b.price - p[a.area]) < apart * SWAP_FIT for p in others
                )
            ):
                found = _found(
                    s, a, f"and the {b.area} price of {in_price(b.price)} seem to be swapped", b.price, b
                )
                yield found._replace(ref=f"{a.auction} {b.area}")


@check("result_off_curve", "warning", "5.14.1.2")
def results_off_their_curves(s: Settlement) -> Iterator[Found]:
    from projections.market.result_checks import results_off_curve

    out_of_range = {found.location for found in prices_out_of_range.work(s) if found.ref == SPOT}
    for off in (off for off in results_off_curve(s) if off.area.location not in out_of_range):
        low, high = sorted((off.result.price, off.curve_price))
        shifted = off.curve_price >= 1 and 8 * low <= high <= 12 * low
        # Where 1 - the derating factor stands in for the price factor, the curve is only roughly known.
        if s.requirements.row(off.area).price_factor is not None or high > low * Q(3, 2):
            what, _, advice = off.detail.rpartition(": ")
            amount = _at_stake(s, off.result, off.curve_price)
            yield Found(
                what, advice, [off.result], amount, "", off.area.location, SPOT, None if shifted else "note"
            )


@check("external_price", "warning", "5.14.1.1", quick=True, personal=True)
def external_awards_at_no_price(s: Settlement) -> Iterator[Found]:
    """NYISO's pages show $0.00 for an external area that had no award."""
    for a in s.month.facts.about(Award, s.month.name):
        result = s.auctions.results.get((a.auction, a.location))
        if a.location in EXTERNAL and result and not result.price:
            nyca = [r for r in [s.auctions.results.get((a.auction, s.month.areas.root.name))] if r]
            amount = total(r.price * KW_PER_MW * a.ucap_mw for r in nyca) if nyca else None
            what, advice = f"{a} settles at the price of 0 in {result}", "void it to use NYCA's"
            yield Found(what, advice, [a, result], amount, a.participant, a.location, a.auction)

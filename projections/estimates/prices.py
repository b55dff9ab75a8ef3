"""The spot price to expect where none is recorded, and how far off it is likely to be."""

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from ledger.calendar import add_months, period_of
from ledger.exact import Q
from ledger.facts.trading import MONTHLY, SPOT, AuctionResult


class Lead(Enum):
    """The kinds of result that can stand for a spot price, best first."""

    OWN_MONTHLY = "The month's own Monthly Auction"
    EARLIER_MONTHLY = "An earlier Monthly Auction"
    STRIP = "The strip auction"
    SAME_PERIOD = "The period's latest spot price"
    YEAR_BEFORE = "The spot price a year before"
    SAME_SEASON = "Another spot price of the same season"
    OTHER_SEASON = "A spot price of the other season"


class Spread(NamedTuple):
    """Where the real price is likely to lie, as multiples of the assumed one."""

    low: Q
    high: Q


# As measured by benchmarks/price_assumption.py, to which a test holds them.
SPREADS = {
    Lead.OWN_MONTHLY: Spread(Q("0.94"), Q("1.11")),
    Lead.EARLIER_MONTHLY: Spread(Q("0.41"), Q("1.26")),
    Lead.STRIP: Spread(Q("0.64"), Q("1.68")),
    Lead.SAME_PERIOD: Spread(Q("0.55"), Q("1.05")),
    Lead.YEAR_BEFORE: Spread(Q("0.28"), Q("1.80")),
    Lead.SAME_SEASON: Spread(Q("0.29"), Q("2.03")),
    Lead.OTHER_SEASON: Spread(Q("0.06"), Q("2.80")),
}


class Guide(NamedTuple):
    """A result that can stand for a spot price, and its auction in words."""

    result: AuctionResult
    source: str
    lead: Lead


def price_guides(month: str, results: Sequence[AuctionResult]) -> Iterator[Guide]:
    """Give those of one area's results that can stand for a month's spot price, best first."""
    by_auction = {result.auction: result for result in results if result.month == month}
    monthly = {}
    for auction, result in by_auction.items():
        if auction.startswith(MONTHLY):
            # An earlier Monthly Auction has in its name the month that it was held for.
            held_for = auction.partition("-")[2] or month
            monthly[held_for] = result
    for held_for in sorted(monthly, reverse=True):
        lead = Lead.OWN_MONTHLY if held_for == month else Lead.EARLIER_MONTHLY
        yield Guide(monthly[held_for], f"the Monthly Auction held for {held_for}", lead)
    if "strip" in by_auction:
        yield Guide(by_auction["strip"], f"the strip auction of {period_of(month)}", Lead.STRIP)
    yield from spot_guides(month, results)


def spot_guides(month: str, results: Iterable[AuctionResult]) -> list[Guide]:
    """Give the other months' spot results, best first.

    Among those of one kind, the latest before the month comes first, and then the nearest after it.
    """
    spot = {result.month: result for result in results if result.auction == SPOT}
    earlier = sorted((other for other in spot if other < month), reverse=True)
    later = sorted(other for other in spot if other > month)
    guides = [_spot_guide(month, spot[other]) for other in (*earlier, *later)]
    ranks = list(Lead)
    return sorted(guides, key=lambda guide: ranks.index(guide.lead))


def _spot_guide(month: str, result: AuctionResult) -> Guide:
    auction = f"the spot auction of {result.month}"
    which = "the latest" if result.month < month else "the nearest"
    if period_of(result.month) == period_of(month):
        return Guide(result, f"{auction}, {which}", Lead.SAME_PERIOD)
    if result.month == add_months(month, -12):
        return Guide(result, f"{auction}, a year before", Lead.YEAR_BEFORE)
    if season_of(period_of(result.month)) == season_of(period_of(month)):
        return Guide(result, f"{auction}, {which} of that season", Lead.SAME_SEASON)
    return Guide(result, f"{auction}, of the other season", Lead.OTHER_SEASON)


def season_of(period: str) -> str:
    return period.partition("-")[2]

"""The spot price to expect, where none is recorded."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ledger.calendar import add_months, period_of
from ledger.facts.trading import MONTHLY, SPOT, AuctionResult


class Guide(NamedTuple):
    """A result that can stand for a spot price, and its auction in words."""

    result: AuctionResult
    source: str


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
        yield Guide(monthly[held_for], f"the Monthly Auction held for {held_for}")
    if "strip" in by_auction:
        yield Guide(by_auction["strip"], f"the strip auction of {period_of(month)}")
    yield from spot_guides(month, results)


def spot_guides(month: str, results: Iterable[AuctionResult]) -> Iterator[Guide]:
    """Give the spot result of the same month a year before, and then the latest.

    Later months serve only a gap with nothing before it.
    """
    spot = {result.month: result for result in results if result.auction == SPOT}
    year_before = add_months(month, -12)
    if year_before in spot:
        yield Guide(spot[year_before], f"the spot auction of {year_before}, a year before")
    for other in sorted(spot, reverse=True):
        if other < month:
            yield Guide(spot[other], f"the spot auction of {other}, the latest")
    for other in sorted(spot):
        if other > month:
            yield Guide(spot[other], f"the spot auction of {other}, the nearest")

"""The spot price to expect, where none is recorded."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ledger.calendar import add_months, period_of
from ledger.facts.trading import MONTHLY, SPOT, AuctionResult


class Guide(NamedTuple):
    result: AuctionResult
    source: str


def price_guides(month: str, results: Sequence[AuctionResult]) -> Iterator[Guide]:
    """From one area's results, those that can stand for a month's spot price, best first."""
    forward = {result.auction: result for result in results if result.month == month}
    held_for = {name.partition("-")[2] or month: r for name, r in forward.items() if name.startswith(MONTHLY)}
    for first in sorted(held_for, reverse=True):
        yield Guide(held_for[first], f"the Monthly Auction held for {first}")
    if "strip" in forward:
        yield Guide(forward["strip"], f"the strip auction of {period_of(month)}")
    yield from spot_guides(month, results)


def spot_guides(month: str, results: Iterable[AuctionResult]) -> Iterator[Guide]:
    """The same month a year before, then the latest. Later months serve only a gap with nothing before it."""
    spot = {result.month: result for result in results if result.auction == SPOT}
    if (year_before := add_months(month, -12)) in spot:
        yield Guide(spot[year_before], f"the spot auction of {year_before}, a year before")
    for other in sorted((name for name in spot if name < month), reverse=True):
        yield Guide(spot[other], f"the spot auction of {other}, the latest")
    for other in sorted(name for name in spot if name > month):
        yield Guide(spot[other], f"the spot auction of {other}, the nearest")

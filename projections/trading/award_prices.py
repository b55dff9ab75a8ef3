"""The prices that awards give for themselves, against their auctions' results."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ledger.errors import SettlementError
from ledger.exact import KW_PER_MW, Q
from ledger.facts.trading import Award
from projections.inputs.auction_results import Auctions
from projections.trace import Step


class PriceGap(NamedTuple):
    """An award whose own price is not the one that it settles at."""

    award: Award
    own: Q
    settled: Q

    @property
    def amount(self) -> Q:
        """What the award comes to as settled, less what it comes to at its own price."""
        return self.award.ucap_mw * KW_PER_MW * (self.settled - self.own)


def settling_price(auctions: Auctions, award: Award) -> Step:
    location = auctions.areas.line_location(award.location)
    if award.side == "buy":
        return auctions.buyers_price(award.auction, location)
    return auctions.sellers_price(award.auction, location)


def price_gaps(auctions: Auctions, awards: Iterable[Award]) -> Iterator[PriceGap]:
    """Find the awards whose own price differs from a recorded one."""
    for award in awards:
        if award.price is None or not award.ucap_mw:
            continue
        try:
            settled = settling_price(auctions, award).value
        except SettlementError:
            continue
        if settled != award.price:
            yield PriceGap(award, award.price, settled)

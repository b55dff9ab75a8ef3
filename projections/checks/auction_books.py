"""What is bought and sold in each auction at each location, from the statement's lines."""

from collections import defaultdict
from dataclasses import dataclass

from ledger.areas import Area
from ledger.charges import BOUGHT_FOR_SUPPLIERS, IN_AUCTIONS
from ledger.exact import ZERO, Q, total
from ledger.facts.trading import SPOT
from projections.checks.stakes import held_by, obligations_of
from projections.settlement import Settlement

_AT_SPOT = ("spot_purchase", *BOUGHT_FOR_SUPPLIERS)


@dataclass(eq=False)
class Book:
    """Imports count at Rest of State."""

    area: Area
    bought_mw: Q = ZERO
    sold_mw: Q = ZERO
    gap: Q = ZERO  # what buyers pay less what sellers get
    lines: int = 0

    @property
    def gap_mw(self) -> Q:
        return self.bought_mw - self.sold_mw


def books_of(s: Settlement) -> dict[str, list[Book]]:
    """By auction, innermost location first. Lines at a price of zero count for their MW."""
    areas = s.month.areas
    books: dict[str, dict[Area, Book]] = defaultdict(lambda: {area: Book(area) for area in areas.inner_first})
    for line in s.parts().lines:
        _, charge, location, ref = line.key
        if line.mw and (charge in _AT_SPOT or charge in IN_AUCTIONS):
            book = books[SPOT if charge in _AT_SPOT else ref][areas.of_location(location)]
            if charge == "auction_sale":
                book.sold_mw += line.mw
            else:
                book.bought_mw += line.mw
            book.gap += line.amount
            book.lines += 1
    return {auction: list(books[auction].values()) for auction in sorted(books)}


def auction_balances(s: Settlement) -> dict[str, Q]:
    """What buyers pay less what sellers get, for each auction."""
    return {auction: total(book.gap for book in books) for auction, books in books_of(s).items()}


def surpluses(s: Settlement, area: Area) -> dict[str, Q]:
    """What each participant holds at the area's own location beyond its layer there."""
    over, inner = {}, s.month.areas.children[area]
    for holder in {holder for holder, where in s.holdings().bought if where is area}:
        owed = obligations_of(s, holder)
        layer = owed.get(area, ZERO) - total(owed.get(child, ZERO) for child in inner)
        if s.month.buys_spot(holder) and (mw := held_by(s, holder)[area] - max(ZERO, layer)) > 0:
            over[holder] = mw
    return over

"""What is bought and sold in each auction at each location, from the statement's lines."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ledger.areas import Area
from ledger.charges import BOUGHT_FOR_SUPPLIERS, IN_AUCTIONS
from ledger.exact import ZERO, Q, total
from ledger.facts.trading import SPOT
from projections.checks.stakes import net_holdings, obligations
from projections.settlement import Settlement

_AT_SPOT = ("spot_purchase", *BOUGHT_FOR_SUPPLIERS)


@dataclass(eq=False)
class Book:
    """One auction's purchases and sales at one location. Imports count at Rest of State."""

    area: Area
    bought_mw: Q = ZERO
    sold_mw: Q = ZERO
    gap: Q = ZERO  # what buyers pay less what sellers get
    lines: int = 0

    @property
    def gap_mw(self) -> Q:
        return self.bought_mw - self.sold_mw


def auction_books(settlement: Settlement) -> dict[str, list[Book]]:
    """Give each auction's books, innermost location first.

    Lines at a price of zero count for their MW.
    """
    areas = settlement.month.areas

    def empty_books() -> dict[Area, Book]:
        return {area: Book(area) for area in areas.inner_first}

    books: dict[str, dict[Area, Book]] = defaultdict(empty_books)
    for line in settlement.parts().lines:
        _, charge, location, ref = line.key
        if not line.mw:
            continue
        if charge in _AT_SPOT:
            auction = SPOT
        elif charge in IN_AUCTIONS:
            auction = ref
        else:
            continue
        book = books[auction][areas.of_location(location)]
        if charge == "auction_sale":
            book.sold_mw += line.mw
        else:
            book.bought_mw += line.mw
        book.gap += line.amount
        book.lines += 1
    return {auction: list(books[auction].values()) for auction in sorted(books)}


def total_gap(books: Iterable[Book]) -> Q:
    return total(book.gap for book in books)


def auction_balances(settlement: Settlement) -> dict[str, Q]:
    """Give what buyers pay less what sellers get, for each auction."""
    return {auction: total_gap(books) for auction, books in auction_books(settlement).items()}


def surpluses(settlement: Settlement, area: Area) -> dict[str, Q]:
    """Give what each participant holds at the area's own location beyond its layer there."""
    children = settlement.month.areas.children[area]
    holders = {holder for holder, where in settlement.holdings().bought if where is area}
    surplus_mw = {}
    for holder in holders:
        owed = obligations(settlement, holder)
        if not settlement.month.buys_spot(holder):
            continue
        layer = owed.get(area, ZERO) - total(owed.get(child, ZERO) for child in children)
        surplus = net_holdings(settlement, holder)[area] - max(ZERO, layer)
        if surplus > 0:
            surplus_mw[holder] = surplus
    return surplus_mw

"""What may lie between an auction's two sides: the spot share of `others`, and rounding."""

from commands.reports.balance.items import Explained, Item
from ledger.areas import Area
from ledger.exact import KW_PER_MW, ZERO, Q, cents, dollars
from ledger.facts.load import OTHERS
from ledger.facts.trading import SPOT
from projections.checks.auction_books import Book, auction_books
from projections.settlement import Settlement
from projections.trace import CONFIDENTIAL, Step
from projections.trading.cascade import spot_mw

HALF_CENT = Q(1, 200)
# Cleared MW are posted to 0.1.
HALF_STEP_MW = Q(1, 20)


def in_auctions(settlement: Settlement) -> Explained:
    found = Explained()
    auctions = auction_books(settlement)
    for area, mw in _bought_for_others(settlement).items():
        books = auctions.setdefault(SPOT, [Book(each) for each in settlement.month.areas.inner_first])
        book = next(each for each in books if each.area is area)
        cost = cents(mw * KW_PER_MW * settlement.auctions.buyers_price(SPOT, area.location).value)
        found.amounts[Item.SPOT_SHARE_OF_OTHERS] -= cost
        book.bought_mw += mw
        book.gap += cost
        book.lines += 1
    for auction, books in auctions.items():
        gap = ZERO
        for book in books:
            beyond = _beyond_rounding(settlement, auction, book)
            found.amounts[Item.ROUNDING] += book.gap - beyond
            gap += beyond
        if gap:
            way = "more" if gap > 0 else "less"
            found.gaps.append(
                f"in the {auction} auction, buyers pay {dollars(abs(gap))} {way} than sellers get"
            )
    return found


def _bought_for_others(settlement: Settlement) -> dict[Area, Q]:
    """Give the spot MW that `others` would be billed at each location, were it an LSE."""
    shares = settlement.shares()
    if OTHERS not in shares.lses:
        return {}
    areas = settlement.month.areas
    obligations = {}
    for area in areas.inner_first:
        if OTHERS in shares.loads_in(area):
            obligations[area] = shares.obligation(OTHERS, area)

    def held(area: Area) -> list[Step]:
        nets = [settlement.holdings().net(OTHERS, inner) for inner in areas.within(area)]
        # What it sells beyond what it bought comes from resources that the ledger does not know.
        return [net for net in nets if net and net.value > 0]

    bought = spot_mw(settlement.month, obligations, held, "spot MW", CONFIDENTIAL)
    return {area: mw.value for area, mw in bought.items() if mw.value}


def _beyond_rounding(settlement: Settlement, auction: str, book: Book) -> Q:
    """Split a book's gap into its MW and its prices, and give each part that rounding cannot have made."""
    result = settlement.auctions.results.get((auction, book.area.name))
    price = result.price if result else ZERO
    of_mw = book.gap_mw * KW_PER_MW * price
    of_prices = book.gap - of_mw

    most_mw = ZERO
    if auction == SPOT:
        # A location's MW are its area's posted figure, less those of the areas directly inside.
        most_mw = HALF_STEP_MW * (1 + len(settlement.month.areas.children[book.area]))
    most_dollars = HALF_CENT * book.lines
    if result and result.buyer_price is not None and book.area is settlement.month.areas.root:
        most_dollars += HALF_CENT * KW_PER_MW * abs(book.bought_mw)

    beyond = ZERO
    if abs(book.gap_mw) > most_mw:
        beyond += of_mw
    if abs(of_prices) > most_dollars:
        beyond += of_prices
    return cents(beyond)

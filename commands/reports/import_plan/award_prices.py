"""An award's own price stands for its auction's, until a posted one is recorded.

Such a result follows the awards in force: it changes with them, and goes with the last of them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from commands.readers.remarks import rows_named
from commands.reports.common.price_gaps import gap_warnings, in_dollars
from commands.reports.common.ranges import in_runs
from commands.reports.common.sheets import facts_of_kind, keys_in
from ledger import origins
from ledger.areas import AREAS, EXTERNAL, areas_in
from ledger.errors import some
from ledger.facts.trading import AuctionResult, Award
from ledger.grouping import grouped
from ledger.kinds import Source
from ledger.messages import Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from projections.inputs.auction_results import Auctions
from projections.month import Month
from projections.trading.award_prices import PriceGap, price_gaps


class Market(NamedTuple):
    """What has one price. It is the key of an auction's result."""

    month: str
    auction: str
    area: str


def _market_of(award: Award) -> Market:
    area = award.location
    if area not in EXTERNAL:
        area = areas_in(award.month).of_location(award.location).name
    return Market(award.month, award.auction, area)


def priced_awards(sheets: Iterable[Sheet]) -> list[Award]:
    """Give the awards of these sheets that have a price of their own."""
    priced = [sheet for sheet in sheets if sheet.kind is Award.kind and any(sheet.cells["price"])]
    return [award for award in facts_of_kind(priced, Award.kind) if award.price is not None]


def without_prices_of_cleared(snapshot: Snapshot, sheets: list[Sheet]) -> list[Sheet]:
    """Blank the price of each row that names an award of `record_auction`, which is to stay its own."""
    if not any(any(sheet.cells["price"]) for sheet in sheets):
        return sheets
    recorded = snapshot.entries_near(Award.kind, keys_in(sheets))
    cleared = {key for key, entry in recorded.items() if origins.command_of(entry.file) == origins.AUCTION}
    kept = []
    for sheet in sheets:
        pairs = zip(sheet.keys(), sheet.cells["price"], strict=True)
        prices = [None if key in cleared else price for key, price in pairs]
        kept.append(replace(sheet, cells=sheet.cells | {"price": prices}))
    return kept


@dataclass
class OwnPrices:
    """What the awards' own prices do to the auctions' results."""

    recorded: list[AuctionResult] = field(default_factory=list)
    retracted: list[AuctionResult] = field(default_factory=list)
    unsettled: list[Award] = field(default_factory=list)  # whose prices disagree, or are zero
    from_buyers: bool = False  # some NYCA price is known only from purchases

    def warnings(self) -> Iterator[Message]:
        for origin, results in grouped(self.recorded, lambda result: result.source.file).items():
            yield _recorded_warning(origins.file_of_award(origin), results, from_buyers=self.from_buyers)
        if self.retracted:
            names = some(sorted(map(str, self.retracted)), 6)
            yield Message("assumption", f"retracted, since no award gives its price any longer: {names}")
        for market, awards in grouped(self.unsettled, _market_of).items():
            yield _unsettled_warning(market, awards)


def own_prices(after: Snapshot, changed: Sequence[Award]) -> OwnPrices:
    """Work out afresh the results of these awards' auctions, except where a posted one is recorded."""
    prices = OwnPrices()
    for month, of_month in grouped(changed, lambda award: award.month).items():
        results = {Market(month, row.auction, row.area): row for row in after.about(AuctionResult, month)}
        posted = {market for market, result in results.items() if not _is_awards(result)}
        priced = [award for award in after.about(Award, month) if award.price is not None and award.ucap_mw]
        by_market = grouped(priced, _market_of)
        for market in sorted(set(map(_market_of, of_month))):
            # An external location with no result of its own settles at NYCA's.
            has_nycas = market.area in EXTERNAL and market._replace(area=AREAS[0].name) in posted
            if market in posted or (has_nycas and market not in results):
                continue
            _follow_awards(prices, results.get(market), by_market.get(market, []))
    return prices


def _is_awards(result: AuctionResult) -> bool:
    return origins.is_award_price(result.source.file)


def _follow_awards(prices: OwnPrices, old: AuctionResult | None, awards: list[Award]) -> None:
    """Note what becomes of one market's result, which is lacking or came from an award."""
    new = _result_of(awards)
    if new is None:
        if old and any(award.price == old.price for award in awards):
            return
        prices.unsettled += awards
        if old:
            prices.retracted.append(old)
        return
    if old and (old.price, old.buyer_price) == (new.price, new.buyer_price):
        return
    prices.recorded.append(new)
    if all(map(_may_be_buyers_price, awards)):
        prices.from_buyers = True


def _may_be_buyers_price(award: Award) -> bool:
    return award.side == "buy" and _market_of(award).area == AREAS[0].name


def _result_of(awards: list[Award]) -> AuctionResult | None:
    """Make the result on which one market's awards agree. A price of zero may only stand for a blank."""
    stated = [award for award in awards if award.price]
    purchases = list(filter(_may_be_buyers_price, stated))
    at_clearing_price = [award for award in stated if not _may_be_buyers_price(award)] or purchases
    if len({award.price for award in at_clearing_price}) != 1:
        return None
    if len({award.price for award in purchases}) > 1:
        return None
    first = min(at_clearing_price, key=lambda award: (award.source.file, award.row))
    source = Source(None, origins.of_award_price(first.source.file))
    result = AuctionResult.of(source, first.row, **_market_of(first)._asdict(), price=first.price)
    if purchases and purchases[0].price != first.price:
        result.buyer_price = purchases[0].price
    return result


def _recorded_warning(file: str, results: list[AuctionResult], *, from_buyers: bool) -> Message:
    rows = rows_named(sorted(result.row for result in results))
    markets = []
    for (auction, area), alike in grouped(results, lambda result: (result.auction, result.area)).items():
        markets.append(f"{auction} {area} {in_runs([result.month for result in alike])}")
    text = (
        f"{file}: the price in {rows} is taken as its auction's, since the ledger has no posted one "
        f"({some(sorted(markets), 6, '; ')}). A posted price will replace it"
    )
    if from_buyers:
        text += ". A purchase at ROS may be at the buyers' price, which can lie below the clearing price"
    return Message("price_from_award", text)


def _unsettled_warning(market: Market, awards: list[Award]) -> Message:
    said = [
        f"{in_dollars(award.price)} in {award.source.file}, row {award.row}"
        for award in awards
        if award.price
    ]
    why = f"its awards disagree ({some(said, 4, '; ')})" if said else "its awards give only a price of zero"
    text = (
        f"no {market.auction} price is recorded for {market.area} in {market.month}, since {why}; "
        "record the posted one"
    )
    return Message("not_recorded", text)


def sheets_of_results(results: Iterable[AuctionResult]) -> list[Sheet]:
    sheets = []
    for file, alike in grouped(results, lambda result: result.source.file).items():
        sheets.append(Sheet.of(AuctionResult.kind, file, [(row.row, row.values()) for row in alike]))
    return sheets


def differences(
    before: Snapshot, after: Snapshot, given: Sequence[Award], changed: Sequence[Sheet]
) -> Iterator[Message]:
    """Warn where an award's own price is not the recorded one.

    That is asked of the awards that are `given`, and of those in the auctions whose results have `changed`.
    """
    awards = {award.key(): award for award in _awards_under(before, after, changed)}
    awards |= {award.key(): award for award in given}
    gaps: list[PriceGap] = []
    for month, of_month in sorted(grouped(awards.values(), lambda award: award.month).items()):
        gaps += price_gaps(Auctions(after, month, Month(after, month).edition), of_month)
    return gap_warnings(gaps)


def _awards_under(before: Snapshot, after: Snapshot, sheets: Sequence[Sheet]) -> Iterator[Award]:
    """Find the priced awards that may settle at the results in these sheets."""
    keys = keys_in(sheet for sheet in sheets if sheet.kind is AuctionResult.kind)
    for month in sorted({month or "" for month, _, _ in keys}):
        if not before.streams(Award.kind.name, (month, month)):
            continue
        for award in after.about(Award, month):
            if award.price is None:
                continue
            market = _market_of(award)
            if market in keys or (market.area in EXTERNAL and market._replace(area=AREAS[0].name) in keys):
                yield award

"""A month's recorded auction results: prices, dates and cleared MW (5.14.1.1)."""

from collections.abc import Iterable
from datetime import date

from ledger.areas import EXTERNAL, Area, areas_in
from ledger.calendar import DAY, first_day
from ledger.editions import Difference, Edition
from ledger.errors import SettlementError
from ledger.facts.trading import SPOT, AuctionResult
from ledger.lookup import Facts
from ledger.messages import Message
from ledger.published.hints import not_recorded
from projections.inputs.requirements import Requirements
from projections.missing import MissingInputs
from projections.once import once
from projections.trace import PUBLIC, Step, Unit, cell, recorded, rule

SECTION = "5.14.1.1"
CLEARED = rule(SECTION, "MW", "{requirement} + excess of {excess}")
EXCESS = rule(SECTION, "MW", "{cleared} - {requirement}")


def row_giving_day(results: Iterable[AuctionResult], auction: str) -> list[AuctionResult]:
    """Give the row that says when an auction was held, if any does: the earliest."""
    dated = [result for result in results if result.auction == auction and result.held]
    return sorted(dated, key=lambda result: (result.held, result.area))[:1]


def _as_posted(label: str, result: AuctionResult, column: str, unit: Unit) -> Step:
    return recorded(label, result, column, unit, audience=PUBLIC, section=SECTION)


class Auctions:
    """The results of a month's auctions, by auction and area."""

    def __init__(self, facts: Facts, month: str, edition: Edition) -> None:
        self.month = month
        self.edition = edition
        self.areas = areas_in(month, edition.number)
        self.results = {(r.auction, r.area): r for r in facts.about(AuctionResult, month)}

    def priced_area(self, auction: str, location: str, *, award: bool = False) -> str:
        """Name the area whose price holds at a location.

        An external location has its own price where one is recorded.

        NYISO prints $0.00 where such a location had no award, so that price is one for awards alone.
        """
        own = self.results.get((auction, location)) if location in EXTERNAL else None
        if own and (own.price or award or not self.edition.has(Difference.EXTERNAL_PRICE_OF_ZERO)):
            return location
        return self.areas.of_location(location).name

    def has_price(self, location: str) -> bool:
        return (SPOT, self.priced_area(SPOT, location)) in self.results

    def result(self, auction: str, area: str) -> AuctionResult:
        if (auction, area) not in self.results:
            cause = f"no {auction} auction_result is recorded for {area} in {self.month}"
            raise not_recorded(cause, AuctionResult, self.month, auction=auction, area=area)
        return self.results[auction, area]

    @once
    def price(self, auction: str, location: str) -> Step:
        return self._price(auction, self.priced_area(auction, location))

    def sellers_price(self, auction: str, location: str) -> Step:
        return self._price(auction, self.priced_area(auction, location, award=True))

    @once
    def buyers_price(self, auction: str, location: str) -> Step:
        """Give the price that buyers pay at a location.

        Where imports clear below NYCA's price, Rest of State buyers pay the posted weighted average.
        """
        root = self.areas.root
        if location == root.location:
            result = self.result(auction, root.name)
            if result.buyer_price is not None:
                label = f"{root.name} {auction} buyers' price for {self.month}"
                return _as_posted(label, result, "buyer_price", "$/kW-month")
        return self.sellers_price(auction, location)

    @once
    def _price(self, auction: str, area: str) -> Step:
        label = f"{area} {auction} price for {self.month}"
        return _as_posted(label, self.result(auction, area), "price", "$/kW-month")

    @once
    def rows_giving_day(self, auction: str) -> list[AuctionResult]:
        return row_giving_day(self.results.values(), auction)

    def held(self, auction: str) -> date | None:
        """Give the day on which an auction was held, if that is recorded."""
        rows = self.rows_giving_day(auction)
        return rows[0].held if rows else None

    def spot_day(self) -> date:
        """Give the spot auction's day: where none is recorded, the last day before the month."""
        return self.held(SPOT) or first_day(self.month) - DAY


class Cleared:
    """What the spot auction cleared in each area, against its requirement."""

    def __init__(self, auctions: Auctions, requirements: Requirements) -> None:
        self.auctions = auctions
        self.requirements = requirements

    @once
    def mw(self, area: Area) -> Step:
        result = self.auctions.result(SPOT, area.name)
        label = f"{area.name} cleared MW"
        if result.cleared_mw is not None:
            return _as_posted(label, result, "cleared_mw", "MW")
        if result.excess_mw is None:
            cause = f"{result} has neither cleared_mw nor excess_mw"
            raise not_recorded(cause, AuctionResult, result.month, ("excess_mw",), area=area.name)
        required = self.requirements.ucap(area)
        excess = cell(result, "excess_mw")
        cleared = CLEARED(label, PUBLIC, [result], requirement=required, excess=excess)
        if cleared.value < 0:
            cause = f"{result} is short by more than the whole requirement: check its excess_mw"
            raise SettlementError(Message("conflicting_facts", cause))
        return cleared

    @once
    def excess(self, area: Area) -> Step:
        """Give the MW cleared above the requirement, which are below zero where the area is short."""
        result = self.auctions.result(SPOT, area.name)
        label = f"{area.name} excess (below zero: short)"
        if result.cleared_mw is None and result.excess_mw is not None:
            return _as_posted(label, result, "excess_mw", "MW")
        missing = MissingInputs()
        self.name_missing([area], missing)
        missing.check()
        return EXCESS(label, PUBLIC, cleared=self.mw(area), requirement=self.requirements.ucap(area))

    def name_missing(self, areas: Iterable[Area], missing: MissingInputs) -> None:
        """Note every posted figure that load in these areas needs and lacks.

        That way, one gap does not hide the next.
        """
        for area in areas:
            with missing:
                self.mw(area)
            with missing:
                self.requirements.ucap(area)

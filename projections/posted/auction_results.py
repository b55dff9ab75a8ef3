"""A month's recorded auction results: prices, dates and cleared MW (5.14.1.1)."""

from datetime import date

from ledger.areas import EXTERNAL, Area, areas_in
from ledger.errors import SettlementError
from ledger.facts.trading import SPOT, AuctionResult
from ledger.lookup import Facts
from projections.once import once
from projections.posted.requirements import Requirements
from projections.trace import PUBLIC, Step


class Auctions:
    def __init__(self, facts: Facts, month: str) -> None:
        self.month = month
        self.results = {(r.auction, r.area): r for r in facts.about(AuctionResult, month)}

    def priced_area(self, auction: str, location: str) -> str:
        """An external location has its own price where one is recorded."""
        if location in EXTERNAL and (auction, location) in self.results:
            return location
        return areas_in(self.month).of_location(location).name

    def has_price(self, location: str) -> bool:
        return (SPOT, self.priced_area(SPOT, location)) in self.results

    def result(self, auction: str, area: str) -> AuctionResult:
        if (auction, area) not in self.results:
            raise SettlementError(f"no {auction} auction_result is recorded for {area} in {self.month}")
        return self.results[auction, area]

    @once
    def price(self, auction: str, location: str) -> Step:
        result = self.result(auction, self.priced_area(auction, location))
        label = f"{result.area} {auction} price for {self.month}"
        return Step(label, result.price, "$/kW-month", PUBLIC, "5.14.1.1", "as recorded", (), [result])

    @once
    def rows_giving_day(self, auction: str) -> list[AuctionResult]:
        """The row that says when an auction was held, if any does: the earliest."""
        rows = [r for r in self.results.values() if r.auction == auction and r.held]
        return sorted(rows, key=lambda r: (r.held, r.area))[:1]

    def held(self, auction: str) -> date | None:
        return next((row.held for row in self.rows_giving_day(auction)), None)


class Cleared:
    """What the spot auction cleared in each area, against its requirement."""

    def __init__(self, auctions: Auctions, requirements: Requirements) -> None:
        self.auctions = auctions
        self.requirements = requirements

    @once
    def mw(self, area: Area) -> Step:
        result, label = self.auctions.result(SPOT, area.name), f"{area.name} cleared MW"
        if result.cleared_mw is not None:
            return Step(label, result.cleared_mw, "MW", PUBLIC, "5.14.1.1", "as recorded", (), [result])
        if result.excess_mw is None:
            raise SettlementError(f"{result} has neither cleared_mw nor excess_mw")
        required = self.requirements.ucap(area)
        value, terms = required.value + result.excess_mw, (required, result.excess_mw)
        if value < 0:
            raise SettlementError(
                f"{result} is short by more than the whole requirement: check its excess_mw"
            )
        return Step(label, value, "MW", PUBLIC, "5.14.1.1", "{} + excess of {}", terms, [result])

    @once
    def excess(self, area: Area) -> Step:
        """Below zero where the area is short."""
        result, label = self.auctions.result(SPOT, area.name), f"{area.name} excess (below zero: short)"
        if result.cleared_mw is None and result.excess_mw is not None:
            return Step(label, result.excess_mw, "MW", PUBLIC, "5.14.1.1", "as recorded", (), [result])
        cleared, required = self.mw(area), self.requirements.ucap(area)
        value = cleared.value - required.value
        return Step(label, value, "MW", PUBLIC, "5.14.1.1", "{} - {}", (cleared, required))

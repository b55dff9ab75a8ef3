"""A month's auction results, with a price and an excess assumed where none is recorded."""

from collections.abc import Callable
from contextlib import suppress

from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.exact import ZERO, plain
from ledger.facts.trading import SPOT, AuctionResult, Award
from ledger.grouping import grouped
from ledger.lookup import Facts
from projections.estimates.assumptions import ASSUMED, Assumption, StandIns, assume_same
from projections.estimates.prices import SPREADS, Guide, Spread, price_guides, spot_guides
from projections.inputs.auction_results import Auctions, Cleared
from projections.inputs.requirements import Requirements
from projections.market.curves.in_force import Curves, UcapCurve
from projections.once import once
from projections.trace import PUBLIC, Step, recorded, rule

THE_CURVE = "the demand curve"
SHARE = rule("", "%", "100 x {excess} / {requirement}")
SAME_SHARE = rule("", "MW", "{share}% x {requirement}")
ON_THE_CURVE = rule(
    "5.14.1.2", "MW", "{requirement} x ({zero}% - 1) x (1 - min({price}, {maximum}) / {reference})"
)


def known_curve(requirements: Requirements, area: Area) -> UcapCurve | None:
    """Give an area's demand curve in UCAP terms, if it and its price factor are known."""
    curves = Curves(requirements)
    with suppress(SettlementError):
        if not curves.lacks_factor(area) and curves.icap(area).reference_price:
            return curves.ucap(area)
    return None


def _price(result: AuctionResult) -> Step:
    label = f"{result.area} {result.auction} price for {result.month}"
    return recorded(label, result, "price", unit="$/kW-month", audience=PUBLIC, section="5.14.1.1")


def _blank(month: str, auction: str, area: Area) -> AuctionResult:
    return AuctionResult.of(ASSUMED, month=month, auction=auction, area=area.name, price=ZERO)


def _has_mw(result: AuctionResult) -> bool:
    return result.cleared_mw is not None or result.excess_mw is not None


def _sets_the_price(result: AuctionResult, guide: Guide | None) -> bool:
    """Say whether a result is recorded, or is a what-if's with another price than would have been assumed."""
    if result.source.batch is not None:
        return True
    return guide is None or guide.result.price != result.price


class AssumedResults:
    def __init__(
        self, facts: Facts, stand_ins: StandIns, requirements: Callable[[str], Requirements]
    ) -> None:
        """Take the facts, and a function that gives a month's requirements with their own assumptions."""
        self.facts = facts
        self.stand_ins = stand_ins
        self.requirements = requirements

    @once
    def rows(self, month: str) -> list[AuctionResult]:
        rows = {(row.auction, row.area): row for row in self.facts.about(AuctionResult, month)}
        areas = self.requirements(month).month.areas
        spot_prices: dict[Area, Step] = {}
        spreads: dict[Area, Spread] = {}
        for area in areas.outer_first:
            row = rows.get((SPOT, area.name))
            guide = next(price_guides(month, self._history().get(area.name, ())), None)
            assumed: dict[str, Assumption] = {}
            if row:
                spot_prices[area] = _price(row)
            elif guide:
                row = _blank(month, SPOT, area)
                price = assume_same("spot price", area.name, guide.source, _price(guide.result))
                spreads[area] = SPREADS[guide.lead]
                assumed["price"] = price._replace(spread=spreads[area])
                spot_prices[area] = price.step
            else:
                continue
            if not _has_mw(row):
                is_set = not assumed and _sets_the_price(row, guide)
                excess = self._excess(month, area, spot_prices, is_set=is_set)
                if excess:
                    assumed["excess_mw"] = excess
            rows[SPOT, area.name] = self.stand_ins.filled(row, **assumed)
        for award in self.facts.about(Award, month):
            area = areas.of_location(award.location)
            if (award.auction, area.name) not in rows and area in spot_prices:
                blank = _blank(month, award.auction, area)
                rows[award.auction, area.name] = self._at_spot(blank, spot_prices[area], spreads.get(area))
        return list(rows.values())

    def _at_spot(self, blank: AuctionResult, spot_price: Step, spread: Spread | None) -> AuctionResult:
        """Make a result at the spot price, for an auction that has awards and none of its own."""
        price = assume_same(f"{blank.auction} price", blank.area, "the month's spot price", spot_price)
        return self.stand_ins.filled(blank, price=price._replace(spread=spread))

    def _excess(
        self, month: str, area: Area, spot_prices: dict[Area, Step], *, is_set: bool
    ) -> Assumption | None:
        """Read the excess off the curve if the price `is_set`, or no earlier month has an excess.

        Otherwise, and where the curve is not known, assume the usual excess.
        """
        usual = self._usual_excess(month, area)
        has_precedent = any(result.month < month for result in self._posted(area))
        if usual and has_precedent and not is_set:
            return usual
        requirements = self.requirements(month)
        curve = known_curve(requirements, area)
        if curve is None:
            return usual
        price = spot_prices[area]
        step = ON_THE_CURVE(
            f"assumed {area.name} excess, on the demand curve",
            PUBLIC,
            requirement=curve.requirement,
            zero=curve.zero_crossing_pct,
            price=price,
            maximum=curve.max_price,
            reference=curve.reference_price,
        )
        floor = ZERO
        if area.inside:
            outer = requirements.month.areas.parent.get(area, area)
            if outer in spot_prices:
                floor = spot_prices[outer].value
        # At a price of zero, or at that of the area around it, the curve gives only the least excess.
        if usual and price.value <= floor and usual.step.value > step.value:
            return usual
        source = f"{THE_CURVE}, at ${plain(price.value, 6, 2)}"
        return Assumption("excess", area.name, step, source)

    def _usual_excess(self, month: str, area: Area) -> Assumption | None:
        """Assume that the excess is the same share of the requirement as in the best guide."""
        for result, source, _ in spot_guides(month, self._posted(area)):
            with suppress(SettlementError):
                then = self.requirements(result.month)
                required = self.requirements(month).ucap(area)
                auctions = Auctions(self.facts, result.month, then.month.edition)
                excess = Cleared(auctions, then).excess(area)
                label = f"{area.name} excess as a share of the requirement in {source}"
                share = SHARE(label, PUBLIC, excess=excess, requirement=then.ucap(area))
                label = f"assumed {area.name} excess"
                step = SAME_SHARE(label, PUBLIC, share=share, requirement=required)
                return Assumption("excess", area.name, step, f"its share in {source}")
        return None

    @once
    def _posted(self, area: Area) -> list[AuctionResult]:
        """List an area's spot results that have their MW."""
        results = self._history().get(area.name, ())
        return [result for result in results if result.auction == SPOT and _has_mw(result)]

    @once
    def _history(self) -> dict[str, list[AuctionResult]]:
        return grouped(self.facts.about(AuctionResult), lambda result: result.area)

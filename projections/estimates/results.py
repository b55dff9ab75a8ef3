"""A month's auction results, with a price and an excess assumed where none is recorded."""

from collections.abc import Callable
from contextlib import suppress

from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.exact import ZERO, plain
from ledger.facts.trading import SPOT, AuctionResult, Award
from ledger.grouping import grouped
from ledger.lookup import Facts
from projections.estimates.assumptions import ASSUMED, Assumption, StandIns, taken
from projections.estimates.prices import price_guides, spot_guides
from projections.inputs.auction_results import Auctions, Cleared
from projections.inputs.requirements import Requirements
from projections.market.curves import Curves, UcapCurve
from projections.once import once
from projections.trace import PUBLIC, Step, recorded, rule

SHARE = rule("", "%", "100 x {excess} / {requirement}")
SAME_SHARE = rule("", "MW", "{share}% x {requirement}")
ON_THE_CURVE = rule(
    "5.14.1.2", "MW", "{requirement} x ({zero}% - 1) x (1 - min({price}, {maximum}) / {reference})"
)


def known_curve(requirements: Requirements, area: Area) -> UcapCurve | None:
    """In UCAP terms, so only where its price factor is known too."""
    curves = Curves(requirements)
    with suppress(SettlementError):
        if not curves.lacks_factor(area) and curves.icap(area).reference_price:
            return curves.ucap(area)
    return None


def _price(result: AuctionResult) -> Step:
    label = f"{result.area} {result.auction} price for {result.month}"
    return recorded(label, result, "price", "$/kW-month", PUBLIC, "5.14.1.1")


def _blank(month: str, auction: str, area: Area) -> AuctionResult:
    return AuctionResult.of(ASSUMED, month=month, auction=auction, area=area.name, price=ZERO)


class AssumedResults:
    def __init__(
        self, facts: Facts, stand_ins: StandIns, requirements: Callable[[str], Requirements]
    ) -> None:
        """`requirements` gives a month's, with their own assumptions."""
        self.facts = facts
        self.stand_ins = stand_ins
        self.requirements = requirements

    @once
    def rows(self, month: str) -> list[AuctionResult]:
        rows = {(r.auction, r.area): r for r in self.facts.about(AuctionResult, month)}
        areas, prices = self.requirements(month).month.areas, dict[Area, Step]()
        for area in areas.outer_first:
            row, assumed = rows.get((SPOT, area.name)), dict[str, Assumption]()
            guide = next(price_guides(month, self._history().get(area.name, ())), None)
            if row:
                prices[area] = _price(row)
            elif guide:
                assumed["price"] = taken("spot price", area.name, guide.source, _price(guide.result))
                row, prices[area] = _blank(month, SPOT, area), assumed["price"].step
            else:
                continue
            if row.cleared_mw is None and row.excess_mw is None:
                changed = (
                    not assumed
                    and row.source.batch is None
                    and not (guide and guide.result.price == row.price)
                )
                outer = prices.get(areas.parent.get(area, area)) if area.inside else None
                if excess := self._excess(month, area, prices[area], outer, changed=changed):
                    assumed["excess_mw"] = excess
            rows[SPOT, area.name] = self.stand_ins.filled(row, **assumed)
        for award in self.facts.about(Award, month):
            area = areas.of_location(award.location)
            if (award.auction, area.name) not in rows and area in prices:
                price = taken(f"{award.auction} price", area.name, "the month's spot price", prices[area])
                rows[award.auction, area.name] = self.stand_ins.filled(
                    _blank(month, award.auction, area), price=price
                )
        return list(rows.values())

    def _excess(
        self, month: str, area: Area, price: Step, outer: Step | None, *, changed: bool
    ) -> Assumption | None:
        usual = self._usual_excess(month, area)
        if (usual and not changed) or not (curve := known_curve(self.requirements(month), area)):
            return usual
        step = ON_THE_CURVE(
            f"assumed {area.name} excess, on the demand curve",
            PUBLIC,
            requirement=curve.requirement,
            zero=curve.zero_crossing_pct,
            price=price,
            maximum=curve.max_price,
            reference=curve.reference_price,
        )
        # At a price of zero, or at that of the area around it, the curve gives only the least excess.
        if usual and price.value <= (outer.value if outer else 0) and usual.step.value > step.value:
            return usual
        return Assumption("excess", area.name, step, f"the demand curve, at ${plain(price.value, 6, 2)}")

    def _usual_excess(self, month: str, area: Area) -> Assumption | None:
        results = self._history().get(area.name, ())
        posted = (r for r in results if r.cleared_mw is not None or r.excess_mw is not None)
        for result, source in spot_guides(month, posted):
            with suppress(SettlementError):
                then, now = self.requirements(result.month), self.requirements(month).ucap(area)
                excess = Cleared(Auctions(self.facts, result.month, then.month.edition), then).excess(area)
                label = f"{area.name} excess as a share of the requirement in {source}"
                share = SHARE(label, PUBLIC, excess=excess, requirement=then.ucap(area))
                step = SAME_SHARE(f"assumed {area.name} excess", PUBLIC, share=share, requirement=now)
                return Assumption("excess", area.name, step, f"its share in {source}")
        return None

    @once
    def _history(self) -> dict[str, list[AuctionResult]]:
        return grouped(self.facts.about(AuctionResult), lambda result: result.area)

"""One month's estimate: its lines, what they assume, and what a price can still move."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from ledger.areas import Area
from ledger.exact import KW_PER_MW, ZERO, Q, total
from ledger.facts.trading import SPOT, AuctionResult
from projections.estimates.assumed import AssumedFacts, Replaced
from projections.estimates.assumptions import Assumption
from projections.estimates.bilateral import bilateral_lines
from projections.estimates.results import known_curve
from projections.estimates.unsold import unsold_mw
from projections.lines import Line
from projections.once import once
from projections.settlement import Settlement


class EstimatedLine(NamedTuple):
    line: Line
    estimated: bool


class Exposure(NamedTuple):
    participant: str
    location: str
    unhedged_mw: Q  # to be bought at the spot price; below zero, to be sold at it
    price: Q
    per_dollar: Q  # what a rise of $1/kW-month adds at these MW
    per_dollar_on_curve: Q | None  # and where the excess, and so the obligation, falls as the price rises


class Estimate:
    def __init__(self, facts: AssumedFacts, month: str) -> None:
        self.facts = facts
        self.settlement = Settlement(facts, month)
        self.month = self.settlement.month

    @once
    def lines(self) -> list[EstimatedLine]:
        stand_ins = self.facts.stand_ins
        lines = [*self.settlement.lines(), *(line for line in bilateral_lines(self.month) if line.amount)]
        return [
            EstimatedLine(replace(line, working=stand_ins.traced(line.why)), stand_ins.is_estimated(line.why))
            for line in sorted(lines, key=lambda line: line.key)
        ]

    def assumptions(self, participants: Collection[str] = ()) -> list[Assumption]:
        """With those behind a line of zero, which another figure would have billed."""
        lines = (x for x in self.settlement.worked() if not participants or x.key.participant in participants)
        return list(self.facts.stand_ins.behind(line.why for line in lines))

    def loads(self) -> dict[str, Q]:
        loads = self.settlement.shares().loads_in(self.month.areas.root)
        return {lse: load.value for lse, load in loads.items() if self.month.buys_spot(lse)}

    def is_open(self, area: Area) -> bool:
        """Whether the area's spot price is assumed or a what-if's, and so may yet be anything."""
        result = self.settlement.auctions.results.get((SPOT, area.name))
        return result is not None and result.source.batch is None

    @once
    def unsold(self) -> dict[tuple[str, Area], Q]:
        """What the spot auction may still buy. No line assumes that it will."""
        return {
            (supplier, area): mw
            for (supplier, area), mw in unsold_mw(self.month).items()
            if self.is_open(area)
        }

    def exposures(self) -> Iterator[Exposure]:
        open_mw = defaultdict(Q, {place: -mw for place, mw in self.unsold().items()})
        for line in self.settlement.worked():
            sold = (line.key.charge, line.key.ref) == ("auction_sale", SPOT)
            if sold or line.key.charge == "spot_purchase":
                area = self.month.areas.of_location(line.key.location)
                open_mw[line.key.participant, area] += (line.mw or ZERO) * (-1 if sold else 1)
        for (participant, area), mw in open_mw.items():
            if self.is_open(area):
                price, moved = self.settlement.auctions.price(SPOT, area.location).value, self._on_curve(area)
                on_curve = (
                    None
                    if moved is None or (participant, area) in self.unsold()
                    else moved.get(participant, ZERO)
                )
                yield Exposure(participant, area.location, mw, price, mw * KW_PER_MW, on_curve)

    @once
    def _on_curve(self, area: Area) -> dict[str, Q] | None:
        """Each participant's change, from settling again at $1 more and as many MW less as the curve asks."""
        settlement, outer = self.settlement, self.month.areas.parent.get(area)
        results = settlement.auctions.results
        result, around = results[SPOT, area.name], results.get((SPOT, outer.name)) if outer else None
        curve = known_curve(settlement.requirements, area)
        if not curve or (around and result.price <= around.price) or result.price + 1 > curve.max_price.value:
            return None
        if result.cleared_mw is None and result.excess_mw is None:
            return None
        slope = (
            curve.requirement.value * (curve.zero_crossing_pct.value / 100 - 1) / curve.reference_price.value
        )
        dearer = replace(
            result,
            price=result.price + 1,
            buyer_price=None if result.buyer_price is None else result.buyer_price + 1,
            cleared_mw=max(ZERO, settlement.cleared.mw(area).value - slope),
        )
        rows = list((results | {(SPOT, area.name): dearer}).values())
        again = Settlement(Replaced(self.facts, AuctionResult, self.month.name, rows), self.month.name)
        amounts: dict[str, list[Q]] = defaultdict(list)
        for sign, lines in ((1, again.lines()), (-1, settlement.lines())):
            for line in lines:
                amounts[line.key.participant].append(sign * line.amount)
        return {participant: total(parts) for participant, parts in amounts.items()}

"""One month's estimate: its lines, what they assume, and what a price can still move."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from math import ceil, floor
from typing import NamedTuple

from ledger.areas import Area
from ledger.exact import KW_PER_MW, ZERO, Q
from ledger.facts.load import ResourceRating
from ledger.facts.offers import AWARD_STEP_MW
from ledger.facts.trading import SPOT, AuctionResult, Award, Certification
from projections.estimates.assumed import AssumedFacts, Replaced
from projections.estimates.assumptions import Assumption
from projections.estimates.bilateral import bilateral_lines
from projections.estimates.results import known_curve
from projections.estimates.surplus import surplus_mw
from projections.lines import Line
from projections.month import Month
from projections.once import once
from projections.settlement import Settlement


class EstimatedLine(NamedTuple):
    line: Line
    estimated: bool


class Exposure(NamedTuple):
    """The MW that a participant has open to one location's spot price."""

    participant: str
    location: str
    unhedged_mw: Q  # to be bought at the spot price; below zero, to be sold at it
    price: Q
    per_dollar: Q  # what a rise of $1/kW-month adds at these MW
    per_dollar_on_curve: Q | None  # and where the excess, and so the obligation, falls as the price rises
    position_mw: Q  # above zero, long; below zero, short
    surplus_mw: Q  # what it could still sell

    @property
    def bid_mw(self) -> Q:
        """The least bid that covers a short position."""
        return ceil(max(ZERO, -self.position_mw) / AWARD_STEP_MW) * AWARD_STEP_MW

    @property
    def offer_mw(self) -> Q:
        """The most of the surplus that can be offered."""
        return floor(self.surplus_mw / AWARD_STEP_MW) * AWARD_STEP_MW

    @property
    def surplus_worth(self) -> Q:
        return self.surplus_mw * KW_PER_MW * self.price


class Estimate:
    """A month's settlement on assumed facts, with its priced certifications."""

    def __init__(self, facts: AssumedFacts, month: str) -> None:
        self.facts = facts
        self.settlement = Settlement(facts, month)
        self.month = self.settlement.month

    @once
    def lines(self) -> list[EstimatedLine]:
        stand_ins = self.facts.stand_ins
        lines = list(self.settlement.lines())
        lines += [line for line in bilateral_lines(self.month) if line.amount]
        estimated = []
        for line in sorted(lines, key=lambda line: line.key):
            traced = replace(line, working=stand_ins.traced(line.why))
            estimated.append(EstimatedLine(traced, stand_ins.is_estimated(line.why)))
        return estimated

    def assumptions(self, participants: Collection[str] = ()) -> list[Assumption]:
        """List what the lines assume, even a line of zero, which another figure would have billed."""
        lines = self.settlement.worked()
        steps = (line.why for line in lines if not participants or line.key.participant in participants)
        return list(self.facts.stand_ins.behind(steps))

    def loads(self) -> dict[str, Q]:
        loads = self.settlement.shares().loads_in(self.month.areas.root)
        return {lse: load.value for lse, load in loads.items() if self.month.buys_spot(lse)}

    def is_open(self, area: Area) -> bool:
        """Say whether an area's spot price is assumed or a what-if's, and so may yet be anything."""
        result = self.settlement.auctions.results.get((SPOT, area.name))
        return result is not None and result.source.batch is None

    @once
    def unsold(self) -> dict[tuple[str, Area], Q]:
        """Give what the spot auction may still buy. No line assumes that it will."""
        unsold = {}
        for (supplier, area), mw in _unsold_mw(self.month).items():
            if self.is_open(area):
                unsold[supplier, area] = mw
        return unsold

    @once
    def surplus(self) -> dict[tuple[str, Area], Q]:
        """Give what is held beyond the obligations. No line assumes that it is sold."""
        return surplus_mw(self.settlement)

    @once
    def resting_on_assumptions(self) -> set[str]:
        """Name those with a line that rests on an assumption, even a line that came to zero."""
        is_estimated = self.facts.stand_ins.is_estimated
        return {line.key.participant for line in self.settlement.worked() if is_estimated(line.why)}

    def exposures(self) -> Iterator[Exposure]:
        for (participant, area), mw in self._spot_positions().items():
            if not self.is_open(area):
                continue
            price = self.settlement.auctions.price(SPOT, area.location)
            changes = self._changes_on_curve(area)
            on_curve = None
            if changes is not None and (participant, area) not in self.unsold():
                on_curve = changes.get(participant, ZERO)
            surplus = self.surplus().get((participant, area), ZERO)
            yield Exposure(
                participant=participant,
                location=area.location,
                unhedged_mw=mw,
                price=price.value,
                per_dollar=mw * KW_PER_MW,
                per_dollar_on_curve=on_curve,
                position_mw=surplus - mw,
                surplus_mw=surplus + self.unsold().get((participant, area), ZERO),
            )

    def _spot_positions(self) -> dict[tuple[str, Area], Q]:
        """Give the MW that each participant buys at spot, less those that it sells or may sell."""
        positions = defaultdict(Q, dict.fromkeys(self.surplus(), ZERO))
        for place, mw in self.unsold().items():
            positions[place] -= mw
        for line in self.settlement.worked():
            participant, charge, location, ref = line.key
            mw = line.mw or ZERO
            if charge == "spot_purchase":
                positions[participant, self.month.areas.of_location(location)] += mw
            elif charge == "auction_sale" and ref == SPOT:
                positions[participant, self.month.areas.of_location(location)] -= mw
        return positions

    @once
    def _changes_on_curve(self, area: Area) -> dict[str, Q] | None:
        """Give each participant's change, from settling again at a price that is $1 higher."""
        dearer = self._dearer_result(area)
        if dearer is None:
            return None
        month = self.month.name
        results = self.settlement.auctions.results | {(SPOT, area.name): dearer}
        again = Settlement(Replaced(self.facts, AuctionResult, month, list(results.values())), month)
        changes: dict[str, Q] = defaultdict(Q)
        for line in again.lines():
            changes[line.key.participant] += line.amount
        for line in self.settlement.lines():
            changes[line.key.participant] -= line.amount
        return dict(changes)

    def _dearer_result(self, area: Area) -> AuctionResult | None:
        """Give the spot result at $1 more, and as many MW less as the curve asks.

        There is none unless the area's own curve sets the price, and has room for the rise.
        """
        results = self.settlement.auctions.results
        result = results[SPOT, area.name]
        curve = known_curve(self.settlement.requirements, area)
        if curve is None or result.price + 1 > curve.max_price.value:
            return None
        outer = self.month.areas.parent.get(area)
        around = results.get((SPOT, outer.name)) if outer else None
        if around and result.price <= around.price:
            return None
        if result.cleared_mw is None and result.excess_mw is None:
            return None
        sloping_mw = curve.requirement.value * (curve.zero_crossing_pct.value / 100 - 1)
        mw_per_dollar = sloping_mw / curve.reference_price.value
        cleared_mw = max(ZERO, self.settlement.cleared.mw(area).value - mw_per_dollar)
        buyer_price = result.buyer_price
        if buyer_price is not None:
            buyer_price += 1
        return replace(result, price=result.price + 1, buyer_price=buyer_price, cleared_mw=cleared_mw)


def _unsold_mw(month: Month) -> dict[tuple[str, Area], Q]:
    """Give the rated UCAP that no deal or award has sold yet.

    It is by supplier, and by the area whose own location holds the resource.
    """
    facts = month.facts
    rows = facts.about(ResourceRating, month.name)
    ratings = {(row.supplier, row.resource): row for row in rows if row.month is None}
    ratings |= {(row.supplier, row.resource): row for row in rows if row.month == month.name}
    sold: dict[tuple[str, str | None], Q] = defaultdict(Q)
    for deal in facts.about(Certification, month.name):
        sold[deal.seller, deal.resource] += deal.ucap_mw
    for award in facts.about(Award, month.name):
        if award.side == "sell":
            sold[award.participant, award.resource] += award.ucap_mw
    unsold: dict[tuple[str, Area], Q] = defaultdict(Q)
    for key, rating in ratings.items():
        if month.gets_lines(rating.supplier) and rating.ucap_mw > sold[key]:
            unsold[rating.supplier, month.areas.of_zone(rating.zone)] += rating.ucap_mw - sold[key]
    return dict(unsold)

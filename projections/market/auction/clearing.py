"""Clearing a spot auction over any tree of areas, exactly (5.14.1.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import floor
from typing import Literal, NamedTuple

from ledger.areas import Area, AreaTree
from ledger.exact import ZERO, Q, cents, total
from ledger.facts.offers import AWARD_STEP_MW
from ledger.grouping import grouped
from projections.market.curves.in_force import Demand

SetBy = Literal["offer", "demand curve", "maximum price", "zero crossing", "outer area"]


class Supply(NamedTuple):
    """An offer, at the innermost area that holds it."""

    area: Area
    mw: Q
    price: Q


@dataclass(frozen=True, slots=True)
class Point:
    """Where one area cleared. The `own` figures are unrounded, and stand before outer areas bought."""

    price: Q
    cleared_mw: Q
    set_by: SetBy
    own_price: Q
    own_mw: Q
    accepted: Sequence[int]  # the offers of which this area took any, by their place in the list
    marginal: Sequence[int]  # those of which it took only part


@dataclass(frozen=True, slots=True)
class Clearing:
    points: Mapping[Area, Point]
    accepted_mw: Sequence[Q]  # for each offer, before it is cut
    award_mw: Sequence[Q]


def clear(
    areas: AreaTree, demand: Mapping[Area, Demand], start_mw: Mapping[Area, Q], offers: Sequence[Supply]
) -> Clearing:
    """Let each area buy in turn, innermost first, and then price them.

    An area's `start_mw` includes that of the areas inside it.
    """
    book = _OfferBook(offers)
    turns = {}
    for area in areas.inner_first:
        turns[area] = book.buy(set(areas.within(area)), demand[area], start_mw[area])
    accepted_mw = [offer.mw - left for offer, left in zip(offers, book.open_mw, strict=True)]
    award_mw = [floor(mw / AWARD_STEP_MW) * AWARD_STEP_MW for mw in accepted_mw]
    awarded = dict.fromkeys(areas.outer_first, ZERO)
    for offer, mw in zip(offers, award_mw, strict=True):
        awarded[offer.area] += mw
    own_prices = {area: demand[area].price_at(turn.mw) for area, turn in turns.items()}
    points = {}
    for area in areas.outer_first:
        turn = turns[area]
        price = max(own_prices[outer] for outer in areas.around(area))
        set_by: SetBy = "outer area"
        if price == own_prices[area]:
            set_by = _own_cause(price, demand[area], turn)
        points[area] = Point(
            price=cents(price),
            cleared_mw=start_mw[area] + total(awarded[inner] for inner in areas.within(area)),
            set_by=set_by,
            own_price=own_prices[area],
            own_mw=turn.mw,
            accepted=turn.accepted,
            marginal=turn.marginal,
        )
    return Clearing(points, accepted_mw, award_mw)


class _Turn(NamedTuple):
    """The MW that an area reached on its own curve, and the offers that it took."""

    mw: Q
    accepted: list[int]
    marginal: list[int]


def _own_cause(price: Q, demand: Demand, turn: _Turn) -> SetBy:
    if turn.marginal:
        return "offer"
    if not price:
        return "zero crossing"
    return "maximum price" if price == demand.max_price else "demand curve"


class _OfferBook:
    """The offers, cheapest first, with what is still open of each."""

    def __init__(self, offers: Sequence[Supply]) -> None:
        self.offers = offers
        self.open_mw = [offer.mw for offer in offers]
        self.levels = sorted(grouped(range(len(offers)), lambda i: offers[i].price).items())
        self.bought: dict[Area, Q] = {}

    def buy(self, inside: set[Area], demand: Demand, start_mw: Q) -> _Turn:
        """Take one area's turn: it buys while its demand price is at least the offer's."""
        offers = self.offers
        open_mw = self.open_mw
        mw = start_mw + total(self.bought.get(area, ZERO) for area in inside)
        accepted: list[int] = []
        for price, level in self.levels:
            tied = [i for i in level if offers[i].area in inside and open_mw[i]]
            if not tied:
                continue
            if price and (price > demand.max_price or not demand.reference_price):
                break
            offered = total(open_mw[i] for i in tied)
            taken = min(offered, demand.mw_at(price) - mw) if price else offered
            if taken <= 0:
                break
            share = taken / offered
            for index in tied:
                part = open_mw[index] * share
                open_mw[index] -= part
                area = offers[index].area
                self.bought[area] = self.bought.get(area, ZERO) + part
            mw += taken
            accepted += tied
            if taken < offered:
                return _Turn(mw, accepted, tied)
        return _Turn(mw, accepted, [])

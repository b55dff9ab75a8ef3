"""Putting dollars on a finding, and its figures in words.

A function that prices gives None where a price or a load that it needs is not recorded.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import ParamSpec, TypeVar, cast

from ledger.areas import Area
from ledger.calendar import Span
from ledger.editions import Difference
from ledger.errors import SettlementError
from ledger.exact import KW_PER_MW, ZERO, Q, cents, dollars, plain, total
from ledger.facts.trading import SPOT
from ledger.kinds import F, Fact
from ledger.lookup import ALWAYS, Facts
from projections.settlement import Settlement
from projections.shortfalls.suppliers import multiplier

P = ParamSpec("P")
T = TypeVar("T")


def if_known(work: Callable[P, T], *args: P.args, **named: P.kwargs) -> T | None:
    """Call a function, and give None if facts that it needs are missing or at odds."""
    try:
        return work(*args, **named)
    except SettlementError:
        return None


def in_mw(value: Q) -> str:
    places = 3 if abs(value) >= Q(1, 10) else 6
    return f"{plain(value, places, commas=True)} MW"


def in_price(price: Q) -> str:
    """Write a price with any digits beyond the cent, since they may be the slip."""
    if price == cents(price):
        return dollars(price)
    return f"${plain(price, 6, commas=True)}"


def in_percent(ratio: Q) -> str:
    return f"{plain(ratio * 100, 1, commas=True)}%"


def spot_value(settlement: Settlement, location: str, mw: Q) -> Q | None:
    price = if_known(settlement.auctions.price, SPOT, location)
    if price is None:
        return None
    return mw * KW_PER_MW * price.value


def spot_premium(settlement: Settlement, location: str, other: str, mw: Q) -> Q | None:
    """Give how much more some MW are worth at one location than at another."""
    here = spot_value(settlement, location, mw)
    there = spot_value(settlement, other, mw)
    if here is None or there is None:
        return None
    return here - there


def deficiency_cost(settlement: Settlement, location: str, mw: Q) -> Q | None:
    """Give what a shortfall costs when it is found afterwards (5.14.2.1)."""
    return spot_value(settlement, location, mw * multiplier(settlement.month))


def spot_cost(
    settlement: Settlement,
    owed: Mapping[Area, Q],
    held: Mapping[Area, Q] | None = None,
    *,
    credit: bool = True,
) -> Q:
    """Give what an LSE buys at spot, if it owes and holds so many MW.

    `held` is at each area's own location. With `credit`, a negative layer earns a credit where the
    edition gives one.
    """
    areas = settlement.month.areas
    held = held or {}
    gives_credit = credit and settlement.month.edition.has(Difference.NEGATIVE_LAYERS)
    bought: dict[Area, Q] = {}
    for area in areas.inner_first:
        if area not in owed:
            continue
        layer = owed[area] - total(owed.get(inner, ZERO) for inner in areas.children[area])
        met = total(held.get(inner, ZERO) + bought.get(inner, ZERO) for inner in areas.within(area))
        least = min(layer, ZERO) if gives_credit else ZERO
        bought[area] = max(least, owed[area] - met)
    cost = ZERO
    for area, mw in bought.items():
        if mw:
            cost += mw * KW_PER_MW * settlement.auctions.buyers_price(SPOT, area.location).value
    return cost


def obligations(settlement: Settlement, lse: str) -> dict[Area, Q]:
    """Give an LSE's obligation in each area where it has load."""
    shares = settlement.shares()
    owed = {}
    for area in settlement.month.areas.outer_first:
        if lse in shares.loads_in(area):
            owed[area] = shares.obligation(lse, area).value
    return owed


def net_holdings(settlement: Settlement, participant: str) -> dict[Area, Q]:
    """Give the net MW that a participant holds at each area's own location."""
    held = {}
    for area in settlement.month.areas.outer_first:
        net = settlement.holdings().net(participant, area)
        if net:
            held[area] = net.value
    return held


def load_cost(settlement: Settlement, zone: str, mw: Q) -> Q | None:
    """Give a month's spot cost of so much load."""
    areas = settlement.month.areas
    around = areas.around(areas.of_zone(zone))
    try:
        owed_per_mw = {area: _obligation_per_mw(settlement, area) for area in around}
        return mw * spot_cost(settlement, owed_per_mw)
    except SettlementError:
        return None


def _obligation_per_mw(settlement: Settlement, area: Area) -> Q:
    """Give what one MW of load owes. Where the loads give no shares, the peak load stands in."""
    cleared = settlement.cleared.mw(area)
    try:
        base = settlement.shares().base(area)
    except SettlementError:
        base = settlement.requirements.peak_load(area)
    return cleared.value / base.value


class _CorrectedFacts:
    """The facts, with some replaced."""

    def __init__(self, facts: Facts, changes: Mapping[Fact, Fact]) -> None:
        self._facts = facts
        self._changes = {(old.kind, old.key()): new for old, new in changes.items()}
        self._kinds = {old.kind for old in changes}

    @property
    def first_edition(self) -> int:
        return self._facts.first_edition

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        rows = self._facts.about(cls, months)
        if cls.kind not in self._kinds:
            return rows
        return [cast(F, self._changes.get((cls.kind, row.key()), row)) for row in rows]


def if_corrected(settlement: Settlement, changes: Mapping[Fact, Fact]) -> Q | None:
    """Give the money that would move with these facts replaced. It settles the month again."""
    month = settlement.month
    corrected = Settlement(_CorrectedFacts(month.facts, changes), month.name, month.edition)
    before = if_known(settlement.lines)
    after = if_known(corrected.lines)
    if before is None or after is None:
        return None
    moved: dict[str, Q] = defaultdict(Q)
    for line in before:
        moved[line.key.participant] -= line.amount
    for line in after:
        moved[line.key.participant] += line.amount
    rises = total(change for change in moved.values() if change > 0)
    falls = total(-change for change in moved.values() if change < 0)
    return max(rises, falls)

"""Putting dollars on a finding. Each gives None where a price or a load that it needs is not recorded."""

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
    try:
        return work(*args, **named)
    except SettlementError:
        return None


def in_mw(value: Q) -> str:
    return f"{plain(value, 3 if abs(value) >= Q(1, 10) else 6, commas=True)} MW"


def in_price(price: Q) -> str:
    """With any digits beyond the cent, since they may be the slip."""
    return dollars(price) if price == cents(price) else f"${plain(price, 6, commas=True)}"


def in_percent(ratio: Q) -> str:
    return f"{plain(ratio * 100, 1, commas=True)}%"


def at_spot(s: Settlement, location: str, mw: Q) -> Q | None:
    price = if_known(s.auctions.price, SPOT, location)
    return mw * KW_PER_MW * price.value if price else None


def as_deficiency(s: Settlement, location: str, mw: Q) -> Q | None:
    """5.14.2.1: what a shortfall costs when it is found afterwards."""
    return at_spot(s, location, mw * multiplier(s.month))


def spot_cost(
    s: Settlement, obligations: Mapping[Area, Q], held: Mapping[Area, Q] | None = None, *, credit: bool = True
) -> Q:
    """What an LSE with these obligations, holding so much at each area's own location, buys at spot."""
    areas, bought, held = s.month.areas, dict[Area, Q](), held or {}
    credit = credit and s.month.edition.has(Difference.NEGATIVE_LAYERS)
    for area in filter(obligations.__contains__, areas.inner_first):
        layer = obligations[area] - total(obligations.get(inner, ZERO) for inner in areas.children[area])
        met = total(held.get(inner, ZERO) + bought.get(inner, ZERO) for inner in areas.within(area))
        bought[area] = max(min(layer, ZERO) if credit else ZERO, obligations[area] - met)
    return total(
        mw * KW_PER_MW * s.auctions.buyers_price(SPOT, area.location).value
        for area, mw in bought.items()
        if mw
    )


def obligations_of(s: Settlement, lse: str) -> dict[Area, Q]:
    shares = s.shares()
    return {
        a: shares.obligation(lse, a).value for a in s.month.areas.outer_first if lse in shares.loads_in(a)
    }


def held_by(s: Settlement, participant: str) -> dict[Area, Q]:
    nets = {area: s.holdings().net(participant, area) for area in s.month.areas.outer_first}
    return {area: net.value for area, net in nets.items() if net}


def of_load(s: Settlement, zone: str, mw: Q) -> Q | None:
    """A month's spot cost of so much load. Where the loads give no shares, the peak loads stand in."""

    def base(area: Area) -> Q:
        return (if_known(lambda: s.shares().base(area)) or s.requirements.peak_load(area)).value

    around = s.month.areas.around(s.month.areas.of_zone(zone))
    return if_known(lambda: mw * spot_cost(s, {a: s.cleared.mw(a).value / base(a) for a in around}))


class _Mended:
    """The facts, with some replaced."""

    def __init__(self, facts: Facts, changes: Mapping[Fact, Fact]) -> None:
        self._facts = facts
        self._changes = {(old.kind, old.key()): new for old, new in changes.items()}
        self._kinds = {old.kind for old in changes}

    @property
    def first_edition(self) -> int:
        return self._facts.first_edition

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        found = self._facts.about(cls, months)
        if cls.kind not in self._kinds:
            return found
        return [cast(F, self._changes.get((cls.kind, fact.key()), fact)) for fact in found]


def if_mended(s: Settlement, changes: Mapping[Fact, Fact]) -> Q | None:
    """The money that would move with these facts replaced. It settles the month again."""
    mended = Settlement(_Mended(s.month.facts, changes), s.month.name, s.month.edition)
    before, after = if_known(s.lines), if_known(mended.lines)
    if before is None or after is None:
        return None
    moved: dict[str, Q] = defaultdict(Q)
    for sign, lines in ((-1, before), (1, after)):
        for line in lines:
            moved[line.key.participant] += sign * line.amount
    return max(total(max(ZERO, sign * change) for change in moved.values()) for sign in (-1, 1))

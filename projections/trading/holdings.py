"""The UCAP that each participant holds at each location before the spot auction buys for it (5.11.2)."""

from collections import defaultdict

from ledger.areas import Area
from ledger.errors import SettlementError, some
from ledger.exact import Q, plain, total
from ledger.facts.shortfalls import Shortfall
from ledger.facts.trading import Award, Certification
from ledger.kinds import Fact
from projections.month import Month
from projections.once import once
from projections.trace import Step

Trade = tuple[Q, Fact]


class Holdings:
    def __init__(self, month: Month) -> None:
        self.month = month
        self._bought: dict[tuple[str, Area], list[Trade]] = defaultdict(list)
        self._sold: dict[tuple[str, Area], list[Trade]] = defaultdict(list)
        area_of = month.areas.of_location
        for c in month.facts.about(Certification, month.name):
            self._bought[c.buyer, area_of(c.location)].append((c.ucap_mw, c))
            if c.resource is None:
                self._sold[c.seller, area_of(c.location)].append((c.ucap_mw, c))
        for a in month.facts.about(Award, month.name):
            if a.side == "buy":
                self._bought[a.participant, area_of(a.location)].append((a.ucap_mw, a))
            elif a.resource is None:
                self._sold[a.participant, area_of(a.location)].append((a.ucap_mw, a))
        for s in month.facts.about(Shortfall, month.name):
            if s.covered_mw:
                self._sold[s.supplier, area_of(s.location)].append((s.covered_mw, s))

    @once
    def at(self, lse: str, area: Area) -> Step | None:
        """Holdings at the area's own location; None where the LSE has no trades there."""
        purchases, sales = self._bought.get((lse, area), []), self._sold.get((lse, area), [])
        if not purchases and not sales:
            return None
        bought, sold = total(mw for mw, _ in purchases), total(mw for mw, _ in sales)
        label = f"holdings of {lse} at {area.location}"
        if sold > bought:
            raise SettlementError(
                f"the {label} are {plain(bought - sold)} MW in {self.month.name}, below zero: it bought "
                f"{plain(bought)} MW, and gave up {plain(sold)} MW in "
                f"{some(sorted(str(f) for _, f in sales))} (a sale that names no resource is a resale)"
            )
        basis = [fact for _, fact in purchases + sales]
        formula = "bought {} - resold or used as cover {}"
        return Step(label, bought - sold, "MW", (lse,), "5.11.2", formula, (bought, sold), basis)

    def within(self, lse: str, area: Area) -> list[Step]:
        """Holdings at every location in the area."""
        return [held for inner in self.month.areas.within(area) if (held := self.at(lse, inner))]

"""The UCAP that each participant holds at each location before the spot auction buys for it (5.11.2)."""

from collections import defaultdict
from datetime import date

from ledger.areas import Area
from ledger.errors import SettlementError, some
from ledger.exact import plain
from ledger.facts.shortfalls import Shortfall
from ledger.facts.trading import Award, Certification
from ledger.kinds import Fact
from ledger.messages import Message
from projections.inputs.auction_results import Auctions
from projections.month import Month
from projections.once import once
from projections.trace import Step, rule, sum_of

HOLDINGS = rule("5.11.2", "MW", "bought {bought} - resold or used as cover {sold}")
WITH_COVER = rule("5.11.2", "MW", "bought {bought} - resold {sold} - used as cover {cover}")

# A participant, and the area whose own location it trades at.
Position = tuple[str, Area]


def is_late(certification: Certification, spot_day: date) -> bool:
    """5.11.2: one that is certified after the spot auction counts for neither party."""
    return certification.certified is not None and certification.certified > spot_day


class Holdings:
    def __init__(self, month: Month, auctions: Auctions) -> None:
        self.month = month
        self.bought: dict[Position, list[Fact]] = defaultdict(list)
        self.resold: dict[Position, list[Fact]] = defaultdict(list)
        self.covering: dict[Position, list[Fact]] = defaultdict(list)
        self.late: list[Certification] = []
        area_of, spot_day = month.areas.of_location, auctions.spot_day()
        for c in month.facts.about(Certification, month.name):
            if is_late(c, spot_day):
                self.late.append(c)
                continue
            self.bought[c.buyer, area_of(c.location)].append(c)
            if c.resource is None:
                self.resold[c.seller, area_of(c.location)].append(c)
        for a in month.facts.about(Award, month.name):
            if a.side == "buy":
                self.bought[a.participant, area_of(a.location)].append(a)
            elif a.resource is None:
                self.resold[a.participant, area_of(a.location)].append(a)
        for s in month.facts.about(Shortfall, month.name):
            if s.covered_mw:
                self.covering[s.supplier, area_of(s.location)].append(s)

    def net(self, participant: str, area: Area) -> Step | None:
        """At the area's own location, even if below zero; None where the participant has no trades there."""
        purchases, sales, findings = (
            trades.get((participant, area), []) for trades in (self.bought, self.resold, self.covering)
        )
        if not (basis := purchases + sales + findings):
            return None
        label = f"holdings of {participant} at {area.location}"
        bought, sold = sum_of(purchases, "ucap_mw"), sum_of(sales, "ucap_mw")
        if not findings:
            return HOLDINGS(label, (participant,), basis, bought=bought, sold=sold)
        return WITH_COVER(
            label, (participant,), basis, bought=bought, sold=sold, cover=sum_of(findings, "covered_mw")
        )

    @once
    def at(self, lse: str, area: Area) -> Step | None:
        held = self.net(lse, area)
        if held and held.value < 0:
            bought = sum_of(self.bought.get((lse, area), []), "ucap_mw").value
            sales = self.resold.get((lse, area), []) + self.covering.get((lse, area), [])
            raise SettlementError(
                Message(
                    "conflicting_facts",
                    f"the {held.label} are {plain(held.value)} MW in {self.month.name}, below zero: it "
                    f"bought {plain(bought)} MW, and gave up {plain(bought - held.value)} MW in "
                    f"{some(sorted(map(str, sales)))} (a sale that names no resource is a resale)",
                )
            )
        return held

    def within(self, lse: str, area: Area) -> list[Step]:
        """Holdings at every location in the area."""
        return [held for inner in self.month.areas.within(area) if (held := self.at(lse, inner))]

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
    """Say whether a certification came after the spot auction, and so counts for neither party (5.11.2)."""
    return certification.certified is not None and certification.certified > spot_day


class Holdings:
    def __init__(self, month: Month, auctions: Auctions) -> None:
        self.month = month
        self.bought: dict[Position, list[Fact]] = defaultdict(list)
        self.resold: dict[Position, list[Fact]] = defaultdict(list)
        self.covering: dict[Position, list[Fact]] = defaultdict(list)
        self.late: list[Certification] = []
        area_of = month.areas.of_location
        spot_day = auctions.spot_day()
        for certification in month.facts.about(Certification, month.name):
            if is_late(certification, spot_day):
                self.late.append(certification)
                continue
            self.bought[certification.buyer, area_of(certification.location)].append(certification)
            if certification.resource is None:
                self.resold[certification.seller, area_of(certification.location)].append(certification)
        for award in month.facts.about(Award, month.name):
            if award.side == "buy":
                self.bought[award.participant, area_of(award.location)].append(award)
            elif award.resource is None:
                self.resold[award.participant, area_of(award.location)].append(award)
        for shortfall in month.facts.about(Shortfall, month.name):
            if shortfall.covered_mw:
                self.covering[shortfall.supplier, area_of(shortfall.location)].append(shortfall)

    def net(self, participant: str, area: Area) -> Step | None:
        """Give the holdings at the area's own location, even if they are below zero.

        It is None where the participant has no trades there.
        """
        position = (participant, area)
        purchases = self.bought.get(position, [])
        sales = self.resold.get(position, [])
        findings = self.covering.get(position, [])
        basis = purchases + sales + findings
        if not basis:
            return None
        label = f"holdings of {participant} at {area.location}"
        bought = sum_of(purchases, "ucap_mw")
        sold = sum_of(sales, "ucap_mw")
        if not findings:
            return HOLDINGS(label, (participant,), basis, bought=bought, sold=sold)
        cover = sum_of(findings, "covered_mw")
        return WITH_COVER(label, (participant,), basis, bought=bought, sold=sold, cover=cover)

    @once
    def at(self, lse: str, area: Area) -> Step | None:
        """Give an LSE's holdings at the area's own location, refusing any below zero."""
        held = self.net(lse, area)
        if held and held.value < 0:
            bought = sum_of(self.bought.get((lse, area), []), "ucap_mw").value
            sales = self.resold.get((lse, area), []) + self.covering.get((lse, area), [])
            cause = (
                f"the {held.label} are {plain(held.value)} MW in {self.month.name}, below zero: "
                f"it bought {plain(bought)} MW, and gave up {plain(bought - held.value)} MW in "
                f"{some(sorted(map(str, sales)))} (a sale that names no resource is a resale)"
            )
            raise SettlementError(Message("conflicting_facts", cause))
        return held

    def within(self, lse: str, area: Area) -> list[Step]:
        """List an LSE's holdings at every location in the area."""
        holdings = []
        for inner in self.month.areas.within(area):
            held = self.at(lse, inner)
            if held:
                holdings.append(held)
        return holdings

"""What each unit earned in a month, what it left unsold, and what it sold beyond its rating."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from ledger.charges import BILATERAL
from ledger.exact import KW_PER_MW, Q, cents
from ledger.facts.load import BUILT_IN
from ledger.facts.shortfalls import ExternalShortfall, Shortfall
from ledger.facts.trading import SPOT, Award, Certification
from projections.checks.stakes import deficiency_cost, if_known
from projections.checks.subjects.suppliers import oversales
from projections.estimates.assumed import AssumedFacts
from projections.estimates.bilateral import bilateral_lines
from projections.lines import Line
from projections.missing import MissingInputs
from projections.settlement import Settlement
from projections.trace import Step
from projections.trading.purchases import award_lines
from projections.trading.units import AUCTION_SALE, UnitSales

SELF_SUPPLY = "self-supply"
# The sorts of item, in the order in which a unit's are listed.
SOLD = "sold"
CHARGED = "charged"
UNSOLD = "unsold"
OVERSOLD = "oversold"
SORTS = (SOLD, CHARGED, UNSOLD, OVERSOLD)


@dataclass(frozen=True)
class Item:
    """Some MW of one unit in one month, and their dollars."""

    sort: str
    month: str
    participant: str
    unit: str
    location: str
    mw: Q | None
    auction: str = ""  # or how else the MW were sold
    ref: str = ""
    price: Q | None = None
    amount: Q | None = None  # never below zero; None where something that it needs is missing
    why: Step | None = None  # of the amount or the price, to find what it assumes


class MonthRevenue:
    """One month's items, for some participants or for all. It needs no load and no requirement."""

    def __init__(self, facts: AssumedFacts, month: str, participants: Collection[str] = ()) -> None:
        self.settlement = Settlement(facts, month)
        self.month = self.settlement.month
        self._participants = participants
        self.lacking = MissingInputs()  # what the charges for shortfalls still need
        missing = MissingInputs()
        items = [*self._sales(missing), *self._deals_without_lines(), *self._charges()]
        missing.check()
        items += self._unsold()
        with self.lacking:
            items += self._oversold()
        self.items = [item for item in items if self.is_wanted(item.participant)]

    def is_wanted(self, participant: str) -> bool:
        if self._participants and participant not in self._participants:
            return False
        return participant not in BUILT_IN and self.month.gets_lines(participant)

    def _sales(self, missing: MissingInputs) -> Iterator[Item]:
        units = UnitSales(self.month)
        for line in self._lines_of_sales(missing):
            for share in units.shares(line.key, -line.amount):
                item = replace(self._item(SOLD, line), unit=share.unit, amount=share.amount)
                if line.key.charge == AUCTION_SALE:
                    yield replace(item, mw=share.mw, auction=line.key.ref, ref="")
                else:
                    yield replace(item, auction=line.key.charge)

    def _lines_of_sales(self, missing: MissingInputs) -> Iterator[Line]:
        auctions = self.settlement.auctions
        for award in self.month.facts.about(Award, self.month.name):
            # Only a sale's missing price stops the report.
            if award.side == "sell" and award.ucap_mw and self.is_wanted(award.participant):
                with missing:
                    auctions.sellers_price(award.auction, self.month.areas.line_location(award.location))
        for line in award_lines(self.month, auctions, MissingInputs()):
            if line.key.charge == AUCTION_SALE:
                yield line
        sellers = {deal.id: deal.seller for deal in self.month.facts.about(Certification, self.month.name)}
        for line in bilateral_lines(self.month):
            if line.key.participant == sellers[line.key.ref]:
                yield line
        yield from self.settlement.pools.procurement_lines(missing)

    def _item(self, sort: str, line: Line) -> Item:
        return Item(
            sort,
            self.month.name,
            line.key.participant,
            unit="",
            location=line.key.location,
            mw=line.mw,
            ref=line.key.ref,
            price=line.price,
            amount=line.amount,
            why=line.why,
        )

    def _deals_without_lines(self) -> Iterator[Item]:
        """Give the deals that have no price or a price of zero, and self-supply, which earns nothing."""
        for deal in self.month.facts.about(Certification, self.month.name):
            is_self_supply = deal.buyer == deal.seller
            if not deal.ucap_mw or (deal.price and not is_self_supply):
                continue
            item = Item(
                SOLD,
                self.month.name,
                deal.seller,
                unit=deal.resource or "",
                location=self.month.areas.line_location(deal.location),
                mw=deal.ucap_mw,
                ref=deal.id,
            )
            if is_self_supply:
                yield replace(item, auction=SELF_SUPPLY, amount=Q(0))
            else:
                yield replace(item, auction=BILATERAL, price=deal.price, amount=deal.price)

    def _charges(self) -> Iterator[Item]:
        """Give the charge for each shortfall that is recorded, with no amount where it lacks an input."""
        name = self.month.name
        findings: list[Shortfall | ExternalShortfall] = [
            *self.month.facts.about(Shortfall, name),
            *self.month.facts.about(ExternalShortfall, name),
        ]
        for finding in findings:
            if not self.is_wanted(finding.supplier):
                continue
            unit = ""
            if isinstance(finding, Shortfall):
                unit = finding.resource or ""
            location = self.month.areas.line_location(finding.location)
            items = [Item(CHARGED, name, finding.supplier, unit, location, mw=None, ref=finding.id)]
            with self.lacking:
                lines = self.settlement.shortfalls.lines_of(finding)
                items = [replace(self._item(CHARGED, line), unit=unit) for line in lines]
            yield from items

    def _unsold(self) -> Iterator[Item]:
        name = self.month.name
        sold: dict[tuple[str, str | None], Q] = defaultdict(Q)
        for deal in self.month.facts.about(Certification, name):
            sold[deal.seller, deal.resource] += deal.ucap_mw
        for award in self.month.facts.about(Award, name):
            if award.side == "sell":
                sold[award.participant, award.resource] += award.ucap_mw
        for (supplier, unit), rating in self.settlement.shortfalls.ratings().items():
            mw = rating.ucap_mw - sold[supplier, unit]
            if mw <= 0:
                continue
            location = self.month.areas.of_zone(rating.zone).location
            item = self._at_spot(Item(UNSOLD, name, supplier, unit, location, mw))
            if item.price is not None:
                item = replace(item, amount=cents(mw * KW_PER_MW * item.price))
            yield item

    def _oversold(self) -> Iterator[Item]:
        for oversale in oversales(self.settlement):
            rating = oversale.rating
            item = Item(
                OVERSOLD, self.month.name, rating.supplier, rating.resource, oversale.location, oversale.mw
            )
            cost = deficiency_cost(self.settlement, oversale.location, oversale.mw)
            if cost is not None:
                item = replace(self._at_spot(item), amount=cents(cost))
            yield item

    def _at_spot(self, item: Item) -> Item:
        """Give an item its location's spot price, if one is recorded or can be assumed."""
        price = if_known(self.settlement.auctions.price, SPOT, item.location)
        if price is None:
            return item
        return replace(item, price=price.value, why=price)

"""A seller's lines, shared among the units that it sold from. A statement has them only by location."""

from typing import NamedTuple

from ledger.charges import BILATERAL, CHARGES
from ledger.exact import ZERO, Q, cents, total
from ledger.facts.shortfalls import Shortfall
from ledger.facts.trading import Award, Certification
from projections.lines import LineKey
from projections.month import Month

AUCTION_SALE = "auction_sale"


class Share(NamedTuple):
    unit: str  # blank for a sale that names no resource
    mw: Q
    amount: Q


class UnitSales:
    """The MW that each unit sold under each of a month's lines."""

    def __init__(self, month: Month) -> None:
        location_of = month.areas.line_location
        sales: list[tuple[LineKey, Award | Certification]] = []
        for award in month.facts.about(Award, month.name):
            if award.side == "sell" and award.ucap_mw:
                key = LineKey(award.participant, AUCTION_SALE, location_of(award.location), award.auction)
                sales.append((key, award))
        for deal in month.facts.about(Certification, month.name):
            if deal.ucap_mw:
                sales.append((LineKey(deal.seller, BILATERAL, location_of(deal.location), deal.id), deal))
        self._mw: dict[LineKey, dict[str, Q]] = {}
        for key, sale in sales:
            by_unit = self._mw.setdefault(key, {})
            unit = sale.resource or ""
            by_unit[unit] = by_unit.get(unit, ZERO) + sale.ucap_mw
        shortfalls = month.facts.about(Shortfall, month.name)
        self._found_short = {(row.supplier, row.id): row.resource or "" for row in shortfalls}

    def shares(self, key: LineKey, amount: Q) -> list[Share]:
        """Share a line's amount by MW, so that the cents add up. Any line but a sale has one share."""
        if key not in self._mw:
            return [Share(self._unit_charged(key), ZERO, amount)]
        all_mw = total(self._mw[key].values())
        shares = []
        mw_so_far = ZERO
        amount_so_far = ZERO
        for unit, mw in sorted(self._mw[key].items()):
            mw_so_far += mw
            part = cents(amount * mw_so_far / all_mw) - amount_so_far
            amount_so_far += part
            shares.append(Share(unit, mw, part))
        return shares

    def _unit_charged(self, key: LineKey) -> str:
        """Name the unit whose shortfall a line charges for, if it is such a line."""
        if key.charge not in CHARGES or CHARGES[key.charge].measure != "supplier":
            return ""
        return self._found_short.get((key.participant, key.ref), "")

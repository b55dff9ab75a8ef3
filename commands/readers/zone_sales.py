"""A RIP's sales by zone and month, which are recorded as trades from an aggregation of each zone's SCRs."""

from collections.abc import Sequence

from commands.readers.deal_sheets import DealSheet, made_up_id
from commands.readers.portfolios import sheet_from
from commands.readers.remarks import Remarks
from ledger import forms as f
from ledger.areas import areas_in
from ledger.calendar import period_of
from ledger.editions import LATEST
from ledger.exact import Q
from ledger.facts.load import OTHERS
from ledger.facts.scr import ScrAggregation
from ledger.facts.trading import Award, Certification
from ledger.kinds import Fact, Kind, column, fact
from ledger.messages import Message
from ledger.sheets import Sheet

BILATERAL = "bilateral"


@fact("scr_zone_sale", "")
class ZoneSale(Fact):
    """UCAP that a RIP sold from its SCRs in one zone."""

    month: str = column(f.MONTHS, "2021-06")
    rip: str = column(f.PARTICIPANT, "FLEX")
    zone: str = column(f.ZONE, "J")
    type: str = column(f.choice("spot", "monthly", "strip", BILATERAL), "spot")
    ucap_mw: Q = column(f.MW, "1.5")
    aggregation: str | None = column(f.ID, "", "Blank: one that is named for the zone")
    price: Q | None = column(f.PRICE, "", "A bilateral's private price, or the auction's")

    def resource(self) -> str:
        return self.aggregation or f"Zone {self.zone} SCRs"

    def location(self) -> str:
        return areas_in(self.month, LATEST.number).of_zone(self.zone).location


def recorded_as(sheet: Sheet, remarks: Remarks) -> list[Sheet]:
    """Give each row's award or certification, and the aggregations that they name."""
    sales: list[ZoneSale] = sheet.facts()
    awarded = [sale for sale in sales if sale.type != BILATERAL]
    certified = [sale for sale in sales if sale.type == BILATERAL]
    aggregations = {(period_of(sale.month), sale.rip, sale.resource(), sale.zone): sale for sale in sales}
    if sales:
        reading = (
            "is read as UCAP sold from each zone's SCRs: it is the revenue, and takes the place of their "
            "own sales as what the zone must deliver"
        )
        remarks.warn(sheet.file, Message("sold_by_zone", reading))
    sheets = [_sheet(ScrAggregation.kind, sheet.file, list(aggregations.values()), remarks)]
    if awarded:
        sheets.append(_as_deals(_sheet(Award.kind, sheet.file, awarded, remarks), "participant"))
    if certified:
        sheets.append(_as_deals(_sheet(Certification.kind, sheet.file, certified, remarks), "seller"))
    return sheets


def _as_deals(sheet: Sheet, company_column: str) -> DealSheet:
    """Mark trades as a company's list, so that a later list is held against them."""
    return DealSheet(sheet.kind, sheet.file, sheet.rows, sheet.cells, company_column=company_column)


def _sheet(kind: Kind, file: str, sales: Sequence[ZoneSale], remarks: Remarks) -> Sheet:
    return sheet_from(kind, file, sales, [_record(kind, sale) for sale in sales], remarks)


def _record(kind: Kind, sale: ZoneSale) -> dict[str, object]:
    if kind is ScrAggregation.kind:
        period = period_of(sale.month)
        return {"period": period, "rip": sale.rip, "aggregation": sale.resource(), "zone": sale.zone}
    trade: dict[str, object] = {
        "month": sale.month,
        "location": sale.location(),
        "resource": sale.resource(),
        "ucap_mw": sale.ucap_mw,
    }
    if kind is Award.kind:
        return trade | {"participant": sale.rip, "side": "sell", "auction": sale.type, "price": sale.price}
    deal = made_up_id("sell", f"zone {sale.zone}", sale.location())
    return trade | {"id": deal, "seller": sale.rip, "buyer": OTHERS, "price": sale.price}

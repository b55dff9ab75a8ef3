"""A month's sales of UCAP, bilateral or at auction, in one shape."""

from collections.abc import Iterable
from typing import NamedTuple

from ledger.areas import Area
from ledger.exact import KW_PER_MW, Q, total
from ledger.facts.scr import ScrEnrollment
from ledger.facts.trading import Award, Certification
from ledger.grouping import grouped
from projections.month import Month
from projections.once import once
from projections.settlement import Settlement
from projections.shortfalls.scr_period import ScrPeriod
from projections.trading.holdings import is_late


class Sale(NamedTuple):
    seller: str
    resource: str | None
    area: Area
    mw: Q
    fact: Award | Certification


@once
def month_sales(settlement: Settlement) -> list[Sale]:
    """List the month's sales, without the certifications that came too late to count."""
    month = settlement.month
    area_at = month.areas.of_location
    spot_day = settlement.auctions.spot_day()
    sales = []
    for deal in month.facts.about(Certification, month.name):
        if not is_late(deal, spot_day):
            area = area_at(deal.location)
            sales.append(Sale(deal.seller, deal.resource, area, deal.ucap_mw, deal))
    for award in month.facts.about(Award, month.name):
        if award.side == "sell":
            area = area_at(award.location)
            sales.append(Sale(award.participant, award.resource, area, award.ucap_mw, award))
    return sales


def sales_by_resource(settlement: Settlement) -> dict[tuple[str, str], list[Sale]]:
    """Group the month's sales by seller and resource. A resale's resource is blank."""
    return grouped(month_sales(settlement), lambda sale: (sale.seller, sale.resource or ""))


def by_seller_and_area(sales: Iterable[Sale]) -> dict[tuple[str, Area], list[Sale]]:
    return grouped(sales, lambda sale: (sale.seller, sale.area))


def sold_mw(sales: Iterable[Sale]) -> Q:
    return total(sale.mw for sale in sales)


def sale_facts(sales: Iterable[Sale]) -> list[Award | Certification]:
    return [sale.fact for sale in sales]


def by_rip_and_area(
    month: Month, enrollments: Iterable[ScrEnrollment]
) -> dict[tuple[str, Area], list[ScrEnrollment]]:
    """Group enrollments as `by_seller_and_area` groups their RIPs' sales."""
    return grouped(enrollments, lambda row: (row.rip, month.areas.of_zone(row.zone)))


def scr_sales_mw(period: ScrPeriod, month: str, enrollments: Iterable[ScrEnrollment]) -> Q:
    """Give the UCAP that was sold of these SCRs in a month, as their portfolios are measured."""
    kw = total(period.icap_sold(month, row).value * row.ucap_factor for row in enrollments)
    return kw / KW_PER_MW

"""What is known of SCRs in one Capability Period, indexed for the measures of shortfall."""

from collections.abc import Collection, Sequence
from operator import attrgetter
from typing import Any

from ledger.calendar import last_day, months_from, period_span
from ledger.editions import LATEST, Edition
from ledger.facts.scr import (
    ScrAggregation,
    ScrDeadline,
    ScrEnrollment,
    ScrMetering,
    ScrMonthlyAcl,
    ScrSale,
    ScrStatusChange,
    ScrVerification,
)
from ledger.grouping import grouped
from ledger.lookup import Facts, indexed
from projections.inputs.auction_results import Auctions
from projections.once import once
from projections.shortfalls.scr_zone_sales import Portfolio, ScrTrade, ZoneSales, scr_trades, zone_sales
from projections.trace import Figure, Step, sum_of


class ScrPeriod:
    """The indexes of a period's SCR facts.

    Each is read only when first needed, so that a month depends on no more than it must.
    """

    def __init__(self, facts: Facts, period: str, edition: Edition = LATEST) -> None:
        self.facts = facts
        self.edition = edition
        self.name = period
        self.span = period_span(period)
        self.months = months_from(*self.span)
        self.last_day = last_day(self.span[1])
        self.three_measures = {month: edition.in_force("three_scr_measures", month) for month in self.months}

    @once
    def enrollments(self, month: str) -> dict[str, ScrEnrollment]:
        return indexed(self.facts.about(ScrEnrollment, month), _in_force, month)

    @once
    def sales(self, month: str) -> dict[str, list[ScrSale]]:
        return indexed(self.facts.about(ScrSale, month), _all_by_scr)

    @once
    def sold(self, month: str) -> Collection[str]:
        """List the SCRs of which any kW are sold in the month."""
        sold_singly = indexed(self.facts.about(ScrSale, month), _sold)
        if not self.zone_sales(month):
            return sold_singly
        sold = dict.fromkeys(sold_singly)
        for zone in self.zone_sales(month).values():
            for enrollment in zone.enrollments:
                sold.pop(enrollment.scr, None)
            sold |= dict.fromkeys(enrollment.scr for enrollment in zone.sharing)
        return sold

    @once
    def trades(self, month: str) -> list[ScrTrade]:
        return list(scr_trades(self.facts, month, self.enrollments(month), self.auctions(month).spot_day()))

    @once
    def zone_sales(self, month: str) -> dict[Portfolio, ZoneSales]:
        """Give the portfolios that are sold as a whole in the month."""
        if not self.facts.about(ScrAggregation, month):
            return {}
        return zone_sales(month, self.trades(month), self.enrollments(month), self.sales(month))

    def zone_sales_of(self, month: str, enrollment: ScrEnrollment) -> ZoneSales | None:
        return self.zone_sales(month).get(Portfolio(enrollment.rip, enrollment.zone))

    def icap_sold(self, month: str, enrollment: ScrEnrollment) -> Step | Figure:
        """Give the kW sold of an SCR: its share of its zone's sales, or else its own."""
        zone = self.zone_sales_of(month, enrollment)
        if zone:
            return zone.icap_kw(enrollment)
        return sum_of(self.sales(month).get(enrollment.scr, ()), "icap_kw")

    @once
    def metering(self, month: str) -> dict[str, ScrMetering]:
        return indexed(self.facts.about(ScrMetering, month), _one_by_scr)

    @once
    def verifications(self) -> dict[str, ScrVerification]:
        return indexed(self.facts.about(ScrVerification, self.span), _one_by_scr)

    @once
    def monthly_acls(self) -> dict[str, list[ScrMonthlyAcl]]:
        return grouped(self.facts.about(ScrMonthlyAcl, self.span), lambda row: row.scr)

    @once
    def changes(self, month: str) -> dict[str, list[ScrStatusChange]]:
        """Give the Changes of Status in effect on any day of the month."""
        return grouped(self.facts.about(ScrStatusChange, month), lambda change: change.scr)

    @once
    def auctions(self, month: str) -> Auctions:
        return Auctions(self.facts, month, self.edition)

    @once
    def deadline(self, rip: str, data: str) -> ScrDeadline | None:
        """Give the row that says the RIP's deadline has passed; None before then, or under a waiver."""
        rows = {(row.rip, row.data): row for row in self.facts.about(ScrDeadline, self.span)}
        most_particular_first = ((rip, data), (rip, None), (None, data), (None, None))
        for scope in most_particular_first:
            if scope in rows:
                return rows[scope] if rows[scope].passed else None
        return None

    def is_reported(self, change: ScrStatusChange) -> bool:
        return change.reported is not None and change.reported <= self.last_day


def _in_force(enrollments: Sequence[ScrEnrollment], month: str) -> dict[str, ScrEnrollment]:
    """Give each SCR's latest enrollment that has begun by this month."""
    begun = [row for row in enrollments if (row.month or month) <= month]
    begun.sort(key=lambda row: row.month or "")
    return {row.scr: row for row in begun}


def _sold(sales: Sequence[ScrSale]) -> Collection[str]:
    with_kw = {sale.scr for sale in sales if sale.icap_kw}
    return dict.fromkeys(sale.scr for sale in sales if sale.scr in with_kw)  # in the order of `sales`


def _all_by_scr(rows: Sequence[Any]) -> dict[str, list[Any]]:
    return grouped(rows, attrgetter("scr"))


def _one_by_scr(rows: Sequence[Any]) -> dict[str, Any]:
    return {row.scr: row for row in rows}

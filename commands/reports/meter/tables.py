"""The tables that `meter` can show."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from commands.reports.meter.sites import (
    DECLARED,
    DELIVERED,
    EXPOSED,
    PERCENT,
    REVENUE,
    Site,
    known_sum,
    kw_cells,
    sites_of,
)
from commands.writers.report import Cell, Field, figure, money, named_row, price
from ledger.exact import ZERO
from ledger.grouping import grouped
from projections.meter.loads import PeriodHours
from projections.meter.money import ScrMoney
from projections.meter.results import Metered
from projections.meter.revenue import SiteMonth
from projections.trace import Step

By = Literal["scr", "zone", "month", "hour", "gap"]
Rows = Iterator[tuple[Cell, ...]]


@dataclass(frozen=True)
class MeterResults:
    hours: PeriodHours
    metered: Mapping[str, Metered]
    money: ScrMoney
    names: Mapping[str, str]  # of the SCRs that have one

    @cached_property
    def sites(self) -> list[Site]:
        """A site for each RIP that an SCR had, in order of id."""
        enrollments = [metered.enrollment for metered in self.metered.values()]
        sites = sites_of(enrollments, self.money.zones, self.money.revenue, self.names)
        for site in sites:
            metered = self.metered[site.scr]
            gaps = [event.enrollment.rip for event in metered.event_hours if event.load_kw is None]
            site.event_gaps = gaps.count(site.rip)
            site.acl_kw = metered.acl.value if metered.acl else None
        return sites


_RIP = Field("rip")
_ZONE = Field("zone")
_SCR = (_RIP, _ZONE, Field("scr"))
_NAME = Field("name")
_MONTH = Field("month", "month")
_EXPOSURE = (Field("sold_kw", "number"), DELIVERED, Field("short_kw", "number"), EXPOSED)
_SCR_FIELDS = (
    *_SCR,
    *_EXPOSURE,
    Field("acl_kw", "number"),
    Field("event_gaps", "count"),
    _NAME,
    DECLARED,
    PERCENT,
    REVENUE,
)
_ZONE_FIELDS = (
    _RIP,
    _ZONE,
    _MONTH,
    *_EXPOSURE,
    Field("price", "price"),
    Field("auction"),
    Field("best_hour", "time"),
    REVENUE,
)
_MONTH_FIELDS = (
    *_SCR,
    _MONTH,
    *_EXPOSURE,
    Field("max_load_kw", "number"),
    Field("hours_missing", "count"),
    _NAME,
    REVENUE,
)
_HOUR_FIELDS = (
    *_SCR,
    Field("hour", "time"),
    Field("type"),
    Field("net_acl_kw", "number"),
    Field("load_kw", "number"),
    Field("reduction_kw", "number"),
    _NAME,
)
_GAP_FIELDS = (
    *_SCR,
    Field("start", "time"),
    Field("end", "time"),
    Field("hours", "count"),
    Field("event_hours", "count"),
    Field("peak_hours", "count"),
    _NAME,
)


def _step_cell(step: Step | None) -> Cell:
    return figure(step.value) if step else None


def _by_scr(results: MeterResults) -> Rows:
    for site in results.sites:
        yield named_row(_SCR_FIELDS, **site.cells(), acl_kw=figure(site.acl_kw), event_gaps=site.event_gaps)


def _by_zone(results: MeterResults) -> Rows:
    dollars = results.money.revenue.dollars
    earners = grouped(dollars, lambda site: (site.month, site.rip, site.zone))
    for zone in results.money.zones:
        earned = [dollars[site] for site in earners.get((zone.month, zone.rip, zone.zone), ())]
        yield named_row(
            _ZONE_FIELDS,
            rip=zone.rip,
            zone=zone.zone,
            month=zone.month,
            **kw_cells(zone),
            exposed=known_sum([sale.exposed for sale in zone.scrs]),
            price=price(zone.price.price) if zone.price else None,
            auction=zone.price.auction if zone.price else None,
            best_hour=zone.best_hour,
            revenue=known_sum(earned),
        )


def _by_month(results: MeterResults) -> Rows:
    sales = {}
    for zone in results.money.zones:
        for sold in zone.scrs:
            sales[sold.enrollment.scr, zone.month] = sold
    for scr, metered in results.metered.items():
        for month, enrollment in metered.enrolled.items():
            sale = sales.get((scr, month))
            exposed = sale.exposed if sale else ZERO
            site = SiteMonth(month, enrollment.rip, enrollment.zone, scr)
            yield named_row(
                _MONTH_FIELDS,
                rip=enrollment.rip,
                zone=enrollment.zone,
                scr=scr,
                month=month,
                **kw_cells(sale),
                exposed=money(exposed),
                max_load_kw=figure(metered.greatest_kw[month]),
                hours_missing=metered.load.lacking(results.hours.of_month[month]),
                revenue=money(results.money.revenue.dollars.get(site, ZERO)),
                name=results.names.get(scr),
            )


def _by_hour(results: MeterResults) -> Rows:
    for scr, metered in results.metered.items():
        for called in metered.event_hours:
            yield named_row(
                _HOUR_FIELDS,
                rip=called.enrollment.rip,
                zone=called.enrollment.zone,
                scr=scr,
                hour=results.hours.moment(called.hour),
                type=called.event.type,
                net_acl_kw=figure(called.net_acl.value),
                load_kw=figure(called.load_kw),
                reduction_kw=_step_cell(called.reduction),
                name=results.names.get(scr),
            )


def _by_gap(results: MeterResults) -> Rows:
    for scr, metered in results.metered.items():
        for gap in metered.load.gaps():
            event_hours = [called for called in metered.event_hours if called.hour in gap]
            peak_hours = [hour for hour in metered.peak_hours if hour in gap]
            yield named_row(
                _GAP_FIELDS,
                rip=metered.enrollment.rip,
                zone=metered.enrollment.zone,
                scr=scr,
                start=results.hours.moment(gap.start),
                end=results.hours.moment(gap.stop),
                hours=len(gap),
                event_hours=len(event_hours),
                peak_hours=len(peak_hours),
                name=results.names.get(scr),
            )


class Table(NamedTuple):
    fields: Sequence[Field]
    rows: Callable[[MeterResults], Rows]


TABLES: dict[str, Table] = {
    "scr": Table(_SCR_FIELDS, _by_scr),
    "zone": Table(_ZONE_FIELDS, _by_zone),
    "month": Table(_MONTH_FIELDS, _by_month),
    "hour": Table(_HOUR_FIELDS, _by_hour),
    "gap": Table(_GAP_FIELDS, _by_gap),
}

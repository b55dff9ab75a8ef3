"""The tables that `meter` can show."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal, NamedTuple

from commands.writers.report import Cell, Field, figure, money, named_row, price
from ledger.exact import ZERO, total
from ledger.grouping import grouped
from projections.meter.exposure import ScrExposure, ZoneExposure
from projections.meter.loads import PeriodHours
from projections.meter.results import Metered
from projections.trace import Step

By = Literal["scr", "zone", "month", "hour", "gap"]
Rows = Iterator[tuple[Cell, ...]]


@dataclass(frozen=True)
class MeterResults:
    hours: PeriodHours
    metered: Mapping[str, Metered]
    zones: Sequence[ZoneExposure]
    names: Mapping[str, str]  # of the SCRs that have one


_RIP = Field("rip")
_ZONE = Field("zone")
_SCR = (_RIP, _ZONE, Field("scr"))
_NAME = Field("name")
_MONTH = Field("month", "month")
_EXPOSURE = (
    Field("sold_kw", "number"),
    Field("delivered_kw", "number"),
    Field("short_kw", "number"),
    Field("exposed", "money", summed=True),
)
_SCR_FIELDS = (*_SCR, *_EXPOSURE, Field("acl_kw", "number"), Field("event_gaps", "count"), _NAME)
_ZONE_FIELDS = (
    _RIP,
    _ZONE,
    _MONTH,
    *_EXPOSURE,
    Field("price", "price"),
    Field("auction"),
    Field("best_hour", "time"),
)
_MONTH_FIELDS = (
    *_SCR,
    _MONTH,
    *_EXPOSURE,
    Field("max_load_kw", "number"),
    Field("hours_missing", "count"),
    _NAME,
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


def _exposed(sales: Iterable[ScrExposure]) -> Cell:
    """Add up the dollars exposed. The sum is unknown if any part is."""
    parts = [sale.exposed for sale in sales]
    if None in parts:
        return None
    return money(total(filter(None, parts)))


def _kw_cells(sale: ScrExposure | ZoneExposure | None) -> dict[str, Cell]:
    if sale is None:
        return dict.fromkeys(("sold_kw", "delivered_kw", "short_kw"))
    return {
        "sold_kw": figure(sale.sold_kw),
        "delivered_kw": figure(sale.delivered_kw),
        "short_kw": figure(sale.short_kw),
    }


def _step_cell(step: Step | None) -> Cell:
    return figure(step.value) if step else None


def _by_scr(results: MeterResults) -> Rows:
    """Give a row for each RIP that an SCR had. Its kW are those of the month in which it is shortest."""
    every_sale = chain.from_iterable(zone.scrs for zone in results.zones)
    sales = grouped(every_sale, lambda sale: sale.enrollment.scr)
    for scr, metered in results.metered.items():
        portfolios = grouped(sales.get(scr, ()), lambda sale: (sale.enrollment.rip, sale.enrollment.zone))
        if not portfolios:
            portfolios[metered.enrollment.rip, metered.enrollment.zone] = []
        gaps = [event.enrollment.rip for event in metered.event_hours if event.load_kw is None]
        for (rip, zone), months in portfolios.items():
            worst = max(months, key=lambda sale: (sale.short_kw, sale.sold_kw), default=None)
            yield named_row(
                _SCR_FIELDS,
                rip=rip,
                zone=zone,
                scr=scr,
                **_kw_cells(worst),
                exposed=_exposed(months),
                acl_kw=_step_cell(metered.acl),
                event_gaps=gaps.count(rip),
                name=results.names.get(scr),
            )


def _by_zone(results: MeterResults) -> Rows:
    for zone in results.zones:
        yield named_row(
            _ZONE_FIELDS,
            rip=zone.rip,
            zone=zone.zone,
            month=zone.month,
            **_kw_cells(zone),
            exposed=_exposed(zone.scrs),
            price=price(zone.price.price) if zone.price else None,
            auction=zone.price.auction if zone.price else None,
            best_hour=zone.best_hour,
        )


def _by_month(results: MeterResults) -> Rows:
    sales = {}
    for zone in results.zones:
        for sold in zone.scrs:
            sales[sold.enrollment.scr, zone.month] = sold
    for scr, metered in results.metered.items():
        for month, enrollment in metered.enrolled.items():
            sale = sales.get((scr, month))
            exposed = sale.exposed if sale else ZERO
            yield named_row(
                _MONTH_FIELDS,
                rip=enrollment.rip,
                zone=enrollment.zone,
                scr=scr,
                month=month,
                **_kw_cells(sale),
                exposed=money(exposed),
                max_load_kw=figure(metered.greatest_kw[month]),
                hours_missing=metered.load.lacking(results.hours.of_month[month]),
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

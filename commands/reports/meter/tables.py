"""The tables that `meter` can show."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from commands.writers.report import Cell, Field, figure, money, price
from ledger.exact import Q, total
from ledger.grouping import grouped
from projections.meter.exposure import ScrExposure, ZoneExposure
from projections.meter.loads import PeriodHours
from projections.meter.results import Metered

By = Literal["scr", "zone", "month", "hour", "gap"]
Rows = Iterator[tuple[Cell, ...]]


@dataclass(frozen=True)
class MeterResults:
    hours: PeriodHours
    metered: Mapping[str, Metered]
    zones: Sequence[ZoneExposure]
    names: Mapping[str, str]  # of the SCRs that have one


def _sum(amounts: Iterable[Q | None]) -> Q | None:
    """Unknown if any part is."""
    parts = list(amounts)
    return None if None in parts else total(filter(None, parts))


def _figures(sale: ScrExposure | ZoneExposure | None) -> tuple[Cell, ...]:
    return tuple(map(figure, (sale.sold_kw, sale.delivered_kw, sale.short_kw) if sale else (None,) * 3))


def _by_scr(worked: MeterResults) -> Rows:
    """Give a row for each RIP that an SCR had. Its kW are those of the month in which it is shortest."""
    sales = grouped((s for zone in worked.zones for s in zone.scrs), lambda s: s.enrollment.scr)
    for scr, its in worked.metered.items():
        portfolios = grouped(sales.get(scr, ()), lambda s: (s.enrollment.rip, s.enrollment.zone))
        for (rip, zone), months in (portfolios or {(its.enrollment.rip, its.enrollment.zone): []}).items():
            worst = max(months, key=lambda s: (s.short_kw, s.sold_kw), default=None)
            exposed = money(_sum(s.exposed for s in months))
            acl = figure(its.acl.value if its.acl else None)
            lacking = sum(h.load_kw is None for h in its.event_hours if h.enrollment.rip == rip)
            yield (rip, zone, scr, *_figures(worst), exposed, acl, lacking, worked.names.get(scr))


def _by_zone(worked: MeterResults) -> Rows:
    for z in worked.zones:
        priced = (price(z.price.price), z.price.auction) if z.price else (None, None)
        yield (
            z.rip,
            z.zone,
            z.month,
            *_figures(z),
            money(_sum(s.exposed for s in z.scrs)),
            *priced,
            z.best_hour,
        )


def _by_month(worked: MeterResults) -> Rows:
    sales = {(s.enrollment.scr, zone.month): s for zone in worked.zones for s in zone.scrs}
    for scr, its in worked.metered.items():
        for month, e in its.enrolled.items():
            sale = sales.get((scr, month))
            lacking = its.load.lacking(worked.hours.of_month[month])
            exposed = money(sale.exposed if sale else total(()))
            yield (
                e.rip,
                e.zone,
                scr,
                month,
                *_figures(sale),
                exposed,
                figure(its.greatest_kw[month]),
                lacking,
                worked.names.get(scr),
            )


def _by_hour(worked: MeterResults) -> Rows:
    for scr, its in worked.metered.items():
        for h in its.event_hours:
            kw = map(figure, (h.net_acl.value, h.load_kw, h.reduction.value if h.reduction else None))
            whose = (h.enrollment.rip, h.enrollment.zone, scr)
            yield (*whose, worked.hours.moment(h.hour), h.event.type, *kw, worked.names.get(scr))


def _by_gap(worked: MeterResults) -> Rows:
    for scr, its in worked.metered.items():
        for gap in its.load.gaps():
            ends = worked.hours.moment(gap.start), worked.hours.moment(gap.stop)
            counts = sum(h.hour in gap for h in its.event_hours), sum(hour in gap for hour in its.peak_hours)
            yield (
                its.enrollment.rip,
                its.enrollment.zone,
                scr,
                *ends,
                len(gap),
                *counts,
                worked.names.get(scr),
            )


class Table(NamedTuple):
    fields: Sequence[Field]
    rows: Callable[[MeterResults], Rows]


def _kw(*names: str) -> Iterator[Field]:
    return (Field(name, "number") for name in names)


_PORTFOLIO = (Field("rip"), Field("zone"))
_SCR = (*_PORTFOLIO, Field("scr"))
_EXPOSURE = (*_kw("sold_kw", "delivered_kw", "short_kw"), Field("exposed", "money", summed=True))
_NAME = Field("name")
_MONTH = Field("month", "month")
_COUNTS = (Field(name, "count") for name in ("hours", "event_hours", "peak_hours"))
TABLES: dict[str, Table] = {
    "scr": Table((*_SCR, *_EXPOSURE, *_kw("acl_kw"), Field("event_gaps", "count"), _NAME), _by_scr),
    "zone": Table(
        (
            *_PORTFOLIO,
            _MONTH,
            *_EXPOSURE,
            Field("price", "price"),
            Field("auction"),
            Field("best_hour", "time"),
        ),
        _by_zone,
    ),
    "month": Table(
        (*_SCR, _MONTH, *_EXPOSURE, *_kw("max_load_kw"), Field("hours_missing", "count"), _NAME), _by_month
    ),
    "hour": Table(
        (*_SCR, Field("hour", "time"), Field("type"), *_kw("net_acl_kw", "load_kw", "reduction_kw"), _NAME),
        _by_hour,
    ),
    "gap": Table((*_SCR, Field("start", "time"), Field("end", "time"), *_COUNTS, _NAME), _by_gap),
}

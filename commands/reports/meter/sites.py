"""A row for each site: what it delivered of what it declared, what it exposes, and what it earned."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from commands.writers.report import Cell, Field, Report, figure, money, named_row
from ledger.exact import ZERO, Q, to_decimal, total
from ledger.facts.scr import ScrEnrollment
from projections.meter.exposure import ScrExposure, ZoneExposure
from projections.meter.revenue import Revenue

DECLARED = Field("declared_kw", "number")
DELIVERED = Field("delivered_kw", "number")
PERCENT = Field("delivered_pct", "number")
EXPOSED = Field("exposed", "money", summed=True)
REVENUE = Field("revenue", "money", summed=True)
_FOR_PEOPLE = (
    Field("rip"),
    Field("name"),
    Field("scr"),
    Field("zone"),
    DECLARED,
    DELIVERED,
    Field("pct", "number"),
    EXPOSED,
    REVENUE,
    Field("acl_kw", "number"),
    Field("event_gaps", "count"),
)


def known_sum(parts: Collection[Q | None]) -> Decimal | None:
    """Add up dollars. The sum is unknown if any part is."""
    if None in parts:
        return None
    return money(total(filter(None, parts)))


def kw_cells(sale: ScrExposure | ZoneExposure | None) -> dict[str, Cell]:
    if sale is None:
        return dict.fromkeys(("sold_kw", "delivered_kw", "short_kw"))
    return {
        "sold_kw": figure(sale.sold_kw),
        "delivered_kw": figure(sale.delivered_kw),
        "short_kw": figure(sale.short_kw),
    }


@dataclass
class Site:
    """One SCR with one RIP, over some months."""

    rip: str
    zone: str
    scr: str
    name: str | None
    months: list[ScrExposure] = field(default_factory=list)
    revenue: list[Q | None] = field(default_factory=list)
    # Only meter files give these two.
    acl_kw: Q | None = None
    event_gaps: int = 0

    def shortest_month(self) -> ScrExposure | None:
        return max(self.months, key=lambda sale: (sale.short_kw, sale.sold_kw), default=None)

    def rank(self) -> tuple[bool, Q]:
        """Give its place, worst first. No data count as no reduction, and a site with no sale comes last."""
        sale = self.shortest_month()
        if sale is None or not (sale.declared_kw or sale.sold_kw):
            return True, ZERO
        return False, (sale.delivered_kw or ZERO) / (sale.declared_kw or sale.sold_kw)

    def cells(self) -> dict[str, Cell]:
        """Give the cells that need no meter files. The kW are of the month in which it is shortest."""
        sale = self.shortest_month()
        declared_kw = sale.declared_kw if sale else None
        percent = None
        if sale and declared_kw and sale.delivered_kw is not None:
            percent = to_decimal(100 * sale.delivered_kw / declared_kw, 1)
        return {
            "rip": self.rip,
            "zone": self.zone,
            "scr": self.scr,
            "name": self.name,
            **kw_cells(sale),
            "declared_kw": figure(declared_kw),
            "delivered_pct": percent,
            "exposed": known_sum([month.exposed for month in self.months]),
            "revenue": known_sum(self.revenue),
        }


def sites_of(
    enrollments: Iterable[ScrEnrollment],
    zones: Iterable[ZoneExposure],
    revenue: Revenue,
    names: Mapping[str, str],
) -> list[Site]:
    """List the sites in the order of their enrollments, once for each RIP and zone that sold them."""
    found: dict[str, dict[tuple[str, str], Site]] = defaultdict(dict)

    def site(rip: str, zone: str, scr: str) -> Site:
        return found[scr].setdefault((rip, zone), Site(rip, zone, scr, names.get(scr)))

    for exposure in zones:
        for sale in exposure.scrs:
            site(exposure.rip, exposure.zone, sale.enrollment.scr).months.append(sale)
    for earned, dollars in revenue.dollars.items():
        site(earned.rip, earned.zone, earned.scr).revenue.append(dollars)
    sites: list[Site] = []
    for enrollment in enrollments:
        if not found[enrollment.scr]:
            site(enrollment.rip, enrollment.zone, enrollment.scr)
        sites += found[enrollment.scr].values()
    return sites


def worst_first(sites: Iterable[Site]) -> list[Site]:
    return sorted(sites, key=Site.rank)


def for_people(title: str, sites: Sequence[Site]) -> Report:
    """Make the short table that a terminal shows, worst first."""
    rows = []
    for site in worst_first(sites):
        cells = site.cells()
        del cells["sold_kw"], cells["short_kw"]
        cells["pct"] = cells.pop("delivered_pct")
        cells["acl_kw"] = figure(site.acl_kw)
        cells["event_gaps"] = site.event_gaps or None
        rows.append(named_row(_FOR_PEOPLE, **cells))
    return Report(title, _FOR_PEOPLE, rows, group="rip", parties=("rip",))

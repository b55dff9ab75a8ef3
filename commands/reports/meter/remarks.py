"""What `meter` and `sites` say beside their tables: each gap, each blank and each assumption."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from commands.reports.meter.tables import MeterResults
from ledger.errors import count, some
from ledger.exact import plain
from ledger.facts.trading import SPOT
from ledger.grouping import grouped
from ledger.messages import Call, Message, Using, phrase
from projections.meter.exposure import ZoneExposure
from projections.meter.loads import PeriodHours
from projections.meter.money import ScrMoney
from projections.meter.results import PEAK_HOURS

MOST_HOURS_NAMED = 10


def gap_warnings(results: MeterResults) -> Iterator[str]:
    """Name each gap in the data that leaves a figure blank."""
    hours = results.hours
    absent = []
    called: set[str] = set()
    for scr, metered in results.metered.items():
        if metered.enrolled and metered.load.lacking(range(hours.count)) == hours.count:
            absent.append(scr)
        called.update(event.enrollment.zone for event in metered.event_hours)
    if absent:
        cause = f"the files have no load at all for {count(len(absent), 'SCR')}: {some(absent)}"
        yield Message("meter_gap", cause)
    yield from _gaps_in_event_hours(results)
    yield from _gaps_in_months(results)
    yield from _acl_warnings(results)
    idle = sorted({zone.zone for zone in results.money.zones if zone.best_hour is None} - called)
    if idle:
        cause = f"no scr_event calls zone {', '.join(idle)} in {hours.period}, so its sales are all exposed"
        yield Message("missing_fact", cause)


def _gaps_in_event_hours(results: MeterResults) -> Iterator[str]:
    scrs_by_hour = defaultdict(list)
    for scr, metered in results.metered.items():
        for event in metered.event_hours:
            if event.load_kw is None:
                scrs_by_hour[event.hour].append(scr)
    for hour, scrs in sorted(scrs_by_hour.items())[:MOST_HOURS_NAMED]:
        yield Message(
            "meter_gap",
            f"no reduction is worked out in {results.hours.name(hour)} for {count(len(scrs), 'SCR')} with a "
            f"gap there: {some(scrs)}",
        )
    more = len(scrs_by_hour) - MOST_HOURS_NAMED
    if more > 0:
        others = f"{count(more, 'more event hour')} with a gap; "
        yield Message("meter_gap", others, Using(by="hour"), " shows each")


def _gaps_in_months(results: MeterResults) -> Iterator[str]:
    scrs_by_months = defaultdict(list)
    for scr, metered in results.metered.items():
        months = tuple(month for month, kw in metered.greatest_kw.items() if kw is None)
        if months:
            scrs_by_months[months].append(scr)
    for months, scrs in scrs_by_months.items():
        gap = (
            f"no greatest load is worked out in {', '.join(months)} for {count(len(scrs), 'SCR')} with "
            f"hours missing: {some(scrs, 3)}; "
        )
        yield Message("meter_gap", gap, Using(by="gap"), " lists them")


def _acl_warnings(results: MeterResults) -> Iterator[str]:
    without = [metered for metered in results.metered.values() if metered.acl is None]
    for number, found in sorted(grouped(without, lambda metered: len(metered.peak_hours)).items()):
        if number == PEAK_HOURS:
            scrs = some(metered.enrollment.scr for metered in found)
            cause = f"no ACL is worked out for {count(len(found), 'SCR')} with a gap in a peak hour: {scrs}"
            yield Message("meter_gap", cause)
        else:
            zones = ", ".join(sorted({metered.enrollment.zone for metered in found}))
            yield Message(
                "missing_fact",
                f"no ACL is worked out in zone {zones}: it needs {PEAK_HOURS} scr_peak_hour rows for "
                f"{results.hours.period}, and the ledger has {number}",
            )


def money_warnings(money: ScrMoney) -> Iterator[str]:
    """Name what leaves dollars blank, and the months that sales by zone leave out."""
    yield from _price_warnings(money.zones)
    for cause in money.exposure_lacks.causes:
        if "auction_result" not in cause:
            yield phrase("dollars exposed are blank: ", cause)
    if money.revenue_lacks.causes:
        yield phrase("revenue is blank: ", some(money.revenue_lacks.causes, 3, "; "))
    yield from _months_not_sold_by_zone(money.zones)


def _price_warnings(zones: Sequence[ZoneExposure]) -> Iterator[str]:
    """Name the months in which dollars exposed are blank for want of a price."""
    unpriced = []
    for zone in zones:
        if zone.price is None and any(sale.exposed is None for sale in zone.scrs):
            unpriced.append(zone)
    for area, found in sorted(grouped(unpriced, lambda zone: zone.area).items()):
        months = ", ".join(sorted({zone.month for zone in found}))
        cause = f"dollars exposed are blank: no auction_result is recorded for {area} in {months}"
        yield Message("missing_fact", f"{cause}; import one, or try ", Call("record_published"))


def _months_not_sold_by_zone(zones: Sequence[ZoneExposure]) -> Iterator[str]:
    """Warn where a RIP that sells by zone has no such sale, since its SCRs' own figures then count."""
    sellers = {zone.rip for zone in zones if zone.sold_whole}
    others = [zone for zone in zones if zone.rip in sellers and not zone.sold_whole]
    for (rip, name), found in sorted(grouped(others, lambda zone: (zone.rip, zone.zone)).items()):
        months = ", ".join(zone.month for zone in found)
        cause = (
            f"{rip} has no sale for zone {name} as a whole in {months}, so its SCRs' own scr_sale rows "
            "count as sold; if nothing was sold, record a sale of 0 MW"
        )
        yield Message("missing_fact", cause)


def money_notes(money: ScrMoney, participants: Collection[str]) -> Iterator[str]:
    """Say what the dollars mean, and what was assumed for them."""
    if not money.zones:
        yield f"No sale from an SCR is recorded for {money.period}, so nothing is exposed."
        return
    yield "Exposed: what would be charged if the deadlines passed with only these data and those recorded."
    zones = [zone for zone in money.zones if not participants or zone.rip in participants]
    yield from _best_hours(zones, PeriodHours(money.period))
    yield from _sharing(zones)
    untraded = [site for site in money.revenue.untraded if not participants or site.rip in participants]
    if untraded:
        scrs = count(len({site.scr for site in untraded}), "SCR")
        months = ", ".join(sorted({site.month for site in untraded}))
        yield (
            f"Revenue is blank for {scrs}: in {months}, no award or certification names them or an "
            "scr_aggregation of their zone."
        )
    used = dict.fromkeys(zone.price for zone in money.zones)
    assumed = [row for row in used if row and row.auction != SPOT]
    for area, rows in sorted(grouped(assumed, lambda row: row.area).items()):
        prices = ", ".join(f"{row.month} ${plain(row.price, least=2)} ({row.auction})" for row in rows)
        yield f"Assumed for want of {area}'s spot price: {prices}."


def _best_hours(zones: Sequence[ZoneExposure], hours: PeriodHours) -> Iterator[str]:
    portfolios = {(zone.rip, zone.zone): zone for zone in zones}
    for zone in portfolios.values():
        if zone.best_hour and zone.delivered_kw is not None:
            when = hours.name(hours.number(zone.best_hour))
            delivered = plain(zone.delivered_kw, commas=True)
            yield f"{zone.rip} did best in zone {zone.zone} in {when}: {delivered} kW."


def _sharing(zones: Sequence[ZoneExposure]) -> Iterator[str]:
    """Say how sales by zone are shared among the sites."""
    sold_whole = [zone.sold_whole for zone in zones if zone.sold_whole]
    for is_by_acl, found in sorted(grouped(sold_whole, lambda sales: sales.is_shared_by_acl).items()):
        names = ", ".join(sorted({sales.portfolio.zone for sales in found}))
        weight = "ACL" if is_by_acl else "declared kW"
        yield (
            f"The sales and revenue of zone {names} are shared among the sites by {weight} x ucap_factor. "
            "That is our reading: the tariff does not share them."
        )

"""What `meter` says beside its table: each gap that leaves a figure blank, and each assumption."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from commands.reports.meter.tables import MeterResults
from ledger.errors import count, some
from ledger.exact import plain
from ledger.facts.trading import SPOT
from ledger.grouping import grouped
from ledger.messages import Call, Message, Using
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
        yield f"the files have no load at all for {count(len(absent), 'SCR')}: {some(absent)}"
    yield from _gaps_in_event_hours(results)
    yield from _gaps_in_months(results)
    yield from _acl_warnings(results)
    idle = sorted({zone.zone for zone in results.zones if zone.best_hour is None} - called)
    if idle:
        yield f"no scr_event calls zone {', '.join(idle)} in {hours.period}, so its sales are all exposed"


def _gaps_in_event_hours(results: MeterResults) -> Iterator[str]:
    scrs_by_hour = defaultdict(list)
    for scr, metered in results.metered.items():
        for event in metered.event_hours:
            if event.load_kw is None:
                scrs_by_hour[event.hour].append(scr)
    for hour, scrs in sorted(scrs_by_hour.items())[:MOST_HOURS_NAMED]:
        yield (
            f"no reduction is worked out in {results.hours.name(hour)} for {count(len(scrs), 'SCR')} with a "
            f"gap there: {some(scrs)}"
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
            yield f"no ACL is worked out for {count(len(found), 'SCR')} with a gap in a peak hour: {scrs}"
        else:
            zones = ", ".join(sorted({metered.enrollment.zone for metered in found}))
            yield (
                f"no ACL is worked out in zone {zones}: it needs {PEAK_HOURS} scr_peak_hour rows for "
                f"{results.hours.period}, and the ledger has {number}"
            )


def price_warnings(results: MeterResults) -> Iterator[str]:
    """Name the months in which dollars exposed are blank for want of a price."""
    unpriced = []
    for zone in results.zones:
        if zone.price is None and any(sale.exposed is None for sale in zone.scrs):
            unpriced.append(zone)
    for area, zones in sorted(grouped(unpriced, lambda zone: zone.area).items()):
        months = ", ".join(sorted({zone.month for zone in zones}))
        cause = f"dollars exposed are blank: no auction_result is recorded for {area} in {months}"
        yield Message("missing_fact", f"{cause}; import one, or try ", Call("record_published"))


def notes(results: MeterResults, participants: Collection[str]) -> Iterator[str]:
    if not results.zones:
        yield f"No scr_sale is recorded for {results.hours.period}, so nothing is exposed."
        return
    yield "Exposed: what would be charged if the deadlines passed with only these data and those recorded."
    portfolios = {(zone.rip, zone.zone): zone for zone in results.zones}
    for zone in portfolios.values():
        if participants and zone.rip not in participants:
            continue
        if zone.best_hour and zone.delivered_kw is not None:
            when = results.hours.name(results.hours.number(zone.best_hour))
            delivered = plain(zone.delivered_kw, commas=True)
            yield f"{zone.rip} did best in zone {zone.zone} in {when}: {delivered} kW."
    used = dict.fromkeys(zone.price for zone in results.zones)
    assumed = [row for row in used if row and row.auction != SPOT]
    for area, rows in sorted(grouped(assumed, lambda row: row.area).items()):
        prices = ", ".join(f"{row.month} ${plain(row.price, least=2)} ({row.auction})" for row in rows)
        yield f"Assumed for want of {area}'s spot price: {prices}."

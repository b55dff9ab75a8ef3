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


def gap_warnings(worked: MeterResults) -> Iterator[str]:
    """Name each gap in the data that leaves a figure blank."""
    hours = worked.hours
    absent = []
    called: set[str] = set()
    for scr, results in worked.metered.items():
        if results.enrolled and results.load.lacking(range(hours.count)) == hours.count:
            absent.append(scr)
        called.update(event.enrollment.zone for event in results.event_hours)
    if absent:
        yield f"the files have no load at all for {count(len(absent), 'SCR')}: {some(absent)}"
    yield from _gaps_in_event_hours(worked)
    yield from _gaps_in_months(worked)
    yield from _acl_warnings(worked)
    idle = sorted({zone.zone for zone in worked.zones if zone.best_hour is None} - called)
    if idle:
        yield f"no scr_event calls zone {', '.join(idle)} in {hours.period}, so its sales are all exposed"


def _gaps_in_event_hours(worked: MeterResults) -> Iterator[str]:
    scrs_by_hour = defaultdict(list)
    for scr, results in worked.metered.items():
        for event in results.event_hours:
            if event.load_kw is None:
                scrs_by_hour[event.hour].append(scr)
    for hour, scrs in sorted(scrs_by_hour.items())[:MOST_HOURS_NAMED]:
        yield (
            f"no reduction is worked out in {worked.hours.name(hour)} for {count(len(scrs), 'SCR')} with a "
            f"gap there: {some(scrs)}"
        )
    more = len(scrs_by_hour) - MOST_HOURS_NAMED
    if more > 0:
        others = f"{count(more, 'more event hour')} with a gap; "
        yield Message("meter_gap", others, Using(by="hour"), " shows each")


def _gaps_in_months(worked: MeterResults) -> Iterator[str]:
    scrs_by_months = defaultdict(list)
    for scr, results in worked.metered.items():
        months = tuple(month for month, kw in results.greatest_kw.items() if kw is None)
        if months:
            scrs_by_months[months].append(scr)
    for months, scrs in scrs_by_months.items():
        gap = (
            f"no greatest load is worked out in {', '.join(months)} for {count(len(scrs), 'SCR')} with "
            f"hours missing: {some(scrs, 3)}; "
        )
        yield Message("meter_gap", gap, Using(by="gap"), " lists them")


def _acl_warnings(worked: MeterResults) -> Iterator[str]:
    without = [its for its in worked.metered.values() if its.acl is None]
    for number, found in sorted(grouped(without, lambda its: len(its.peak_hours)).items()):
        if number == PEAK_HOURS:
            scrs = some(its.enrollment.scr for its in found)
            yield f"no ACL is worked out for {count(len(found), 'SCR')} with a gap in a peak hour: {scrs}"
        else:
            zones = ", ".join(sorted({its.enrollment.zone for its in found}))
            yield (
                f"no ACL is worked out in zone {zones}: it needs {PEAK_HOURS} scr_peak_hour rows for "
                f"{worked.hours.period}, and the ledger has {number}"
            )


def price_warnings(worked: MeterResults) -> Iterator[str]:
    unknown = [z for z in worked.zones if z.price is None and any(s.exposed is None for s in z.scrs)]
    for area, zones in sorted(grouped(unknown, lambda zone: zone.area).items()):
        yield (
            Message(
                "missing_fact",
                f"dollars exposed are blank: no auction_result is recorded for {area} in "
                f"{', '.join(sorted({zone.month for zone in zones}))}; import one, or try ",
                Call("record_published"),
            )
        )


def notes(worked: MeterResults, participants: Collection[str]) -> Iterator[str]:
    if not worked.zones:
        yield f"No scr_sale is recorded for {worked.hours.period}, so nothing is exposed."
        return
    yield "Exposed: what would be charged if the deadlines passed with only these data and those recorded."
    best = {(z.rip, z.zone): z for z in worked.zones if not participants or z.rip in participants}
    for z in best.values():
        if z.best_hour and z.delivered_kw is not None:
            when = worked.hours.name(worked.hours.number(z.best_hour))
            yield f"{z.rip} did best in zone {z.zone} in {when}: {plain(z.delivered_kw, commas=True)} kW."
    assumed = {z.price: None for z in worked.zones if z.price and z.price.auction != SPOT}
    for area, rows in sorted(grouped(assumed, lambda row: row.area).items()):
        prices = ", ".join(f"{r.month} ${plain(r.price, least=2)} ({r.auction})" for r in rows)
        yield f"Assumed for want of {area}'s spot price: {prices}."

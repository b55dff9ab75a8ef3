"""The report `sites`: how each SCR stands by the reductions and the sales that are recorded."""

from collections.abc import Collection, Iterator, Sequence

from commands.reports.common.ranges import months_named
from commands.reports.meter.remarks import money_notes, money_warnings
from commands.reports.meter.sites import (
    DECLARED,
    DELIVERED,
    EXPOSED,
    PERCENT,
    REVENUE,
    for_people,
    sites_of,
    worst_first,
)
from commands.reports.statements.statement import known_as
from commands.writers.report import Field, Report, named_row
from ledger.calendar import period_of
from ledger.errors import SettlementError, UsageError
from ledger.facts.scr import ScrEnrollment, ScrSite
from ledger.messages import Call, Message
from ledger.store.snapshot import Snapshot
from projections.meter.exposure import ZoneExposure
from projections.meter.money import money_of
from projections.shortfalls.scr_period import ScrPeriod

FIELDS = (
    Field("rip"),
    Field("zone"),
    Field("scr"),
    Field("name"),
    DECLARED,
    DELIVERED,
    PERCENT,
    Field("sold_kw", "number"),
    Field("short_kw", "number"),
    EXPOSED,
    REVENUE,
)


def standing(snapshot: Snapshot, asked: str, participants: Collection[str] = ()) -> Report:
    """List the sites of some months of one Capability Period, worst first."""
    named = months_named(asked)
    months = named.each
    period = period_of(months[0])
    if period_of(months[-1]) != period:
        cause = f"'{asked}': expected months of one Capability Period, since each is judged by its own events"
        raise UsageError(Message("bad_argument", cause))
    enrollments = _enrollments(ScrPeriod(snapshot, period), months)
    if not enrollments:
        cause = f"no scr_enrollment is recorded for {named.name}; import the enrollments first"
        raise SettlementError(Message("missing_fact", cause))
    money = money_of(snapshot, period, months)
    names = {site.scr: site.name for site in snapshot.about(ScrSite)}
    sites = sites_of(enrollments, money.zones, money.revenue, names)
    title = f"Sites in {named.name}, worst first, {known_as(snapshot)}"
    return Report(
        title=title,
        fields=FIELDS,
        rows=[named_row(FIELDS, **site.cells()) for site in worst_first(sites)],
        batch=snapshot.batch,
        notes=list(money_notes(money, participants)),
        warnings=[*_unmetered(money.zones, period), *money_warnings(money)],
        for_people=for_people(title, sites),
        parties=("rip",),
    )


def _enrollments(period: ScrPeriod, months: Sequence[str]) -> list[ScrEnrollment]:
    """Give each SCR's last enrollment in these months, in order of id."""
    latest: dict[str, ScrEnrollment] = {}
    for month in months:
        latest |= period.enrollments(month)
    return [latest[scr] for scr in sorted(latest)]


def _unmetered(zones: Sequence[ZoneExposure], period: str) -> Iterator[str]:
    idle = sorted({zone.zone for zone in zones if zone.best_hour is None})
    if idle:
        cause = (
            f"no reduction is recorded in zone {', '.join(idle)} for {period}, so its sales are all exposed; "
        )
        yield Message("missing_fact", cause, Call("record_meter", ...), " records them")

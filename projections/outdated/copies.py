"""A month's requirement that began as a copy of the period's, and so hides every later correction of that."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger import origins
from ledger.calendar import period_span
from ledger.exact import Q
from ledger.facts.load import Requirement
from ledger.published.figures import published_figures
from ledger.results import Result, results_in
from projections.month import Month


class Copy(NamedTuple):
    row: Requirement
    origin: str
    period: Requirement
    corrected: list[str]  # the columns in which the period's row has since come to differ


def hiding_copies(month: Month) -> Iterator[Copy]:
    rows = month.facts.about(Requirement, month.name)
    periods = {row.area: row for row in rows if row.month is None}
    results = results_in(month.facts, Requirement, (month.name, month.name))
    for row in rows:
        if row.month == month.name and row.area in periods:
            worked = [result for result in results if result.fact.key() == row.key()]
            yield from _hiding(month, row, periods[row.area], worked)


def _hiding(
    month: Month, row: Requirement, period: Requirement, worked: list[Result[Requirement]]
) -> Iterator[Copy]:
    is_published = bool(origins.published_sources(row.source.file)) and _has_published_ucap(row)
    copied = worked[0].created_in if worked else None
    if copied:
        origin = min(worked, key=lambda result: result.since).origin
    elif is_published:
        origin = f"{origins.PUBLISHED} {month.name}"
        copied = row.source.batch
    if copied is None or (period.source.batch is not None and period.source.batch <= copied):
        return
    commands = {origins.command_of(result.origin) for result in worked}
    own = {"month"}
    if origins.EXCHANGE in commands:
        own.add("exchange_mw")
    if origins.LCR in commands and _has_lcr_of_its_own(month):
        own.add("requirement_pct")
    if is_published and period.ucap_mw is None:
        own.add("ucap_mw")
    columns = [name for name in row.kind.names if name not in own]
    if corrected := [name for name in columns if getattr(row, name) != getattr(period, name)]:
        yield Copy(row, origin, period, corrected)


def _has_lcr_of_its_own(month: Month) -> bool:
    from projections.market.lcr.floors import cases_of  # slow to load, and seldom needed

    return (month.name, month.name) in cases_of(month.facts, month.year).values()


def _has_published_ucap(row: Requirement) -> bool:
    figures = published_figures(period_span(row.period))
    return any((f.key, f.column) == (row.key(), "ucap_mw") and Q(f.value) == row.ucap_mw for f in figures)

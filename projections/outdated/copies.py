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
    """Find the month's own requirements that hide a later correction of the period's."""
    rows = month.facts.about(Requirement, month.name)
    period_rows = {row.area: row for row in rows if row.month is None}
    results = results_in(month.facts, Requirement, (month.name, month.name))
    for row in rows:
        if row.month == month.name and row.area in period_rows:
            own_results = [result for result in results if result.fact.key() == row.key()]
            yield from _hiding(month, row, period_rows[row.area], own_results)


def _hiding(
    month: Month, row: Requirement, period: Requirement, results: list[Result[Requirement]]
) -> Iterator[Copy]:
    is_published = bool(origins.published_sources(row.source.file)) and _has_published_ucap(row)
    copied_in = results[0].created_in if results else None
    if copied_in:
        origin = min(results, key=lambda result: result.since).origin
    elif is_published:
        origin = f"{origins.PUBLISHED} {month.name}"
        copied_in = row.source.batch
    if copied_in is None or not _is_newer(period, copied_in):
        return
    own_columns = _columns_worked_out(month, results)
    if is_published and period.ucap_mw is None:
        own_columns.add("ucap_mw")
    copied = [name for name in row.kind.names if name not in own_columns]
    corrected = [name for name in copied if getattr(row, name) != getattr(period, name)]
    if corrected:
        yield Copy(row, origin, period, corrected)


def _is_newer(row: Requirement, batch: int) -> bool:
    """Say whether a row was recorded after a batch, or is not recorded yet."""
    return row.source.batch is None or row.source.batch > batch


def _columns_worked_out(month: Month, results: list[Result[Requirement]]) -> set[str]:
    """Name the columns that commands gave to a month's row, rather than copied."""
    commands = {origins.command_of(result.origin) for result in results}
    columns = {"month"}
    if origins.EXCHANGE in commands:
        columns.add("exchange_mw")
    if origins.LCR in commands and _has_lcr_of_its_own(month):
        columns.add("requirement_pct")
    return columns


def _has_lcr_of_its_own(month: Month) -> bool:
    from projections.market.lcr.floors import udr_cases  # slow to load, and seldom needed

    return (month.name, month.name) in udr_cases(month.facts, month.year).values()


def _has_published_ucap(row: Requirement) -> bool:
    for figure in published_figures(period_span(row.period)):
        if figure.key == row.key() and figure.column == "ucap_mw" and Q(figure.value) == row.ucap_mw:
            return True
    return False

"""Public figures, held against the published ones that ship."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ledger.calendar import add_months, year_of
from ledger.errors import some
from ledger.exact import Q, plain, total
from ledger.facts.load import DistrictForecast, Requirement
from projections.checks.finding import Observation, check, note_if
from projections.checks.owners import served_zones
from projections.checks.published import (
    ENOUGH_AGREEING,
    Posting,
    PublishedTable,
    if_as_published,
    mostly_agree,
    postings_in,
    published_tables,
)
from projections.checks.stakes import if_corrected, in_mw, in_percent
from projections.month import Month
from projections.settlement import Settlement

# The months whose figures are most easily taken for this one's.
NEAR_MONTHS = (-1, 1, -6, -12)
MOST_REVISED = Q(1, 10)
ENOUGH_OWNERS = 4
# How far NYCA's peak may be from a published one: in that year, and more for each year away from it.
PEAK_GAP = Q(3, 100)
YEARLY_DRIFT = Q(5, 1000)
MOST_YEARS = 10
FORECAST_JUMP = 2


@check("not_as_published", "warning", "5.10, 5.14.1.1")
def figures_not_as_published(settlement: Settlement) -> Iterator[Observation]:
    for table, postings in postings_in(settlement, settlement.month.name).items():
        if mostly_agree(postings):
            yield from _odd_ones_out(settlement, postings)
        elif not any(posting.agrees for posting in postings):
            yield from _wrong_table(settlement, table, postings)


def _odd_ones_out(settlement: Settlement, postings: Sequence[Posting]) -> Iterator[Observation]:
    batches = {posting.row.source.batch for posting in postings if posting.agrees}
    for posting in postings:
        if posting.agrees:
            continue
        row = posting.row
        figure = posting.figure
        is_near = abs(posting.recorded - posting.published) <= MOST_REVISED * posting.published
        yield Observation(
            f"{row} has a {figure.column} of {plain(posting.recorded)}, against {figure.value} in "
            f"{figure.source}, though most of the figures beside it are as published",
            "check it against NYISO's posting, which may have been revised",
            facts=[row],
            amount=if_as_published(settlement, [posting]),
            ref=f"{row} {figure.column}",
            # A small change, recorded apart from the rest, is more likely a revision.
            severity=note_if(is_near and row.source.batch not in batches),
        )


def _wrong_table(
    settlement: Settlement, table: PublishedTable, postings: Sequence[Posting]
) -> Iterator[Observation]:
    """Make the finding for a table with no figure as published, if the market is the real one."""
    sign = _sign_of_real_market(settlement, table, postings)
    if not sign:
        return
    month = settlement.month.name
    name = " ".join(filter(None, (table.auction, table.column)))
    listed = some(f"{posting.area} {posting.figure.value}" for posting in postings)
    yield Observation(
        f"no {name} of {month} is as published ({listed}), {sign}",
        f"check them against NYISO's posting, which published {month} lists",
        facts=[posting.row for posting in postings],
        amount=if_as_published(settlement, postings),
        ref=name,
    )


def _sign_of_real_market(
    settlement: Settlement, table: PublishedTable, postings: Sequence[Posting]
) -> str | None:
    """Say what shows figures to be meant for the real market, though none is as published."""
    recorded = {posting.area: posting.recorded for posting in postings}
    near_months = [add_months(settlement.month.name, step) for step in NEAR_MONTHS]
    if len(recorded) >= ENOUGH_AGREEING:
        for month in near_months:
            figures = published_tables(month).get(table, ())
            published = {figure.named["area"]: Q(figure.value) for figure in figures}
            if recorded.items() <= published.items():
                return f"and all are those published for {month}"
    for month in near_months:
        if mostly_agree(postings_in(settlement, month).get(table, ())):
            return f"though those of {month} are"
    return None


@check("forecast_range", "warning", "5.10")
def unlikely_forecasts(settlement: Settlement) -> Iterator[Observation]:
    """Hold one company's district forecasts against last year's, and against the published peak.

    In a whole market the loads bear the forecasts out, but one company has only these to go by.
    """
    month = settlement.month
    forecasts = settlement.requirements.forecasts()
    row = settlement.requirements.recorded().get(month.areas.root.name)
    if month.own is None or row is None or row.peak_load_mw or not forecasts:
        return
    yield from _against_last_year(month)
    owners = list(filter(served_zones, forecasts))
    if len(owners) >= ENOUGH_OWNERS:
        summed = total(forecast.value for forecast in forecasts.values())
        yield from _against_published(settlement, row, summed)


def _against_last_year(month: Month) -> Iterator[Observation]:
    this_year = month.facts.about(DistrictForecast, month.name)
    last_year = month.facts.about(DistrictForecast, add_months(month.name, -12))
    by_district = {forecast.district: forecast for forecast in last_year}
    for now in this_year:
        before = by_district.get(now.district)
        if before is None:
            continue
        new = now.substituted_mw or now.adjusted_load_mw
        old = before.substituted_mw or before.adjusted_load_mw
        if max(new, old) > FORECAST_JUMP * min(new, old):
            yield Observation(
                f"the load of {now.district} is {in_mw(new)}, but was {in_mw(old)} the year before",
                "check both forecasts",
                facts=[now, before],
                ref=now.district,
            )


def _against_published(settlement: Settlement, row: Requirement, summed: Q) -> Iterator[Observation]:
    """Hold the sum of the forecasts against the published peak load of the nearest year."""
    from ledger.published.figures import published_figures

    month = settlement.month
    span = (add_months(month.name, -12 * MOST_YEARS), add_months(month.name, 12 * MOST_YEARS))
    peaks = {}
    for figure in published_figures(span):
        if figure.column == "peak_load_mw" and figure.named["area"] == row.area:
            peaks[year_of(figure.months[0])] = figure
    if not peaks:
        return
    year = min(peaks, key=lambda year: abs(year - month.year))
    peak = Q(peaks[year].value)
    slack = PEAK_GAP + YEARLY_DRIFT * abs(year - month.year)
    gap = abs(summed / peak - 1)
    # A market of quite another size is an invented one.
    if slack < gap < Q(1, 2):
        yield Observation(
            f"the forecasts sum to {in_mw(summed)}, which is {in_percent(gap)} from the peak of "
            f"{in_mw(peak)} that {peaks[year].source} gives for {year}",
            f"look for a district that is missing or mistyped, or give {row} a peak_load_mw",
            facts=[row, *month.facts.about(DistrictForecast, month.name)],
            amount=if_corrected(settlement, {row: replace(row, peak_load_mw=peak)}),
            ref=row.area,
        )

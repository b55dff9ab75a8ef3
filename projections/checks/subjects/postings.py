"""Public figures, held against the published ones that ship."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ledger.calendar import add_months, year_of
from ledger.exact import Q, plain, total
from ledger.facts.load import DistrictForecast, Requirement
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Found, check
from projections.checks.owners import zones_of
from projections.checks.series import crosswise
from projections.checks.stakes import if_mended, in_mw, in_percent
from projections.settlement import Settlement

# So many figures that agree show a ledger to be of the real market, and not an invented one.
ENOUGH_AGREEING = 3
MOST_REVISED = Q(1, 10)
ENOUGH_OWNERS = 4
# How far NYCA's peak may be from a published one: in that year, and more for each year away from it.
PEAK_GAP, YEARLY_DRIFT, MOST_YEARS = Q(3, 100), Q(5, 1000), 10
FORECAST_JUMP = 2


@check("not_as_published", "warning", "5.10, 5.14.1.1")
def figures_not_as_published(s: Settlement) -> Iterator[Found]:
    from ledger.published.figures import published_figures

    rows: list[Fact] = [*s.auctions.results.values(), *s.requirements.recorded().values()]
    recorded = {(row.kind, row.key()): row for row in rows}
    tables = grouped(
        (f for f in published_figures((s.month.name, s.month.name)) if f.source.basis != "derived"),
        lambda figure: (figure.column, figure.named.get("auction")),
    )
    for figures in tables.values():
        alike = [
            ((row, figure), mine, Q(figure.value))
            for figure in figures
            if not figure.caution and (row := recorded.get((figure.kind, figure.key)))
            if isinstance(mine := getattr(row, figure.column), Q)
        ]
        differing = [pair for pair, mine, posted in alike if mine != posted]
        agreeing = len(alike) - len(differing) + 2 * len(list(crosswise(alike)))
        if agreeing < ENOUGH_AGREEING or 2 * agreeing <= len(alike):
            continue
        batches = {row.source.batch for (row, _), mine, posted in alike if mine == posted}
        for row, figure in differing:
            column = figure.column
            posted: dict[str, Any] = {column: Q(figure.value)}
            near = abs(getattr(row, column) - posted[column]) <= MOST_REVISED * posted[column]
            yield Found(
                f"{row} has a {column} of {plain(getattr(row, column))}, against {figure.value} in "
                f"{figure.source}, though most of the figures beside it are as published",
                "check it against NYISO's posting, which may have been revised",
                [row],
                if_mended(s, {row: replace(row, **posted)}),
                ref=f"{row} {column}",
                # A small change, recorded apart from the rest, is more likely a revision.
                severity="note" if near and row.source.batch not in batches else None,
            )


@check("forecast_range", "warning", "5.10")
def unlikely_forecasts(s: Settlement) -> Iterator[Found]:
    """In a whole market the loads bear the forecasts out, but one company has only these to go by."""
    month, forecasts = s.month, s.requirements.forecasts()
    row = s.requirements.recorded().get(month.areas.root.name)
    if month.own is None or row is None or row.peak_load_mw or not forecasts:
        return
    rows = month.facts.about(DistrictForecast, month.name)
    before = {f.district: f for f in month.facts.about(DistrictForecast, add_months(month.name, -12))}
    for now in rows:
        if then := before.get(now.district):
            new, old = (f.substituted_mw or f.adjusted_load_mw for f in (now, then))
            if max(new, old) > FORECAST_JUMP * min(new, old):
                what = f"the load of {now.district} is {in_mw(new)}, but was {in_mw(old)} the year before"
                yield Found(what, "check both forecasts", [now, then], ref=now.district)
    if sum(zones_of(district) is not None for district in forecasts) >= ENOUGH_OWNERS:
        yield from _against_published(s, row, total(f.value for f in forecasts.values()))


def _against_published(s: Settlement, row: Requirement, summed: Q) -> Iterator[Found]:
    from ledger.published.figures import published_figures

    month = s.month
    span = (add_months(month.name, -12 * MOST_YEARS), add_months(month.name, 12 * MOST_YEARS))
    peaks = {
        int(year_of(figure.months[0])): figure
        for figure in published_figures(span)
        if figure.column == "peak_load_mw" and figure.named["area"] == row.area
    }
    if not peaks:
        return
    year = min(peaks, key=lambda year: abs(year - int(month.year)))
    peak, slack = Q(peaks[year].value), PEAK_GAP + YEARLY_DRIFT * abs(year - int(month.year))
    # A market of quite another size is an invented one.
    if slack < abs(summed / peak - 1) < Q(1, 2):
        yield Found(
            f"the forecasts sum to {in_mw(summed)}, which is {in_percent(abs(summed / peak - 1))} from the "
            f"peak of {in_mw(peak)} that {peaks[year].source} gives for {year}",
            f"look for a district that is missing or mistyped, or give {row} a peak_load_mw",
            [row, *month.facts.about(DistrictForecast, month.name)],
            if_mended(s, {row: replace(row, peak_load_mw=peak)}),
            ref=row.area,
        )

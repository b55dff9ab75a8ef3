"""Public figures, held against the published ones that ship."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ledger.calendar import add_months, year_of
from ledger.errors import some
from ledger.exact import Q, plain, total
from ledger.facts.load import DistrictForecast, Requirement
from projections.checks.finding import Found, check
from projections.checks.owners import zones_of
from projections.checks.published import (
    ENOUGH_AGREEING,
    Posting,
    Table,
    if_as_published,
    mostly_agree,
    postings_in,
    published_tables,
)
from projections.checks.stakes import if_mended, in_mw, in_percent
from projections.settlement import Settlement

# The months whose figures are most easily taken for this one's.
NEAR_MONTHS = (-1, 1, -6, -12)
MOST_REVISED = Q(1, 10)
ENOUGH_OWNERS = 4
# How far NYCA's peak may be from a published one: in that year, and more for each year away from it.
PEAK_GAP, YEARLY_DRIFT, MOST_YEARS = Q(3, 100), Q(5, 1000), 10
FORECAST_JUMP = 2


@check("not_as_published", "warning", "5.10, 5.14.1.1")
def figures_not_as_published(s: Settlement) -> Iterator[Found]:
    for table, postings in postings_in(s, s.month.name).items():
        if mostly_agree(postings):
            yield from _odd_ones_out(s, postings)
        elif not any(posting.agrees for posting in postings) and (sign := _sign_of_real(s, table, postings)):
            name = " ".join(filter(None, (table.auction, table.column)))
            listed = some(f"{p.area} {p.figure.value}" for p in postings)
            yield Found(
                f"no {name} of {s.month.name} is as published ({listed}), {sign}",
                f"check them against NYISO's posting, which published {s.month.name} lists",
                [posting.row for posting in postings],
                if_as_published(s, postings),
                ref=name,
            )


def _odd_ones_out(s: Settlement, postings: Sequence[Posting]) -> Iterator[Found]:
    batches = {posting.row.source.batch for posting in postings if posting.agrees}
    for posting in (posting for posting in postings if not posting.agrees):
        row = posting.row
        figure = posting.figure
        near = abs(posting.recorded - posting.published) <= MOST_REVISED * posting.published
        yield Found(
            f"{row} has a {figure.column} of {plain(posting.recorded)}, against {figure.value} in "
            f"{figure.source}, though most of the figures beside it are as published",
            "check it against NYISO's posting, which may have been revised",
            [row],
            if_as_published(s, [posting]),
            ref=f"{row} {figure.column}",
            # A small change, recorded apart from the rest, is more likely a revision.
            severity="note" if near and row.source.batch not in batches else None,
        )


def _sign_of_real(s: Settlement, table: Table, postings: Sequence[Posting]) -> str | None:
    """Say what shows figures to be meant for the real market, though none is as published."""
    recorded = {posting.area: posting.recorded for posting in postings}
    near = [add_months(s.month.name, step) for step in NEAR_MONTHS]
    for month in near if len(recorded) >= ENOUGH_AGREEING else ():
        published = {f.named["area"]: Q(f.value) for f in published_tables(month).get(table, ())}
        if recorded.items() <= published.items():
            return f"and all are those published for {month}"
    for month in near:
        if mostly_agree(postings_in(s, month).get(table, ())):
            return f"though those of {month} are"
    return None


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

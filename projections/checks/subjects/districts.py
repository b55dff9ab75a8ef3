"""Loads, held against their Transmission Districts (5.10, 5.11.1)."""

from collections.abc import Iterator

from ledger.calendar import add_months
from ledger.exact import Q, total
from ledger.facts.load import OTHERS, DistrictForecast, LoadShift, LseLoad
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Observation, check, sole_participant
from projections.checks.load_steps import account_key, reports_this_year
from projections.checks.owners import alphanumeric, served_zones
from projections.checks.rows import zone_location
from projections.checks.stakes import in_mw, in_percent, load_cost
from projections.load.accounts import Place
from projections.load.customers import ListedShift, LoadRow, books_in, recorded_facts
from projections.settlement import Settlement
from projections.trace import facts_behind

DISTRICT_GAP = Q(2, 100)


@check("district_spelling", "warning", "5.11.1", quick=True)
def lookalike_districts(settlement: Settlement) -> Iterator[Observation]:
    """Find districts whose names differ only in their punctuation.

    Under two spellings, a later load report adds to the earlier one rather than replacing it.
    """
    month = settlement.month
    shifts = month.facts.about(LoadShift, month.name)
    examples: dict[str, Fact] = {shift.district: shift for shift in shifts}
    examples |= {report.district: report for report in reports_this_year(month)}
    examples |= {territory.district: book.customers[0] for territory, book in books_in(month).items()}
    districts = sorted({*examples, *settlement.requirements.forecasts()})
    for letters, spellings in grouped(districts, alphanumeric).items():
        if len(spellings) > 1:
            yield Observation(
                f"{' and '.join(spellings)} count as separate districts",
                "if they are one, keep one spelling",
                facts=[examples[name] for name in spellings if name in examples],
                ref=letters,
            )


@check("district_zone", "warning", "5.11.1")
def loads_outside_their_district(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month
    books = books_in(month).values()
    reports = [*(book.report for book in books), *reports_this_year(month)]
    in_force = {account_key(report): report for report in reports}
    rows: list[LoadRow] = [*in_force.values(), *month.facts.about(LoadShift, month.name)]
    for book in books:
        shifts = book.shifts_in((book.report.month, month.name))
        rows += [shift for shift in shifts if shift.from_lse == OTHERS]
    for (district, zone), there in grouped(rows, lambda row: (row.district, row.zone)).items():
        served = served_zones(district)
        if not served or zone in served:
            continue
        with_load = [row for row in there if row.load_mw]
        if with_load:
            yield _outside_district(settlement, Place(district, zone), with_load, served)


def _outside_district(settlement: Settlement, place: Place, rows: list[LoadRow], served: str) -> Observation:
    reported_mw = total(row.load_mw for row in rows if isinstance(row, LseLoad))
    mw = reported_mw or total(row.load_mw for row in rows)
    return Observation(
        f"{place.district} has {in_mw(mw)} in zone {place.zone}, but serves only {', '.join(served)}",
        "check the zone and the district",
        facts=recorded_facts(rows),
        amount=_cost_of_wrong_zone(settlement, mw, place.zone, served),
        participant=sole_participant(set(map(_lse_with_load, rows))),
        location=zone_location(settlement, place.zone),
        ref=f"{place.district} {place.zone}",
    )


def _lse_with_load(row: LoadRow) -> str:
    if isinstance(row, ListedShift) and row.to_lse:
        return row.to_lse
    return row.lse if isinstance(row, LseLoad) else row.from_lse


def _cost_of_wrong_zone(settlement: Settlement, mw: Q, zone: str, served: str) -> Q | None:
    """Give the most that a load's cost would change, if it were in one of the zones served."""
    here = load_cost(settlement, zone, mw)
    elsewhere = [load_cost(settlement, other, mw) for other in served]
    if here is None:
        return None
    return max(abs(here - (cost or here)) for cost in elsewhere)


@check("district_total", "warning", "5.11.1")
def districts_off_their_totals(settlement: Settlement) -> Iterator[Observation]:
    if settlement.month.own is not None:
        return
    loads = settlement.loads()
    forecasts = settlement.requirements.forecasts()
    places = grouped(loads.by_place, lambda place: place.district)
    for district, first_reports in loads.first_reports().items():
        forecast = forecasts.get(district)
        if forecast:
            expected = forecast.value
            source = "forecast"
        else:
            expected = total(report.load_mw for report in first_reports)
            source = f"total in {first_reports[0].month}"
        zone_mw = {}
        for place in places[district]:
            zone_mw[place.zone] = total(load.value for load in loads.by_place[place].values())
        summed = total(zone_mw.values())
        if not expected or abs(summed - expected) <= DISTRICT_GAP * expected:
            continue
        facts = list(facts_behind([forecast])) if forecast else []
        facts += _reports_in_force(settlement, places[district])
        largest_zone = max(zone_mw, key=zone_mw.__getitem__)
        gap = in_percent(abs(summed / expected - 1))
        yield Observation(
            f"loads in {district} sum to {in_mw(summed)}, which is {gap} from its {source} of "
            f"{in_mw(expected)}",
            "look for a load that is missing, doubled or mistyped: the gap falls on every LSE there",
            facts=facts,
            amount=load_cost(settlement, largest_zone, summed - expected),
            ref=district,
        )


def _reports_in_force(settlement: Settlement, places: list[Place]) -> Iterator[LseLoad]:
    for place in places:
        for account in settlement.loads().accounts[place].values():
            if account.report:
                yield account.report


@check("forecast_missing", "warning", "5.10")
def districts_left_out_of_the_peak(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month
    forecasts = settlement.requirements.forecasts()
    row = settlement.requirements.recorded().get(month.areas.root.name)
    if row is None or row.peak_load_mw or not forecasts:
        return
    last_year = month.facts.about(DistrictForecast, add_months(month.name, -12))
    examples: dict[str, Fact] = {forecast.district: forecast for forecast in last_year}
    examples |= {report.district: report for report in reports_this_year(month) if report.load_mw}
    for district in examples.keys() - forecasts.keys():
        yield Observation(
            f"NYCA's peak load is the sum of the forecasts for {month.year}, and {district} has none",
            f"record its district_forecast, or give {row} a peak_load_mw",
            facts=[row, examples[district]],
            ref=district,
        )

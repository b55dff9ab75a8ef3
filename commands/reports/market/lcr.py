"""A Capability Year's LCRs, and the requirement rows that record them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from operator import ge

from commands.reports.explain.explain import Detail, explain_steps
from commands.reports.market.outcome import Calculation, Outcome
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure, money, named_row
from ledger import origins
from ledger.calendar import period_of, year_span
from ledger.errors import count, some
from ledger.exact import Q, dollars, plain, to_decimal
from ledger.facts.lcr import WITH, WITHOUT, LcrRun
from ledger.facts.load import Requirement
from ledger.store.snapshot import Snapshot
from ledger.validation import sheet_of
from projections.market.lcr.floors import limit_terms
from projections.market.lcr.optimum import RELIABILITY, SECURITY, Optimum, optima
from projections.trace import Step

# A run that the fit misses by more than this percentage of its LOLE is warned of.
POOR_FIT_PCT = 5
FIELDS = (
    Field("year"),
    Field("area"),
    Field("requirement_pct", "number"),
    Field("floor_pct", "number"),
    Field("set_by"),
    Field("first_month", "month"),
    Field("last_month", "month"),
    Field("requirement_mw", "mw"),
    Field("cost_per_point", "money"),
)


def lcr(snapshot: Snapshot, year: int, detail: Detail | None = None) -> Outcome:
    found = optima(snapshot, year)
    title = f"Locational requirements for {year}, {known_as(snapshot)}"
    has_election = len(found) > 1  # then May has LCRs of its own
    if detail is None:
        months = ("last_month",) if has_election else ("first_month", "last_month")
        implied = ("year", "requirement_mw", *months)
        report = Report(title, FIELDS, list(_rows(year, found)), snapshot.batch, implied=implied)
    else:
        steps = []
        for optimum in found:
            steps += _steps(optimum, has_election)
        report = explain_steps(title, steps, snapshot, detail)
    notes = []
    for optimum in found:
        lead = f"{_case(optimum)}: " if has_election else ""
        notes += [lead + note for note in _notes(optimum)]
    recorded = snapshot.about(Requirement, year_span(year))
    warnings: list[str] = []
    for optimum in found:
        warnings += _fit_warnings(optimum)
        warnings += _outranked_warnings(snapshot, optimum, recorded)
    if not has_election and any(run.udrs == WITHOUT for run in snapshot.about(LcrRun, year_span(year))):
        warnings.append(f"the runs without UDRs are not used, as {year} has no udr_election")
    return Outcome(
        replace(report, notes=notes, warnings=list(dict.fromkeys(warnings))),
        lambda: [sheet_of(Requirement.kind, f"{origins.LCR} {year}", _records(year, found, recorded))],
        asked=Calculation(str(year)),
    )


def _rows(year: int, found: Sequence[Optimum]) -> Iterator[tuple[Cell, ...]]:
    for optimum in found:
        first_month, last_month = optimum.months
        for locality in optimum.lcrs:
            yield named_row(
                FIELDS,
                year=str(year),
                area=locality.area.name,
                requirement_pct=Decimal(plain(locality.pct.value, least=1)),
                floor_pct=Decimal(plain(locality.floor.value, least=1)),
                set_by=locality.set_by,
                first_month=first_month,
                last_month=last_month,
                requirement_mw=figure(locality.limit.load_forecast_mw * locality.pct.value / 100),
                cost_per_point=money(locality.point_cost.value),
            )


def _case(optimum: Optimum) -> str:
    return "June to April, with the UDRs" if optimum.udrs == WITH else "May, without the UDRs"


def _steps(optimum: Optimum, has_election: bool) -> list[Step]:
    steps = [locality.pct for locality in optimum.lcrs]
    steps += [optimum.log_lole, optimum.cost]
    steps += [locality.point_cost for locality in optimum.lcrs]
    if not has_election:
        return steps
    return [replace(step, label=f"{step.label} ({_case(optimum)})") for step in steps]


def _notes(optimum: Optimum) -> Iterator[str]:
    surface = optimum.surface
    lole = plain(surface.lole(optimum.pcts), 4)
    binding = [
        f"the floor of {locality.area.name}" for locality in optimum.lcrs if locality.set_by == SECURITY
    ]
    if any(locality.set_by == RELIABILITY for locality in optimum.lcrs):
        binding.append("the LOLE")
    yield (
        f"Binding: {', '.join(binding) or 'no constraint'}. The LOLE is {lole} "
        f"days a year, and the total cost {dollars(optimum.cost.value)} a year."
    )
    run, miss = surface.worst_run()
    yield (
        f"Fit: {surface.form}, to {count(len(surface.runs), 'run')}, with R squared "
        f"{to_decimal(surface.r_squared(), 4)}; furthest from run {run.run}, by "
        f"{to_decimal(miss, 2)}% of its LOLE."
    )


def _fit_warnings(optimum: Optimum) -> Iterator[str]:
    surface = optimum.surface
    run, miss = surface.worst_run()
    if miss > POOR_FIT_PCT:
        yield f"the fit misses {run} by {plain(miss, 1)}%; check that run, or keep to runs nearer the answer"
    richer = [run for run in surface.runs if all(map(ge, surface.point(run), optimum.pcts))]
    failing = [run.run for run in richer if run.lole > Q(1, 10)]
    if failing:
        yield f"a run with as much capacity in every Locality has a LOLE above 0.1: {some(failing)}"


def _outranked_warnings(
    snapshot: Snapshot, optimum: Optimum, recorded: Sequence[Requirement]
) -> Iterator[str]:
    """Name the recorded figures that stand in place of the calculation's own."""
    for locality in optimum.lcrs:
        limit = locality.limit
        if limit.floor_pct is not None and limit_terms(snapshot, limit, optimum.udrs):
            yield f"{limit} has a posted floor_pct, so its lcr_limit_term rows are not used"
        for row in recorded:
            if row.area != locality.area.name:
                continue
            if row.ucap_mw is not None:
                yield f"{row} has a posted ucap_mw, which outranks requirement_pct"
            if row.peak_load_mw not in (None, limit.load_forecast_mw):
                yield f"{row} has a peak_load_mw other than the load_forecast_mw of {limit}; it is kept"


def _records(
    year: int, found: Sequence[Optimum], recorded: Sequence[Requirement]
) -> Iterator[dict[str, object]]:
    """Give a row for each period, for May under an election, and for each month that has its own already."""
    may, april = year_span(year)
    standing = {(row.area, row.period, row.month): row for row in recorded}
    places: set[tuple[str, str | None]] = {(period_of(may), None), (period_of(april), None)}
    if len(found) > 1:
        places.add((period_of(may), may))
    for at, area in enumerate(locality.area.name for locality in found[0].lcrs):
        own = {(period, month) for name, period, month in standing if name == area}
        for period, month in sorted(places | own, key=str):
            optimum = found[0] if month == may else found[-1]
            locality = optimum.lcrs[at]
            # A month's row replaces the period's whole, so it starts as a copy of it.
            row = standing.get((area, period, month)) or standing.get((area, period, None))
            record: dict[str, object] = {}
            if row:
                record.update(zip(Requirement.kind.names, row.values(), strict=True))
            load = record.get("peak_load_mw") or locality.limit.load_forecast_mw
            yield record | {
                "period": period,
                "area": area,
                "month": month,
                "peak_load_mw": load,
                "requirement_pct": locality.pct.value,
            }

"""A Capability Year's LCRs, and the requirement rows that record them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from operator import ge

from commands.reports.explain.explain import Detail, explain_steps
from commands.reports.market.outcome import Calculation, Outcome
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure, money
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
    if detail is None:
        rows = [row for optimum in found for row in _rows(year, optimum)]
        implied = (
            "year",
            "requirement_mw",
            *(("last_month",) if found[1:] else ("first_month", "last_month")),
        )
        report = Report(title, FIELDS, rows, snapshot.batch, implied=implied)
    else:
        report = explain_steps(title, [s for o in found for s in _steps(o, len(found) > 1)], snapshot, detail)
    notes = [f"{_case(o)}: {note}" if found[1:] else note for o in found for note in _notes(o)]
    recorded = snapshot.about(Requirement, year_span(year))
    warnings = [warning for optimum in found for warning in _warnings(snapshot, optimum, recorded)]
    if not found[1:] and any(run.udrs == WITHOUT for run in snapshot.about(LcrRun, year_span(year))):
        warnings.append(f"the runs without UDRs are not used, as {year} has no udr_election")
    return Outcome(
        replace(report, notes=notes, warnings=list(dict.fromkeys(warnings))),
        lambda: [sheet_of(Requirement.kind, f"{origins.LCR} {year}", _records(year, found, recorded))],
        asked=Calculation(str(year)),
    )


def _rows(year: int, optimum: Optimum) -> Iterator[tuple[Cell, ...]]:
    for x in optimum.lcrs:
        pcts = (Decimal(plain(step.value, least=1)) for step in (x.pct, x.floor))
        mw = figure(x.limit.load_forecast_mw * x.pct.value / 100)
        yield (str(year), x.area.name, *pcts, x.set_by, *optimum.months, mw, money(x.point_cost.value))


def _case(optimum: Optimum) -> str:
    return "June to April, with the UDRs" if optimum.udrs == WITH else "May, without the UDRs"


def _steps(optimum: Optimum, elected: bool) -> list[Step]:
    steps = [*(x.pct for x in optimum.lcrs), optimum.log_lole, optimum.cost]
    steps += (x.point_cost for x in optimum.lcrs)
    return [replace(step, label=f"{step.label} ({_case(optimum)})") for step in steps] if elected else steps


def _notes(optimum: Optimum) -> Iterator[str]:
    surface = optimum.surface
    lole = plain(surface.lole(optimum.pcts), 4)
    binding = [f"the floor of {x.area.name}" for x in optimum.lcrs if x.set_by == SECURITY]
    binding += ["the LOLE"] * any(x.set_by == RELIABILITY for x in optimum.lcrs)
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


def _warnings(snapshot: Snapshot, optimum: Optimum, recorded: Sequence[Requirement]) -> Iterator[str]:
    surface = optimum.surface
    run, miss = surface.worst_run()
    if miss > POOR_FIT_PCT:
        yield f"the fit misses {run} by {plain(miss, 1)}%; check that run, or keep to runs nearer the answer"
    richer = [r for r in surface.runs if all(map(ge, surface.point(r), optimum.pcts))]
    failing = [r.run for r in richer if r.lole > Q(1, 10)]
    if failing:
        yield f"a run with as much capacity in every Locality has a LOLE above 0.1: {some(failing)}"
    for x in optimum.lcrs:
        if x.limit.floor_pct is not None and limit_terms(snapshot, x.limit, optimum.udrs):
            yield f"{x.limit} has a posted floor_pct, so its lcr_limit_term rows are not used"
        for row in (row for row in recorded if row.area == x.area.name):
            if row.ucap_mw is not None:
                yield f"{row} has a posted ucap_mw, which outranks requirement_pct"
            if row.peak_load_mw not in (None, x.limit.load_forecast_mw):
                yield f"{row} has a peak_load_mw other than the load_forecast_mw of {x.limit}; it is kept"


def _records(
    year: int, found: Sequence[Optimum], recorded: Sequence[Requirement]
) -> Iterator[dict[str, object]]:
    """Give a row for each period, May's own under an election, and each month's own row that stands
    already.
    """
    may, april = year_span(year)
    standing = {(row.area, row.period, row.month): row for row in recorded}
    places = {(period_of(may), None), (period_of(april), None), *[(period_of(may), may)] * (len(found) > 1)}
    for at, area in enumerate(x.area.name for x in found[0].lcrs):
        own = {(period, month) for name, period, month in standing if name == area}
        for period, month in sorted(places | own, key=str):
            x = found[0 if month == may else -1].lcrs[at]
            # A month's row replaces the period's whole, so it starts as a copy of it.
            row = standing.get((area, period, month)) or standing.get((area, period, None))
            record: dict[str, object] = (
                dict(zip(Requirement.kind.names, row.values(), strict=True)) if row else {}
            )
            load = record.get("peak_load_mw") or x.limit.load_forecast_mw
            yield record | {
                "period": period,
                "area": area,
                "month": month,
                "peak_load_mw": load,
                "requirement_pct": x.pct.value,
            }

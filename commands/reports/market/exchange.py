"""A month's Locality Exchange MW, and the requirement rows that record them."""

from dataclasses import replace

from commands.reports.explain.explain import Detail, explain_steps
from commands.reports.market.outcome import Calculation, Outcome
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure, named_row
from ledger import origins
from ledger.areas import AREA_NAMED
from ledger.exact import ZERO, plain, rounded
from ledger.facts.load import Requirement
from ledger.results import results_in
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from ledger.validation import sheet_of
from projections.inputs.requirements import Requirements
from projections.market.exchange import MW_PLACES, Exchange, exchange_factors, exchange_mw, exchanges
from projections.month import Month

FIELDS = (
    Field("month", "month"),
    Field("area"),
    Field("neighbor"),
    Field("participant"),
    Field("resource"),
    Field("export_mw", "mw"),
    Field("factor", "ratio"),
    Field("exchange_mw", "mw"),
)


def exchange(snapshot: Snapshot, month: str, detail: Detail | None = None) -> Outcome:
    origin = origins.of_exchange(month)
    recorded = results_in(snapshot, Requirement, (month, month))
    earlier = {result.fact.area for result in recorded if result.origin == origin}
    is_withdrawn = earlier and not exchanges(snapshot, month)
    totals = {} if is_withdrawn else exchange_mw(snapshot, month)
    requirements = Requirements(Month(snapshot, month))
    title = f"Locality Exchange MW for {month}, {known_as(snapshot)}"
    if detail is None:
        rows = [_row(month, each) for each in exchanges(snapshot, month)]
        notes = [f"{step.label}: {plain(step.value, MW_PLACES)}" for step in totals.values()]
        report = Report(title, FIELDS, rows, snapshot.batch, notes)
    else:
        report = explain_steps(title, list(totals.values()), snapshot, detail)
    warnings = []
    for factor in exchange_factors(snapshot, month).values():
        if factor.value > 1:
            warnings.append(f"the {factor.label} is above 1: are its two shift factors swapped?")
    for area, row in requirements.recorded().items():
        if area in totals and row.ucap_mw is not None:
            warnings.append(f"{row} has a posted ucap_mw, which outranks exchange_mw")

    def sheets() -> list[Sheet]:
        """Give the facts that record the exchange MW.

        A month's row replaces the period's whole, so it starts as a copy of the row in force.
        """
        kind = Requirement.kind
        # A Locality whose last export was voided goes back to zero.
        exchanged = {area: ZERO for area in requirements.recorded() if area in earlier}
        exchanged |= {area: rounded(step.value, MW_PLACES) for area, step in totals.items()}
        records = []
        for area, mw in exchanged.items():
            in_force = dict(zip(kind.names, requirements.row(AREA_NAMED[area]).values(), strict=True))
            records.append(in_force | {"month": month, "exchange_mw": mw})
        return [sheet_of(kind, origin, records)]

    return Outcome(replace(report, warnings=warnings), sheets, asked=Calculation(month))


def _row(month: str, exchanged: Exchange) -> tuple[Cell, ...]:
    export = exchanged.export
    return named_row(
        FIELDS,
        month=month,
        area=export.area,
        neighbor=export.neighbor,
        participant=export.supplier,
        resource=export.resource,
        export_mw=figure(exchanged.export_mw.value),
        factor=figure(exchanged.factor.value),
        exchange_mw=figure(exchanged.mw.value),
    )

"""A month's Locality Exchange MW, and the requirement rows that record them."""

from dataclasses import replace

from commands.reports.explain.explain import Detail, explain_steps
from commands.reports.market.outcome import Calculation, Outcome
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure
from ledger import origins
from ledger.areas import AREA_NAMED
from ledger.exact import ZERO, plain, rounded
from ledger.facts.load import Requirement
from ledger.results import results_in
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from ledger.validation import sheet_of
from projections.inputs.requirements import Requirements
from projections.market.exchange import MW_PLACES, exchange_factors, exchange_mw, exchanges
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
    earlier = {r.fact.area for r in results_in(snapshot, Requirement, (month, month)) if r.origin == origin}
    is_withdrawn = earlier and not exchanges(snapshot, month)
    totals = {} if is_withdrawn else exchange_mw(snapshot, month)
    requirements = Requirements(Month(snapshot, month))
    title = f"Locality Exchange MW for {month}, {known_as(snapshot)}"
    if detail is None:
        rows: list[tuple[Cell, ...]] = [
            (month, e.area, e.neighbor, e.supplier, e.resource, *(figure(step.value) for step in steps))
            for e, *steps in exchanges(snapshot, month)
        ]
        notes = [f"{step.label}: {plain(step.value, MW_PLACES)}" for step in totals.values()]
        report = Report(title, FIELDS, rows, snapshot.batch, notes)
    else:
        report = explain_steps(title, list(totals.values()), snapshot, detail)
    warnings = [
        f"the {factor.label} is above 1: are its two shift factors swapped?"
        for factor in exchange_factors(snapshot, month).values()
        if factor.value > 1
    ]
    warnings += (
        f"{row} has a posted ucap_mw, which outranks exchange_mw"
        for area, row in requirements.recorded().items()
        if area in totals and row.ucap_mw is not None
    )

    def sheets() -> list[Sheet]:
        """Give the facts that record the exchange MW.

        A month's row replaces the period's whole, so it starts as a copy of the row in force.
        """
        kind = Requirement.kind
        # A Locality whose last export was voided goes back to zero.
        exchanged = {area: ZERO for area in requirements.recorded() if area in earlier}
        exchanged |= {area: rounded(step.value, MW_PLACES) for area, step in totals.items()}
        records = [
            dict(zip(kind.names, requirements.row(AREA_NAMED[area]).values(), strict=True))
            | {"month": month, "exchange_mw": mw}
            for area, mw in exchanged.items()
        ]
        return [sheet_of(kind, origin, records)]

    return Outcome(replace(report, warnings=warnings), sheets, asked=Calculation(month))

"""A month's Locality Exchange MW, and the requirement rows that record them."""

from dataclasses import replace

from commands.files.writing.report import Cell, Field, Report, figure
from commands.reports.explaining.explain import Detail, explain_steps
from commands.reports.market.outcome import Asked, Outcome
from commands.reports.statements.statement import known_as
from ledger import origins
from ledger.areas import AREA_NAMED
from ledger.exact import ZERO, plain, rounded
from ledger.facts.load import Requirement
from ledger.results import results_in
from ledger.sheets import Sheet
from ledger.store.known import Known
from ledger.validation import sheet_of
from projections.market.exchange import MW_PLACES, exchange_factors, exchange_mw, exchanges
from projections.month import Month
from projections.posted.requirements import Requirements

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


def exchange(known: Known, month: str, detail: Detail | None = None) -> Outcome:
    origin = origins.of_exchange(month)
    earlier = {r.fact.area for r in results_in(known, Requirement, (month, month)) if r.origin == origin}
    is_withdrawn = earlier and not exchanges(known, month)
    totals = {} if is_withdrawn else exchange_mw(known, month)
    requirements = Requirements(Month(known, month))
    title = f"Locality Exchange MW for {month}, {known_as(known)}"
    if detail is None:
        rows: list[tuple[Cell, ...]] = [
            (month, e.area, e.neighbor, e.supplier, e.resource, *(figure(step.value) for step in steps))
            for e, *steps in exchanges(known, month)
        ]
        notes = [f"{step.label}: {plain(step.value, MW_PLACES)}" for step in totals.values()]
        report = Report(title, FIELDS, rows, known.batch, notes)
    else:
        report = explain_steps(title, list(totals.values()), known, detail)
    warnings = [
        f"the {factor.label} is above 1: are its two shift factors swapped?"
        for factor in exchange_factors(known, month).values()
        if factor.value > 1
    ]
    warnings += (
        f"{row} has a posted ucap_mw, which outranks exchange_mw"
        for area, row in requirements.recorded().items()
        if area in totals and row.ucap_mw is not None
    )

    def sheets() -> list[Sheet]:
        """A month's row replaces the period's whole, so it starts as a copy of the row in force."""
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

    return Outcome(replace(report, warnings=warnings), sheets, asked=Asked(month))

"""Locality Exchange Factors, and a month's Locality Exchange MW (5.11.5, 5.11.6)."""

from typing import NamedTuple

from ledger.calendar import year_of
from ledger.errors import SettlementError
from ledger.facts.offers import LocationalExport, ShiftFactor
from ledger.lookup import Facts
from ledger.messages import Message
from projections.missing import MissingInputs
from projections.month import Month
from projections.trace import PUBLIC, Step, cell, passed_on, rule, sum_of

# The decimals to which exchange MW are recorded.
MW_PLACES = 6

_factor = rule("5.11.6", "", "{to_neighbor} / {from_rest_of_state}")
_exported = rule("5.11.5", "MW", "min(CRIS {cris_mw}, DMNC {dmnc_mw}, notice {notice_mw})")
_exchanged = rule("5.11.5", "MW", "{exported} x {factor}")
_in_locality = passed_on("5.11.5", "MW", "the sum of these")


class Exchange(NamedTuple):
    """One export's part of a Locality's exchange MW."""

    export: LocationalExport
    export_mw: Step
    factor: Step
    mw: Step


def exchange_factors(facts: Facts, month: str) -> dict[tuple[str, str], Step]:
    """Give the ratio of the two shift factors, by Locality and neighbor (5.11.6)."""
    factors = {}
    for row in facts.about(ShiftFactor, month):
        label = f"Locality Exchange Factor of {row.area} to {row.neighbor}"
        factors[row.area, row.neighbor] = _factor(
            label,
            PUBLIC,
            [row],
            to_neighbor=cell(row, "to_neighbor"),
            from_rest_of_state=cell(row, "from_rest_of_state"),
        )
    return dict(sorted(factors.items()))


def exchanges(facts: Facts, month: str) -> list[Exchange]:
    """Work out the exchange MW of each of a month's exports."""
    factors = exchange_factors(facts, month)
    exports = facts.about(LocationalExport, month)
    missing = MissingInputs()
    results = []
    for export in sorted(exports, key=lambda row: (row.area, row.neighbor, row.resource)):
        factor = factors.get((export.area, export.neighbor))
        if factor:
            results.append(_exchange(export, factor))
        else:
            cause = f"no shift_factor is recorded for {export.area} to {export.neighbor} in {year_of(month)}"
            missing.add(Message("missing_fact", cause))
    missing.check()
    return results


def _exchange(export: LocationalExport, factor: Step) -> Exchange:
    """Apply the factor to the least of CRIS, DMNC and the MW in the notice (5.11.5)."""
    which = f"of {export.resource} to {export.neighbor}"
    audience = (export.supplier,)
    limits = {column: cell(export, column) for column in ("cris_mw", "dmnc_mw", "notice_mw")}
    exported = _exported(f"export {which}", audience, [export], **limits)
    exchanged = _exchanged(f"exchange MW {which}", audience, exported=exported, factor=factor)
    return Exchange(export, exported, factor, exchanged)


def exchange_mw(facts: Facts, month: str) -> dict[str, Step]:
    """Sum the exchange MW of each Locality that has an export."""
    every = exchanges(facts, month)
    if not every:
        cause = f"no locational_export is recorded for {month}; for one that is withdrawn, record notice_mw 0"
        raise SettlementError(Message("missing_fact", cause))
    totals = {}
    for area in Month(facts, month).areas.outer_first:
        parts = [exchange.mw for exchange in every if exchange.export.area == area.name]
        if parts:
            label = f"{area.name} Locality Exchange MW"
            totals[area.name] = _in_locality(label, PUBLIC, parts, figure=sum_of(parts))
    return totals

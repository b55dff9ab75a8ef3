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
    """5.11.6: by Locality and neighbor, the ratio of the two shift factors."""
    factors = {}
    for row in facts.about(ShiftFactor, month):
        label = f"Locality Exchange Factor of {row.area} to {row.neighbor}"
        terms = {column: cell(row, column) for column in ("to_neighbor", "from_rest_of_state")}
        factors[row.area, row.neighbor] = _factor(label, PUBLIC, [row], **terms)
    return dict(sorted(factors.items()))


def exchanges(facts: Facts, month: str) -> list[Exchange]:
    """5.11.5: the factor applies to the least of CRIS, DMNC and the MW in the notice."""
    factors, missing, found = exchange_factors(facts, month), MissingInputs(), []
    for e in sorted(facts.about(LocationalExport, month), key=lambda e: (e.area, e.neighbor, e.resource)):
        if (factor := factors.get((e.area, e.neighbor))) is None:
            missing.add(
                Message(
                    "missing_fact",
                    f"no shift_factor is recorded for {e.area} to {e.neighbor} in {year_of(month)}",
                )
            )
            continue
        limits = {column: cell(e, column) for column in ("cris_mw", "dmnc_mw", "notice_mw")}
        which, audience = f"of {e.resource} to {e.neighbor}", (e.supplier,)
        mw = _exported(f"export {which}", audience, [e], **limits)
        exchanged = _exchanged(f"exchange MW {which}", audience, exported=mw, factor=factor)
        found.append(Exchange(e, mw, factor, exchanged))
    missing.check()
    return found


def exchange_mw(facts: Facts, month: str) -> dict[str, Step]:
    """For each Locality with an export."""
    if not (found := exchanges(facts, month)):
        raise SettlementError(
            Message(
                "missing_fact",
                f"no locational_export is recorded for {month}; for one that is withdrawn, record notice_mw "
                "0",
            )
        )
    totals = {}
    for area in Month(facts, month).areas.outer_first:
        if parts := [exchange.mw for exchange in found if exchange.export.area == area.name]:
            label = f"{area.name} Locality Exchange MW"
            totals[area.name] = _in_locality(label, PUBLIC, parts, figure=sum_of(parts))
    return totals

"""Locality Exchange Factors, and a month's Locality Exchange MW (5.11.5, 5.11.6)."""

from typing import NamedTuple

from ledger.areas import areas_in
from ledger.calendar import year_of
from ledger.errors import SettlementError
from ledger.exact import total
from ledger.facts.offers import LocationalExport, ShiftFactor
from ledger.lookup import Facts
from projections.missing import MissingInputs
from projections.trace import PUBLIC, Step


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
        value, terms = row.to_neighbor / row.from_rest_of_state, (row.to_neighbor, row.from_rest_of_state)
        factors[row.area, row.neighbor] = Step(label, value, "", PUBLIC, "5.11.6", "{} / {}", terms, [row])
    return dict(sorted(factors.items()))


def exchanges(facts: Facts, month: str) -> list[Exchange]:
    """5.11.5: the factor applies to the least of CRIS, DMNC and the MW in the notice."""
    factors, missing, found = exchange_factors(facts, month), MissingInputs(), []
    for e in sorted(facts.about(LocationalExport, month), key=lambda e: (e.area, e.neighbor, e.resource)):
        if (factor := factors.get((e.area, e.neighbor))) is None:
            missing.add(f"no shift_factor is recorded for {e.area} to {e.neighbor} in {year_of(month)}")
            continue
        limits, audience = (e.cris_mw, e.dmnc_mw, e.notice_mw), (e.supplier,)
        label, formula = (
            f"export of {e.resource} to {e.neighbor}",
            "the least of CRIS {}, DMNC {} and notice {}",
        )
        mw = Step(label, min(limits), "MW", audience, "5.11.5", formula, limits, [e])
        label, value = f"exchange MW of {e.resource} to {e.neighbor}", mw.value * factor.value
        found.append(
            Exchange(e, mw, factor, Step(label, value, "MW", audience, "5.11.5", "{} x {}", (mw, factor)))
        )
    missing.check()
    return found


def exchange_mw(facts: Facts, month: str) -> dict[str, Step]:
    """For each Locality with an export."""
    if not (found := exchanges(facts, month)):
        raise SettlementError(
            f"no locational_export is recorded for {month}; for one that is withdrawn, record notice_mw 0"
        )
    totals = {}
    for area in areas_in(month).outer_first:
        if parts := [exchange.mw for exchange in found if exchange.export.area == area.name]:
            label, mw = f"{area.name} Locality Exchange MW", total(part.value for part in parts)
            totals[area.name] = Step(label, mw, "MW", PUBLIC, "5.11.5", "the sum of these", (), parts)
    return totals

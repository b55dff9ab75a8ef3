"""The net Energy and Ancillary Services revenue offset of a year's update (5.14.1.2.2.2)."""

from contextlib import suppress

from ledger.errors import SettlementError
from ledger.facts.curve_update import NetRevenue, PeakingPlant
from ledger.lookup import Facts
from projections.market.review import peaking_plants
from projections.market.running_costs import RunningCosts
from projections.market.shipped import Shipped
from projections.trace import PUBLIC, Step, cell, passed_on, rule

SECTION = "5.14.1.2.2.2"

_posted = passed_on(SECTION, "$/kW-year", "as posted")
_modelled = rule(SECTION, "$/kW-year", "net energy {energy} + ancillary adder {adder}")
_printed = passed_on("5.14.1.2.2.3", "$/kW-year", "from the tariff")


def revenue_offset(plant: PeakingPlant, shipped: Shipped) -> Step:
    """The model's average annual net revenue, plus the ancillary adder."""
    area, label, month = plant.area, f"{plant.area} revenue offset", shipped.month
    for row in month.facts.about(NetRevenue, month.name):
        if row.area == area and row.posted_offset is not None:
            return _posted(label, PUBLIC, [row], figure=cell(row, "posted_offset"))
        if row.area == area:
            energy, adder = cell(row, "net_energy"), cell(plant, "ancillary_adder")
            return _modelled(label, PUBLIC, [row, plant], energy=energy, adder=adder)
    if printed := shipped.table["revenue_offset"].get(str(month.year), {}).get(area):
        return _printed(label, PUBLIC, figure=shipped.use(area, f"revenue offset for {month.year}", printed))
    raise SettlementError(
        f"no net_revenue is recorded for {area} in {month.year}: run curve revenue with --record, "
        "or import the posted_offset"
    )


def outdated_revenues(facts: Facts, month: str) -> list[NetRevenue]:
    """The model's results for this month's year whose facts have changed since it ran."""
    rows = facts.about(NetRevenue, month)
    return [r for r in rows if r.inputs_hash and r.posted_offset is None and _hash(facts, r) != r.inputs_hash]


def _hash(facts: Facts, row: NetRevenue) -> str | None:
    with suppress(SettlementError):
        if plant := peaking_plants(facts, row.year).get(row.area):
            return RunningCosts(facts, plant, row.year).inputs_hash()
    return None

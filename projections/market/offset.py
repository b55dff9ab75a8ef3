"""The net Energy and Ancillary Services revenue offset of a year's update (5.14.1.2.2.2)."""

from ledger.errors import SettlementError
from ledger.facts.curve_update import NetRevenue, PeakingPlant
from ledger.messages import Call, Message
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
        Message(
            "missing_fact",
            f"no net_revenue is recorded for {area} in {month.year}: run ",
            Call("record_revenue", ...),
            ", or import the posted_offset",
        )
    )

"""A curve's reference price and maximum, from the peaking plant's costs (5.14.1.2.2.3)."""

from ledger.errors import SettlementError
from ledger.exact import Q
from ledger.facts.curve_update import PeakingPlant
from ledger.messages import Message
from projections.market.curves.seasons import SECTION
from projections.trace import PUBLIC, Step, cell, rule

OUR_READING = "5.14.1.2.2.3, our reading"

_summer_level = rule(SECTION, "", "1 - ({excess}% - 1) / ({zero}% - 1)")
_winter_level = rule(SECTION, "", "1 - ({excess}% - 1 + {ratio} - 1) / ({zero}% - 1)")
_annual_reference = rule(
    SECTION,
    "$/kW-month",
    "({gross} - {offset}) x {capacity_mw} / (6 x ({summer_mw} x {summer} + {winter_mw} x {winter})), "
    "to the cent",
)
_plain_maximum = rule(SECTION, "$/kW-month", "{multiple} x {gross} / 12, to the cent")
_raised_maximum = rule(SECTION, "$/kW-month", "{multiple} x {gross} / 12 x {ratio} x {excess}%, to the cent")
_seasonal_reference = rule(
    OUR_READING, "$/kW-month", "{share}% x ({gross} - {offset}) / (6 x {level}), to the cent"
)
# The multiple x the unrounded reference price x gross cost / net cost, in which the net cost cancels.
_seasonal_maximum = rule(
    OUR_READING, "$/kW-month", "{multiple} x {share}% x {gross} / (6 x {level}), to the cent"
)


def price_level(plant: PeakingPlant, ratio: Step | None = None) -> Step:
    """Give the price at the level of excess as a share of the reference: in winter, given a ratio."""
    label = f"{plant.area} {_season(ratio)} price, as a share of the reference"
    excess = cell(plant, "level_of_excess_pct")
    zero = cell(plant, "zero_crossing_pct")
    if ratio is None:
        return _summer_level(label, PUBLIC, [plant], excess=excess, zero=zero)
    level = _winter_level(label, PUBLIC, [plant], excess=excess, ratio=ratio, zero=zero)
    if level.value < 0:
        raise _beyond_the_zero_crossing(plant)
    return level


def annual_reference(plant: PeakingPlant, gross: Step, offset: Step, ratio: Step) -> Step:
    """Give the price at which the plant just earns its net cost in six summer and six winter months."""
    return _annual_reference(
        f"{plant.area} reference price",
        PUBLIC,
        [plant],
        gross=gross,
        offset=offset,
        summer=price_level(plant),
        winter=price_level(plant, ratio),
        capacity_mw=cell(plant, "capacity_mw"),
        summer_mw=cell(plant, "summer_mw"),
        winter_mw=cell(plant, "winter_mw"),
    )


def annual_maximum(plant: PeakingPlant, multiple: Q, gross: Step, ratio: Step | None) -> Step:
    """Give a multiple of the monthly gross cost; given a ratio, raised by it and the level of excess."""
    label = f"{plant.area} maximum"
    if ratio is None:
        return _plain_maximum(label, PUBLIC, [plant], multiple=multiple, gross=gross)
    excess = cell(plant, "level_of_excess_pct")
    return _raised_maximum(label, PUBLIC, [plant], multiple=multiple, gross=gross, ratio=ratio, excess=excess)


def seasonal_points(
    plant: PeakingPlant, multiple: Q, gross: Step, offset: Step, *, share: Step, ratio: Step | None
) -> tuple[Step, Step]:
    """Give a season's reference price and maximum.

    At the reference price, the season's six months earn its share of the net cost.
    """
    name = f"{plant.area} {_season(ratio)}"
    level = price_level(plant, ratio)
    if not level.value:
        raise _beyond_the_zero_crossing(plant)
    terms = {"share": share, "gross": gross, "level": level}
    reference = _seasonal_reference(f"{name} reference price", PUBLIC, offset=offset, **terms)
    maximum = _seasonal_maximum(f"{name} maximum", PUBLIC, multiple=multiple, **terms)
    return reference, maximum


def _season(ratio: Step | None) -> str:
    return "winter" if ratio else "summer"


def _beyond_the_zero_crossing(plant: PeakingPlant) -> SettlementError:
    cause = (
        f"{plant.area} winter capacity lies beyond the zero crossing, where the reference formula "
        f"does not hold: check its available_capacity, and {plant}"
    )
    return SettlementError(Message("conflicting_facts", cause))

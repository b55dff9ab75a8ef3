"""A curve's reference price and maximum, from the peaking plant's costs (5.14.1.2.2.3)."""

from ledger.errors import SettlementError
from ledger.exact import Q
from ledger.facts.curve_update import PeakingPlant
from ledger.messages import Message
from projections.market.seasons import SECTION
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
    """The price at the level of excess, as a share of the reference: in winter if a ratio is given."""
    label = f"{plant.area} {'winter' if ratio else 'summer'} price, as a share of the reference"
    excess, zero = cell(plant, "level_of_excess_pct"), cell(plant, "zero_crossing_pct")
    if ratio is None:
        return _summer_level(label, PUBLIC, [plant], excess=excess, zero=zero)
    level = _winter_level(label, PUBLIC, [plant], excess=excess, ratio=ratio, zero=zero)
    if level.value < 0:
        raise _beyond_the_zero_crossing(plant)
    return level


def annual_reference(plant: PeakingPlant, gross: Step, offset: Step, ratio: Step) -> Step:
    """The price at which the plant just earns its net cost over six summer and six winter months."""
    sizes = {column: cell(plant, column) for column in ("capacity_mw", "summer_mw", "winter_mw")}
    terms = {
        "gross": gross,
        "offset": offset,
        "summer": price_level(plant),
        "winter": price_level(plant, ratio),
    }
    return _annual_reference(f"{plant.area} reference price", PUBLIC, [plant], **terms, **sizes)


def annual_maximum(plant: PeakingPlant, multiple: Q, gross: Step, ratio: Step | None) -> Step:
    """A multiple of the monthly gross cost; given a ratio, raised by it and by the level of excess."""
    label, excess = f"{plant.area} maximum", cell(plant, "level_of_excess_pct")
    if ratio is None:
        return _plain_maximum(label, PUBLIC, [plant], multiple=multiple, gross=gross)
    return _raised_maximum(label, PUBLIC, [plant], multiple=multiple, gross=gross, ratio=ratio, excess=excess)


def seasonal_points(
    plant: PeakingPlant, multiple: Q, gross: Step, offset: Step, share: Step, ratio: Step | None
) -> tuple[Step, Step]:
    """The reference price at which a season's six months earn its share of the net cost, and the maximum."""
    name, level = f"{plant.area} {'winter' if ratio else 'summer'}", price_level(plant, ratio)
    if not level.value:
        raise _beyond_the_zero_crossing(plant)
    terms = {"share": share, "gross": gross, "level": level}
    return (
        _seasonal_reference(f"{name} reference price", PUBLIC, offset=offset, **terms),
        _seasonal_maximum(f"{name} maximum", PUBLIC, multiple=multiple, **terms),
    )


def _beyond_the_zero_crossing(plant: PeakingPlant) -> SettlementError:
    return SettlementError(
        Message(
            "conflicting_facts",
            f"{plant.area} winter capacity lies beyond the zero crossing, where the reference formula does "
            f"not hold: check its available_capacity, and {plant}",
        )
    )

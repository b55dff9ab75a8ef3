"""The annual update of the demand curves (5.14.1.2.2.3)."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ledger.areas import AREA_NAMED, areas_in
from ledger.calendar import Span, year_span
from ledger.errors import SettlementError
from ledger.exact import Q, cents
from ledger.facts.curve_update import NetRevenue, PeakingPlant
from ledger.lookup import Facts
from projections.market.curves import curve_in_force
from projections.market.escalation import Escalation
from projections.market.review import RULES, peaking_plants
from projections.market.running_costs import RunningCosts
from projections.market.seasons import SECTION, winter_to_summer
from projections.missing import MissingInputs
from projections.once import once
from projections.trace import PUBLIC, Step


class Updated(NamedTuple):
    plant: PeakingPlant
    gross_cost: Step
    revenue_offset: Step
    winter_to_summer: Step
    uncollared_price: Step
    reference_price: Step
    max_price: Step


class Update:
    def __init__(self, facts: Facts, year: int) -> None:
        self.facts = facts
        self.year = year
        self.plants = peaking_plants(facts, year)
        self.escalation = Escalation(facts, year)
        first, last = year_span(year)
        self.months: Span = (first, RULES["last_month"].get(str(year), last))
        self.areas = [area.name for area in areas_in(first).outer_first]
        self.revenues = {row.area: row for row in facts.about(NetRevenue, first)}

    def curves(self) -> list[Updated]:
        """For each area that has a peaking plant."""
        missing, found = MissingInputs(), []
        for area in self.areas:
            if area in self.plants:
                with missing:
                    found.append(self.curve(area))
        missing.check()
        return found

    @once
    def curve(self, area: str) -> Updated:
        if area not in self.plants:
            raise SettlementError(
                f"no peaking_plant is recorded for {area} in a review that covers {self.year}"
            )
        plant, missing = self.plants[area], MissingInputs()
        with missing:
            gross = self.escalation.gross_cost(plant)
        with missing:
            offset = self._offset(plant)
        with missing:
            ratio = winter_to_summer(self.facts, AREA_NAMED[area], self.year)
        missing.check()
        worked = _reference_price(plant, gross, offset, ratio)
        maximum = self._maximum(plant, gross, ratio)
        return Updated(plant, gross, offset, ratio, worked, self._collared(area, worked), maximum)

    def warnings(self) -> Iterator[str]:
        """Once `curves` has succeeded."""
        if absent := [area for area in self.areas if area not in self.plants]:
            yield f"no peaking_plant is recorded for {', '.join(absent)}, so no curve is worked out there"
        yield from self.escalation.warnings
        for area, plant in self.plants.items():
            if (row := self.revenues.get(area)) and row.inputs_hash and row.posted_offset is None:
                current = None
                with suppress(SettlementError):
                    current = RunningCosts(self.facts, plant, self.year).inputs_hash()
                if current != row.inputs_hash:
                    yield f"facts behind {row} have changed since the model ran: run curve revenue again"
        if self.year >= RULES["two_curves_a_year"]["first_year"]:
            yield f"NYISO's curves for {self.year} are seasonal; the 2021 tariff, followed here, has one"

    def _offset(self, plant: PeakingPlant) -> Step:
        """5.14.1.2.2.2: the model's average annual net revenue, plus the ancillary adder."""
        label, section = f"{plant.area} revenue offset", "5.14.1.2.2.2"
        row = self.revenues.get(plant.area)
        if row and row.posted_offset is not None:
            return Step(label, row.posted_offset, "$/kW-year", PUBLIC, section, "as posted", (), [row])
        if row and row.net_energy is not None:
            terms, formula = (row.net_energy, plant.ancillary_adder), "net energy {} + ancillary adder {}"
            return Step(
                label, terms[0] + terms[1], "$/kW-year", PUBLIC, section, formula, terms, [row, plant]
            )
        if printed := RULES["revenue_offset"].get(str(self.year), {}).get(plant.area):
            return Step(label, Q(printed), "$/kW-year", PUBLIC, SECTION, "from the tariff")
        raise SettlementError(
            f"no net_revenue is recorded for {plant.area} in {self.year}: run curve revenue with --record, "
            "or import the posted_offset"
        )

    def _maximum(self, plant: PeakingPlant, gross: Step, ratio: Step) -> Step:
        """1.5 times the monthly gross cost."""
        multiple = Q(RULES["maximum"]["multiple"])
        value, formula = multiple * gross.value / 12, "{} x {} / 12"
        terms: tuple[Step | Q, ...] = (multiple, gross)
        if self.year >= RULES["maximum"]["seasonal_from"]:
            value *= ratio.value * plant.level_of_excess_pct / 100
            formula, terms = formula + " x {} x {}%", (*terms, ratio, plant.level_of_excess_pct)
        label, formula = f"{plant.area} maximum", formula + ", to the cent"
        return Step(label, cents(value), "$/kW-month", PUBLIC, SECTION, formula, terms, [plant])

    def _collared(self, area: str, worked: Step) -> Step:
        """For three years the reference point may rise by 12% and fall by 8% at most."""
        if self.year not in RULES["collar"]["years"]:
            return worked
        before, fall, rise = (
            self._year_before(area),
            Q(RULES["collar"]["fall_pct"]),
            Q(RULES["collar"]["rise_pct"]),
        )
        value = min(max(worked.value, before.value * (1 - fall / 100)), before.value * (1 + rise / 100))
        label, formula = (
            f"{area} reference price for {self.year}",
            "{}, kept within -{}% and +{}% of {}, to the cent",
        )
        return Step(label, cents(value), "$/kW-month", PUBLIC, SECTION, formula, (worked, fall, rise, before))

    def _year_before(self, area: str) -> Step:
        """The reference point in effect, which is itself collared."""
        year = self.year - 1
        if curve := curve_in_force(self.facts, area, year_span(year)[1]):
            return curve.step(f"reference price for {year}", curve.reference_price)
        try:
            return self._earlier().curve(area).reference_price
        except SettlementError as error:
            lead = f"the collar of {self.year} needs the {area} demand_curve of {year}, or else its inputs"
            raise SettlementError(lead, *error.causes) from None

    @once
    def _earlier(self) -> "Update":
        return Update(self.facts, self.year - 1)


def _reference_price(plant: PeakingPlant, gross: Step, offset: Step, ratio: Step) -> Step:
    """The price at which the plant just earns its net cost over six summer and six winter months."""
    if offset.value > gross.value:
        raise SettlementError(f"the {offset.label} is above the gross cost, which leaves no reference price")
    area, excess, zero = plant.area, plant.level_of_excess_pct / 100, plant.zero_crossing_pct / 100

    def share(season: str, surplus: Q, formula: str, *terms: Step | Q) -> Step:
        label, value = f"{area} {season} price, as a share of the reference", 1 - surplus / (zero - 1)
        return Step(
            label, value, "", PUBLIC, SECTION, f"1 - ({formula}) / ({{}} - 1)", (*terms, zero), [plant]
        )

    summer = share("summer", excess - 1, "{} - 1", excess)
    winter = share("winter", excess - 1 + ratio.value - 1, "{} - 1 + {} - 1", excess, ratio)
    if winter.value < 0:
        raise SettlementError(
            f"{area} winter capacity lies beyond the zero crossing, where the reference formula does not "
            f"hold: check its available_capacity, and {plant}"
        )
    paid_mw = 6 * (plant.summer_mw * summer.value + plant.winter_mw * winter.value)
    value = cents((gross.value - offset.value) * plant.capacity_mw / paid_mw)
    formula = "({} - {}) x {} / (6 x ({} x {} + {} x {})), to the cent"
    terms = (gross, offset, plant.capacity_mw, plant.summer_mw, summer, plant.winter_mw, winter)
    return Step(f"{area} reference price", value, "$/kW-month", PUBLIC, SECTION, formula, terms, [plant])

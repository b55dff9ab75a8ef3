"""The annual update of the demand curves (5.14.1.2.2.3)."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.areas import AREA_NAMED
from ledger.calendar import Span, add_months, period_of, period_span, year_span
from ledger.editions import Difference
from ledger.errors import SettlementError
from ledger.exact import Q, plain
from ledger.facts.curve_update import AvailableCapacity, NetRevenue, PeakingPlant
from ledger.lookup import Facts
from ledger.messages import Call, Message
from projections.market.curves.escalation import Escalation
from projections.market.curves.in_force import curve_in_force
from projections.market.curves.points import OUR_READING, annual_maximum, annual_reference, seasonal_points
from projections.market.curves.seasons import SECTION, winter_to_summer
from projections.market.curves.shipped import Shipped
from projections.market.review import history_span, peaking_plants
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.trace import PUBLIC, Step, cell, passed_on, recorded, rule

OFFSET_SECTION = "5.14.1.2.2.2"

_posted_offset = passed_on(OFFSET_SECTION, "$/kW-year", "as posted")
_modelled_offset = rule(OFFSET_SECTION, "$/kW-year", "net energy {energy} + ancillary adder {adder}")
_printed_offset = passed_on(SECTION, "$/kW-year", "from the tariff")
_collar = rule(
    SECTION,
    "$/kW-month",
    "min(max({worked}, {before} x (1 - {fall}%)), {before} x (1 + {rise}%)), to the cent",
)
_default_share = passed_on(OUR_READING, "%", "as read from the curves of 2025/26")
_winter_share = rule(OUR_READING, "%", "100 - {summer}")


class UpdatedCurve(NamedTuple):
    """One area's new curve for some months, and the figures behind it."""

    plant: PeakingPlant
    months: Span
    gross_cost: Step
    revenue_offset: Step
    winter_to_summer: Step | None  # a summer curve needs none
    uncollared_price: Step
    reference_price: Step
    max_price: Step

    @property
    def points(self) -> tuple[Q, Q, Q]:
        return self.max_price.value, self.reference_price.value, self.plant.zero_crossing_pct


class Update:
    """One Capability Year's update."""

    def __init__(self, facts: Facts, year: int) -> None:
        self.facts = facts
        self.year = year
        self.plants = peaking_plants(facts, year)
        self.shipped = Shipped(facts, year)
        self.escalation = Escalation(facts, year, self.shipped)
        first, last = year_span(year)
        self.months: Span = (first, self.shipped.table["last_month"].get(str(year), last))
        self.areas = [area.name for area in self.shipped.month.areas.outer_first]
        self._posted_by_season = year >= self.shipped.table["two_curves_a_year"]["first_year"]
        edition = self.shipped.month.edition
        self.seasonal = self._posted_by_season and edition.has(Difference.SEASONAL_CURVE_UPDATE)

    def curves(self) -> list[UpdatedCurve]:
        """Work out a curve for each area that has a peaking plant, in each of its parts of the year."""
        missing = MissingInputs()
        curves = []
        for area in self.areas:
            if area not in self.plants:
                continue
            for months in self.parts(area):
                with missing:
                    curves.append(self.curve(area, months))
        missing.check()
        return sorted(curves, key=lambda curve: curve.months)

    def parts(self, area: str) -> list[Span]:
        """Divide the year by season, or where the tariff's gross cost changes."""
        if self.seasonal:
            seasons = ("summer", "winter") if self._has_capacity(area) else ("summer",)
            return [period_span(f"{self.year}-{season}") for season in seasons]
        first, last = self.months
        if area in self.plants and self.plants[area].gross_cost is None:
            for restated in self.shipped.restatements():
                start = restated["months"][0]
                if first < start <= last:
                    return [(first, add_months(start, -1)), (start, last)]
        return [self.months]

    @once
    def curve(self, area: str, months: Span) -> UpdatedCurve:
        if area not in self.plants:
            cause = f"no peaking_plant is recorded for {area} in a review that covers {self.year}"
            raise SettlementError(Message("missing_fact", cause))
        plant = self.plants[area]
        missing = MissingInputs()
        with missing:
            gross = self.escalation.gross_cost(plant, months[0])
        with missing:
            offset = self._revenue_offset(plant)
        ratio = None
        if not self.seasonal or period_of(months[0]).endswith("winter"):
            with missing:
                ratio = winter_to_summer(self.facts, AREA_NAMED[area], self.year)
        missing.check()
        if offset.value > gross.value:
            cause = f"the {offset.label} is above the gross cost, which leaves no reference price"
            raise SettlementError(Message("conflicting_facts", cause))
        uncollared, maximum = self._prices(plant, gross, offset, ratio)
        return UpdatedCurve(
            plant=plant,
            months=months,
            gross_cost=gross,
            revenue_offset=offset,
            winter_to_summer=ratio,
            uncollared_price=uncollared,
            reference_price=self._collared(area, uncollared),
            max_price=maximum,
        )

    def warnings(self) -> Iterator[str]:
        """Say what is doubtful about the update. Ask only once `curves` has succeeded."""
        absent = [area for area in self.areas if area not in self.plants]
        if absent:
            yield f"no peaking_plant is recorded for {', '.join(absent)}, so no curve is worked out there"
        yield from dict.fromkeys(self.escalation.warnings)
        if self.seasonal:
            yield from self._seasonal_warnings()
        elif self._posted_by_season:
            yield f"NYISO's curves for {self.year} are seasonal; the 2021 tariff, followed here, has one"

    def _seasonal_warnings(self) -> Iterator[str]:
        yield (
            "the seasonal rule is our reading, fitted to NYISO's summer curves: its own rule was "
            "not found, and the winter half is untested"
        )
        blank = [area for area, plant in self.plants.items() if plant.summer_share_pct is None]
        if blank:
            share = plain(Q(self.shipped.table["two_curves_a_year"]["summer_share_pct"]))
            yield f"the peaking_plant has no summer_share_pct for {', '.join(blank)}, so {share} stands in"
        lacking = [area for area in self.plants if not self._has_capacity(area)]
        if lacking:
            first, last = history_span(self.year)
            yield (
                f"no available_capacity is recorded for {', '.join(lacking)} from {first} to {last}, "
                "so no winter curve is worked out there"
            )

    def _has_capacity(self, area: str) -> bool:
        rows = self.facts.about(AvailableCapacity, history_span(self.year))
        return any(row.area == area for row in rows)

    def _revenue_offset(self, plant: PeakingPlant) -> Step:
        """Give the net Energy and Ancillary Services revenue offset (5.14.1.2.2.2).

        It is the one posted, or the model's average annual net revenue plus the ancillary adder.
        With neither, it is the one that the tariff prints.
        """
        area = plant.area
        label = f"{area} revenue offset"
        for row in self.facts.about(NetRevenue, self.shipped.month.name):
            if row.area != area:
                continue
            if row.posted_offset is not None:
                return _posted_offset(label, PUBLIC, [row], figure=cell(row, "posted_offset"))
            energy = cell(row, "net_energy")
            adder = cell(plant, "ancillary_adder")
            return _modelled_offset(label, PUBLIC, [row, plant], energy=energy, adder=adder)
        printed = self.shipped.table["revenue_offset"].get(str(self.year), {}).get(area)
        if printed:
            offset = self.shipped.use(area, f"revenue offset for {self.year}", printed)
            return _printed_offset(label, PUBLIC, figure=offset)
        raise SettlementError(
            Message(
                "missing_fact",
                f"no net_revenue is recorded for {area} in {self.year}: run ",
                Call("record_revenue", ...),
                ", or import the posted_offset",
            )
        )

    def _prices(
        self, plant: PeakingPlant, gross: Step, offset: Step, ratio: Step | None
    ) -> tuple[Step, Step]:
        """Give the reference price before any collar, and the maximum."""
        rules = self.shipped.table["maximum"]
        multiple = self.shipped.use(plant.area, "maximum multiple", rules["multiple"])
        if self.seasonal or ratio is None:
            share = self._share(plant, winter=ratio is not None)
            return seasonal_points(plant, multiple, gross, offset, share=share, ratio=ratio)
        reference = annual_reference(plant, gross, offset, ratio)
        raised_by = ratio if self.year >= rules["seasonal_from"] else None
        return reference, annual_maximum(plant, multiple, gross, raised_by)

    def _share(self, plant: PeakingPlant, *, winter: bool) -> Step:
        """Give the part of the year's net cost that a season recovers."""
        label = f"{plant.area} summer share"
        if plant.summer_share_pct is not None:
            summer = recorded(
                label, plant, "summer_share_pct", unit="%", audience=PUBLIC, section=OUR_READING
            )
        else:
            default = self.shipped.table["two_curves_a_year"]["summer_share_pct"]
            share = self.shipped.use(plant.area, "summer share", default, "our reading")
            summer = _default_share(label, PUBLIC, figure=share)
        if winter:
            return _winter_share(f"{plant.area} winter share", PUBLIC, summer=summer)
        return summer

    def _collared(self, area: str, price: Step) -> Step:
        """Apply the collar: for three years the reference point may rise by 12% and fall by 8% at most."""
        collar = self.shipped.table["collar"]
        if self.year not in collar["years"]:
            return price
        fall = self.shipped.use(area, "collar fall", collar["fall_pct"])
        rise = self.shipped.use(area, "collar rise", collar["rise_pct"])
        before = self._year_before(area)
        label = f"{area} reference price for {self.year}"
        return _collar(label, PUBLIC, worked=price, before=before, fall=fall, rise=rise)

    def _year_before(self, area: str) -> Step:
        """Give the reference point in effect, which is itself collared."""
        year = self.year - 1
        april = Month(self.facts, year_span(year)[1])
        curve = curve_in_force(april, area)
        if curve:
            name = f"reference price for {year}"
            if curve.fact is None:
                self.shipped.use(area, name, curve.reference_price, curve.source)
            return curve.step(name, "reference_price")
        try:
            earlier = self._earlier()
            price = earlier.curve(area, earlier.parts(area)[-1]).reference_price
        except SettlementError as error:
            lead = f"the collar of {self.year} needs the {area} demand_curve of {year}, or else its inputs"
            raise SettlementError(Message("missing_fact", lead), *error.causes) from None
        self.shipped.used = earlier.shipped.used | self.shipped.used
        return price

    @once
    def _earlier(self) -> "Update":
        return Update(self.facts, self.year - 1)

"""The annual update of the demand curves (5.14.1.2.2.3)."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.areas import AREA_NAMED
from ledger.calendar import Span, add_months, period_of, period_span, year_span
from ledger.editions import Difference
from ledger.errors import SettlementError
from ledger.exact import Q, plain
from ledger.facts.curve_update import AvailableCapacity, PeakingPlant
from ledger.lookup import Facts
from ledger.messages import Message
from projections.market.curve_points import OUR_READING, annual_maximum, annual_reference, seasonal_points
from projections.market.curves import curve_in_force
from projections.market.escalation import Escalation
from projections.market.offset import revenue_offset
from projections.market.review import history, peaking_plants
from projections.market.seasons import SECTION, winter_to_summer
from projections.market.shipped import Shipped
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.trace import PUBLIC, Step, passed_on, recorded, rule

_collar = rule(
    SECTION,
    "$/kW-month",
    "min(max({worked}, {before} x (1 - {fall}%)), {before} x (1 + {rise}%)), to the cent",
)
_default_share = passed_on(OUR_READING, "%", "as read from the curves of 2025/26")
_winter_share = rule(OUR_READING, "%", "100 - {summer}")


class Updated(NamedTuple):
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

    def curves(self) -> list[Updated]:
        """For each area that has a peaking plant, and each part of the year with a curve of its own."""
        missing, found = MissingInputs(), []
        for area in self.areas:
            for months in self.parts(area) if area in self.plants else ():
                with missing:
                    found.append(self.curve(area, months))
        missing.check()
        return sorted(found, key=lambda curve: curve.months)

    def parts(self, area: str) -> list[Span]:
        """The year is divided by season, or where the tariff's gross cost changes."""
        if self.seasonal:
            seasons = ("summer", "winter") if self._has_capacity(area) else ("summer",)
            return [period_span(f"{self.year}-{season}") for season in seasons]
        first, last = self.months
        if area in self.plants and self.plants[area].gross_cost is None:
            for restated in self.shipped.restatements():
                if first < (start := restated["months"][0]) <= last:
                    return [(first, add_months(start, -1)), (start, last)]
        return [self.months]

    @once
    def curve(self, area: str, months: Span) -> Updated:
        if area not in self.plants:
            raise SettlementError(
                Message(
                    "missing_fact",
                    f"no peaking_plant is recorded for {area} in a review that covers {self.year}",
                )
            )
        plant, missing, ratio = self.plants[area], MissingInputs(), None
        with missing:
            gross = self.escalation.gross_cost(plant, months[0])
        with missing:
            offset = revenue_offset(plant, self.shipped)
        if not self.seasonal or period_of(months[0]).endswith("winter"):
            with missing:
                ratio = winter_to_summer(self.facts, AREA_NAMED[area], self.year)
        missing.check()
        if offset.value > gross.value:
            raise SettlementError(
                Message(
                    "conflicting_facts",
                    f"the {offset.label} is above the gross cost, which leaves no reference price",
                )
            )
        rules = self.shipped.table["maximum"]
        multiple = self.shipped.use(area, "maximum multiple", rules["multiple"])
        if self.seasonal or ratio is None:
            share = self._share(plant, winter=ratio is not None)
            worked, maximum = seasonal_points(plant, multiple, gross, offset, share, ratio)
        else:
            worked = annual_reference(plant, gross, offset, ratio)
            raised_by = ratio if self.year >= rules["seasonal_from"] else None
            maximum = annual_maximum(plant, multiple, gross, raised_by)
        return Updated(plant, months, gross, offset, ratio, worked, self._collared(area, worked), maximum)

    def warnings(self) -> Iterator[str]:
        """Once `curves` has succeeded."""
        if absent := [area for area in self.areas if area not in self.plants]:
            yield f"no peaking_plant is recorded for {', '.join(absent)}, so no curve is worked out there"
        yield from dict.fromkeys(self.escalation.warnings)
        if self.seasonal:
            yield from self._seasonal_warnings()
        elif self._posted_by_season:
            yield f"NYISO's curves for {self.year} are seasonal; the 2021 tariff, followed here, has one"

    def _seasonal_warnings(self) -> Iterator[str]:
        yield (
            "the seasonal rule is our reading, fitted to NYISO's summer curves: its own rule was not found, "
            "and the winter half is untested"
        )
        if blank := [area for area, plant in self.plants.items() if plant.summer_share_pct is None]:
            share = plain(Q(self.shipped.table["two_curves_a_year"]["summer_share_pct"]))
            yield f"the peaking_plant has no summer_share_pct for {', '.join(blank)}, so {share} stands in"
        if lacking := [area for area in self.plants if not self._has_capacity(area)]:
            first, last = self._past()
            yield (
                f"no available_capacity is recorded for {', '.join(lacking)} from {first} to {last}, "
                "so no winter curve is worked out there"
            )

    def _past(self) -> Span:
        return history(self.year)[0][0], history(self.year)[-1][1]

    def _has_capacity(self, area: str) -> bool:
        return any(row.area == area for row in self.facts.about(AvailableCapacity, self._past()))

    def _share(self, plant: PeakingPlant, *, winter: bool) -> Step:
        """The part of the year's net cost that a season recovers."""
        label = f"{plant.area} summer share"
        if plant.summer_share_pct is not None:
            summer = recorded(label, plant, "summer_share_pct", "%", PUBLIC, OUR_READING)
        else:
            default = self.shipped.table["two_curves_a_year"]["summer_share_pct"]
            share = self.shipped.use(plant.area, "summer share", default, "our reading")
            summer = _default_share(label, PUBLIC, figure=share)
        return _winter_share(f"{plant.area} winter share", PUBLIC, summer=summer) if winter else summer

    def _collared(self, area: str, worked: Step) -> Step:
        """For three years the reference point may rise by 12% and fall by 8% at most."""
        collar = self.shipped.table["collar"]
        if self.year not in collar["years"]:
            return worked
        limits = {
            way: self.shipped.use(area, f"collar {way}", collar[f"{way}_pct"]) for way in ("fall", "rise")
        }
        label = f"{area} reference price for {self.year}"
        return _collar(label, PUBLIC, worked=worked, before=self._year_before(area), **limits)

    def _year_before(self, area: str) -> Step:
        """The reference point in effect, which is itself collared."""
        year = self.year - 1
        if curve := curve_in_force(Month(self.facts, year_span(year)[1]), area):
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

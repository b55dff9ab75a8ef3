"""The demand curve in force in each area, in ICAP and in UCAP terms (5.14.1.2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ledger import tariff
from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.exact import Q
from ledger.facts.offers import DemandCurve
from ledger.lookup import Facts
from projections.market.clearing import Demand
from projections.missing import MissingInputs
from projections.once import once
from projections.posted.requirements import Requirements
from projections.trace import PUBLIC, Step, Unit

SECTION = "5.14.1.2"


@dataclass(frozen=True)
class Curve:
    """In ICAP terms."""

    area: str
    max_price: Q
    reference_price: Q
    zero_crossing_pct: Q
    source: str
    section: str = SECTION
    second_hand: bool = False
    fact: DemandCurve | None = None

    def step(self, name: str, value: Q, unit: Unit = "$/kW-month") -> Step:
        how, basis = ("as recorded", [self.fact]) if self.fact else (f"from {self.source}", [])
        return Step(f"{self.area} {name}", value, unit, PUBLIC, self.section, how, (), basis)


def shipped_curve(area: str, month: str) -> Curve | None:
    for entry in tariff.table("curves")["curve"]:
        first, last = entry["months"]
        if first <= month <= last and area in entry["points"]:
            maximum, reference, zero = map(Q, entry["points"][area])
            second_hand = entry.get("second_hand", False)
            source = f"{entry['source']}, second-hand" if second_hand else entry["source"]
            return Curve(area, maximum, reference, zero, source, entry["section"], second_hand)
    return None


def curve_in_force(facts: Facts, area: str, month: str) -> Curve | None:
    """A recorded curve takes the place of a shipped one."""
    if recorded := [row for row in facts.about(DemandCurve, month) if row.area == area]:
        row = max(recorded, key=lambda row: row.first_month)
        return Curve(area, row.max_price, row.reference_price, row.zero_crossing_pct, str(row), fact=row)
    return shipped_curve(area, month)


class UcapCurve(NamedTuple):
    requirement: Step
    max_price: Step
    reference_price: Step
    zero_crossing_pct: Step

    @property
    def demand(self) -> Demand:
        requirement, maximum, reference, zero = (step.value for step in self)
        return Demand(requirement, maximum, reference, zero / 100)


class Curves:
    def __init__(self, requirements: Requirements) -> None:
        self.requirements = requirements
        self.month = requirements.month

    @once
    def icap(self, area: Area) -> Curve:
        if curve := curve_in_force(self.month.facts, area.name, self.month.name):
            return curve
        raise SettlementError(
            f"no demand curve is known for {area.name} in {self.month.name}: import a demand_curve "
            "(template demand_curve gives the columns), or work one out with curve update"
        )

    @once
    def factor(self, area: Area) -> Step:
        """What turns a price of ICAP into a price of UCAP."""
        row, label = self.requirements.row(area), f"{area.name} price factor"
        if row.price_factor is not None:
            return Step(label, row.price_factor, "", PUBLIC, SECTION, "as recorded", (), [row])
        derating = self.requirements.derating(area)
        if derating.value == 1:
            raise SettlementError(f"{row} has no price_factor, and the area's ratings have no UCAP")
        return Step(label, 1 - derating.value, "", PUBLIC, SECTION, "1 - {}", (derating,))

    @once
    def ucap_prices(self, area: Area) -> tuple[Step, Step]:
        """The maximum and the reference price."""
        curve, factor = self.icap(area), self.factor(area)

        def translated(name: str, price: Q) -> Step:
            label, terms = f"{area.name} {name} in UCAP terms", (curve.step(name, price), factor)
            return Step(label, price / factor.value, "$/kW-month", PUBLIC, SECTION, "{} / {}", terms)

        return translated("maximum", curve.max_price), translated("reference price", curve.reference_price)

    @once
    def ucap(self, area: Area) -> UcapCurve:
        missing = MissingInputs()
        for needed in (self.icap, self.factor, self.requirements.ucap):
            with missing:
                needed(area)
        missing.check()
        zero = self.icap(area).step("zero crossing", self.icap(area).zero_crossing_pct, "%")
        return UcapCurve(self.requirements.ucap(area), *self.ucap_prices(area), zero)

    def warnings(self, areas: list[Area]) -> Iterator[str]:
        """For areas that have a curve."""
        curves, rows = [self.icap(area) for area in areas], self.requirements.recorded()
        if names := ", ".join(curve.area for curve in curves if curve.second_hand):
            yield (
                f"the curves of {names} are second-hand: check them against NYISO's posting, and import "
                "them as demand_curve"
            )
        for curve in curves:
            if curve.max_price < curve.reference_price:
                yield f"{curve.source} has a max_price below its reference_price: are the two swapped?"
        unposted = ", ".join(c.area for c in curves if c.area in rows and rows[c.area].price_factor is None)
        if unposted and self.month.in_force("capacity_accreditation"):
            yield (
                f"the requirement has no price_factor for {unposted}, so 1 - the derating factor stands in; "
                "NYISO now uses the peaking plant's accreditation factor x (1 - its derating)"
            )

"""The demand curve in force in each area, in ICAP and in UCAP terms (5.14.1.2)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ledger import origins
from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.exact import Q
from ledger.facts.load import Requirement
from ledger.facts.offers import DemandCurve
from ledger.messages import Call, Message, phrase
from ledger.published.hints import ships
from projections.inputs.requirements import Requirements
from projections.market.clearing import Demand
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.trace import PUBLIC, Step, Unit, passed_on, recorded, rule

SECTION = "5.14.1.2"
POINTS = ("max_price", "reference_price", "zero_crossing_pct")

_default_factor = rule(SECTION, "", "1 - {derating}")
_in_ucap_terms = rule(SECTION, "$/kW-month", "{price} / {factor}")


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

    @property
    def points(self) -> tuple[Q, Q, Q]:
        return self.max_price, self.reference_price, self.zero_crossing_pct

    def step(self, name: str, point: str, unit: Unit = "$/kW-month") -> Step:
        label = f"{self.area} {name}"
        if self.fact:
            return recorded(label, self.fact, point, unit, PUBLIC, self.section)
        return passed_on(self.section, unit, f"from {self.source}")(
            label, PUBLIC, figure=getattr(self, point)
        )


def shipped_curve(month: Month, area: str) -> Curve | None:
    """The one that the month's edition ships."""
    for entry in month.edition.table("curves")["curve"]:
        first, last = entry["months"]
        if first <= month.name <= last and area in entry["points"]:
            maximum, reference, zero = map(Q, entry["points"][area])
            second_hand = entry.get("second_hand", False)
            source = f"{entry['source']}, second-hand" if second_hand else entry["source"]
            return Curve(area, maximum, reference, zero, source, entry["section"], second_hand)
    return None


def why_none_ships(month: Month) -> str:
    """A clause for a message, or nothing where no reason is on file."""
    gaps = month.edition.table("curves").get("gap", ())
    return "".join(f"; {gap['why']}" for gap in gaps if gap["months"][0] <= month.name <= gap["months"][1])


def is_copy(row: DemandCurve) -> bool:
    return origins.is_curve_copy(row.kind.name, row.source.file, row.first_month)


def curve_in_force(month: Month, area: str) -> Curve | None:
    """A recorded curve takes the place of a shipped one. An auction's copy of a shipped one yields to any
    other, or it would hide a later correction of the whole year's curve."""
    shipped = shipped_curve(month, area)
    if not (rows := [row for row in month.facts.about(DemandCurve, month.name) if row.area == area]):
        return shipped
    row = max(rows, key=lambda row: (not is_copy(row), row.first_month))
    curve = Curve(area, row.max_price, row.reference_price, row.zero_crossing_pct, str(row), fact=row)
    return (
        replace(shipped, fact=row) if is_copy(row) and shipped and shipped.points == curve.points else curve
    )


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
        if curve := curve_in_force(self.month, area.name):
            return curve
        raise SettlementError(
            Message(
                "missing_fact",
                f"no demand curve is known for {area.name} in {self.month.name}: import a demand_curve (",
                Call("template", "demand_curve"),
                " gives the columns), or work one out with ",
                Call("curve_update", ...),
                why_none_ships(self.month),
            )
        )

    @once
    def factor(self, area: Area) -> Step:
        """What turns a price of ICAP into a price of UCAP."""
        row, label = self.requirements.row(area), f"{area.name} price factor"
        if row.price_factor is not None:
            return recorded(label, row, "price_factor", "", PUBLIC, SECTION)
        derating = self.requirements.derating(area)
        if derating.value == 1:
            raise SettlementError(
                Message("missing_fact", f"{row} has no price_factor, and the area's ratings have no UCAP")
            )
        return _default_factor(label, PUBLIC, derating=derating)

    @once
    def ucap_prices(self, area: Area) -> tuple[Step, Step]:
        """The maximum and the reference price."""
        curve, factor = self.icap(area), self.factor(area)

        def translated(name: str, point: str) -> Step:
            label = f"{area.name} {name} in UCAP terms"
            return _in_ucap_terms(label, PUBLIC, price=curve.step(name, point), factor=factor)

        return translated("maximum", "max_price"), translated("reference price", "reference_price")

    @once
    def ucap(self, area: Area) -> UcapCurve:
        missing = MissingInputs()
        for needed in (self.icap, self.factor, self.requirements.ucap):
            with missing:
                needed(area)
        missing.check()
        zero = self.icap(area).step("zero crossing", "zero_crossing_pct", "%")
        return UcapCurve(self.requirements.ucap(area), *self.ucap_prices(area), zero)

    def withdrawn(self, area: Area) -> str | None:
        """Says so where the curve is an auction's copy of one that the month's edition does not ship."""
        curve, month = self.icap(area), self.month
        shipped = shipped_curve(month, area.name)
        if curve.fact and is_copy(curve.fact) and not (shipped and shipped.points == curve.points):
            return (
                f"{curve.fact} is the shipped curve that the auction cleared on, but edition "
                f"{month.edition.number} ships {'another' if shipped else 'none'}{why_none_ships(month)}"
            )
        return None

    def lacks_factor(self, area: Area) -> bool:
        """Whether 1 - the derating factor stands in for a price factor that NYISO works out otherwise."""
        row = self.requirements.recorded().get(area.name)
        return row is not None and row.price_factor is None and self.month.in_force("capacity_accreditation")

    def default_factor_warning(self, areas: list[Area]) -> str:
        names, month = [area.name for area in areas], self.month.name
        real = ", ".join(name for name in names if ships(Requirement, month, ("price_factor",), area=name))
        mend = (
            phrase(Call("record_published", month), f" has the real one for {real}")
            if real
            else "record it as price_factor"
        )
        return Message(
            "default_price_factor",
            f"the requirement has no price_factor for {', '.join(names)}, so 1 - the derating factor stands "
            "in, which makes prices about a quarter or more too low; NYISO now uses the peaking plant's "
            "accreditation factor x (1 - its derating): ",
            mend,
        )

    def warnings(self, areas: list[Area]) -> Iterator[str]:
        """For areas that have a curve."""
        curves = [self.icap(area) for area in areas]
        if names := ", ".join(curve.area for curve in curves if curve.second_hand):
            yield (
                f"the curves of {names} are second-hand: check them against NYISO's posting, and import "
                "them as demand_curve"
            )
        for curve in curves:
            if curve.max_price < curve.reference_price:
                yield f"{curve.source} has a max_price below its reference_price: are the two swapped?"
        yield from filter(None, map(self.withdrawn, areas))
        if unposted := list(filter(self.lacks_factor, areas)):
            yield self.default_factor_warning(unposted)

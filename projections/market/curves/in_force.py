"""The demand curve in force in each area, in ICAP and in UCAP terms (5.14.1.2)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ledger import origins
from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.exact import ZERO, Q
from ledger.facts.load import Requirement
from ledger.facts.offers import DemandCurve
from ledger.messages import Call, Message, phrase
from ledger.published.hints import ships
from projections.inputs.requirements import Requirements
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.trace import PUBLIC, Step, Unit, passed_on, recorded, rule

SECTION = "5.14.1.2"
POINTS = ("max_price", "reference_price", "zero_crossing_pct")
# From here the peaking plant is a two-hour battery, whose price factor is far below 1 - the derating factor.
BATTERY_FROM = "2025-05"

_default_factor = rule(SECTION, "", "1 - {derating}")
_in_ucap_terms = rule(SECTION, "$/kW-month", "{price} / {factor}")


@dataclass(frozen=True)
class Curve:
    """A demand curve in ICAP terms."""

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
            return recorded(label, self.fact, point, unit=unit, audience=PUBLIC, section=self.section)
        as_shipped = passed_on(self.section, unit, f"from {self.source}")
        return as_shipped(label, PUBLIC, figure=getattr(self, point))


def shipped_curve(month: Month, area: str) -> Curve | None:
    """Give the curve that the month's edition ships for an area."""
    for entry in month.edition.table("curves")["curve"]:
        first, last = entry["months"]
        if first <= month.name <= last and area in entry["points"]:
            maximum, reference, zero = map(Q, entry["points"][area])
            second_hand = entry.get("second_hand", False)
            source = entry["source"]
            if second_hand:
                source += ", second-hand"
            return Curve(
                area=area,
                max_price=maximum,
                reference_price=reference,
                zero_crossing_pct=zero,
                source=source,
                section=entry["section"],
                second_hand=second_hand,
            )
    return None


def why_none_ships(month: Month) -> str:
    """Give a clause for a message, or nothing where no reason is on file."""
    reasons = ""
    for gap in month.edition.table("curves").get("gap", ()):
        first, last = gap["months"]
        if first <= month.name <= last:
            reasons += f"; {gap['why']}"
    return reasons


def is_copy(row: DemandCurve) -> bool:
    """Say whether a recorded curve is an auction's copy of a shipped one."""
    return origins.is_curve_copy(row.kind.name, row.source.file, row.first_month)


def curve_in_force(month: Month, area: str) -> Curve | None:
    """Give an area's recorded curve, or else the shipped one.

    An auction's copy of a shipped curve yields to any other recorded one, or it would hide a later
    correction of the whole year's curve.
    """
    shipped = shipped_curve(month, area)
    rows = [row for row in month.facts.about(DemandCurve, month.name) if row.area == area]
    if not rows:
        return shipped
    row = max(rows, key=lambda row: (not is_copy(row), row.first_month))
    curve = Curve(
        area=area,
        max_price=row.max_price,
        reference_price=row.reference_price,
        zero_crossing_pct=row.zero_crossing_pct,
        source=str(row),
        fact=row,
    )
    if is_copy(row) and shipped and shipped.points == curve.points:
        return replace(shipped, fact=row)
    return curve


@dataclass(frozen=True, slots=True)
class Demand:
    """A demand curve in UCAP terms, as plain figures. `zero_crossing` is a ratio above one."""

    requirement_mw: Q
    max_price: Q
    reference_price: Q
    zero_crossing: Q

    @property
    def zero_mw(self) -> Q:
        return self.zero_crossing * self.requirement_mw

    def price_at(self, mw: Q) -> Q:
        sloped = self.reference_price * (self.zero_mw - mw) / (self.zero_mw - self.requirement_mw)
        return min(self.max_price, max(ZERO, sloped))

    def mw_at(self, price: Q) -> Q:
        """Give where the slope has this price. It slopes only if the reference price is above zero."""
        return self.zero_mw - price * (self.zero_mw - self.requirement_mw) / self.reference_price


class UcapCurve(NamedTuple):
    """A demand curve in UCAP terms, with each figure's explanation."""

    requirement: Step
    max_price: Step
    reference_price: Step
    zero_crossing_pct: Step

    @property
    def demand(self) -> Demand:
        return Demand(
            requirement_mw=self.requirement.value,
            max_price=self.max_price.value,
            reference_price=self.reference_price.value,
            zero_crossing=self.zero_crossing_pct.value / 100,
        )


class Curves:
    """One month's demand curves."""

    def __init__(self, requirements: Requirements) -> None:
        self.requirements = requirements
        self.month = requirements.month

    @once
    def icap(self, area: Area) -> Curve:
        curve = curve_in_force(self.month, area.name)
        if curve:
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
        """Give what turns a price of ICAP into a price of UCAP."""
        row = self.requirements.row(area)
        label = f"{area.name} price factor"
        if row.price_factor is not None:
            return recorded(label, row, "price_factor", unit="", audience=PUBLIC, section=SECTION)
        derating = self.requirements.derating(area)
        if derating.value == 1:
            cause = f"{row} has no price_factor, and the area's ratings have no UCAP"
            raise SettlementError(Message("missing_fact", cause))
        return _default_factor(label, PUBLIC, derating=derating)

    @once
    def ucap_prices(self, area: Area) -> tuple[Step, Step]:
        """Give the maximum and the reference price."""
        curve = self.icap(area)
        factor = self.factor(area)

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
        """Say so if the curve is an auction's copy of one that the month's edition does not ship."""
        month = self.month
        curve = self.icap(area)
        shipped = shipped_curve(month, area.name)
        if not curve.fact or not is_copy(curve.fact):
            return None
        if shipped and shipped.points == curve.points:
            return None
        instead = "another" if shipped else "none"
        return (
            f"{curve.fact} is the shipped curve that the auction cleared on, but edition "
            f"{month.edition.number} ships {instead}{why_none_ships(month)}"
        )

    def lacks_factor(self, area: Area) -> bool:
        """Say whether 1 - the derating factor stands in for a price factor that NYISO sets otherwise."""
        row = self.requirements.recorded().get(area.name)
        return row is not None and row.price_factor is None and self.month.in_force("capacity_accreditation")

    def understates_prices(self, area: Area) -> bool:
        """Say whether the price factor is blank in a month in which that makes prices far too low."""
        return self.lacks_factor(area) and self.month.name >= BATTERY_FROM

    def default_factor_warning(self, areas: list[Area]) -> str:
        month = self.month.name
        names = [area.name for area in areas]
        published = [name for name in names if ships(Requirement, month, ("price_factor",), area=name)]
        remedy = "record it as price_factor"
        if published:
            remedy = phrase(Call("record_published", month), f" has the real one for {', '.join(published)}")
        return Message(
            "default_price_factor",
            f"the requirement has no price_factor for {', '.join(names)}, so 1 - the derating factor stands "
            "in, which makes prices about a quarter or more too low; NYISO now uses the peaking plant's "
            "accreditation factor x (1 - its derating): ",
            remedy,
        )

    def warnings(self, areas: list[Area]) -> Iterator[str]:
        """Say what is doubtful about these areas' curves. Each must have one."""
        curves = [self.icap(area) for area in areas]
        names = ", ".join(curve.area for curve in curves if curve.second_hand)
        if names:
            yield (
                f"the curves of {names} are second-hand: check them against NYISO's posting, and import "
                "them as demand_curve"
            )
        for curve in curves:
            if curve.max_price < curve.reference_price:
                yield f"{curve.source} has a max_price below its reference_price: are the two swapped?"
        yield from filter(None, map(self.withdrawn, areas))
        unposted = list(filter(self.understates_prices, areas))
        if unposted:
            yield self.default_factor_warning(unposted)

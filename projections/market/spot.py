"""A month's spot auction from its facts: the curves, the UCAP already in each area, and the offers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from ledger.areas import Area
from ledger.exact import Q
from ledger.facts.load import EXPORT
from ledger.facts.offers import Offer
from ledger.facts.shortfalls import Shortfall
from ledger.facts.trading import SPOT, Award, Certification
from ledger.kinds import Fact
from ledger.lookup import Facts
from projections.market.clearing import Clearing, Supply, clear
from projections.market.curves import Curve, Curves, UcapCurve
from projections.missing import MissingInputs
from projections.settlement import Settlement
from projections.shortfalls.suppliers import in_steps
from projections.trace import CONFIDENTIAL, PUBLIC, Step, passed_on, rule, sum_of
from projections.trading.holdings import is_late

SECTION = "5.14.1.1"
_SOLD, _TAKEN_OFF = "certified or sold", ("resold for export", "offered for resale", "found short in advance")


@dataclass(frozen=True)
class SpotAuction:
    """`clearing` lists accepted MW and awards in the order of `offers`. An offer is its supplier's secret."""

    settlement: Settlement
    held: date
    curves: Mapping[Area, UcapCurve]
    icap_curves: Sequence[Curve]
    start: Mapping[Area, Step]
    offers: Sequence[Offer]
    clearing: Clearing
    warnings: Sequence[str]

    def awards(self) -> Iterator[tuple[Offer, Q]]:
        """Every offer with its award, which may be zero."""
        return zip(self.offers, self.clearing.award_mw, strict=True)

    def award_mw(self) -> dict[tuple[str, str, str | None, str | None], Q]:
        """The awards above zero, by participant, location, resource and id."""
        return {(o.supplier, o.location, o.resource, o.id): mw for o, mw in self.awards() if mw}

    def price_setter(self, area: Area) -> Area:
        """The area whose own price this one has: itself, or one around it."""
        around = self.settlement.month.areas.around(area)
        return next(outer for outer in around if self.clearing.points[outer].set_by != "outer area")


def spot_auction(facts: Facts, month: str, held: date | None = None) -> SpotAuction:
    """Recorded spot prices and awards play no part, so recording the outcome does not change it."""
    settlement, missing = Settlement(facts, month), MissingInputs()
    areas, curves = settlement.month.areas, Curves(settlement.requirements)
    held = held or settlement.auctions.spot_day()
    offers = sorted(facts.about(Offer, month), key=lambda offer: offer.id)
    counted, ucap = list(_counted(settlement, offers, held, missing)), {}
    for area in areas.outer_first:
        with missing:
            ucap[area] = curves.ucap(area)
    missing.check()
    start = {}
    for area in areas.outer_first:
        inside = set(areas.within(area))
        start[area] = _start(area, [part for part in counted if areas.of_location(part.location) in inside])
    clearing = clear(
        areas,
        {area: curve.demand for area, curve in ucap.items()},
        {area: step.value for area, step in start.items()},
        [Supply(areas.of_location(offer.location), offer.ucap_mw, offer.price) for offer in offers],
    )
    icap, warnings = list(map(curves.icap, ucap)), list(curves.warnings(list(ucap)))
    return SpotAuction(settlement, held, ucap, icap, start, offers, clearing, warnings)


class _Counted(NamedTuple):
    heading: str
    location: str
    why: Step | Fact  # a fact with ucap_mw, or a shortfall in steps


def _counted(
    settlement: Settlement, offers: Sequence[Offer], held: date, missing: MissingInputs
) -> Iterator[_Counted]:
    """5.14.1.1: the auction accounts for all UCAP certified for use in the NYCA, or bought earlier."""
    month, (exported, resale, short) = settlement.month, _TAKEN_OFF
    for c in month.facts.about(Certification, month.name):
        if is_late(c, held):
            continue
        if c.resource is not None and c.buyer != EXPORT:
            yield _Counted(_SOLD, c.location, c)
        elif c.resource is None and c.buyer == EXPORT:
            yield _Counted(exported, c.location, c)
    for a in month.facts.about(Award, month.name):
        if a.auction != SPOT and a.side == "sell" and a.resource is not None:
            yield _Counted(_SOLD, a.location, a)
        elif a.side == "buy" and a.participant == EXPORT:
            yield _Counted(exported, a.location, a)
    yield from (_Counted(resale, o.location, o) for o in offers if o.resource is None)
    for finding in month.facts.about(Shortfall, month.name):
        if finding.found <= held:
            with missing:
                mw = in_steps(month, settlement.shortfalls.ucap(finding))
                yield _Counted(short, finding.location, mw)


def _start(area: Area, counted: Sequence[_Counted]) -> Step:
    terms = {}
    for name, heading in zip(("sold", "exported", "resale", "short"), (_SOLD, *_TAKEN_OFF), strict=True):
        parts = [part.why for part in counted if part.heading == heading]
        if parts or heading == _SOLD:
            added_up = passed_on(SECTION, "MW", "the sum of these" if parts else "none is recorded")
            mw = sum_of(parts, "value" if name == "short" else "ucap_mw")
            terms[name] = added_up(f"UCAP {heading} in {area.name}", CONFIDENTIAL, parts, figure=mw)
    first_less_the_rest = rule(SECTION, "MW", " - ".join(f"{{{name}}}" for name in terms))
    return first_less_the_rest(f"{area.name} MW before the auction", PUBLIC, **terms)

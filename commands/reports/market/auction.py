"""A month's spot auction: its prices, its awards, and the facts that record them."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date

from commands.reports.explain.explain import Detail, explain_steps
from commands.reports.market.outcome import Calculation, Outcome
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure, price
from ledger import origins
from ledger.areas import EXTERNAL, Area
from ledger.errors import LedgerError, SettlementError, some
from ledger.exact import dollars
from ledger.facts.offers import DemandCurve
from ledger.facts.trading import SPOT, AuctionResult, Award
from ledger.kinds import Fact
from ledger.messages import Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from ledger.validation import sheet_of
from projections.market.auction.offer_checks import offer_warnings
from projections.market.auction.spot import SpotAuction, spot_auction
from projections.market.auction.spot_steps import SpotSteps
from projections.market.curves.in_force import POINTS, is_copy

FIELDS = (
    Field("month", "month"),
    Field("area"),
    Field("price", "price"),
    Field("cleared_mw", "mw"),
    Field("requirement_mw", "mw"),
    Field("excess_mw", "mw"),
    Field("start_mw", "mw"),
    Field("set_by"),
    Field("marginal_offers"),
)
AWARD_FIELDS = (
    Field("month", "month"),
    Field("participant"),
    Field("offer"),
    Field("location"),
    Field("resource"),
    Field("offer_mw", "mw", summed=True),
    Field("offer_price", "price"),
    Field("award_mw", "mw", summed=True),
    Field("price", "price"),
)


def auction(
    snapshot: Snapshot,
    month: str,
    held: date | None = None,
    *,
    awards: bool = False,
    detail: Detail | None = None,
    participants: Collection[str] = (),
) -> Outcome:
    """Clear a month's spot auction. With `detail`, the report explains the prices or the awards."""
    spot = spot_auction(snapshot, month, held)
    title = f"Spot {'awards' if awards else 'auction'} for {month}, held {spot.held}, {known_as(snapshot)}"
    areas = spot.settlement.month.areas.outer_first
    if detail is not None:
        steps = SpotSteps(spot)
        if awards:
            offers = enumerate(spot.offers)
            chosen = [steps.award(i) for i, o in offers if not participants or o.supplier in participants]
        else:
            chosen = [step for area in areas for step in (steps.price(area), steps.cleared(area))]
        report = explain_steps(title, chosen, snapshot, detail)
    elif awards:
        report = Report(title, AWARD_FIELDS, list(_award_rows(spot)), snapshot.batch)
    else:
        rows = [_area_row(spot, area) for area in areas]
        report = Report(title, FIELDS, rows, snapshot.batch, implied=("requirement_mw", "start_mw"))
    report = replace(report, warnings=[*spot.warnings, *offer_warnings(spot), *_against_recorded(spot)])
    return Outcome(report, lambda: _sheets(spot), list(_replaced(spot)), asked=Calculation(month, held))


def _area_row(spot: SpotAuction, area: Area) -> tuple[Cell, ...]:
    point = spot.clearing.points[area]
    setter = spot.price_setter(area)
    required = spot.curves[area].requirement.value
    figures = (point.cleared_mw, required, point.cleared_mw - required, spot.start[area].value)
    set_by = point.set_by if setter is area else f"{setter.name} price"
    marginal = some(spot.offers[i].id for i in point.marginal) if setter is area else ""
    return (
        spot.settlement.month.name,
        area.name,
        price(point.price),
        *map(figure, figures),
        set_by,
        marginal,
    )


def _award_rows(spot: SpotAuction) -> Iterator[tuple[Cell, ...]]:
    areas = spot.settlement.month.areas
    for o, mw in sorted(spot.awards(), key=lambda pair: pair[0].supplier):
        paid = spot.clearing.points[areas.of_location(o.location)].price
        figures = (figure(o.ucap_mw), price(o.price), figure(mw), price(paid))
        yield (o.month, o.supplier, o.id, areas.line_location(o.location), o.resource or "", *figures)


def _against_recorded(spot: SpotAuction) -> Iterator[str]:
    for area, point in spot.clearing.points.items():
        recorded = spot.settlement.auctions.results.get((SPOT, area.name))
        if recorded and recorded.price != point.price:
            yield f"{area.name} clears at {dollars(point.price)}, against {dollars(recorded.price)} on record"


def _sheets(spot: SpotAuction) -> list[Sheet]:
    month = spot.settlement.month.name
    origin = origins.of_auction(month)
    common = {"month": month, "auction": SPOT}
    below = [area.name for area, point in spot.clearing.points.items() if point.cleared_mw < 0]
    if below:
        raise SettlementError(
            Message(
                "conflicting_facts",
                f"{some(below)} would clear below zero MW: record the sales that are missing",
            )
        )
    if not spot.offers:
        raise LedgerError(
            Message(
                "nothing_to_do",
                f"{month} has no offer, so there is no auction to record: import its offers first",
            )
        )
    results = [
        common | {"area": area.name, "price": point.price, "cleared_mw": point.cleared_mw, "held": spot.held}
        for area, point in spot.clearing.points.items()
    ]
    awards = [
        common
        | {"participant": o.supplier, "side": "sell", "location": o.location}
        | {"resource": o.resource, "id": o.id, "ucap_mw": mw}
        for o, mw in spot.awards()
        if mw
    ]
    # A copy that is already on record is given again, so that a dispute which clears anew keeps it.
    copies = [
        {"area": curve.area, "first_month": month, "last_month": month}
        | dict(zip(POINTS, curve.points, strict=True))
        for curve in spot.icap_curves
        if curve.fact is None or is_copy(curve.fact)
    ]
    records = ((AuctionResult, results), (Award, awards), (DemandCurve, copies))
    return [sheet_of(cls.kind, origin, rows) for cls, rows in records if rows]


def _replaced(spot: SpotAuction) -> Iterator[Fact]:
    """Spot awards that would count beside the new ones, external results at odds with the new, and copies
    of shipped curves that it did not clear on."""
    month = spot.settlement.month
    awarded = spot.award_mw()
    for a in month.facts.about(Award, month.name):
        if a.auction == SPOT and (a.participant, a.location, a.resource, a.id) not in awarded:
            yield a
    used = {curve.fact.key() for curve in spot.icap_curves if curve.fact}
    yield from (c for c in month.facts.about(DemandCurve, month.name) if is_copy(c) and c.key() not in used)
    nyca = spot.clearing.points[month.areas.root].price
    for r in spot.settlement.auctions.results.values():
        if r.auction == SPOT and r.area in EXTERNAL and (r.price != nyca or r.held not in (None, spot.held)):
            yield r

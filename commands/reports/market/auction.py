"""A month's spot auction: its prices, its awards, and the facts that record them."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date

from commands.reports.explain.explain import Detail, explain_steps
from commands.reports.market.outcome import Calculation, Outcome
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure, named_row, price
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
from projections.trace import Step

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
    subject = "Spot awards" if awards else "Spot auction"
    title = f"{subject} for {month}, held {spot.held}, {known_as(snapshot)}"
    if detail is not None:
        steps = _award_steps(spot, participants) if awards else _area_steps(spot)
        report = explain_steps(title, steps, snapshot, detail)
    elif awards:
        report = Report(title, AWARD_FIELDS, list(_award_rows(spot)), snapshot.batch)
    else:
        rows = [_area_row(spot, area) for area in spot.settlement.month.areas.outer_first]
        report = Report(title, FIELDS, rows, snapshot.batch, implied=("requirement_mw", "start_mw"))
    report = replace(report, warnings=[*spot.warnings, *offer_warnings(spot), *_against_recorded(spot)])
    return Outcome(report, lambda: _sheets(spot), list(_replaced(spot)), asked=Calculation(month, held))


def _award_steps(spot: SpotAuction, participants: Collection[str]) -> list[Step]:
    steps = SpotSteps(spot)
    chosen = []
    for index, offer in enumerate(spot.offers):
        if not participants or offer.supplier in participants:
            chosen.append(steps.award(index))
    return chosen


def _area_steps(spot: SpotAuction) -> list[Step]:
    steps = SpotSteps(spot)
    chosen = []
    for area in spot.settlement.month.areas.outer_first:
        chosen += [steps.price(area), steps.cleared(area)]
    return chosen


def _area_row(spot: SpotAuction, area: Area) -> tuple[Cell, ...]:
    point = spot.clearing.points[area]
    setter = spot.price_setter(area)
    required = spot.curves[area].requirement.value
    if setter is area:
        set_by: str = point.set_by
        marginal = some(spot.offers[index].id for index in point.marginal)
    else:
        set_by = f"{setter.name} price"
        marginal = ""
    return named_row(
        FIELDS,
        month=spot.settlement.month.name,
        area=area.name,
        price=price(point.price),
        cleared_mw=figure(point.cleared_mw),
        requirement_mw=figure(required),
        excess_mw=figure(point.cleared_mw - required),
        start_mw=figure(spot.start[area].value),
        set_by=set_by,
        marginal_offers=marginal,
    )


def _award_rows(spot: SpotAuction) -> Iterator[tuple[Cell, ...]]:
    areas = spot.settlement.month.areas
    for offer, mw in sorted(spot.awards(), key=lambda pair: pair[0].supplier):
        point = spot.clearing.points[areas.of_location(offer.location)]
        yield named_row(
            AWARD_FIELDS,
            month=offer.month,
            participant=offer.supplier,
            offer=offer.id,
            location=areas.line_location(offer.location),
            resource=offer.resource or "",
            offer_mw=figure(offer.ucap_mw),
            offer_price=price(offer.price),
            award_mw=figure(mw),
            price=price(point.price),
        )


def _against_recorded(spot: SpotAuction) -> Iterator[str]:
    for area, point in spot.clearing.points.items():
        recorded = spot.settlement.auctions.results.get((SPOT, area.name))
        if recorded and recorded.price != point.price:
            yield f"{area.name} clears at {dollars(point.price)}, against {dollars(recorded.price)} on record"


def _sheets(spot: SpotAuction) -> list[Sheet]:
    month = spot.settlement.month.name
    below = [area.name for area, point in spot.clearing.points.items() if point.cleared_mw < 0]
    if below:
        cause = f"{some(below)} would clear below zero MW: record the sales that are missing"
        raise SettlementError(Message("conflicting_facts", cause))
    if not spot.offers:
        cause = f"{month} has no offer, so there is no auction to record: import its offers first"
        raise LedgerError(Message("nothing_to_do", cause))
    records = {
        AuctionResult.kind: list(_result_records(spot)),
        Award.kind: list(_award_records(spot)),
        DemandCurve.kind: list(_curve_copies(spot)),
    }
    origin = origins.of_auction(month)
    return [sheet_of(kind, origin, rows) for kind, rows in records.items() if rows]


def _result_records(spot: SpotAuction) -> Iterator[dict[str, object]]:
    for area, point in spot.clearing.points.items():
        yield {
            "month": spot.settlement.month.name,
            "auction": SPOT,
            "area": area.name,
            "price": point.price,
            "cleared_mw": point.cleared_mw,
            "held": spot.held,
        }


def _award_records(spot: SpotAuction) -> Iterator[dict[str, object]]:
    for offer, mw in spot.awards():
        if mw:
            yield {
                "month": spot.settlement.month.name,
                "auction": SPOT,
                "participant": offer.supplier,
                "side": "sell",
                "location": offer.location,
                "resource": offer.resource,
                "id": offer.id,
                "ucap_mw": mw,
            }


def _curve_copies(spot: SpotAuction) -> Iterator[dict[str, object]]:
    """Give a copy of each shipped curve that the auction cleared on.

    A copy that is already on record is given again, so that a dispute which clears anew keeps it.
    """
    month = spot.settlement.month.name
    for curve in spot.icap_curves:
        if curve.fact is None or is_copy(curve.fact):
            points = dict(zip(POINTS, curve.points, strict=True))
            yield {"area": curve.area, "first_month": month, "last_month": month, **points}


def _replaced(spot: SpotAuction) -> Iterator[Fact]:
    """Give the facts that recording the auction would void.

    They are spot awards that would count beside the new ones, copies of shipped curves that it did not
    clear on, and external results at odds with the new.
    """
    month = spot.settlement.month
    awarded = spot.award_mw()
    for award in month.facts.about(Award, month.name):
        key = (award.participant, award.location, award.resource, award.id)
        if award.auction == SPOT and key not in awarded:
            yield award
    used = {curve.fact.key() for curve in spot.icap_curves if curve.fact}
    for recorded in month.facts.about(DemandCurve, month.name):
        if is_copy(recorded) and recorded.key() not in used:
            yield recorded
    nyca_price = spot.clearing.points[month.areas.root].price
    for result in spot.settlement.auctions.results.values():
        is_at_odds = result.price != nyca_price or result.held not in (None, spot.held)
        if result.auction == SPOT and result.area in EXTERNAL and is_at_odds:
            yield result

"""A month's spot auction: each area's demand curve, with the offers and the clearing point."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from fastapi import APIRouter, Response

from commands.web import parameters as params
from commands.web.pages.charts import Chart, Point, Scale, Series, colour
from commands.web.pages.page import Page, ThisPage, in_month
from commands.web.pages.records import facts_table
from commands.web.pages.tables import Table
from commands.writers.report import Report, exact_sum
from commands.writers.tables.table import for_people
from ledger.areas import AREA_NAMED, areas_in
from ledger.facts.offers import Offer
from ledger.facts.trading import SPOT, AuctionResult

Row = dict[str, Any]
Corner = tuple[Decimal, Decimal]  # MW, price

_CLEARED = "Cleared from the offers"

router = APIRouter()


@router.get("/auctions/{month}")
def auction(page: ThisPage, view: params.Viewed, month: params.Month) -> Response:
    span = (month, month)
    areas = areas_in(month)
    curves = page.unless_missing(lambda: view.subjects.curves(month))
    results = view.records.facts(AuctionResult.kind, span)
    recorded = {row["area"]: row for row in results if row["auction"] == SPOT}
    tables: dict[str, Table | str] = {
        "Demand curves": curves,
        "Recorded results": facts_table(page, view, AuctionResult.kind, month, ["month"]),
    }

    clearing = None
    if view.whole and view.records.facts(Offer.kind, span).rows:
        clearing = page.unless_missing(lambda: view.subjects.auction(month))
        tables[_CLEARED] = clearing
    cleared: dict[str, Row] = {}
    awards: list[Row] = []
    if isinstance(clearing, Report):
        offers = view.subjects.auction(month, awards=True)
        cleared = {row["area"]: row for row in clearing}
        awards = list(offers)
        tables |= _clearing_tables(page, month, clearing, offers)
    else:
        tables["Offers"] = facts_table(page, view, Offer.kind, month, ["month"])

    charts = []
    if isinstance(curves, Report):
        for curve in curves:
            if curve["zero_crossing_mw"] is not None:
                area = curve["area"]
                inside = areas.within(AREA_NAMED[area])
                within = [row for row in awards if areas.of_location(row["location"]) in inside]
                charts.append(_chart(curve, recorded.get(area), cleared.get(area), within))
        tables["Demand curves"] = page.table(
            curves,
            page.downloads(f"/curves/{month}"),
            hidden=("month", "section"),
            minor=("max_price", "reference_price", "price_factor", "zero_crossing_mw"),
        )
    heading = in_month(month, "auctions")
    return page.render("auction", "Auction", **heading, charts=charts, tables=tables)


def _clearing_tables(page: Page, month: str, clearing: Report, offers: Report) -> dict[str, Table]:
    return {
        _CLEARED: page.table(
            clearing,
            page.downloads(f"/auctions/{month}"),
            hidden=["month"],
            minor=("requirement_mw", "start_mw"),
        ),
        "Offers and awards": page.table(
            replace(offers, warnings=()),
            page.downloads(f"/auctions/{month}/awards"),
            {"participant": page.participant},
            hidden=["month"],
            minor=("offer", "resource", "price"),
            paging="offers_page",
        ),
    }


def supply_steps(cleared: Row, offers: Sequence[Row]) -> list[Corner]:
    """Give the corners of an area's supply curve.

    What an inner area bought above this area's price is here at any price, so it joins the start.
    """

    def bought_above_price(offer: Row) -> Any:
        return offer["award_mw"] if offer["offer_price"] > cleared["price"] else 0

    mw = cleared["start_mw"] + exact_sum(map(bought_above_price, offers))
    corners = []
    for offer in sorted(offers, key=lambda offer: offer["offer_price"]):
        left = offer["offer_mw"] - bought_above_price(offer)
        if left:
            corners += [(mw, offer["offer_price"]), (mw + left, offer["offer_price"])]
            mw += left
    return corners


def _chart(curve: Row, recorded: Row | None, cleared: Row | None, offers: Sequence[Row]) -> Chart:
    required = curve["requirement_mw"]
    zero = curve["zero_crossing_mw"]
    highest = curve["ucap_max_price"]
    reference = curve["ucap_reference_price"]
    knee, top = _top_of_slope(curve)
    marks = _marks(required, recorded, cleared)
    # Only the slope and the marks matter: most of an area's MW lie far to the left.
    sizes = [knee, required, zero]
    prices = [Decimal(0), highest]
    for mw, price in marks.values():
        sizes.append(mw)
        prices.append(price)
    margin = (zero - required) / 5
    across = Scale([max(Decimal(0), min(sizes) - margin), max(sizes) + margin])
    up = Scale(prices, upward=True)

    def placed(mw: Decimal, price: Decimal, name: str = "") -> Point:
        note = ""
        if name:
            note = f"{name}: {for_people(mw, 'mw')} MW at ${price:,f}"
        return Point(min(100, max(0, across(mw))), up(price), note)

    start = placed(knee, top)
    end = placed(zero, Decimal(0))
    demand = [Point(0, start.y), start, end, Point(100, end.y)]
    requirement = [placed(required, min(reference, highest), "Requirement")]
    css = colour(list(AREA_NAMED).index(curve["area"]))
    series = [Series("Demand", css, [demand, requirement])]
    corners = supply_steps(cleared, offers) if cleared else []
    if corners:
        # The line rises from the axis, and where the offers run out it leaves by the top.
        first_mw, _ = corners[0]
        steps = [placed(first_mw, Decimal(0))]
        steps += [placed(mw, price) for mw, price in corners]
        steps.append(Point(steps[-1].x, 0))
        series.append(Series("Offers", "offers", [_clipped(steps)]))
    for name, (mw, price) in marks.items():
        series.append(Series(name, name.lower(), [[placed(mw, price, name)]]))
    return Chart(curve["area"], series, across.ticks(), up.ticks())


def _top_of_slope(curve: Row) -> Corner:
    """Give the point at which a demand curve stops being flat."""
    zero = curve["zero_crossing_mw"]
    highest = curve["ucap_max_price"]
    reference = curve["ucap_reference_price"]
    if not reference:
        return zero, Decimal(0)
    length = zero - curve["requirement_mw"]
    knee = max(Decimal(0), zero - length * highest / reference)
    return knee, min(highest, reference * (zero - knee) / length)


def _marks(required: Decimal, recorded: Row | None, cleared: Row | None) -> dict[str, Corner]:
    """Give the recorded result and the clearing point, where each is known."""
    marks = {}
    if recorded and recorded["cleared_mw"] is not None:
        marks["Recorded"] = (recorded["cleared_mw"], recorded["price"])
    elif recorded and recorded["excess_mw"] is not None:
        marks["Recorded"] = (required + recorded["excess_mw"], recorded["price"])
    if cleared:
        marks["Cleared"] = (cleared["cleared_mw"], cleared["price"])
    return marks


def _clipped(line: Sequence[Point]) -> list[Point]:
    """Keep the part of a line that lies in the plot, with one point on either side of it."""
    inside = [index for index, point in enumerate(line) if 0 < point.x < 100 and point.y > 0]
    if inside:
        line = line[max(0, inside[0] - 1) : inside[-1] + 2]
    return [Point(point.x, max(0, point.y)) for point in line]

"""A month's spot auction: each area's demand curve, with the offers and the clearing point."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from fastapi import APIRouter, Response

from commands.web import parameters as p
from commands.web.pages.charts import Chart, Point, Scale, Series, colour
from commands.web.pages.page import Pinned, in_month
from commands.web.pages.records import facts_table
from commands.writers.report import Report, exact_sum
from commands.writers.tables.table import for_people
from ledger.areas import AREA_NAMED, areas_in
from ledger.facts.offers import Offer
from ledger.facts.trading import SPOT, AuctionResult

Row = dict[str, Any]
Corner = tuple[Decimal, Decimal]  # MW, price

router = APIRouter()


@router.get("/auctions/{month}")
def auction(page: Pinned, view: p.Viewed, month: p.Month) -> Response:
    span = (month, month)
    areas = areas_in(month)
    curves = page.unless_missing(lambda: view.subjects.curves(month))
    recorded = {
        row["area"]: row for row in view.records.facts(AuctionResult.kind, span) if row["auction"] == SPOT
    }
    tables: dict[str, Any] = {
        "Recorded results": facts_table(page, view, AuctionResult.kind, month, ["month"])
    }
    cleared: dict[str, Row] = {}
    awards: list[Row] = []
    clearing = None
    if view.whole and view.records.facts(Offer.kind, span).rows:
        clearing = tables["Cleared from the offers"] = page.unless_missing(
            lambda: view.subjects.auction(month)
        )
    if isinstance(clearing, Report):
        offers = view.subjects.auction(month, awards=True)
        cleared = {row["area"]: row for row in clearing}
        awards = list(offers)
        tables["Cleared from the offers"] = page.table(
            clearing,
            page.downloads(f"/auctions/{month}"),
            hidden=["month"],
            minor=("requirement_mw", "start_mw"),
        )
        tables["Offers and awards"] = page.table(
            replace(offers, warnings=()),
            page.downloads(f"/auctions/{month}/awards"),
            {"participant": page.participant},
            hidden=["month"],
            minor=("offer", "resource", "price"),
            paging="offers_page",
        )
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
        minor = ("max_price", "reference_price", "price_factor", "zero_crossing_mw")
        curves = page.table(
            curves, page.downloads(f"/curves/{month}"), hidden=("month", "section"), minor=minor
        )
    tables = {"Demand curves": curves} | tables
    return page.render("auction", "Auction", **in_month(month, "auctions"), charts=charts, tables=tables)


def supply_steps(cleared: Row, offers: Sequence[Row]) -> list[Corner]:
    """Give the corners of an area's supply curve.

    What an inner area bought above this area's price is here at any price, so it joins the start.
    """
    taken = [row["award_mw"] if row["offer_price"] > cleared["price"] else 0 for row in offers]
    mw = cleared["start_mw"] + exact_sum(taken)
    corners = []
    for offer, gone in sorted(zip(offers, taken, strict=True), key=lambda pair: pair[0]["offer_price"]):
        left = offer["offer_mw"] - gone
        if left:
            corners += [(mw, offer["offer_price"]), (mw + left, offer["offer_price"])]
            mw += left
    return corners


def _chart(curve: Row, recorded: Row | None, cleared: Row | None, offers: Sequence[Row]) -> Chart:
    required = curve["requirement_mw"]
    zero = curve["zero_crossing_mw"]
    highest = curve["ucap_max_price"]
    reference = curve["ucap_reference_price"]
    knee = max(Decimal(0), zero - (zero - required) * highest / reference) if reference else zero
    marks: dict[str, Corner] = {}
    if recorded and (recorded["cleared_mw"], recorded["excess_mw"]) != (None, None):
        mw = required + recorded["excess_mw"] if recorded["cleared_mw"] is None else recorded["cleared_mw"]
        marks["Recorded"] = (mw, recorded["price"])
    if cleared:
        marks["Cleared"] = (cleared["cleared_mw"], cleared["price"])
    # Only the slope and the marks matter: most of an area's MW lie far to the left.
    sizes = [knee, required, zero, *(mw for mw, _ in marks.values())]
    margin = (zero - required) / 5
    x = Scale([max(Decimal(0), min(sizes) - margin), max(sizes) + margin])
    y = Scale([Decimal(0), highest, *(price for _, price in marks.values())], upward=True)

    def placed(mw: Decimal, price: Decimal, name: str = "") -> Point:
        note = name and f"{name}: {for_people(mw, 'mw')} MW at ${price:,f}"
        return Point(min(100, max(0, x(mw))), y(price), note)

    top = Decimal(0) if not reference else min(highest, reference * (zero - knee) / (zero - required))
    slope = [placed(knee, top), placed(zero, Decimal(0))]
    demand = [Point(0, slope[0].y), *slope, Point(100, slope[1].y)]
    runs = [demand, [placed(required, min(reference, highest), "Requirement")]]
    series = [Series("Demand", colour(list(AREA_NAMED).index(curve["area"])), runs)]
    if cleared and (corners := supply_steps(cleared, offers)):
        # The line rises from the axis, and where the offers run out it leaves by the top.
        steps = [placed(corners[0][0], Decimal(0)), *(placed(*corner) for corner in corners)]
        steps.append(Point(steps[-1].x, 0))
        inside = [n for n, point in enumerate(steps) if 0 < point.x < 100 and point.y > 0] or [0, len(steps)]
        shown = steps[max(0, inside[0] - 1) : inside[-1] + 2]
        series.append(Series("Offers", "offers", [[Point(point.x, max(0, point.y)) for point in shown]]))
    series += [Series(name, name.lower(), [[placed(*mark, name)]]) for name, mark in marks.items()]
    return Chart(curve["area"], series, x.ticks(), y.ticks())

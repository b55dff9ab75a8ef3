"""Suppliers' sales, held against their ratings and the findings of shortfall (5.11.2, 5.11.4, 5.14.2.1)."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from ledger.areas import Area
from ledger.calendar import last_day, period_span
from ledger.errors import some
from ledger.exact import KW_PER_MW, ZERO, Q, dollars, plain, total
from ledger.facts.load import ResourceRating
from ledger.facts.shortfalls import ExternalShortfall, Shortfall
from ledger.facts.trading import SPOT, Award, Certification
from ledger.grouping import grouped
from projections.checks.finding import Observation, check, note_if, warning_if
from projections.checks.sales import (
    Sale,
    by_seller_and_area,
    month_sales,
    sale_facts,
    sales_by_resource,
    sold_mw,
)
from projections.checks.stakes import (
    deficiency_cost,
    if_known,
    in_mw,
    net_holdings,
    obligations,
    spot_cost,
    spot_value,
)
from projections.month import Month
from projections.settlement import Settlement
from projections.shortfalls.suppliers import multiplier


class Oversale(NamedTuple):
    """A resource's sales above its rating."""

    rating: ResourceRating
    sales: list[Sale]
    shortfalls: list[Shortfall]
    mw: Q  # that no shortfall accounts for

    @property
    def location(self) -> str:
        """Where most of it was sold."""
        return max(self.sales, key=lambda sale: sale.mw).fact.location


@check("oversale", "error", "5.14.2.1", quick=True, personal=True)
def sales_above_ratings(settlement: Settlement) -> Iterator[Observation]:
    """Find a resource sold above its rating. That is a shortfall, but a charge needs the finding."""
    for oversale in oversales(settlement):
        is_small = _is_small(settlement.month, oversale.mw)
        yield _oversale(settlement, oversale)._replace(severity=note_if(is_small))


def _is_small(month: Month, mw: Q) -> bool:
    return mw < month.edition.figure("shortfall_step_mw")


def oversales(settlement: Settlement) -> Iterator[Oversale]:
    """Find the sales above a rating that the recorded shortfalls do not account for."""
    month = settlement.month
    ratings = settlement.shortfalls.ratings()
    if not ratings:
        return
    by_supplier = grouped(month.facts.about(Shortfall, month.name), lambda row: row.supplier)
    # A finding that names no resource is used up once, on its supplier's resources at its location.
    unused_mw = {}
    for shortfall in chain.from_iterable(by_supplier.values()):
        unused_mw[shortfall] = settlement.shortfalls.ucap(shortfall).value
    for (seller, resource), sales in sorted(sales_by_resource(settlement).items()):
        rating = ratings.get((seller, resource))
        if rating is None:
            continue
        oversold = sold_mw(sales) - rating.ucap_mw
        if oversold <= 0:
            continue
        shortfalls = _shortfalls_covering(month, sales, by_supplier.get(seller, []))
        for shortfall in shortfalls:
            used = min(oversold, unused_mw[shortfall])
            oversold -= used
            unused_mw[shortfall] -= used
        if not (shortfalls and _is_small(month, oversold)):
            yield Oversale(rating, sales, shortfalls, oversold)


def _shortfalls_covering(month: Month, sales: list[Sale], shortfalls: list[Shortfall]) -> list[Shortfall]:
    """Give the shortfalls of the resource sold, and then those of no resource where it was sold."""
    areas = {sale.area for sale in sales}
    covering = [row for row in shortfalls if row.resource == sales[0].resource]
    for row in shortfalls:
        if not row.resource and month.areas.of_location(row.location) in areas:
            covering.append(row)
    return covering


def _oversale(settlement: Settlement, oversale: Oversale) -> Observation:
    month = settlement.month
    rating, sales, shortfalls, mw = oversale
    location = oversale.location
    what = (
        f"{rating.supplier} sold {plain(sold_mw(sales))} MW from {rating.resource} for {month.name}, "
        f"above its rating of {plain(rating.ucap_mw)} MW, and "
    )
    if shortfalls:
        what += f"the shortfalls recorded leave {in_mw(mw)} of that"
    else:
        what += "no shortfall is recorded"
    cost = spot_value(settlement, location, mw)
    if cost:
        times = multiplier(month)
        what += (
            f": {dollars(cost)} if found before the auction, {dollars(cost * times)} at "
            f"{plain(times)} times if after"
        )
    return Observation(
        what,
        "record the shortfall, or correct the sales or the rating",
        facts=[rating, *sale_facts(sales), *shortfalls],
        amount=deficiency_cost(settlement, location, mw),
        participant=rating.supplier,
        location=location,
        ref=rating.resource,
    )


@check("wrong_seller", "warning", "5.11.2")
def sales_of_anothers_resource(settlement: Settlement) -> Iterator[Observation]:
    """Find sales of a resource that is rated only for others.

    Such a sale also escapes `oversale`, which goes by the seller's own rating.
    """
    ratings = settlement.shortfalls.ratings()
    rated = grouped(ratings.values(), lambda rating: rating.resource)
    for (seller, resource), sales in sales_by_resource(settlement).items():
        if resource not in rated or (seller, resource) in ratings:
            continue
        # One company need not know what a joint owner outside it is rated for.
        if not settlement.month.gets_lines(seller):
            continue
        owners = sorted(rating.supplier for rating in rated[resource])
        trades = sale_facts(sales)
        if any(isinstance(trade, Certification) and trade.buyer in owners for trade in trades):
            advice = "check whether seller and buyer are swapped"
        else:
            advice = "correct the seller, or record its resource_rating; a resale names no resource"
        mw = sold_mw(sales)
        yield Observation(
            f"{seller} sold {in_mw(mw)} from {resource}, which is rated only for {some(owners)}",
            advice,
            facts=[*trades, *rated[resource]],
            amount=spot_value(settlement, trades[0].location, mw),
            participant=seller,
            location=sales[0].area.location,
            ref=resource,
        )


@check("wrong_location", "error", "5.11.4")
def sales_at_the_wrong_location(settlement: Settlement) -> Iterator[Observation]:
    areas = settlement.month.areas
    ratings = settlement.shortfalls.ratings()
    any_rating = {rating.resource: rating for rating in ratings.values()}
    for resource, sales in grouped(month_sales(settlement), lambda sale: sale.resource or "").items():
        for (seller, area), there in by_seller_and_area(sales).items():
            rating = ratings.get((seller, resource)) or any_rating.get(resource)
            if rating:
                if not rating.udr and area is not areas.of_zone(rating.zone):
                    yield _misplaced(settlement, rating, there)
            elif resource:
                own = [sale for sale in sales if sale.seller == seller]
                yield from _in_two_places(settlement, own, area)


def _misplaced(settlement: Settlement, rating: ResourceRating, sales: list[Sale]) -> Observation:
    first = sales[0]
    home = settlement.month.areas.of_zone(rating.zone)
    return Observation(
        f"{rating.resource} is rated in zone {rating.zone}, at {home.location}, but {first.seller} "
        f"sold {in_mw(sold_mw(sales))} of it at {first.fact.location}",
        "correct the location or the zone; if the resource has UDRs, mark its rating as udr",
        facts=[*sale_facts(sales), rating],
        amount=if_known(_worth_of_moving, settlement, sales, home),
        participant=first.seller,
        location=first.area.location,
        ref=rating.resource,
        # It does lie in the areas around its own, so there it is only sold for less than it is worth.
        severity=warning_if(rating.zone in first.area.zones),
    )


def _in_two_places(settlement: Settlement, sales: list[Sale], area: Area) -> Iterator[Observation]:
    """Make a finding if an unrated resource's sales in an area are away from its home.

    With no rating to say where a resource is, the place of most of its MW stands for it.
    """
    by_area = grouped(sales, lambda sale: sale.area)
    home = max(by_area, key=lambda each: (sold_mw(by_area[each]), each.name))
    if area is home:
        return
    first = by_area[area][0]
    yield Observation(
        f"{first.seller} sold {first.resource} both at {home.location} and at {area.location}",
        "correct the location; if it has UDRs, record a resource_rating marked as udr",
        facts=sale_facts(by_area[area] + by_area[home]),
        amount=if_known(_worth_of_moving, settlement, by_area[area], home),
        participant=first.seller,
        location=area.location,
        ref=first.resource or "",
        severity="warning",
    )


def _worth_of_moving(settlement: Settlement, sales: list[Sale], home: Area) -> Q:
    return total(_worth_of_moving_one(settlement, sale, home) for sale in sales)


def _worth_of_moving_one(settlement: Settlement, sale: Sale, home: Area) -> Q:
    """Give what a certification's buyer would pay more at spot, or else the difference in price."""
    trade = sale.fact
    auction = SPOT
    if isinstance(trade, Award):
        auction = trade.auction
    elif settlement.month.buys_spot(trade.buyer):
        owed = obligations(settlement, trade.buyer)
        if owed:
            held = net_holdings(settlement, trade.buyer)
            moved = held | {sale.area: held[sale.area] - sale.mw, home: held.get(home, ZERO) + sale.mw}
            return spot_cost(settlement, owed, moved) - spot_cost(settlement, owed, held)
    sold_at = settlement.auctions.price(auction, trade.location)
    at_home = settlement.auctions.price(auction, home.location)
    return sale.mw * KW_PER_MW * (sold_at.value - at_home.value)


def _amount_charged(settlement: Settlement, shortfall: Shortfall | ExternalShortfall) -> Q | None:
    lines = if_known(settlement.deficiencies)
    if lines is None:
        return None
    wanted = (shortfall.supplier, shortfall.id)
    return total(line.amount for line in lines if (line.key.participant, line.key.ref) == wanted)


@check("finding_unsold", "warning", "5.14.2.1", quick=True, personal=True)
def findings_without_sales(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month
    shortfalls: list[Shortfall | ExternalShortfall] = [
        *month.facts.about(Shortfall, month.name),
        *month.facts.about(ExternalShortfall, month.name),
    ]
    if not shortfalls:
        return
    sales = by_seller_and_area(month_sales(settlement))
    rips = {(rip, month.areas.of_zone(zone)) for rip, zone in settlement.scrs.portfolios()}
    for shortfall in shortfalls:
        position = (shortfall.supplier, month.areas.of_location(shortfall.location))
        if month.gets_lines(shortfall.supplier) and position not in rips:
            yield from _short_beyond_its_sales(settlement, shortfall, sales.get(position, []))


def _short_beyond_its_sales(
    settlement: Settlement, shortfall: Shortfall | ExternalShortfall, sales: list[Sale]
) -> Iterator[Observation]:
    sold = sold_mw(sales)
    short = shortfall.mw
    if isinstance(shortfall, Shortfall):
        short = settlement.shortfalls.ucap(shortfall).value
    what = f"{shortfall} finds {shortfall.supplier} short"
    if not sales:
        what += f" in {settlement.month.name}, but it has no sale at {shortfall.location} then"
    elif short > sold:
        what += f" by {in_mw(short)}, but it sold only {in_mw(sold)} at {shortfall.location}"
    else:
        return
    amount = _amount_charged(settlement, shortfall)
    if amount:
        amount *= 1 - sold / short
    yield Observation(
        what,
        "check its supplier, location, months and MW, or record the sale",
        facts=[shortfall, *sale_facts(sales)],
        amount=amount,
        participant=shortfall.supplier,
        location=shortfall.location,
        ref=shortfall.id,
    )


@check("finding_late", "note", "5.14.2.1", personal=True)
def findings_after_the_period(settlement: Settlement) -> Iterator[Observation]:
    """Find shortfalls that were found after their Capability Period.

    The tariff speaks of a shortfall that is found "at any point during a Capability Period".
    """
    month = settlement.month
    period_end = last_day(period_span(month.period)[1])
    for shortfall in month.facts.about(Shortfall, month.name):
        if shortfall.found > period_end and month.gets_lines(shortfall.supplier):
            yield Observation(
                f"{shortfall} was found on {shortfall.found}, after {month.period} ended; it is "
                "charged, but the tariff speaks only of findings made during the Capability "
                "Period, so the charge is open to argument",
                "check the day found, and keep the grounds for the charge",
                facts=[shortfall],
                amount=_amount_charged(settlement, shortfall),
                participant=shortfall.supplier,
                location=shortfall.location,
                ref=shortfall.id,
            )

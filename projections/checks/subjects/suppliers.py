"""Suppliers' sales, held against their ratings and the findings of shortfall (5.11.4, 5.14.2.1)."""

from collections.abc import Iterator

from ledger.areas import Area
from ledger.calendar import last_day, period_span
from ledger.exact import KW_PER_MW, ZERO, Q, dollars, plain, total
from ledger.facts.load import ResourceRating
from ledger.facts.shortfalls import ExternalShortfall, Shortfall
from ledger.facts.trading import SPOT, Award
from ledger.grouping import grouped
from projections.checks.finding import Found, check
from projections.checks.sales import Sale, sales_of
from projections.checks.stakes import (
    as_deficiency,
    at_spot,
    held_by,
    if_known,
    in_mw,
    obligations_of,
    spot_cost,
)
from projections.settlement import Settlement
from projections.shortfalls.suppliers import multiplier


@check("oversale", "error", "5.14.2.1", quick=True, personal=True)
def sales_above_ratings(s: Settlement) -> Iterator[Found]:
    """Such a sale is a shortfall, but a charge needs the finding."""
    month, ratings = s.month, s.shortfalls.ratings()
    if not ratings:
        return
    findings = grouped(month.facts.about(Shortfall, month.name), lambda finding: finding.supplier)
    # A finding that names no resource is used up once, on its supplier's resources at its location.
    unused = {f: s.shortfalls.ucap(f).value for found in findings.values() for f in found}
    for (seller, resource), sales in sorted(
        grouped(sales_of(s), lambda t: (t.seller, t.resource or "")).items()
    ):
        rating, sold = ratings.get((seller, resource)), total(sale.mw for sale in sales)
        if rating is None or sold <= rating.ucap_mw:
            continue
        over, areas = sold - rating.ucap_mw, {sale.area for sale in sales}
        own = [f for f in findings.get(seller, ()) if f.resource == resource]
        own += (
            f
            for f in findings.get(seller, ())
            if not f.resource and month.areas.of_location(f.location) in areas
        )
        for finding in own:
            used = min(over, unused[finding])
            over, unused[finding] = over - used, unused[finding] - used
        small = over < month.edition.figure("shortfall_step_mw")
        if own and small:
            continue
        location = max(sales, key=lambda sale: sale.mw).fact.location
        what = (
            f"{seller} sold {plain(sold)} MW from {resource} for {month.name}, above its rating of "
            f"{plain(rating.ucap_mw)} MW, and "
        )
        what += f"the shortfalls recorded leave {in_mw(over)} of that" if own else "no shortfall is recorded"
        if ahead := at_spot(s, location, over):
            times = multiplier(month)
            what += (
                f": {dollars(ahead)} if found before the auction, {dollars(ahead * times)} at "
                f"{plain(times)} times if after"
            )
        yield Found(
            *(what, "record the shortfall, or correct the sales or the rating"),
            [rating, *(sale.fact for sale in sales), *own],
            as_deficiency(s, location, over),
            *(seller, location, resource),
            severity="note" if small else None,
        )


@check("wrong_location", "error", "5.11.4")
def sales_at_the_wrong_location(s: Settlement) -> Iterator[Found]:
    areas, ratings = s.month.areas, s.shortfalls.ratings()
    by_resource = {rating.resource: rating for rating in ratings.values()}
    for resource, sales in grouped(sales_of(s), lambda sale: sale.resource or "").items():
        for (seller, area), there in grouped(sales, lambda sale: (sale.seller, sale.area)).items():
            if rating := ratings.get((seller, resource)) or by_resource.get(resource):
                if not rating.udr and area is not areas.of_zone(rating.zone):
                    yield _misplaced(s, rating, there)
            elif resource:
                yield from _in_two_places(s, [sale for sale in sales if sale.seller == seller], area)


def _misplaced(s: Settlement, rating: ResourceRating, sales: list[Sale]) -> Found:
    area, home = sales[0].area, s.month.areas.of_zone(rating.zone)
    return Found(
        f"{rating.resource} is rated in zone {rating.zone}, at {home.location}, but {sales[0].seller} sold "
        f"{in_mw(total(sale.mw for sale in sales))} of it at {sales[0].fact.location}",
        "correct the location or the zone; if the resource has UDRs, mark its rating as udr",
        [*(sale.fact for sale in sales), rating],
        if_known(_worth_of_moving, s, sales, home),
        *(sales[0].seller, area.location, rating.resource),
        # It does lie in the areas around its own, so there it is only sold for less than it is worth.
        "warning" if rating.zone in area.zones else None,
    )


def _in_two_places(s: Settlement, sales: list[Sale], area: Area) -> Iterator[Found]:
    """With no rating to say where a resource is, the place of most of its MW stands for it."""
    places = grouped(sales, lambda sale: sale.area)
    home = max(places, key=lambda a: (total(sale.mw for sale in places[a]), a.name))
    if area is not home:
        first = places[area][0]
        yield Found(
            f"{first.seller} sold {first.resource} both at {home.location} and at {area.location}",
            "correct the location; if it has UDRs, record a resource_rating marked as udr",
            [sale.fact for sale in (*places[area], *places[home])],
            if_known(_worth_of_moving, s, places[area], home),
            *(first.seller, area.location, first.resource or "", "warning"),
        )


def _worth_of_moving(s: Settlement, sales: list[Sale], home: Area) -> Q:
    """For a certification, what its buyer would pay more at spot; else the difference in price."""
    worth = ZERO
    for sale in sales:
        fact = sale.fact
        if (
            not isinstance(fact, Award)
            and s.month.buys_spot(fact.buyer)
            and (owed := obligations_of(s, fact.buyer))
        ):
            held = held_by(s, fact.buyer)
            moved = held | {sale.area: held[sale.area] - sale.mw, home: held.get(home, ZERO) + sale.mw}
            worth += spot_cost(s, owed, moved) - spot_cost(s, owed, held)
        else:
            auction = fact.auction if isinstance(fact, Award) else SPOT
            there, here = (s.auctions.price(auction, place).value for place in (fact.location, home.location))
            worth += sale.mw * KW_PER_MW * (there - here)
    return worth


def _charged(s: Settlement, finding: Shortfall | ExternalShortfall) -> Q | None:
    if (lines := if_known(s.deficiencies)) is None:
        return None
    return total(n.amount for n in lines if (n.key.participant, n.key.ref) == (finding.supplier, finding.id))


@check("finding_unsold", "warning", "5.14.2.1", quick=True, personal=True)
def findings_without_sales(s: Settlement) -> Iterator[Found]:
    month, area_of = s.month, s.month.areas.of_location
    findings: list[Shortfall | ExternalShortfall] = [
        *month.facts.about(Shortfall, month.name),
        *month.facts.about(ExternalShortfall, month.name),
    ]
    if not findings:
        return
    selling = grouped(sales_of(s), lambda sale: (sale.seller, sale.area))
    rips = {(rip, month.areas.of_zone(zone)) for rip, zone in s.scrs.portfolios()}
    for f in findings:
        position = (f.supplier, area_of(f.location))
        if not month.gets_lines(f.supplier) or position in rips:
            continue
        sales = selling.get(position, [])
        sold = total(sale.mw for sale in sales)
        short = s.shortfalls.ucap(f).value if isinstance(f, Shortfall) else f.mw
        if not sales:
            what = f"{f} finds {f.supplier} short in {month.name}, but it has no sale at {f.location} then"
        elif short > sold:
            what = (
                f"{f} finds {f.supplier} short by {in_mw(short)}, but it sold only {in_mw(sold)} at "
                f"{f.location}"
            )
        else:
            continue
        charged, advice = _charged(s, f), "check its supplier, location, months and MW, or record the sale"
        amount = charged and charged * (1 - sold / short)
        yield Found(what, advice, [f, *(sale.fact for sale in sales)], amount, f.supplier, f.location, f.id)


@check("finding_late", "note", "5.14.2.1", personal=True)
def findings_after_the_period(s: Settlement) -> Iterator[Found]:
    """The tariff speaks of a shortfall that is found "at any point during a Capability Period"."""
    month = s.month
    for f in month.facts.about(Shortfall, month.name):
        if f.found > last_day(period_span(month.period)[1]) and month.gets_lines(f.supplier):
            yield Found(
                f"{f} was found on {f.found}, after {month.period} ended; it is charged, but the "
                "tariff speaks "
                "only of findings made during the Capability Period, so the charge is open to argument",
                "check the day found, and keep the grounds for the charge",
                *([f], _charged(s, f), f.supplier, f.location, f.id),
            )

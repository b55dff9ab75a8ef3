"""What participants hold, resell and use as cover, against what they bought (5.11.2, 5.14.2.1)."""

from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import NamedTuple

from ledger.areas import Area
from ledger.calendar import DAY, add_months, first_day
from ledger.errors import some
from ledger.exact import ZERO, Q, total
from ledger.facts.shortfalls import Shortfall, Suspension
from ledger.facts.trading import SPOT, Award, Certification
from ledger.kinds import Fact
from projections.checks.finding import Observation, check, note_if
from projections.checks.stakes import (
    deficiency_cost,
    if_known,
    in_mw,
    net_holdings,
    obligations,
    spot_premium,
    spot_value,
)
from projections.settlement import Settlement
from projections.trace import sum_of

LEAST_SURPLUS_MW = Q(1, 10)
LARGE_SURPLUS = Q(1, 2)


def _mw(trades: list[Fact]) -> Q:
    return sum_of(trades, "ucap_mw").value


def _backed_purchases(settlement: Settlement, area: Area) -> dict[str, list[Fact]]:
    """Give each buyer's purchases that lead back to a resource or an auction, through any resales."""
    bought = {}
    for (buyer, where), trades in settlement.holdings().bought.items():
        if where is area:
            bought[buyer] = trades
    backed_buyers: set[str] = set()

    def is_backed(trade: Fact) -> bool:
        if not isinstance(trade, Certification) or trade.resource is not None:
            return True
        # What `others`, or anyone outside one company's ledger, had bought is not on record.
        return trade.seller in backed_buyers or not settlement.month.buys_spot(trade.seller)

    while True:
        unbacked = bought.keys() - backed_buyers
        newly_backed = {buyer for buyer in unbacked if any(map(is_backed, bought[buyer]))}
        if not newly_backed:
            break
        backed_buyers |= newly_backed
    return {buyer: list(filter(is_backed, trades)) for buyer, trades in bought.items()}


@check("resale_unbacked", "error", "5.11.2")
def resales_of_nothing(settlement: Settlement) -> Iterator[Observation]:
    holdings = settlement.holdings()
    areas = {area for _, area in holdings.resold}
    backed = {area: _backed_purchases(settlement, area) for area in areas}
    for (seller, area), resales in holdings.resold.items():
        if not settlement.month.buys_spot(seller):
            continue
        bought = backed[area].get(seller, [])
        oversold = _mw(resales) - _mw(bought)
        if oversold <= 0:
            continue
        what = (
            f"{seller} resells {in_mw(_mw(resales))} at {area.location}, but bought "
            f"{in_mw(_mw(bought))} there"
        )
        purchases = holdings.bought.get((seller, area), ())
        unbacked = [trade for trade in purchases if trade not in bought]
        if unbacked:
            what += f", besides {some(map(str, unbacked))}, which no resource stands behind"
        yield Observation(
            what,
            "record the purchase, or name the resource: a sale that names none is a resale",
            facts=[*resales, *bought, *unbacked],
            amount=spot_value(settlement, area.location, oversold),
            participant=seller,
            location=area.location,
        )


@check("cover_unbacked", "error", "5.14.2.1")
def cover_never_bought(settlement: Settlement) -> Iterator[Observation]:
    holdings = settlement.holdings()
    spot_day = settlement.auctions.spot_day()
    for (supplier, area), covering in holdings.covering.items():
        shortfalls = [row for row in covering if isinstance(row, Shortfall)]
        bought = _possible_cover(settlement, supplier, area, shortfalls)
        resold = holdings.resold.get((supplier, area), [])
        kept = max(ZERO, _mw(bought) - _mw(resold))
        covered = sum_of(shortfalls, "covered_mw").value
        if covered <= kept or not settlement.month.gets_lines(supplier):
            continue
        if any(row.found > spot_day for row in shortfalls):
            amount = deficiency_cost(settlement, area.location, covered - kept)
        else:
            amount = spot_value(settlement, area.location, covered - kept)
        yield Observation(
            f"{some(map(str, shortfalls))} counts {in_mw(covered)} as covered, but {supplier} "
            f"bought and kept {in_mw(kept)} at {area.location}",
            "record the certification or award that covers it, or correct covered_mw",
            facts=[*shortfalls, *bought],
            amount=amount,
            participant=supplier,
            location=area.location,
            ref=" ".join(sorted(row.id for row in shortfalls)),
        )


def _possible_cover(
    settlement: Settlement, supplier: str, area: Area, shortfalls: list[Shortfall]
) -> list[Fact]:
    """Give the purchases that can cover these shortfalls. A short resource cannot cover itself."""
    short = {(supplier, row.resource) for row in shortfalls}
    cover = []
    for trade in _backed_purchases(settlement, area).get(supplier, []):
        if not isinstance(trade, Certification) or (trade.seller, trade.resource) not in short:
            cover.append(trade)
    return cover


@check("certified_late", "warning", "5.11.2", personal=True)
def late_certifications(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month
    auctions = settlement.auctions
    for deal in settlement.holdings().late:
        if deal.ucap_mw and (month.gets_lines(deal.buyer) or month.gets_lines(deal.seller)):
            yield Observation(
                f"{deal} was certified on {deal.certified}, after the spot auction of "
                f"{auctions.spot_day()}, so its {in_mw(deal.ucap_mw)} count for neither "
                f"{deal.seller} nor {deal.buyer}",
                "check both days; if they are right, the parties must settle it between them",
                facts=[deal, *auctions.rows_giving_day(SPOT)],
                amount=spot_value(settlement, deal.location, deal.ucap_mw),
                participant=deal.buyer,
                location=deal.location,
                ref=deal.id,
            )


@check("surplus", "warning", "5.11.2", personal=True)
def unsold_surpluses(settlement: Settlement) -> Iterator[Observation]:
    """Find capacity that one company holds and does not need.

    In a whole market's ledger the same shows as an auction that does not balance.
    """
    if settlement.month.own is None:
        return
    if not settlement.holdings().bought:
        return
    # A surplus can be sold only before the spot auction, so it must be found before the results are in.
    is_estimated = if_known(settlement.parts) is None
    if is_estimated:
        settlement = _on_assumptions(settlement)
    for lse in filter(settlement.month.buys_spot, settlement.shares().lses):
        for found in chain(
            _held_where_it_has_no_load(settlement, lse), _held_beyond_its_obligation(settlement, lse)
        ):
            if is_estimated:
                found = found._replace(what=f"{found.what} (by the month's estimate)")
            yield found


def _on_assumptions(settlement: Settlement) -> Settlement:
    from projections.estimates.assumed import AssumedFacts

    return Settlement(AssumedFacts(settlement.month.facts), settlement.month.name)


def _held_where_it_has_no_load(settlement: Settlement, lse: str) -> Iterator[Observation]:
    """Find capacity in a Locality where the LSE has no load.

    It costs more, and counts for no more than Rest of State's to load outside the Locality.
    """
    owed = obligations(settlement, lse)
    outside = settlement.month.areas.root.location
    for area, mw in net_holdings(settlement, lse).items():
        if area in owed or mw <= LEAST_SURPLUS_MW:
            continue
        costs_the_same = spot_value(settlement, area.location, mw) == spot_value(settlement, outside, mw)
        yield Observation(
            f"{lse} holds {in_mw(mw)} at {area.location}, but has no load in {area.name}",
            "check the location of its purchases, and the zones of its load",
            facts=settlement.holdings().bought[lse, area],
            amount=spot_premium(settlement, area.location, outside, mw),
            participant=lse,
            location=area.location,
            severity=note_if(costs_the_same),
        )


def _held_beyond_its_obligation(settlement: Settlement, lse: str) -> Iterator[Observation]:
    root = settlement.month.areas.root
    owed = obligations(settlement, lse)[root]
    held = total(net_holdings(settlement, lse).values())
    surplus = held - owed
    if surplus <= LEAST_SURPLUS_MW:
        return
    purchases = []
    for (buyer, _), trades in settlement.holdings().bought.items():
        if buyer == lse:
            purchases += trades
    yield Observation(
        f"{lse} holds {in_mw(held)} against an obligation of {in_mw(owed)}, and the rest earns nothing",
        "check its load and its purchases, or record the sale of the surplus",
        facts=purchases,
        amount=spot_value(settlement, root.location, surplus),
        participant=lse,
        severity=note_if(surplus <= LARGE_SURPLUS * owed),
    )


class _Trade(NamedTuple):
    fact: Award | Certification
    auction: str  # the one that dates it
    parties: tuple[str, ...]


@check("suspended_trade", "warning", "5.14.2.1", quick=True, personal=True)
def trades_while_suspended(settlement: Settlement) -> Iterator[Observation]:
    """Find the trades that a supplier made while it was suspended.

    An award dates from its auction, and a certification from the spot auction that it precedes.
    """
    month = settlement.month
    suspensions = month.facts.about(Suspension, (add_months(month.name, -12), month.name))
    if not suspensions:
        return
    trades = []
    for award in month.facts.about(Award, month.name):
        trades.append(_Trade(award, award.auction, (award.participant,)))
    for deal in month.facts.about(Certification, month.name):
        trades.append(_Trade(deal, SPOT, (deal.seller, deal.buyer)))
    eve_of_month = first_day(month.name) - DAY
    for suspension in suspensions:
        supplier = suspension.supplier
        for trade, auction, parties in trades:
            day = settlement.auctions.held(auction) or eve_of_month
            if supplier in parties and _is_in_force(suspension, day):
                yield Observation(
                    f"{trade} was made while {supplier} was suspended "
                    f"({suspension}, from {suspension.suspended})",
                    "record the day on which it was reinstated, or void the trade",
                    facts=[trade, suspension],
                    amount=spot_value(settlement, trade.location, trade.ucap_mw),
                    participant=supplier,
                    location=trade.location,
                    ref=trade.id or trade.resource or auction,
                )


def _is_in_force(suspension: Suspension, day: date) -> bool:
    if suspension.reinstated and suspension.reinstated <= day:
        return False
    return suspension.suspended < day

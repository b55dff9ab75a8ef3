"""What each SCR earned: its RIP's sales, shared among the SCRs that they came from."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ledger.errors import SettlementError
from ledger.exact import KW_PER_MW, ZERO, Q, cents, total
from ledger.facts.scr import ScrEnrollment
from ledger.facts.trading import SPOT, Award, Certification
from ledger.grouping import grouped
from ledger.lookup import Facts
from ledger.messages import Message
from projections.inputs.auction_results import Auctions
from projections.meter.exposure import PastDeadlines, shares
from projections.missing import MissingInputs
from projections.month import Month
from projections.shortfalls.scr_period import ScrPeriod
from projections.shortfalls.scr_zone_sales import ScrTrade


class SiteMonth(NamedTuple):
    month: str
    rip: str
    zone: str
    scr: str


class Revenue(NamedTuple):
    """Each SCR's dollars in each month that it was sold. None: a price or a trade is lacking."""

    dollars: dict[SiteMonth, Q | None]
    untraded: list[SiteMonth]  # sold by an scr_sale, which no award or certification bears out


def revenue_of(facts: Facts, period: str, months: Iterable[str], missing: MissingInputs) -> Revenue:
    """Work out the revenue in some months of a period. A price that is lacking goes to `missing`."""
    revenue = Revenue({}, [])
    with_stand_ins = PastDeadlines(facts, period)
    for month in months:
        edition = Month(facts, month).edition
        scrs = ScrPeriod(facts, period, edition)
        spot = Auctions(with_stand_ins, month, edition)
        counted = [trade for trade in scrs.trades(month) if trade.counts and trade.sale.ucap_mw]
        for trades in grouped(counted, _line_of).values():
            price = None
            with missing:
                price = _price(trades[0].sale, scrs.auctions(month), spot)
            _add(revenue.dollars, _kw_by_site(scrs, month, trades), price)
        enrolled = scrs.enrollments(month)
        for scr in scrs.sold(month):
            site = _site(month, enrolled[scr])
            if site not in revenue.dollars and scrs.zone_sales_of(month, enrolled[scr]) is None:
                revenue.dollars[site] = None
                revenue.untraded.append(site)
    return revenue


def _site(month: str, enrollment: ScrEnrollment) -> SiteMonth:
    return SiteMonth(month, enrollment.rip, enrollment.zone, enrollment.scr)


def _line_of(trade: ScrTrade) -> object:
    """Give what is alike in the trades that are rounded together, as on one line of the statement."""
    sale = trade.sale
    if isinstance(sale, Award):
        return sale.participant, sale.auction, sale.location
    return sale


def _price(sale: Award | Certification, auctions: Auctions, spot: Auctions) -> Q:
    if isinstance(sale, Award):
        results = spot if sale.auction == SPOT else auctions
        return results.sellers_price(sale.auction, sale.location).value
    if sale.price is None:
        raise SettlementError(Message("missing_fact", f"{sale} has no price"))
    return sale.price


def _kw_by_site(scrs: ScrPeriod, month: str, trades: Sequence[ScrTrade]) -> dict[SiteMonth, Q]:
    """Give the UCAP that each SCR has in some trades: all of one that names it, or else its share."""
    kw: dict[SiteMonth, Q] = defaultdict(Q)
    for trade in trades:
        traded_kw = trade.sale.ucap_mw * KW_PER_MW
        if isinstance(trade.source, ScrEnrollment):
            kw[_site(month, trade.source)] += traded_kw
            continue
        zone = scrs.zone_sales(month)[trade.portfolio]
        for enrollment in zone.sharing:
            sold_kw = zone.icap_kw(enrollment).value * enrollment.ucap_factor
            kw[_site(month, enrollment)] += traded_kw * sold_kw / zone.ucap_kw.value
    return dict(sorted(kw.items()))


def _add(dollars: dict[SiteMonth, Q | None], kw: Mapping[SiteMonth, Q], price: Q | None) -> None:
    """Add one line's worth to its SCRs. With no price, their revenue for the month is not known."""
    if price is None:
        dollars.update(dict.fromkeys(kw))
        return
    for site, share in shares(cents(total(kw.values()) * price), kw).items():
        so_far = dollars.get(site, ZERO)
        if so_far is not None:
            dollars[site] = so_far + share

"""What participants hold, resell and use as cover, against what they bought (5.11.2, 5.14.2.1)."""

from collections.abc import Iterator

from ledger.areas import Area
from ledger.calendar import DAY, add_months, first_day
from ledger.errors import some
from ledger.exact import ZERO, Q, total
from ledger.facts.shortfalls import Shortfall, Suspension
from ledger.facts.trading import SPOT, Award, Certification
from ledger.kinds import Fact
from projections.checks.finding import Found, check
from projections.checks.stakes import as_deficiency, at_spot, held_by, in_mw, obligations_of
from projections.settlement import Settlement
from projections.trace import sum_of

LEAST_SURPLUS_MW = Q(1, 10)
LARGE_SURPLUS = Q(1, 2)


def _mw(trades: list[Fact]) -> Q:
    return sum_of(trades, "ucap_mw").value


def _really_bought(s: Settlement, area: Area) -> dict[str, list[Fact]]:
    """Each participant's purchases that lead back to a resource or an auction, however many resales on."""
    bought = {who: trades for (who, where), trades in s.holdings().bought.items() if where is area}
    backed: set[str] = set()

    def real(trade: Fact) -> bool:
        if not isinstance(trade, Certification) or trade.resource is not None:
            return True
        # What `others`, or anyone outside one company's ledger, had bought is not on record.
        return trade.seller in backed or not s.month.buys_spot(trade.seller)

    while more := {who for who, trades in bought.items() if who not in backed and any(map(real, trades))}:
        backed |= more
    return {who: list(filter(real, trades)) for who, trades in bought.items()}


@check("resale_unbacked", "error", "5.11.2")
def resales_of_nothing(s: Settlement) -> Iterator[Found]:
    holdings = s.holdings()
    real = {area: _really_bought(s, area) for area in {area for _, area in holdings.resold}}
    for (seller, area), resales in holdings.resold.items():
        bought = real[area].get(seller, [])
        if s.month.buys_spot(seller) and (over := _mw(resales) - _mw(bought)) > 0:
            what = (
                f"{seller} resells {in_mw(_mw(resales))} at {area.location}, but bought "
                f"{in_mw(_mw(bought))} there"
            )
            if hollow := [trade for trade in holdings.bought.get((seller, area), ()) if trade not in bought]:
                what += f", besides {some(map(str, hollow))}, which no resource stands behind"
            advice = "record the purchase, or name the resource: a sale that names none is a resale"
            amount = at_spot(s, area.location, over)
            yield Found(what, advice, [*resales, *bought, *hollow], amount, seller, area.location)


@check("cover_unbacked", "error", "5.14.2.1")
def cover_never_bought(s: Settlement) -> Iterator[Found]:
    holdings, day = s.holdings(), s.auctions.spot_day()
    for (supplier, area), covering in holdings.covering.items():
        findings = [f for f in covering if isinstance(f, Shortfall)]
        short = {f.resource for f in findings}
        bought = [
            trade
            for trade in _really_bought(s, area).get(supplier, [])
            # The short resource cannot cover itself.
            if not (isinstance(trade, Certification) and trade.seller == supplier and trade.resource in short)
        ]
        left = max(ZERO, _mw(bought) - _mw(holdings.resold.get((supplier, area), [])))
        covered = sum_of(findings, "covered_mw").value
        if s.month.gets_lines(supplier) and covered > left:
            priced = as_deficiency if any(f.found > day for f in findings) else at_spot
            yield Found(
                f"{some(map(str, findings))} counts {in_mw(covered)} as covered, but {supplier} "
                "bought and kept "
                f"{in_mw(left)} at {area.location}",
                "record the certification or award that covers it, or correct covered_mw",
                [*findings, *bought],
                priced(s, area.location, covered - left),
                *(supplier, area.location, " ".join(sorted(f.id for f in findings))),
            )


@check("certified_late", "warning", "5.11.2", personal=True)
def late_certifications(s: Settlement) -> Iterator[Found]:
    for c in s.holdings().late:
        if c.ucap_mw and (s.month.gets_lines(c.buyer) or s.month.gets_lines(c.seller)):
            yield Found(
                f"{c} was certified on {c.certified}, after the spot auction of "
                f"{s.auctions.spot_day()}, so its "
                f"{in_mw(c.ucap_mw)} count for neither {c.seller} nor {c.buyer}",
                "check both days; if they are right, the parties must settle it between them",
                [c, *s.auctions.rows_giving_day(SPOT)],
                at_spot(s, c.location, c.ucap_mw),
                *(c.buyer, c.location, c.id),
            )


@check("surplus", "warning", "5.11.2", personal=True)
def unsold_surpluses(s: Settlement) -> Iterator[Found]:
    """In a whole market's ledger the same shows as an auction that does not balance."""
    root = s.month.areas.root
    for lse in filter(s.month.buys_spot, s.shares().lses) if s.month.own is not None else ():
        yield from _where_it_has_no_load(s, lse)
        owed, held = obligations_of(s, lse)[root], total(held_by(s, lse).values())
        if held - owed > LEAST_SURPLUS_MW:
            yield Found(
                f"{lse} holds {in_mw(held)} against an obligation of {in_mw(owed)}, and the rest "
                "earns nothing",
                "check its load and its purchases, or record the sale of the surplus",
                [fact for (who, _), trades in s.holdings().bought.items() if who == lse for fact in trades],
                at_spot(s, root.location, held - owed),
                lse,
                severity=None if held - owed > LARGE_SURPLUS * owed else "note",
            )


def _where_it_has_no_load(s: Settlement, lse: str) -> Iterator[Found]:
    """A Locality's capacity costs more, and counts for no more than Rest of State's to load outside it."""
    owed, root = obligations_of(s, lse), s.month.areas.root
    for area, mw in held_by(s, lse).items():
        if area not in owed and mw > LEAST_SURPLUS_MW:
            there, outside = (at_spot(s, place.location, mw) for place in (area, root))
            yield Found(
                f"{lse} holds {in_mw(mw)} at {area.location}, but has no load in {area.name}",
                "check the location of its purchases, and the zones of its load",
                s.holdings().bought[lse, area],
                None if there is None or outside is None else there - outside,
                *(lse, area.location),
                severity="note" if there == outside else None,
            )


@check("suspended_trade", "warning", "5.14.2.1", quick=True, personal=True)
def trades_while_suspended(s: Settlement) -> Iterator[Found]:
    """A trade dates from its auction; a certification from the spot auction that it precedes."""
    month = s.month
    if not (suspensions := month.facts.about(Suspension, (add_months(month.name, -12), month.name))):
        return
    trades: list[tuple[Award | Certification, str, tuple[str, ...]]] = [
        *((a, a.auction, (a.participant,)) for a in month.facts.about(Award, month.name)),
        *((c, SPOT, (c.seller, c.buyer)) for c in month.facts.about(Certification, month.name)),
    ]
    for bar in suspensions:
        for trade, auction, parties in trades:
            day = s.auctions.held(auction) or first_day(month.name) - DAY
            if (
                bar.supplier in parties
                and bar.suspended < day
                and not (bar.reinstated and bar.reinstated <= day)
            ):
                yield Found(
                    f"{trade} was made while {bar.supplier} was suspended ({bar}, from {bar.suspended})",
                    "record the day on which it was reinstated, or void the trade",
                    [trade, bar],
                    at_spot(s, trade.location, trade.ucap_mw),
                    *(bar.supplier, trade.location, trade.id or trade.resource or auction),
                )

"""What would explain a difference. Each reason is a lead that fits the figures, and no proof."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from commands.reports.reconcile.comparison import ALL_CAPACITY, Pair
from commands.reports.reconcile.rounding import mw_rounding, rounding_of
from commands.reports.reconcile.shares import LOAD_SHIFT
from commands.reports.reconcile.sides import Side, amount_of
from ledger.areas import Area
from ledger.calendar import add_months, days_in
from ledger.charges import CHARGES, IN_AUCTIONS
from ledger.errors import SettlementError
from ledger.exact import KW_PER_MW, ONE, ZERO, Q, cents, dollars, plain, total
from ledger.facts.trading import SPOT, AuctionResult, Award, Certification
from ledger.messages import Give, Message, join
from projections.lines import LineKey
from projections.settlement import Settlement

STEP_MW = Q(1, 10)
SPOT_PURCHASE = "spot_purchase"
_NOTHING = Side(ZERO)
_LEAST_MW = Q(1, 1000)  # the least that is put down to a load, a holding or an award
_NEAR = Q(1, 10)  # of a holding's worth, since amounts alone hide the rounding of MW


def _mw(value: Q) -> str:
    return f"{plain(abs(value), 3, commas=True)} MW"


def _rate(value: Q) -> str:
    return f"${plain(value, 4, 2)}"


def _is_in_auction(key: LineKey) -> bool:
    """Say whether a line is an auction's. Where one name covers several charges, the first decides."""
    return key.charge.partition("+")[0] in IN_AUCTIONS


class Reasons:
    def __init__(
        self,
        settlement: Settlement,
        pairs: Mapping[LineKey, Pair],
        versions: Mapping[str, Mapping[LineKey, Side]],
    ) -> None:
        """`versions` are the month's other statements, by name."""
        self.settlement = settlement
        self.month = settlement.month
        self.pairs = pairs
        self.versions = versions

    def of(self, pair: Pair) -> str:
        """Say what would explain a pair's difference."""
        if not set(pair.key.charge.split("+")) <= {*CHARGES, ALL_CAPACITY}:
            return "The ledger has no charge of this name."
        found = self._agreeing_version(pair)
        rounding = rounding_of(pair)
        if rounding:
            return " ".join([rounding, *found])
        if not pair.billed and pair.share < ONE:
            return "The invoice has no such line for these days. It may come with the month's invoice."
        if pair.parts.from_mw:
            found += self._mw_reasons(pair)
        if pair.parts.from_price:
            found += self._price_reasons(pair)
        if pair.parts.from_mw is not None and pair.parts.rest:
            found.append(_rest_reason(pair, days_in(self.month.name)))
        if pair.key.charge == ALL_CAPACITY and pair.billed:
            found += self._whole_reasons(pair)
        if pair.key.charge == LOAD_SHIFT and not pair.billed:
            found.append("It may be billed later, as a true-up.")
        if found:
            return join(" ", found)
        if not pair.ours:
            return "Only the invoice has this line."
        if not pair.billed:
            return "Only the statement has this line."
        return "The invoice gives no MW or rate by which to tell why."

    def _agreeing_version(self, pair: Pair) -> list[str]:
        """Name the last of the month's other statements that has the invoice's amount."""
        for name, sides in reversed(list(self.versions.items())):
            if amount_of(sides.get(pair.key)) == amount_of(pair.billed):
                return [f"The invoice agrees with {name}."]
        return []

    def _mw_reasons(self, pair: Pair) -> Iterator[str]:
        theirs = pair.parts.mw or ZERO
        more = pair.more_mw or ZERO
        ours = theirs - more
        rounding = mw_rounding(pair)
        if rounding:
            yield rounding
            return
        places = 6 if abs(more) < _LEAST_MW else 3
        their_mw = plain(theirs, places, commas=True)
        our_mw = plain(ours, places, commas=True)
        yield f"The invoice has {their_mw} MW, and we have {our_mw}."
        if abs(more) < _LEAST_MW:
            return
        if _is_in_auction(pair.key):
            lacks = "we lack" if abs(theirs) > abs(ours) else "the ISO lacks"
            yield f"It would be so if {lacks} an award of {_mw(more)}."
        elif pair.key.charge == SPOT_PURCHASE and pair.key.location:
            with suppress(SettlementError):
                yield from self._spot_mw_reasons(pair.key, more, theirs)

    def _spot_mw_reasons(self, key: LineKey, more: Q, theirs: Q) -> Iterator[str]:
        area = self.month.areas.of_location(key.location)
        shares = self.settlement.shares()
        more_in_area = self._more_mw_within(key, area)
        if abs(more_in_area) < STEP_MW <= abs(more):
            yield f"That offsets the difference at the locations inside {area.name}."
            return
        held = self.settlement.holdings().bought.get((key.participant, area), ())
        trades = [trade for trade in held if isinstance(trade, Certification | Award)]
        lacking = [trade for trade in trades if abs(trade.ucap_mw - more) < STEP_MW]
        if lacking:
            yield f"It would be so if the ISO lacks {' or '.join(map(_holding, lacking))}."
            return
        load = shares.loads_in(area).get(key.participant)
        if load and theirs > 0:
            obligation = shares.obligation(key.participant, area).value
            yield from self._implied_load(key.participant, area, load.value, obligation, more_in_area)
        if more < 0:
            yield f"A holding of {_mw(more)} at {key.location} that only the ISO has would do the same."
        elif total(trade.ucap_mw for trade in trades) >= more:
            yield f"It would also be so if the ISO lacks {_mw(more)} of our holdings at {key.location}."

    def _whole_reasons(self, pair: Pair) -> Iterator[str]:
        """Give leads for one line that stands for many: a holding that is worth about the difference."""
        billed = amount_of(pair.billed)
        others = [other for other in self.pairs.values() if other.key.participant == pair.key.participant]
        detail = total(amount_of(other.billed) for other in others if other.key.charge != ALL_CAPACITY)
        if abs(billed - detail) < abs(detail) * _NEAR:
            gap = dollars(billed - detail)
            yield f"The other lines come to {dollars(detail)}. As their total, it is out by {gap}."
            return
        if not pair.ours:
            return
        yield "This one line stands for all of ours; the ISO's capacity detail would show which differs."
        with suppress(SettlementError):
            for deal, price in self._deals_at_spot(pair.key):
                worth = deal.ucap_mw * KW_PER_MW * price * pair.share
                if abs(pair.difference - worth) < worth * _NEAR:
                    yield f"If the ISO lacks {_holding(deal)}, that makes {dollars(worth)} of it."

    def _deals_at_spot(self, key: LineKey) -> Iterator[tuple[Certification, Q]]:
        """Go through a participant's bilateral purchases, each with the spot price that it saves."""
        for (participant, area), held in self.settlement.holdings().bought.items():
            result = self.settlement.auctions.results.get((SPOT, area.name))
            if result and participant == key.participant and key.location in ("", area.location):
                yield from ((trade, result.price) for trade in held if isinstance(trade, Certification))

    def _more_mw_within(self, key: LineKey, area: Area) -> Q:
        """Add up the invoice's MW less ours, over an area and those inside it."""
        more = ZERO
        for inner in self.month.areas.within(area):
            pair = self.pairs.get(key._replace(location=inner.location))
            if pair and pair.more_mw:
                more = more + pair.more_mw
        return more

    def _implied_load(self, lse: str, area: Area, load: Q, obligation: Q, more: Q) -> Iterator[str]:
        """Say what load would make an LSE's obligation greater by `more`."""
        per_mw_of_load = obligation / load
        if not per_mw_of_load:
            return
        implied = load + more / per_mw_of_load
        if implied > 0:
            like = self._like_last_month(lse, area, implied, load)
            yield f"Its MW imply a load of {_mw(implied)} in {area.name}, against our {_mw(load)}{like}."

    def _like_last_month(self, lse: str, area: Area, implied: Q, ours: Q) -> str:
        before = add_months(self.month.name, -1)
        with suppress(SettlementError):
            load = Settlement(self.month.facts, before).shares().loads_in(area).get(lse)
            if load and abs(load.value - implied) < min(STEP_MW, abs(ours - implied) / 10):
                return f"; ours for {before} was {_mw(load.value)}"
        return ""

    def _price_reasons(self, pair: Pair) -> Iterator[str]:
        theirs = pair.parts.price or ZERO
        ours = (pair.ours or _NOTHING).price or ZERO
        area = self.month.areas.of_location(pair.key.location).name
        auction = pair.key.ref if _is_in_auction(pair.key) else SPOT
        result = self.settlement.auctions.results.get((auction, area))
        if pair.key.location and result and result.source.batch is None:
            assumed = f"our {_rate(ours)} is only assumed"
            yield f"Its rate is {_rate(theirs)}; {assumed}, so check the posted price."
            return
        yield f"Its rate is {_rate(theirs)}, and ours is {_rate(ours)}."
        other = self._result_mistaken_for(area, auction, theirs)
        if other:
            yield f"Its rate is the {other.area} {other.auction} price for {other.month}."

    def _result_mistaken_for(self, area: str, auction: str, rate: Q) -> AuctionResult | None:
        """Find a recorded result at this rate that differs in just one of area, auction and month."""
        month = self.month.name
        for result in self.month.facts.about(AuctionResult, (add_months(month, -1), month)):
            if result.source.batch is None or result.price != rate:
                continue
            matches = [result.area == area, result.auction == auction, result.month == month]
            if matches.count(False) == 1:
                return result
        return None


def _rest_reason(pair: Pair, days_in_month: int) -> str:
    billed = pair.billed or _NOTHING
    rest = pair.parts.rest
    worked_out = billed.amount - rest
    reason = f"Its MW and rate come to {dollars(worked_out)}, and not to its amount"
    days = round(billed.amount / worked_out * days_in_month) if worked_out else 0
    is_prorated = 0 < days < days_in_month and billed.amount == cents(worked_out * days / days_in_month)
    if is_prorated and pair.share == ONE:
        way = Give(constants={"start": "DAY", "end": "DAY"})
        cause = f"{reason}, which is {days}/{days_in_month} of that. If the invoice is for so many days, "
        return Message("assumption", cause, way, ".")
    if billed.mw and abs(billed.mw * rest) <= abs(worked_out) * STEP_MW / 2:
        return f"{reason}; it may show its MW rounded."
    return f"{reason}."


def _holding(trade: Certification | Award) -> str:
    if isinstance(trade, Certification):
        return f"certification {trade.id} ({_mw(trade.ucap_mw)})"
    return f"our {trade.auction} award ({_mw(trade.ucap_mw)})"

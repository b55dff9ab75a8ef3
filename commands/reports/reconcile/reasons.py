"""What would explain a difference. Each reason is a lead that fits the figures, and no proof."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from commands.reports.reconcile.comparison import Pair
from commands.reports.reconcile.sides import MW_GRAIN, Side
from ledger.areas import Area
from ledger.calendar import add_months
from ledger.charges import CHARGES, IN_AUCTIONS
from ledger.errors import SettlementError
from ledger.exact import ZERO, Q, dollars, plain, total
from ledger.facts.trading import SPOT, AuctionResult, Award, Certification
from projections.lines import LineKey
from projections.settlement import Settlement

STEP_MW = Q(1, 10)
SPOT_PURCHASE = "spot_purchase"
_NOTHING = Side(ZERO)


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
        billed = pair.billed or _NOTHING
        same = [
            name
            for name, sides in self.versions.items()
            if sides.get(pair.key, _NOTHING).amount == billed.amount
        ]
        found = [f"The invoice agrees with {name}." for name in same[-1:]]
        if not set(pair.key.charge.split("+")) <= CHARGES.keys():
            return "The ledger has no charge of this name."
        if pair.parts.from_mw:
            found += self._of_mw(pair)
        if pair.parts.from_price:
            found += self._of_price(pair)
        if pair.parts.from_mw is not None and pair.parts.rest:
            found.append(self._of_rest(pair))
        if not found and not (pair.ours and pair.billed):
            found.append(f"Only the {'statement' if pair.ours else 'invoice'} has this line.")
        return " ".join(found) or "The invoice gives no MW or rate by which to tell why."

    def _of_mw(self, pair: Pair) -> Iterator[str]:
        its = pair.parts.mw or ZERO
        more = pair.more_mw or ZERO
        ours = its - more
        if (
            pair.ours
            and pair.billed
            and abs(more) < STEP_MW
            and abs(its - round(its * 10) * STEP_MW) <= MW_GRAIN
        ):
            yield f"Rounding to 0.1 MW makes our {_mw(ours)} the invoice's {_mw(its)}."
            return
        yield f"The invoice has {plain(its, 3, commas=True)} MW, and we have {plain(ours, 3, commas=True)}."
        if _is_in_auction(pair.key):
            lacks = "we lack" if abs(its) > abs(ours) else "the ISO lacks"
            yield f"It would be so if {lacks} an award of {_mw(more)}."
        elif pair.key.charge == SPOT_PURCHASE and pair.key.location:
            with suppress(SettlementError):
                yield from self._of_spot_mw(pair.key, more, its)

    def _of_spot_mw(self, key: LineKey, more: Q, its: Q) -> Iterator[str]:
        area = self.month.areas.of_location(key.location)
        shares = self.settlement.shares()
        inside = (self.pairs.get(key._replace(location=a.location)) for a in self.month.areas.within(area))
        more_in_area = total(pair.more_mw or ZERO for pair in inside if pair)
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
        if load and its > 0:
            each = shares.obligation(key.participant, area).value / load.value
            implied = load.value + more_in_area / each if each else ZERO
            if implied > 0:
                yield (
                    f"Its MW imply a load of {_mw(implied)} in {area.name}, against our {_mw(load.value)}"
                    f"{self._like_last_month(key.participant, area, implied, load.value)}."
                )
        if more < 0:
            yield f"A holding of {_mw(more)} at {key.location} that only the ISO has would do the same."
        elif total(trade.ucap_mw for trade in trades) >= more:
            yield f"It would also be so if the ISO lacks {_mw(more)} of our holdings at {key.location}."

    def _like_last_month(self, lse: str, area: Area, implied: Q, ours: Q) -> str:
        before = add_months(self.month.name, -1)
        with suppress(SettlementError):
            load = Settlement(self.month.facts, before).shares().loads_in(area).get(lse)
            if load and abs(load.value - implied) < min(STEP_MW, abs(ours - implied) / 10):
                return f"; ours for {before} was {_mw(load.value)}"
        return ""

    def _of_price(self, pair: Pair) -> Iterator[str]:
        its = pair.parts.price or ZERO
        ours = (pair.ours and pair.ours.price) or ZERO
        area = self.month.areas.of_location(pair.key.location).name
        auction = pair.key.ref if _is_in_auction(pair.key) else SPOT
        result = self.settlement.auctions.results.get((auction, area))
        if pair.key.location and result and result.source.batch is None:
            yield f"Its rate is {_rate(its)}; our {_rate(ours)} is only assumed, so check the posted price."
            return
        yield f"Its rate is {_rate(its)}, and ours is {_rate(ours)}."
        near = self.month.facts.about(AuctionResult, (add_months(self.month.name, -1), self.month.name))
        alike = [r for r in near if r.source.batch is not None and r.price == its]
        apart = {r: (r.area != area) + (r.auction != auction) + (r.month != self.month.name) for r in alike}
        for other in [r for r in alike if apart[r] == 1][:1]:
            yield f"Its rate is the {other.area} {other.auction} price for {other.month}."

    def _of_rest(self, pair: Pair) -> str:
        billed = pair.billed or _NOTHING
        given = f"Its MW and rate come to {dollars(billed.amount - pair.parts.rest)}, and not to its amount"
        if (
            billed.mw
            and abs(billed.mw * pair.parts.rest) <= abs(billed.amount - pair.parts.rest) * STEP_MW / 2
        ):
            return f"{given}; it may show its MW rounded."
        return f"{given}."


def _holding(trade: Certification | Award) -> str:
    name = f"certification {trade.id}" if isinstance(trade, Certification) else f"our {trade.auction} award"
    return f"{name} ({_mw(trade.ucap_mw)})"

"""What a load-gaining LSE pays the losing one until obligations reflect the shift (5.11.3)."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ledger.areas import Area
from ledger.calendar import days_from, days_in
from ledger.exact import KW_PER_MW, ZERO, total
from ledger.facts.load import OTHERS, LoadShift
from ledger.facts.trading import SPOT
from projections.lines import Line, LineKey, line
from projections.load.accounts import Place
from projections.load.loads import Loads
from projections.load.shares import Shares
from projections.missing import MissingInputs
from projections.once import once
from projections.posted.auction_results import Auctions
from projections.trace import CONFIDENTIAL, PUBLIC, Step, cell, passed_on, rule, sum_of, summed
from projections.trading.cascade import spot_mw

SECTION = "5.11.3"
MW_DAYS = rule(SECTION, "MW-days", "{mw} x {days} days")
SCALED_MW_DAYS = rule(SECTION, "MW-days", "{mw} x {days} days x {scale}")
NET_GAIN = rule(SECTION, "MW-days", "gained {gained} - lost {lost}")
# A departure falls on the other LSEs by load, once the loser's own load is reduced by it.
DEPARTURE = rule(SECTION, "", "{moved} / ({whole} - min({moved} / {days} days, own load {own}))")
PART_OF_DEPARTURES = rule(SECTION, "MW-days", "{load} x {each_mw}")
OBLIGATION_OF_ONE_MW = rule("5.11.1", "MW", "{cleared} / {base}")
COST = rule("5.14.1.1", "$", "{mw} x 1,000 x {price}")
PAYMENT = "{moved} x {monthly} / {days} days"


class Move(NamedTuple):
    area: Area  # the innermost one that holds the zone
    gainer: str
    loser: str


class LoadShifts:
    def __init__(self, loads: Loads, shares: Shares, auctions: Auctions) -> None:
        self.month = loads.month
        self.loads = loads
        self.shares = shares
        self.auctions = auctions

    def lines(self, rebate_per_mw: Callable[[Area], Step | None], missing: MissingInputs) -> Iterator[Line]:
        moves, days = self._moves(missing), days_in(self.month.name)
        for area, one, other in {(area, min(a, b), max(a, b)) for area, a, b in moves}:
            gained, lost = moves.get(Move(area, one, other), []), moves.get(Move(area, other, one), [])
            net = total([s.value for s in gained]) - total([s.value for s in lost])
            if not net:
                continue
            gainer, loser = (one, other) if net > 0 else (other, one)
            label = f"net load gained by {gainer} from {loser}"
            if gained and lost:
                more, less = map(sum_of, (gained, lost) if net > 0 else (lost, gained))
                moved = NET_GAIN(label, (one, other), gained + lost, gained=more, lost=less)
            else:
                moved = summed(label, gained or lost, "MW-days", (gained or lost)[0].audience, SECTION)
            with missing:
                yield from self._pair("load_shift", area, gainer, loser, moved, self.monthly_cost(area), days)
                if rebate := rebate_per_mw(area):
                    yield from self._pair("load_shift_rebate", area, loser, gainer, moved, rebate, days)

    @once
    def monthly_cost(self, area: Area) -> Step:
        """The spot purchase of an LSE with one MW of load at the area's location, and no holdings."""
        targets, costs = {}, []
        for outer in self.month.areas.around(area):
            cleared, base = self.shares.cleared.mw(outer), self.shares.base(outer)
            label = f"obligation of one MW in {outer.name}"
            targets[outer] = OBLIGATION_OF_ONE_MW(label, PUBLIC, cleared=cleared, base=base)
        for outer, mw in spot_mw(self.month, targets, lambda _: [], "spot MW of one MW", PUBLIC).items():
            if mw.value:
                price = self.auctions.buyers_price(SPOT, outer.location)
                costs.append(COST(f"cost at {outer.location}", PUBLIC, mw=mw, price=price))
        label, basis = f"monthly cost of one MW of load at {area.location}", costs or list(targets.values())
        return passed_on(SECTION, "$", "the sum of these")(label, PUBLIC, basis, figure=sum_of(costs))

    def _pair(
        self, charge: str, area: Area, payer: str, payee: str, moved: Step, monthly: Step, days: int
    ) -> Iterator[Line]:
        mw, price = moved.value / days, monthly.value / KW_PER_MW
        for participant, counterparty, formula in ((payer, payee, PAYMENT), (payee, payer, f"-{PAYMENT}")):
            if self.month.gets_lines(participant):
                key = LineKey(participant, charge, area.location, counterparty)
                yield line(key, formula, (), mw, price, moved=moved, monthly=monthly, days=days)

    def _moves(self, missing: MissingInputs) -> dict[Move, list[Step]]:
        moves: dict[Move, list[Step]] = defaultdict(list)
        departures: dict[tuple[Place, str], list[Step]] = defaultdict(list)
        billed = self.month.gets_lines
        for shift in self.loads.pending:
            if not shift.load_mw:
                continue
            if shift.to_lse is None:
                with missing:
                    if taken := self._departure(shift):
                        departures[Place(shift.district, shift.zone), shift.from_lse].append(taken)
            elif billed(shift.from_lse) or billed(shift.to_lse):
                area = self.month.areas.of_zone(shift.zone)
                moves[Move(area, shift.to_lse, shift.from_lse)].append(self._mw_days(shift))
        for (place, loser), each in departures.items():
            area, holder = self.month.areas.of_zone(place.zone), self.month.load_holder(loser)
            each_mw = summed(
                f"departures from {loser}, for each MW in {place}", each, "", CONFIDENTIAL, SECTION
            )
            label = f"part of the departures from {loser} in {place}"
            for lse, load in self.shares.by_place[place].items():
                if lse != holder and (billed(lse) or billed(loser)):
                    part = PART_OF_DEPARTURES(label, (lse, loser), load=load, each_mw=each_mw)
                    moves[Move(area, lse, loser)].append(part)
        return moves

    def _mw_days(self, shift: LoadShift) -> Step:
        days, label = days_from(shift.effective, self.month.name), f"pending shift {shift.id}"
        audience = (shift.from_lse, shift.to_lse or shift.from_lse)
        basis = [shift, *self.loads.cutoff.basis] if shift.reported else [shift]
        if scale := self.shares.scale.get(shift.district):
            return SCALED_MW_DAYS(label, audience, basis, mw=cell(shift, "load_mw"), days=days, scale=scale)
        return MW_DAYS(label, audience, basis, mw=cell(shift, "load_mw"), days=days)

    def _departure(self, shift: LoadShift) -> Step | None:
        """The MW-days that each MW of the other LSEs' load takes; None where nobody takes any."""
        place, holder = Place(shift.district, shift.zone), self.month.load_holder(shift.from_lse)
        loads = self.shares.by_place.get(place, {})
        if self.month.own is not None:
            if holder == OTHERS and not loads.keys() - {OTHERS}:
                return None
            self.loads.require_others(place, shift, shift.load_mw if holder == OTHERS else ZERO)
        if not loads.keys() - {holder}:
            return None
        return DEPARTURE(
            f"departure {shift.id}, for each MW there",
            CONFIDENTIAL,
            moved=self._mw_days(shift),
            whole=self._load_in(place),
            days=days_from(shift.effective, self.month.name),
            own=loads.get(holder, ZERO),
        )

    @once
    def _load_in(self, place: Place) -> Step:
        loads = list(self.shares.by_place[place].values())
        return summed(f"load in {place}", loads, "MW", CONFIDENTIAL, "5.11.1")

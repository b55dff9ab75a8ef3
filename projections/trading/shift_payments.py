"""What a load-gaining LSE pays the losing one until obligations reflect the shift (5.11.3).

These are nine in ten of a market's lines. So their amounts are worked out as bare figures, and the steps
behind a line are built only when someone asks, from the same formulas.
"""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import NamedTuple

from ledger.areas import Area
from ledger.calendar import days_from, days_in
from ledger.exact import KW_PER_MW, ONE, ZERO, Q
from ledger.facts.load import OTHERS, LoadShift
from ledger.facts.trading import SPOT
from projections.formulas import Formula
from projections.inputs.auction_results import Auctions
from projections.lines import LineKey, Transfers, line
from projections.load.accounts import Place
from projections.load.customers import mw_of, origin_of
from projections.load.loads import Loads
from projections.load.shares import Shares
from projections.missing import MissingInputs
from projections.once import once
from projections.trace import CONFIDENTIAL, PUBLIC, Step, passed_on, rule, sum_of, summed
from projections.trading.cascade import spot_mw

SECTION = "5.11.3"
MW_DAYS = rule(SECTION, "MW-days", "{mw} x {days} days")
SCALED_MW_DAYS = "{mw} x {days} days x {scale}"
NET_GAIN = rule(SECTION, "MW-days", "gained {gained} - lost {lost}")
# A departure falls on the other LSEs by load, once the loser's own load is reduced by it.
DEPARTURE = rule(SECTION, "", "{moved} / ({whole} - min({moved} / {days} days, own load {own}))")
PART_OF_DEPARTURES = "{load} x {each_mw}"
OBLIGATION_OF_ONE_MW = rule("5.11.1", "MW", "{cleared} / {base}")
COST = rule("5.14.1.1", "$", "{mw} x 1,000 x {price}")
SUM_OF_COSTS = passed_on(SECTION, "$", "the sum of these")
PAYMENT = "{moved} x {monthly} / {days} days"
CHARGE = "load_shift"
REBATE = "load_shift_rebate"

_SCALED_MW_DAYS = Formula(SCALED_MW_DAYS)
_PART_OF_DEPARTURES = Formula(PART_OF_DEPARTURES)
_PAYMENT = Formula(PAYMENT, to_the_cent=True)


class Departures(NamedTuple):
    """All the departures from one LSE in one place, and the loads that take them on."""

    place: Place
    each_mw: Step
    takers: dict[str, Step]


class Moves:
    """The load that changes hands at one area's own location."""

    def __init__(self) -> None:
        self.switches: dict[tuple[str, str], list[LoadShift]] = defaultdict(list)  # by gainer and loser
        self.departures: dict[str, list[Departures]] = defaultdict(list)  # by loser
        # For two LSEs in order of name, the MW-days that the first gains from the second.
        self.nets: dict[tuple[str, str], Q] = {}

    def add(self, gainer: str, loser: str, mw_days: Q) -> None:
        if gainer < loser:
            self.nets[gainer, loser] = self.nets.get((gainer, loser), ZERO) + mw_days
        elif gainer > loser:
            self.nets[loser, gainer] = self.nets.get((loser, gainer), ZERO) - mw_days


class LoadShifts:
    """The payments for the shifts that a month's obligations do not yet reflect."""

    def __init__(self, loads: Loads, shares: Shares, auctions: Auctions) -> None:
        self.month = loads.month
        self.loads = loads
        self.shares = shares
        self.auctions = auctions

    def transfers(
        self, rebate_per_mw: Callable[[Area], Step | None], missing: MissingInputs
    ) -> list[Transfers]:
        """Give a table of payments for each location, and one of rebates where it has any."""
        found = []
        for area, moves in self._moves(missing).items():
            if not any(moves.nets.values()):
                continue
            with missing:
                found.append(self._transfers(CHARGE, area, moves, self.monthly_cost(area)))
                rebate = rebate_per_mw(area)
                if rebate:
                    found.append(self._transfers(REBATE, area, moves, rebate))
        return found

    @once
    def monthly_cost(self, area: Area) -> Step:
        """Give the spot purchase of an LSE with one MW of load at the area's location, and no holdings."""
        obligations = {}
        for outer in self.month.areas.around(area):
            cleared = self.shares.cleared.mw(outer)
            base = self.shares.base(outer)
            label = f"obligation of one MW in {outer.name}"
            obligations[outer] = OBLIGATION_OF_ONE_MW(label, PUBLIC, cleared=cleared, base=base)
        bought = spot_mw(self.month, obligations, lambda _: [], "spot MW of one MW", PUBLIC)
        costs = []
        for outer, mw in bought.items():
            if mw.value:
                price = self.auctions.buyers_price(SPOT, outer.location)
                costs.append(COST(f"cost at {outer.location}", PUBLIC, mw=mw, price=price))
        label = f"monthly cost of one MW of load at {area.location}"
        basis = costs or list(obligations.values())
        return SUM_OF_COSTS(label, PUBLIC, basis, figure=sum_of(costs))

    def _transfers(self, charge: str, area: Area, moves: Moves, monthly: Step) -> Transfers:
        """Work out each pair's payment. The gainer pays the charge, and is paid the rebate."""
        days = Q(days_in(self.month.name))
        gainer_pays = monthly.value if charge == CHARGE else -monthly.value
        payment = _PAYMENT.value
        payments = [
            (one, other, abs(net) / days, payment(net, gainer_pays, days))
            for (one, other), net in moves.nets.items()
            if net
        ]
        return Transfers(
            charge=charge,
            location=area.location,
            price=monthly.value / KW_PER_MW,
            payments=payments,
            own=self.month.own,
            working=partial(self._working, moves, monthly),
        )

    def _moves(self, missing: MissingInputs) -> dict[Area, Moves]:
        """Gather the pending switches and departures, by the area at whose location they are."""
        moves: dict[Area, Moves] = defaultdict(Moves)
        departures: dict[tuple[Place, str], list[Step]] = defaultdict(list)
        billed = self.month.gets_lines
        for shift in self.loads.pending:
            if not shift.load_mw:
                continue
            if shift.to_lse is None:
                with missing:
                    taken = self._departure(shift)
                    if taken:
                        departures[Place(shift.district, shift.zone), shift.from_lse].append(taken)
            elif billed(shift.from_lse) or billed(shift.to_lse):
                self._add_switch(moves[self.month.areas.of_zone(shift.zone)], shift, shift.to_lse)
        for (place, loser), each in departures.items():
            self._add_departures(moves[self.month.areas.of_zone(place.zone)], place, loser, each)
        return moves

    def _add_switch(self, moves: Moves, shift: LoadShift, gainer: str) -> None:
        scale = self.shares.scale.get(shift.district)
        factor = scale.value if scale else ONE
        mw_days = _SCALED_MW_DAYS.value(shift.load_mw, self._days(shift.effective), factor)
        moves.switches[gainer, shift.from_lse].append(shift)
        moves.add(gainer, shift.from_lse, mw_days)

    def _add_departures(self, moves: Moves, place: Place, loser: str, each: list[Step]) -> None:
        billed = self.month.gets_lines
        holder = self.month.load_holder(loser)
        label = f"departures from {loser}, for each MW in {place}"
        each_mw = summed(label, each, "", CONFIDENTIAL, SECTION)
        takers = {}
        for lse, load in self.shares.by_place[place].items():
            if lse != holder and (billed(loser) or billed(lse)):
                takers[lse] = load
        moves.departures[loser].append(Departures(place, each_mw, takers))
        for lse, load in takers.items():
            moves.add(lse, loser, _PART_OF_DEPARTURES.value(load.value, each_mw.value))

    def _working(self, moves: Moves, monthly: Step, key: LineKey) -> Step:
        """Build the steps behind one line."""
        gainer, moved = self._net_gain(moves, *sorted((key.participant, key.ref)))
        pays = (key.participant == gainer) == (key.charge == CHARGE)
        formula = PAYMENT if pays else f"-{PAYMENT}"
        return line(key, formula, moved=moved, monthly=monthly, days=days_in(self.month.name)).why

    @once
    def _net_gain(self, moves: Moves, one: str, other: str) -> tuple[str, Step]:
        """Say which of two LSEs gains from the other on balance, and how many MW-days."""
        gainer, loser = (one, other) if moves.nets[one, other] > 0 else (other, one)
        label = f"net load gained by {gainer} from {loser}"
        gains = {one: self._gains(moves, one, other), other: self._gains(moves, other, one)}
        gained = gains[gainer]
        lost = gains[loser]
        if not lost:
            return gainer, summed(label, gained, "MW-days", gained[0].audience, SECTION)
        basis = gains[one] + gains[other]
        return gainer, NET_GAIN(label, (one, other), basis, gained=sum_of(gained), lost=sum_of(lost))

    def _gains(self, moves: Moves, gainer: str, loser: str) -> list[Step]:
        steps = [self._mw_days(shift) for shift in moves.switches.get((gainer, loser), ())]
        part_of = rule(SECTION, "MW-days", PART_OF_DEPARTURES)
        for place, each_mw, takers in moves.departures.get(loser, ()):
            if gainer in takers:
                label = f"part of the departures from {loser} in {place}"
                steps.append(part_of(label, (gainer, loser), load=takers[gainer], each_mw=each_mw))
        return steps

    @once
    def _days(self, effective: date) -> int:
        return days_from(effective, self.month.name)

    def _mw_days(self, shift: LoadShift) -> Step:
        days = self._days(shift.effective)
        label = f"pending shift {shift.id}"
        audience = (shift.from_lse, shift.to_lse or shift.from_lse)
        basis = [origin_of(shift)]
        if shift.reported:
            basis += self.loads.cutoff.basis
        mw = mw_of(shift)
        scale = self.shares.scale.get(shift.district)
        if scale:
            scaled = rule(SECTION, "MW-days", SCALED_MW_DAYS)
            return scaled(label, audience, basis, mw=mw, days=days, scale=scale)
        return MW_DAYS(label, audience, basis, mw=mw, days=days)

    def _departure(self, shift: LoadShift) -> Step | None:
        """Give the MW-days that each MW of the other LSEs' load takes; None where nobody takes any."""
        place = Place(shift.district, shift.zone)
        holder = self.month.load_holder(shift.from_lse)
        loads = self.shares.by_place.get(place, {})
        if self.month.own is not None:
            if holder == OTHERS and not loads.keys() - {OTHERS}:
                return None
            lost_by_others = shift.load_mw if holder == OTHERS else ZERO
            self.loads.require_others(place, shift, lost_by_others)
        if not loads.keys() - {holder}:
            return None
        return DEPARTURE(
            f"departure {shift.id}, for each MW there",
            CONFIDENTIAL,
            moved=self._mw_days(shift),
            whole=self._load_in(place),
            days=self._days(shift.effective),
            own=loads.get(holder, ZERO),
        )

    @once
    def _load_in(self, place: Place) -> Step:
        loads = list(self.shares.by_place[place].values())
        return summed(f"load in {place}", loads, "MW", CONFIDENTIAL, "5.11.1")

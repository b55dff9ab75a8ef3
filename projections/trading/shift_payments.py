"""What a load-gaining LSE pays the losing one until obligations reflect the shift (5.11.3)."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from ledger.areas import Area
from ledger.calendar import days_from, days_in
from ledger.exact import KW_PER_MW, ZERO, Q, total
from ledger.facts.load import OTHERS, LoadShift
from ledger.facts.trading import SPOT
from projections.lines import Line, line
from projections.load.loads import Loads, Place
from projections.load.shares import Shares
from projections.missing import MissingInputs
from projections.once import once
from projections.posted.auction_results import Auctions
from projections.trace import CONFIDENTIAL, PUBLIC, Step, summed
from projections.trading.purchases import cascade

# The innermost area of the zone, the gaining LSE and the losing one.
Move = tuple[Area, str, str]


class LoadShifts:
    def __init__(self, loads: Loads, shares: Shares, auctions: Auctions) -> None:
        self.month = loads.month
        self.loads = loads
        self.shares = shares
        self.auctions = auctions

    def lines(self, rebate_per_mw: Callable[[Area], Step | None], missing: MissingInputs) -> Iterator[Line]:
        moves, days = self._moves(missing), days_in(self.month.name)
        for area, one, other in {(area, min(a, b), max(a, b)) for area, a, b in moves}:
            gained, lost = moves.get((area, one, other), []), moves.get((area, other, one), [])
            net = total([s.value for s in gained]) - total([s.value for s in lost])
            if not net:
                continue
            gainer, loser = (one, other) if net > 0 else (other, one)
            label = f"net load gained by {gainer} from {loser}"
            if gained and lost:
                terms = sorted((total(s.value for s in steps) for steps in (gained, lost)), reverse=True)
                formula = "gained {} - lost {}"
                moved = Step(
                    label, abs(net), "MW-days", (one, other), "5.11.3", formula, tuple(terms), gained + lost
                )
            else:
                moved = summed(label, gained or lost, "MW-days", (gained or lost)[0].audience, "5.11.3")
            with missing:
                yield from self._pair("load_shift", area, gainer, loser, moved, self.monthly_cost(area), days)
                if rebate := rebate_per_mw(area):
                    yield from self._pair("load_shift_rebate", area, loser, gainer, moved, rebate, days)

    @once
    def monthly_cost(self, area: Area) -> Step:
        """The spot purchase of an LSE with one MW of load at the area's location, and no holdings."""
        areas, targets = self.month.areas, {}
        for outer in areas.around(area):
            cleared, base = self.shares.cleared.mw(outer), self.shares.base(outer)
            label, value = f"obligation of one MW in {outer.name}", cleared.value / base.value
            targets[outer] = Step(label, value, "MW", PUBLIC, "5.11.1", "{} / {}", (cleared, base))
        costs = []
        for outer, mw in cascade(
            areas, targets, lambda _: [], "spot MW of one MW", PUBLIC, "5.14.1.1"
        ).items():
            if mw.value:
                price, label = self.auctions.price(SPOT, outer.location), f"cost at {outer.location}"
                value = mw.value * KW_PER_MW * price.value
                costs.append(Step(label, value, "$", PUBLIC, "5.14.1.1", "{} x 1,000 x {}", (mw, price)))
        label, value = f"monthly cost of one MW of load at {area.location}", total(c.value for c in costs)
        return Step(
            label, value, "$", PUBLIC, "5.11.3", "the sum of these", (), costs or list(targets.values())
        )

    def _pair(
        self, charge: str, area: Area, payer: str, payee: str, moved: Step, rate: Step, days: int
    ) -> Iterator[Line]:
        mw = moved.value / days
        exact, price, terms = mw * rate.value, rate.value / KW_PER_MW, (moved, rate, days)
        if self.month.gets_lines(payer):
            yield line(
                (payer, charge, area.location, payee), exact, "{} x {} / {} days", terms, (), mw, price
            )
        if self.month.gets_lines(payee):
            yield line(
                (payee, charge, area.location, payer), -exact, "-{} x {} / {} days", terms, (), mw, price
            )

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
                        departures[(shift.district, shift.zone), shift.from_lse].append(taken)
            elif billed(shift.from_lse) or billed(shift.to_lse):
                area = self.month.areas.of_zone(shift.zone)
                moves[area, shift.to_lse, shift.from_lse].append(self._mw_days(shift))
        for (place, loser), each in departures.items():
            where, area = f"{place[0]} zone {place[1]}", self.month.areas.of_zone(place[1])
            rate = summed(
                f"departures from {loser}, for each MW in {where}", each, "", CONFIDENTIAL, "5.11.3"
            )
            label, holder = f"part of the departures from {loser} in {where}", self.month.load_holder(loser)
            for lse, load in self.shares.by_place[place].items():
                if lse != holder and (billed(lse) or billed(loser)):
                    value = load.value * rate.value
                    part = Step(label, value, "MW-days", (lse, loser), "5.11.3", "{} x {}", (load, rate))
                    moves[area, lse, loser].append(part)
        return moves

    def _mw_days(self, shift: LoadShift) -> Step:
        days, label = days_from(shift.effective, self.month.name), f"pending shift {shift.id}"
        audience = (shift.from_lse, shift.to_lse or shift.from_lse)
        basis = [shift, *self.loads.cutoff.basis] if shift.reported else [shift]
        terms: tuple[Step | Q | int, ...] = (shift.load_mw, days)
        value, formula = shift.load_mw * days, "{} x {} days"
        if scale := self.shares.scale.get(shift.district):
            value, formula, terms = value * scale.value, formula + " x {}", (*terms, scale)
        return Step(label, value, "MW-days", audience, "5.11.3", formula, terms, basis)

    def _departure(self, shift: LoadShift) -> Step | None:
        """The MW-days that each MW of the other LSEs' load takes; None where nobody takes any."""
        place, holder = (shift.district, shift.zone), self.month.load_holder(shift.from_lse)
        loads = self.shares.by_place.get(place, {})
        if self.month.own is not None:
            if holder == OTHERS and not loads.keys() - {OTHERS}:
                return None
            self.loads.require_others(place, shift, shift.load_mw if holder == OTHERS else ZERO)
        if not loads.keys() - {holder}:
            return None
        moved, whole = self._mw_days(shift), self._load_in(place)
        departing = moved.value / days_from(shift.effective, self.month.name)
        relieved = min(departing, loads[holder].value) if holder in loads else ZERO
        label, value = f"departure {shift.id}, for each MW there", moved.value / (whole.value - relieved)
        return Step(label, value, "", CONFIDENTIAL, "5.11.3", "{} / ({} - {})", (moved, whole, relieved))

    @once
    def _load_in(self, place: Place) -> Step:
        loads = list(self.shares.by_place[place].values())
        return summed(f"load in {place[0]} zone {place[1]}", loads, "MW", CONFIDENTIAL, "5.11.1")

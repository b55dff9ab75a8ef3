"""What the market's results read: net revenues, curves, LCRs, exchange MW and the spot auction.

Where the facts alone give a figure, it is also held against the recorded one. That tells the user what is at
stake, and finds a result that never followed from its batch, as when format 1 upheld two disputes of offers.
"""

from collections.abc import Iterator

from ledger import origins
from ledger.calendar import year_span
from ledger.errors import some
from ledger.exact import ZERO, dollars, plain, rounded
from ledger.facts.curve_update import NetRevenue
from ledger.facts.lcr import LcrRun, UdrElection
from ledger.facts.load import Requirement
from ledger.facts.offers import DemandCurve
from ledger.facts.trading import SPOT, AuctionResult, Award
from ledger.forms import DECIMAL_DIGITS
from ledger.kinds import Fact
from projections.inputs.requirements import Requirements
from projections.market.auction.spot import SpotAuction, spot_auction
from projections.market.curves.in_force import Curves
from projections.market.curves.update import Update, UpdatedCurve
from projections.market.exchange import MW_PLACES, exchanges
from projections.market.lcr.costs import cost_curve, plant_size
from projections.market.lcr.floors import find_limit, security_floor, udr_cases
from projections.market.revenue.running_costs import RunningCosts
from projections.market.review import peaking_plants
from projections.month import Month
from projections.once import once
from projections.outdated.inputs import Inputs, Reader, as_inputs
from projections.trace import Step, facts_behind, sum_of


class RevenueReader(Reader[NetRevenue]):
    def inputs(self, row: NetRevenue) -> Inputs:
        plant = peaking_plants(self.facts, row.year).get(row.area)
        if plant is None:
            return {}
        costs = RunningCosts(self.facts, plant, row.year)
        sizes = {name: getattr(plant, name) for name in ("capacity_mw", "summer_mw", "winter_mw")}
        factors = {
            f"the excess_adjustment of month {month}, {days}, hour {hour}": {"factor": factor}
            for (month, days, hour), factor in costs.factors.items()
        }
        return {str(plant): sizes, **as_inputs([costs.operation, *costs.prices()]), **factors}


class CurveReader(Reader[DemandCurve]):
    @once
    def _update(self) -> Update:
        return Update(self.facts, int(self.subject))

    def _curve(self, row: DemandCurve) -> UpdatedCurve | None:
        update = self._update()
        if row.area not in update.plants:
            return None
        parts = {months[0]: months for months in update.parts(row.area)}
        if row.first_month not in parts:
            return None
        return update.curve(row.area, parts[row.first_month])

    def inputs(self, row: DemandCurve) -> Inputs:
        curve = self._curve(row)
        if curve is None:
            return {}
        facts = facts_behind([curve.reference_price, curve.max_price])
        return as_inputs(facts, leaving_out=["inputs_hash"])

    def faults(self, row: DemandCurve, then: Reader[DemandCurve]) -> Iterator[str]:
        curve = self._curve(row)
        recorded = (row.max_price, row.reference_price, row.zero_crossing_pct)
        if curve is None:
            yield f"{row.area} would have no curve from {row.first_month}"
        elif curve.points != recorded:
            new = " / ".join(map(plain, curve.points))
            old = " / ".join(map(plain, recorded))
            yield f"the {row.area} maximum / reference / zero crossing would be {new}, not {old}"
        elif curve.months[1] != row.last_month:
            yield f"the {row.area} curve would end in {curve.months[1]}, not {row.last_month}"


class LcrReader(Reader[Requirement]):
    """The inputs of an LCR. They are found together, so each reads the facts of every Locality."""

    def inputs(self, row: Requirement) -> Inputs:
        year = int(self.subject)
        cases = udr_cases(self.facts, year)
        # Under an election, May's own row is of the first case, and every other row is of the second.
        names = list(cases)
        udrs = names[0] if row.month == year_span(year)[0] else names[-1]
        return self._case_inputs(udrs, cases[udrs][0])

    @once
    def _case_inputs(self, udrs: str, first_month: str) -> Inputs:
        facts = self.facts
        year = int(self.subject)
        month = Month(facts, first_month)
        root = month.areas.root
        requirements = Requirements(month)
        figures: dict[str, dict[str, object]] = {
            f"the {root.name} requirement": {
                "requirement_pct": requirements.row(root).requirement_pct,
                "peak_load_mw": requirements.peak_load(root).value,
            }
        }
        rows: list[Fact] = [run for run in facts.about(LcrRun, year_span(year)) if run.udrs == udrs]
        rows += facts.about(UdrElection, year_span(year))
        for area in month.areas.outer_first:
            rows += cost_curve(facts, year, area)
            figures[f"the {area.name} peaking plant"] = {"MW": plant_size(facts, year, area).value}
            if area is not root:
                limit = find_limit(facts, year, area.name, udrs)
                rows += facts_behind([security_floor(facts, limit, udrs)])
        return figures | as_inputs(rows)


class ExchangeReader(Reader[Requirement]):
    def _exchange_mw(self, row: Requirement) -> list[Step]:
        """Give each export's part of the row's exchange MW."""
        every = exchanges(self.facts, self.subject)
        return [exchange.mw for exchange in every if exchange.export.area == row.area]

    def inputs(self, row: Requirement) -> Inputs:
        return as_inputs(facts_behind(self._exchange_mw(row)), leaving_out=["supplier"])

    def faults(self, row: Requirement, then: Reader[Requirement]) -> Iterator[str]:
        new = rounded(sum_of(self._exchange_mw(row)).value, MW_PLACES)
        old = row.exchange_mw or ZERO
        if new != old:
            yield f"{row.area} would have {plain(new)} Locality Exchange MW, not {plain(old)}"


class AuctionReader(Reader[AuctionResult]):
    """The inputs of a spot result. The areas clear together, so each reads every offer and curve."""

    @once
    def _spot(self) -> SpotAuction:
        return spot_auction(self.facts, self.subject)

    def inputs(self, row: AuctionResult) -> Inputs:
        return self._inputs()

    @once
    def _inputs(self) -> Inputs:
        spot = self._spot()
        inputs = as_inputs(spot.offers)
        for area, curve in spot.curves.items():
            inputs[f"the {area.name} demand curve in UCAP terms"] = {
                name: step.value for name, step in curve._asdict().items()
            }
            inputs[area.name] = {"MW before the auction": spot.start[area].value}
        return inputs

    def faults(self, row: AuctionResult, then: Reader[AuctionResult]) -> Iterator[str]:
        for area, point in self._spot().clearing.points.items():
            if area.name != row.area:
                continue
            cleared = row.cleared_mw or ZERO
            if row.price != point.price:
                yield f"{area.name} would clear at {dollars(point.price)}, not {dollars(row.price)}"
            elif cleared != rounded(point.cleared_mw, DECIMAL_DIGITS):
                yield f"{area.name} would clear {plain(point.cleared_mw)} MW, not {plain(cleared)}"
        moved = self._moved_awards()
        if moved:
            yield f"the awards of {some(moved)} would change"
        withdrawn = self._withdrawn_curves()
        if withdrawn:
            yield f"{withdrawn[0]}: first void that demand_curve, or import the right one"

    @once
    def _moved_awards(self) -> list[str]:
        """Name the awards that would change. One whose MW the user has corrected is the user's own."""
        now = self._spot().award_mw()
        recorded = {}
        for award in self.facts.about(Award, self.subject):
            if award.auction != SPOT:
                continue
            key = (award.participant, award.location, award.resource, award.id)
            is_users_own = key in now and not origins.came_from(award, self.origin)
            recorded[key] = now[key] if is_users_own else award.ucap_mw
        names = set()
        for (participant, _, _, award_id), _ in recorded.items() ^ now.items():
            names.add(award_id or participant)
        return sorted(names)

    @once
    def _withdrawn_curves(self) -> list[str]:
        spot = self._spot()
        curves = Curves(spot.settlement.requirements)
        warnings = map(curves.withdrawn, spot.curves)
        return list(filter(None, warnings))

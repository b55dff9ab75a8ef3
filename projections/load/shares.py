"""Each LSE's share of an area, and with it its requirement and obligation (5.11.1, 5.11.5)."""

from collections import defaultdict

from ledger.areas import Area
from ledger.editions import Difference
from ledger.errors import SettlementError
from ledger.exact import Q, plain, total
from ledger.facts.load import OTHERS
from ledger.facts.settings import OWN
from ledger.messages import Message
from projections.inputs.auction_results import Cleared
from projections.inputs.requirements import Requirements
from projections.load.accounts import Place
from projections.load.loads import Loads
from projections.missing import MissingInputs
from projections.once import once
from projections.trace import CONFIDENTIAL, PUBLIC, Step, cell, passed_on, rule, sum_of, summed

FORECAST_GAP = Q(10, 100)
PEAK_GAP = Q(1, 100)
_IF_ONE_COMPANY = "record the missing lse_load, or the setting own if this is one company's ledger"

SECTION = "5.11.1"
SHARE = rule(SECTION, "", "{load} / {base}")
SHARE_LEFT = rule(SECTION, "", "1 - {taken}")
PART = rule(SECTION, "MW", "{share} x {whole}")
SCALE = rule(SECTION, "", "{district_total} / {reported}")
SCALED = rule(SECTION, "MW", "{load} x {scale}")
COINCIDENT_LOAD = passed_on(SECTION, "MW", "coincident load")
PEAK_LOAD = rule(SECTION, "MW", "the peak load of {peak}")
SUM_OF_REPORTS = passed_on(SECTION, "MW", "the sum of these")


class Shares:
    def __init__(self, loads: Loads, requirements: Requirements, cleared: Cleared) -> None:
        self.month = loads.month
        self.requirements = requirements
        self.cleared = cleared
        self.any_load = any(loads.by_place.values())
        self.scale = self._scale_districts(loads) if self.month.own is None and self.any_load else {}
        self.by_place: dict[Place, dict[str, Step]] = {}
        lses: set[str] = set()
        for place, reported in loads.by_place.items():
            self.by_place[place] = self._scaled(reported, place.district)
            lses.update(self.by_place[place])
        self.lses = sorted(lses)
        if self.month.own is None and self.any_load:
            self._check_against_peak()

    @once
    def loads_in(self, area: Area) -> dict[str, Step]:
        """Give the load of each LSE that has any in the area."""
        parts: dict[str, list[Step]] = defaultdict(list)
        for place, found in self.by_place.items():
            if place.zone in area.zones:
                for lse, load in found.items():
                    parts[lse].append(load)
        return {
            lse: summed(f"load of {lse} in {area.name}", loads, "MW", (lse,), SECTION)
            for lse, loads in sorted(parts.items())
        }

    @once
    def base(self, area: Area) -> Step:
        """Give the load that shares of the area are taken of."""
        loads = list(self.loads_in(area).values())
        label = f"{area.name} load"
        if self.month.own is not None:
            return self._posted_base(label, area, loads)
        if not loads:
            cause = f"no lse_load is recorded in {area.name} for {self.month.name}"
            raise SettlementError(Message("missing_fact", cause))
        return summed(label, loads, "MW", PUBLIC, SECTION)

    def _posted_base(self, label: str, area: Area, loads: list[Step]) -> Step:
        """Give the base in one company's ledger: the area's coincident load, else its peak load."""
        row = self.requirements.row(area)
        own = self.month.setting(OWN)
        if row.coincident_load_mw is not None:
            base = COINCIDENT_LOAD(label, PUBLIC, [row, *own], figure=cell(row, "coincident_load_mw"))
        else:
            base = PEAK_LOAD(label, PUBLIC, own, peak=self.requirements.peak_load(area))
        summed_mw = total(load.value for load in loads)
        if summed_mw > base.value:
            cause = (
                f"loads in {area.name} sum to {plain(summed_mw)} MW in {self.month.name}, "
                f"above the area's {plain(base.value)} MW: check the lse_load rows and {row}"
            )
            raise SettlementError(Message("conflicting_facts", cause))
        return base

    @once
    def of_area(self, area: Area) -> dict[str, Step]:
        """Give the shares of the LSEs with load there. `others` has what is left."""
        shares = {}
        for lse, load in self.loads_in(area).items():
            if lse != OTHERS or self.month.own is None:
                label = f"share of {lse} in {area.name}"
                shares[lse] = SHARE(label, (lse,), load=load, base=self.base(area))
        if self.month.own is not None:
            taken = sum_of(list(shares.values()))
            label = f"share of {OTHERS} in {area.name}"
            basis = [*taken.parts, *self.month.setting(OWN)]
            shares[OTHERS] = SHARE_LEFT(label, CONFIDENTIAL, basis, taken=taken)
        return shares

    def requirement(self, lse: str, area: Area) -> Step:
        """Give the LSE's share of the UCAP requirement (5.11.1)."""
        return self._part("requirement", lse, area, self.requirements.ucap(area))

    def obligation(self, lse: str, area: Area) -> Step:
        """Give the LSE's share of what the spot auction cleared (5.11.1)."""
        return self._part("obligation", lse, area, self.cleared.mw(area))

    def _part(self, name: str, lse: str, area: Area, whole: Step) -> Step:
        label = f"{name} of {lse} in {area.name}"
        return PART(label, (lse,), share=self.of_area(area)[lse], whole=whole)

    def _scale_districts(self, loads: Loads) -> dict[str, Step]:
        """Give the factor by which each district's loads are scaled (5.11.1).

        A district's loads add up to its forecast, or else to what they were at first.
        """
        scales = self._scales_to_forecasts(loads)
        if self.month.edition.has(Difference.CONSTANT_DISTRICT_TOTALS):
            scales |= self._scales_to_first_totals(loads)
        return scales

    def _scales_to_forecasts(self, loads: Loads) -> dict[str, Step]:
        missing = MissingInputs()
        scales = {}
        for district, forecast in self.requirements.forecasts().items():
            reported = _reported_in(district, loads)
            if abs(reported.value - forecast.value) > FORECAST_GAP * forecast.value:
                cause = (
                    f"loads in {district} sum to {plain(reported.value)} MW in {self.month.name}, "
                    f"more than 10% from its forecast of {plain(forecast.value)} MW: {_IF_ONE_COMPANY}"
                )
                missing.add(Message("conflicting_facts", cause))
            elif reported.value:
                label = f"scale of {district} to its forecast"
                scales[district] = SCALE(label, CONFIDENTIAL, district_total=forecast, reported=reported)
        missing.check()
        return scales

    def _scales_to_first_totals(self, loads: Loads) -> dict[str, Step]:
        """Give the factors that keep districts with no forecast at the year's first total."""
        scales = {}
        for district, reports in loads.first_reports().items():
            if district in self.requirements.forecasts():
                continue
            reported = _reported_in(district, loads)
            label = f"load of {district} in the year's first reports"
            first = SUM_OF_REPORTS(label, CONFIDENTIAL, reports, figure=sum_of(reports, "load_mw"))
            if first.value and reported.value not in (0, first.value):
                label = f"scale of {district} to its first total"
                scales[district] = SCALE(label, CONFIDENTIAL, district_total=first, reported=reported)
        return scales

    def _scaled(self, loads: dict[str, Step], district: str) -> dict[str, Step]:
        """Scale the loads of one place by their district's factor, leaving out those of zero."""
        with_load = {lse: load for lse, load in loads.items() if load.value}
        scale = self.scale.get(district)
        if scale is None:
            return with_load
        return {
            lse: SCALED(f"{load.label}, scaled", load.audience, load=load, scale=scale)
            for lse, load in with_load.items()
        }

    def _check_against_peak(self) -> None:
        root = self.month.areas.root
        peak = self.requirements.peak_load(root).value
        summed_mw = total(load.value for load in self.loads_in(root).values())
        if abs(summed_mw - peak) > PEAK_GAP * peak:
            cause = (
                f"loads in {root.name} sum to {plain(summed_mw)} MW in {self.month.name}, "
                f"more than 1% from the peak load of {plain(peak)} MW: {_IF_ONE_COMPANY}"
            )
            raise SettlementError(Message("conflicting_facts", cause))


def _reported_in(district: str, loads: Loads) -> Step:
    """Sum a district's loads, before any scaling."""
    parts: list[Step] = []
    for place, by_lse in loads.by_place.items():
        if place.district == district:
            parts += by_lse.values()
    return summed(f"load reported in {district}", parts, "MW", CONFIDENTIAL, SECTION)

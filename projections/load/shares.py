"""Each LSE's share of an area, and with it its requirement and obligation (5.11.1, 5.11.5)."""

from collections import defaultdict

from ledger.areas import Area
from ledger.editions import Difference
from ledger.errors import SettlementError
from ledger.exact import Q, plain, total
from ledger.facts.load import OTHERS
from ledger.facts.settings import OWN
from ledger.grouping import grouped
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


class Shares:
    def __init__(self, loads: Loads, requirements: Requirements, cleared: Cleared) -> None:
        self.month = loads.month
        self.requirements = requirements
        self.cleared = cleared
        self.any_load = any(loads.by_place.values())
        self.scale = self._scale_districts(loads) if self.month.own is None and self.any_load else {}
        self.by_place: dict[Place, dict[str, Step]] = {
            place: {lse: self._scaled(load, place.district) for lse, load in found.items() if load.value}
            for place, found in loads.by_place.items()
        }
        self.lses = sorted({lse for found in self.by_place.values() for lse in found})
        if self.month.own is None and self.any_load:
            self._check_against_peak()

    @once
    def loads_in(self, area: Area) -> dict[str, Step]:
        """The LSEs with load in the area."""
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
        """The load that shares of the area are taken of."""
        loads, label = list(self.loads_in(area).values()), f"{area.name} load"
        if self.month.own is None:
            if not loads:
                raise SettlementError(
                    Message("missing_fact", f"no lse_load is recorded in {area.name} for {self.month.name}")
                )
            return summed(label, loads, "MW", PUBLIC, SECTION)
        row, own = self.requirements.row(area), self.month.setting(OWN)
        if row.coincident_load_mw is not None:
            coincident = passed_on(SECTION, "MW", "coincident load")
            base = coincident(label, PUBLIC, [row, *own], figure=cell(row, "coincident_load_mw"))
        else:
            base = rule(SECTION, "MW", "the peak load of {peak}")(
                label, PUBLIC, own, peak=self.requirements.peak_load(area)
            )
        if (summed_mw := total(load.value for load in loads)) > base.value:
            raise SettlementError(
                Message(
                    "conflicting_facts",
                    f"loads in {area.name} sum to {plain(summed_mw)} MW in {self.month.name}, above the "
                    f"area's {plain(base.value)} MW: check the lse_load rows and {row}",
                )
            )
        return base

    @once
    def of_area(self, area: Area) -> dict[str, Step]:
        """The shares of the LSEs with load there. `others` has what is left."""
        shares = {}
        for lse, load in self.loads_in(area).items():
            if lse != OTHERS or self.month.own is None:
                shares[lse] = SHARE(f"share of {lse} in {area.name}", (lse,), load=load, base=self.base(area))
        if self.month.own is not None:
            taken, label = sum_of(list(shares.values())), f"share of {OTHERS} in {area.name}"
            shares[OTHERS] = SHARE_LEFT(
                label, CONFIDENTIAL, [*taken.parts, *self.month.setting(OWN)], taken=taken
            )
        return shares

    def requirement(self, lse: str, area: Area) -> Step:
        """5.11.1: the LSE's share of the UCAP requirement."""
        return self._part("requirement", lse, area, self.requirements.ucap(area))

    def obligation(self, lse: str, area: Area) -> Step:
        """5.11.1: the LSE's share of what the spot auction cleared."""
        return self._part("obligation", lse, area, self.cleared.mw(area))

    def _part(self, name: str, lse: str, area: Area, whole: Step) -> Step:
        return PART(f"{name} of {lse} in {area.name}", (lse,), share=self.of_area(area)[lse], whole=whole)

    def _scale_districts(self, loads: Loads) -> dict[str, Step]:
        """5.11.1: a district's loads add up to its forecast, or else to what they were at first."""
        places, missing, scale = grouped(loads.by_place, lambda place: place.district), MissingInputs(), {}

        def reported_in(district: str) -> Step:
            parts = [load for place in places.get(district, ()) for load in loads.by_place[place].values()]
            return summed(f"load reported in {district}", parts, "MW", CONFIDENTIAL, SECTION)

        for district, forecast in self.requirements.forecasts().items():
            reported = reported_in(district)
            if abs(reported.value - forecast.value) > FORECAST_GAP * forecast.value:
                missing.add(
                    Message(
                        "conflicting_facts",
                        f"loads in {district} sum to {plain(reported.value)} MW in {self.month.name}, more "
                        f"than 10% from its forecast of {plain(forecast.value)} MW: {_IF_ONE_COMPANY}",
                    )
                )
            elif reported.value:
                label = f"scale of {district} to its forecast"
                scale[district] = SCALE(label, CONFIDENTIAL, district_total=forecast, reported=reported)
        missing.check()
        if not self.month.edition.has(Difference.CONSTANT_DISTRICT_TOTALS):
            return scale
        for district, reports in loads.first_reports().items():
            if district not in self.requirements.forecasts():
                reported, label = reported_in(district), f"load of {district} in the year's first reports"
                first = passed_on(SECTION, "MW", "the sum of these")(
                    label, CONFIDENTIAL, reports, figure=sum_of(reports, "load_mw")
                )
                if first.value and reported.value not in (0, first.value):
                    label = f"scale of {district} to its first total"
                    scale[district] = SCALE(label, CONFIDENTIAL, district_total=first, reported=reported)
        return scale

    def _scaled(self, load: Step, district: str) -> Step:
        if (scale := self.scale.get(district)) is None:
            return load
        return SCALED(f"{load.label}, scaled", load.audience, load=load, scale=scale)

    def _check_against_peak(self) -> None:
        root = self.month.areas.root
        peak = self.requirements.peak_load(root).value
        summed_mw = total(load.value for load in self.loads_in(root).values())
        if abs(summed_mw - peak) > PEAK_GAP * peak:
            raise SettlementError(
                Message(
                    "conflicting_facts",
                    f"loads in {root.name} sum to {plain(summed_mw)} MW in {self.month.name}, more than 1% "
                    f"from the peak load of {plain(peak)} MW: {_IF_ONE_COMPANY}",
                )
            )

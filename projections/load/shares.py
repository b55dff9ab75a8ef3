"""Each LSE's share of an area, and with it its requirement and obligation (5.11.1, 5.11.5)."""

from collections import defaultdict

from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.exact import Q, plain, total
from ledger.facts.load import OTHERS
from ledger.facts.settings import OWN
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.load.loads import Loads, Place
from projections.missing import MissingInputs
from projections.once import once
from projections.posted.auction_results import Cleared
from projections.posted.requirements import Requirements
from projections.trace import CONFIDENTIAL, PUBLIC, Step, summed

FORECAST_GAP = Q(10, 100)
PEAK_GAP = Q(1, 100)
_IF_ONE_COMPANY = "record the missing lse_load, or the setting own if this is one company's ledger"


class Shares:
    def __init__(self, loads: Loads, requirements: Requirements, cleared: Cleared) -> None:
        self.month = loads.month
        self.requirements = requirements
        self.cleared = cleared
        self.any_load = any(loads.by_place.values())
        self.scale = self._scale_to_forecasts(loads) if self.month.own is None and self.any_load else {}
        self.by_place: dict[Place, dict[str, Step]] = {
            place: {lse: self._scaled(load, place[0]) for lse, load in found.items() if load.value}
            for place, found in loads.by_place.items()
        }
        self.lses = sorted({lse for found in self.by_place.values() for lse in found})
        if self.month.own is None and self.any_load:
            self._check_against_peak()

    @once
    def loads_in(self, area: Area) -> dict[str, Step]:
        """The LSEs with load in the area."""
        parts: dict[str, list[Step]] = defaultdict(list)
        for (_, zone), found in self.by_place.items():
            if zone in area.zones:
                for lse, load in found.items():
                    parts[lse].append(load)
        return {
            lse: summed(f"load of {lse} in {area.name}", loads, "MW", (lse,), "5.11.1")
            for lse, loads in sorted(parts.items())
        }

    @once
    def base(self, area: Area) -> Step:
        """The load that shares of the area are taken of."""
        loads, label = list(self.loads_in(area).values()), f"{area.name} load"
        if self.month.own is None:
            if not loads:
                raise SettlementError(f"no lse_load is recorded in {area.name} for {self.month.name}")
            return summed(label, loads, "MW", PUBLIC, "5.11.1")
        row, own = self.requirements.row(area), self.month.setting(OWN)
        if row.coincident_load_mw is not None:
            base = Step(
                label, row.coincident_load_mw, "MW", PUBLIC, "5.11.1", "coincident load", (), [row, *own]
            )
        else:
            peak = self.requirements.peak_load(area)
            base = Step(label, peak.value, "MW", PUBLIC, "5.11.1", "the peak load, {}", (peak,), own)
        if (recorded := total(load.value for load in loads)) > base.value:
            raise SettlementError(
                f"loads in {area.name} sum to {plain(recorded)} MW in {self.month.name}, above the area's "
                f"{plain(base.value)} MW: check the lse_load rows and {row}"
            )
        return base

    @once
    def of_area(self, area: Area) -> dict[str, Step]:
        """The shares of the LSEs with load there. `others` has what is left."""
        shares = {}
        for lse, load in self.loads_in(area).items():
            if lse != OTHERS or self.month.own is None:
                base, label = self.base(area), f"share of {lse} in {area.name}"
                shares[lse] = Step(
                    label, load.value / base.value, "", (lse,), "5.11.1", "{} / {}", (load, base)
                )
        if self.month.own is not None:
            taken = total(share.value for share in shares.values())
            label = f"share of {OTHERS} in {area.name}"
            basis: list[Step | Fact] = [*shares.values(), *self.month.setting(OWN)]
            shares[OTHERS] = Step(label, 1 - taken, "", CONFIDENTIAL, "5.11.1", "1 - {}", (taken,), basis)
        return shares

    def requirement(self, lse: str, area: Area) -> Step:
        """5.11.1: the LSE's share of the UCAP requirement."""
        return self._part("requirement", lse, area, self.requirements.ucap(area))

    def obligation(self, lse: str, area: Area) -> Step:
        """5.11.1: the LSE's share of what the spot auction cleared."""
        return self._part("obligation", lse, area, self.cleared.mw(area))

    def _part(self, name: str, lse: str, area: Area, whole: Step) -> Step:
        share, label = self.of_area(area)[lse], f"{name} of {lse} in {area.name}"
        return Step(label, share.value * whole.value, "MW", (lse,), "5.11.1", "{} x {}", (share, whole))

    def _scale_to_forecasts(self, loads: Loads) -> dict[str, Step]:
        """5.11.1: a district's loads add up to its forecast."""
        places, missing, scale = grouped(loads.by_place, lambda place: place[0]), MissingInputs(), {}
        for district, forecast in self.requirements.forecasts().items():
            parts = [load for place in places.get(district, ()) for load in loads.by_place[place].values()]
            reported = summed(f"load reported in {district}", parts, "MW", CONFIDENTIAL, "5.11.1")
            if abs(reported.value - forecast.value) > FORECAST_GAP * forecast.value:
                missing.add(
                    f"loads in {district} sum to {plain(reported.value)} MW in {self.month.name}, more "
                    f"than 10% from its forecast of {plain(forecast.value)} MW: {_IF_ONE_COMPANY}"
                )
            elif reported.value:
                label, value = f"scale of {district} to its forecast", forecast.value / reported.value
                scale[district] = Step(
                    label, value, "", CONFIDENTIAL, "5.11.1", "{} / {}", (forecast, reported)
                )
        missing.check()
        return scale

    def _scaled(self, load: Step, district: str) -> Step:
        if (scale := self.scale.get(district)) is None:
            return load
        value = load.value * scale.value
        return Step(f"{load.label}, scaled", value, "MW", load.audience, "5.11.1", "{} x {}", (load, scale))

    def _check_against_peak(self) -> None:
        root = self.month.areas.root
        peak = self.requirements.peak_load(root).value
        recorded = total(load.value for load in self.loads_in(root).values())
        if abs(recorded - peak) > PEAK_GAP * peak:
            raise SettlementError(
                f"loads in {root.name} sum to {plain(recorded)} MW in {self.month.name}, more than 1% from "
                f"the peak load of {plain(peak)} MW: {_IF_ONE_COMPANY}"
            )

"""A load report ends with its Capability Year. In an estimate it carries on past April."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ledger.calendar import year_of, year_span
from ledger.errors import SettlementError
from ledger.exact import ZERO
from ledger.facts.load import OTHERS, DistrictForecast, LoadShift, LseLoad
from ledger.grouping import grouped
from ledger.lookup import Facts
from projections.estimates.assumptions import ASSUMED, Assumption, StandIns, taken
from projections.inputs.requirements import Requirements
from projections.load.accounts import Place
from projections.month import Month
from projections.once import once
from projections.settlement import Settlement
from projections.trace import CONFIDENTIAL, recorded, rule, sum_of

PART_OF_PEAK = rule("5.11.1", "MW", "{peak} x {district} / {market}")


class CarriedLoads:
    def __init__(
        self, facts: Facts, stand_ins: StandIns, requirements: Callable[[str], Requirements]
    ) -> None:
        self.facts = facts
        self.stand_ins = stand_ins
        self.requirements = requirements

    @once
    def reports(self, month: str) -> list[LseLoad]:
        """Those of an earlier year that still count. They keep their months, so that later shifts apply."""
        if (year := self._last_year(month)) is None:
            return []
        own, current = (
            Month(self.facts, month).own,
            self.facts.about(LseLoad, (year_span(year_of(month))[0], month)),
        )
        # An LSE that has filed for the year has filed for every zone. A what-if replaces only its own rows.
        filed = {report.lse for report in current if report.source.batch is not None}
        if self._stands_alone(year, month, own, filed):
            return []
        replaced = set(map(_account, current))
        return [
            self._carried(report)
            for report in self._reports_of(year)
            if report.lse not in filed
            and _account(report) not in replaced
            and (own is None or report.lse in own or report.lse == OTHERS)
        ]

    @once
    def forecasts(self, month: str) -> list[DistrictForecast]:
        """In a whole market the loads must come to the peak load, so each district keeps its part of it."""
        year, requirements = self._last_year(month), self.requirements(month)
        if year is None or requirements.month.own is not None or not self.reports(month):
            return []
        root = requirements.month.areas.root
        with suppress(SettlementError):
            if requirements.row(root).peak_load_mw is not None:
                return self._parts_of_peak(requirements, self._settlement(year_span(year)[1]))
        return []

    def _parts_of_peak(self, requirements: Requirements, april: Settlement) -> list[DistrictForecast]:
        peak, by_place = requirements.peak_load(requirements.month.areas.root), april.shares().by_place
        market, rows = april.shares().base(april.month.areas.root), []
        for district, places in grouped(by_place, lambda place: place.district).items():
            loads = [load for place in places for load in by_place[place].values()]
            label = f"assumed load of {district}"
            step = PART_OF_PEAK(label, CONFIDENTIAL, loads, peak=peak, district=sum_of(loads), market=market)
            part = Assumption(
                "district load", district, step, f"its part of the peak load in {april.month.name}"
            )
            row = DistrictForecast.of(
                ASSUMED,
                year=requirements.month.year,
                district=district,
                adjusted_load_mw=ZERO,
                growth_pct=ZERO,
            )
            rows.append(self.stand_ins.filled(row, adjusted_load_mw=part))
        return rows

    def _stands_alone(self, year: int, month: str, own: frozenset[str] | None, filed: set[str]) -> bool:
        """Say whether the year's own reports need none from an earlier `year`."""
        if own is None:
            return bool(filed) and self._is_whole(month)
        # A company's suppliers never file, so only those that had load are waited for.
        awaited = own.intersection(report.lse for report in self._reports_of(year))
        return bool(filed) and awaited <= filed

    def _is_whole(self, month: str) -> bool:
        """Whether the year's own reports make up the market, so that an LSE with none has left it."""
        with suppress(SettlementError):
            self._settlement(month).shares()
            return True
        return False

    def _settlement(self, month: str) -> Settlement:
        """Of the loads as recorded. Checking them takes a peak load, which may be assumed."""
        return Settlement(self.requirements(month).month.facts, month)

    def _last_year(self, month: str) -> int | None:
        return max((year for year in self._years() if year < year_of(month)), default=None)

    @once
    def _years(self) -> set[int]:
        return set(map(year_of, {report.month for report in self.facts.about(LseLoad)}))

    @once
    def _reports_of(self, year: int) -> list[LseLoad]:
        """With one of zero for each LSE that has load there only by a shift."""
        reports = list(self.facts.about(LseLoad, year_span(year)))
        gainers = {
            (s.to_lse, s.district, s.zone) for s in self.facts.about(LoadShift, year_span(year)) if s.to_lse
        }
        unreported = sorted(gainers - set(map(_account, reports)))
        may = year_span(year)[0]
        return reports + [
            LseLoad.of(ASSUMED, month=may, lse=lse, district=district, zone=zone, load_mw=ZERO)
            for lse, district, zone in unreported
        ]

    @once
    def _carried(self, report: LseLoad) -> LseLoad:
        place = str(Place(report.district, report.zone))
        load = recorded(f"load of {report.lse} in {place}", report, "load_mw", "MW", (report.lse,), "5.11.1")
        carried = taken("load", place, f"the report of {report.month}, carried on", load, report.lse)
        return self.stand_ins.filled(replace(report, source=ASSUMED), load_mw=carried)


def _account(report: LseLoad) -> tuple[str, str, str]:
    return report.lse, report.district, report.zone

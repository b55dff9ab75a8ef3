"""Loads for an estimate. A report ends with its Capability Year, but here it carries on past April."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ledger.calendar import year_of, year_span
from ledger.errors import SettlementError
from ledger.exact import ZERO
from ledger.facts.load import OTHERS, DistrictForecast, LoadShift, LseLoad
from ledger.grouping import grouped
from ledger.lookup import Facts
from projections.estimates.assumptions import ASSUMED, Assumption, StandIns, assume_same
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
        """Give the reports of an earlier year that still count.

        They keep their months, so that later shifts apply.
        """
        year = self._last_year(month)
        if year is None:
            return []
        own = Month(self.facts, month).own
        may = year_span(year_of(month))[0]
        current = self.facts.about(LseLoad, (may, month))
        # An LSE that has filed for the year has filed for every zone. A what-if replaces only its own rows.
        filed = {report.lse for report in current if report.source.batch is not None}
        if self._stands_alone(year, month, own, filed):
            return []
        replaced = set(map(_account, current))
        carried = []
        for report in self._year_reports(year):
            if report.lse in filed or _account(report) in replaced:
                continue
            if own is None or report.lse in own or report.lse == OTHERS:
                carried.append(self._carried(report))
        return carried

    @once
    def forecasts(self, month: str) -> list[DistrictForecast]:
        """Assume that each district keeps its part of the peak load.

        In a whole market, the loads must come to the peak load.
        """
        year = self._last_year(month)
        requirements = self.requirements(month)
        if year is None or requirements.month.own is not None or not self.reports(month):
            return []
        root = requirements.month.areas.root
        with suppress(SettlementError):
            if requirements.row(root).peak_load_mw is not None:
                return self._parts_of_peak(requirements, self._settlement(year_span(year)[1]))
        return []

    def _parts_of_peak(self, requirements: Requirements, april: Settlement) -> list[DistrictForecast]:
        peak = requirements.peak_load(requirements.month.areas.root)
        shares = april.shares()
        market = shares.base(april.month.areas.root)
        source = f"its part of the peak load in {april.month.name}"
        rows = []
        for district, places in grouped(shares.by_place, lambda place: place.district).items():
            loads = [load for place in places for load in shares.by_place[place].values()]
            step = PART_OF_PEAK(
                f"assumed load of {district}",
                CONFIDENTIAL,
                loads,
                peak=peak,
                district=sum_of(loads),
                market=market,
            )
            part = Assumption("district load", district, step, source)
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
        awaited = own.intersection(report.lse for report in self._year_reports(year))
        return bool(filed) and awaited <= filed

    def _is_whole(self, month: str) -> bool:
        """Say whether the year's own reports make up the market, so that an LSE with none has left."""
        with suppress(SettlementError):
            self._settlement(month).shares()
            return True
        return False

    def _settlement(self, month: str) -> Settlement:
        """Settle on the loads as recorded. Checking them takes a peak load, which may be assumed."""
        return Settlement(self.requirements(month).month.facts, month)

    def _last_year(self, month: str) -> int | None:
        return max((year for year in self._years() if year < year_of(month)), default=None)

    @once
    def _years(self) -> set[int]:
        return set(map(year_of, {report.month for report in self.facts.about(LseLoad)}))

    @once
    def _year_reports(self, year: int) -> list[LseLoad]:
        """Give a year's reports, with one of zero for each LSE that has load only by a shift."""
        span = year_span(year)
        reports = list(self.facts.about(LseLoad, span))
        shifts = self.facts.about(LoadShift, span)
        gainers = {(shift.to_lse, shift.district, shift.zone) for shift in shifts if shift.to_lse}
        unreported = gainers - set(map(_account, reports))
        for lse, district, zone in sorted(unreported):
            row = LseLoad.of(ASSUMED, month=span[0], lse=lse, district=district, zone=zone, load_mw=ZERO)
            reports.append(row)
        return reports

    @once
    def _carried(self, report: LseLoad) -> LseLoad:
        place = str(Place(report.district, report.zone))
        label = f"load of {report.lse} in {place}"
        load = recorded(label, report, "load_mw", unit="MW", audience=(report.lse,), section="5.11.1")
        source = f"the report of {report.month}, carried on"
        carried = assume_same("load", place, source, load, report.lse)
        return self.stand_ins.filled(replace(report, source=ASSUMED), load_mw=carried)


def _account(report: LseLoad) -> tuple[str, str, str]:
    return report.lse, report.district, report.zone

"""Requirements for an estimate. A figure that is not recorded comes from the most alike period."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from ledger.areas import Area
from ledger.calendar import months_of, period_of
from ledger.errors import SettlementError
from ledger.facts.load import DistrictForecast, Requirement
from ledger.lookup import Facts
from projections.estimates.assumptions import ASSUMED, FIGURES, Assumption, StandIns, assume_same
from projections.estimates.prices import season_of
from projections.inputs.requirements import Requirements
from projections.inputs.stand_ins import stand_ins_of
from projections.month import Month
from projections.once import once
from projections.trace import PUBLIC, Step, Unit, recorded, rule

IMPLIED_DERATING = rule("5.10", "", "1 - {ucap} / ({icap} - {exchange})")

# Gives one figure of an area's requirement, such as `Requirements.ucap`.
FigureGetter = Callable[[Requirements, Area], Step]


class Precedent(NamedTuple):
    """A figure of another month, which can stand for one that is missing."""

    requirements: Requirements
    step: Step

    def assumed_as(self, figure: str, area: Area) -> Assumption:
        row = self.requirements.row(area)
        return assume_same(figure, area.name, f"that of {row.month or row.period}", self.step)


class AssumedRequirements:
    def __init__(self, facts: Facts, stand_ins: StandIns) -> None:
        self.facts = facts
        self.stand_ins = stand_ins

    @once
    def rows(self, month: str) -> list[Requirement]:
        """Give a row for each area. What cannot be assumed stays blank, for the settlement to name."""
        actual = self._actual(month)
        rows = [self._row(actual, area) for area in actual.month.areas.outer_first]
        return list(filter(None, rows))

    def _row(self, actual: Requirements, area: Area) -> Requirement | None:
        month = actual.month.name
        row = actual.recorded().get(area.name)
        if row is None:
            return self._carried_whole(month, area)
        assumed = _stand_ins(actual, row)
        own_peak = self._own_peak_of_year(month, area) if "peak_load_mw" in assumed else None
        if own_peak:
            # The other period's real peak outranks a stand-in, and the coincident load goes with it.
            if assumed.pop("coincident_load_mw", None):
                row = replace(row, coincident_load_mw=None)
            assumed |= self._loads(month, area, coincident=row.coincident_load_mw is None, preferred=own_peak)
        has_peak = _known(Requirements.peak_load, actual, area) is not None
        if not has_peak:
            assumed |= self._loads(month, area, coincident=row.coincident_load_mw is None)
            has_peak = "peak_load_mw" in assumed
        if row.ucap_mw is None:
            assumed |= self._toward_ucap(actual, area, has_peak=has_peak)
        return self.stand_ins.filled(row, **assumed)

    def _own_peak_of_year(self, month: str, area: Area) -> Requirements | None:
        """Find a month of the same Capability Year whose peak load is no stand-in."""
        for period, with_own_row in sorted(self._periods(area).items()):
            if _year(period) != _year(period_of(month)):
                continue
            for other in map(self._actual, _months_to_try(period, with_own_row)):
                if _known(Requirements.peak_load, other, area) is None:
                    continue
                if "peak_load_mw" not in stand_ins_of(other.month, other.row(area)):
                    return other
        return None

    def _toward_ucap(self, actual: Requirements, area: Area, *, has_peak: bool) -> dict[str, Assumption]:
        """Assume the least that gives a UCAP requirement: nothing, a derating factor, or the whole."""
        month = actual.month.name
        if has_peak:
            if _known(Requirements.derating, actual, area):
                return {}
            derating = self._precedent(_applied_derating, month, area)
            if derating:
                return {"derating_factor": derating.assumed_as("derating factor", area)}
        ucap = self._precedent(Requirements.ucap, month, area)
        if ucap:
            return {"ucap_mw": ucap.assumed_as("UCAP requirement", area)}
        return {}

    def _carried_whole(self, month: str, area: Area) -> Requirement | None:
        """Make a row for an area that has none, from the most alike month with a UCAP requirement."""
        ucap = self._precedent(Requirements.ucap, month, area)
        if ucap is None:
            return None
        assumed = {"ucap_mw": ucap.assumed_as("UCAP requirement", area)}
        if area.inside or not self._actual(month).forecasts():
            assumed |= self._loads(month, area, coincident=True, preferred=ucap.requirements)
        # The price factor is posted anew with each year's curves, so it is not carried.
        row = replace(
            ucap.requirements.row(area),
            source=ASSUMED,
            period=period_of(month),
            month=None,
            peak_load_mw=None,
            price_factor=None,
        )
        return self.stand_ins.filled(row, **assumed)

    def _loads(
        self, month: str, area: Area, *, coincident: bool, preferred: Requirements | None = None
    ) -> dict[str, Assumption]:
        """Assume the peak load, with the coincident load that went with it."""
        peak = None
        if preferred:
            peak = _known(Requirements.peak_load, preferred, area)
        if peak is None:
            peak = self._precedent(Requirements.peak_load, month, area, yearly=True)
        assumed = {}
        source = preferred
        if peak:
            assumed["peak_load_mw"] = peak.assumed_as("peak load", area)
            source = peak.requirements
        if coincident and source and source.row(area).coincident_load_mw is not None:
            load = Precedent(source, _coincident_load(source, area))
            assumed["coincident_load_mw"] = load.assumed_as("coincident load", area)
        return assumed

    def _precedent(
        self, figure: FigureGetter, month: str, area: Area, *, yearly: bool = False
    ) -> Precedent | None:
        """Find a figure in the most alike month that has it."""
        periods = self._periods(area)
        for period in _most_alike_first(period_of(month), periods, yearly=yearly):
            for other in _months_to_try(period, periods[period]):
                precedent = _known(figure, self._actual(other), area)
                if precedent:
                    return precedent
        return None

    @once
    def _periods(self, area: Area) -> dict[str, set[str]]:
        """Give the periods that may have a figure, each with its months that have their own row."""
        forecast_years = {str(row.year) for row in self.facts.about(DistrictForecast)}
        periods: dict[str, set[str]] = {}
        for row in self.facts.about(Requirement):
            has_figure = row.peak_load_mw or row.ucap_mw or row.derating_factor is not None
            if row.area == area.name and (has_figure or _year(row.period) in forecast_years):
                months = periods.setdefault(row.period, set())
                if row.month:
                    months.add(row.month)
        return periods

    @once
    def _actual(self, month: str) -> Requirements:
        return Requirements(Month(self.facts, month))


def _stand_ins(actual: Requirements, row: Requirement) -> dict[str, Assumption]:
    """Make an assumption of each published figure in a row that only stands in for NYISO's own."""
    assumed = {}
    for column, published in stand_ins_of(actual.month, row).items():
        figure = FIGURES.get(column, "LCR")
        unit: Unit = "%" if column == "requirement_pct" else "MW"
        step = recorded(f"{row.area} {figure}", row, column, unit=unit, audience=PUBLIC, section="5.10")
        assumed[column] = assume_same(figure, row.area, f"a stand-in, from {published.source.name}", step)
    return assumed


def _most_alike_first(period: str, periods: Collection[str], *, yearly: bool) -> list[str]:
    """Order the recorded periods by how well each can stand for `period`.

    A `yearly` figure is one for both periods of a Capability Year.
    """
    earlier = sorted((other for other in periods if other < period), reverse=True)
    later = sorted(other for other in periods if other > period)
    itself = [period] if period in periods else []
    same_year = [other for other in periods if yearly and _year(other) == _year(period)]
    same_season = [other for other in earlier if season_of(other) == season_of(period)]

    sources = [itself, same_year, same_season, earlier, later]
    return list(dict.fromkeys(chain.from_iterable(sources)))


def _year(period: str) -> str:
    return period.partition("-")[0]


def _months_to_try(period: str, with_own_row: set[str]) -> list[str]:
    """Give the last month that goes by the period's row, and then the others, latest first."""
    ordinary = [month for month in months_of(period) if month not in with_own_row]
    return ordinary[-1:] + sorted(with_own_row, reverse=True)


def _known(figure: FigureGetter, requirements: Requirements, area: Area) -> Precedent | None:
    """Give a month's figure, unless facts that it needs are missing."""
    with suppress(SettlementError):
        return Precedent(requirements, figure(requirements, area))
    return None


def _coincident_load(requirements: Requirements, area: Area) -> Step:
    label = f"{area.name} coincident load"
    row = requirements.row(area)
    return recorded(label, row, "coincident_load_mw", unit="MW", audience=PUBLIC, section="5.11.1")


def _applied_derating(requirements: Requirements, area: Area) -> Step:
    """Give the derating factor that really applied. A posted UCAP requirement outranks the row's."""
    row = requirements.row(area)
    if row.ucap_mw is None:
        return requirements.derating(area)
    icap = _known(Requirements.icap, requirements, area)
    exchange = row.exchange_mw or 0
    if icap is None or icap.step.value <= exchange:
        return requirements.derating(area)
    label = f"{area.name} derating factor that the posted requirement implies"
    ucap = requirements.ucap(area)
    return IMPLIED_DERATING(label, PUBLIC, ucap=ucap, icap=icap.step, exchange=exchange)

"""A requirement that is not recorded is the last like period's, else the latest."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from ledger.areas import Area
from ledger.calendar import months_of, period_of
from ledger.errors import SettlementError
from ledger.facts.load import DistrictForecast, Requirement
from ledger.lookup import Facts
from projections.estimates.assumptions import ASSUMED, Assumption, StandIns, taken
from projections.inputs.requirements import Requirements
from projections.month import Month
from projections.once import once
from projections.trace import PUBLIC, Step, recorded, rule

IMPLIED_DERATING = rule("5.10", "", "1 - {ucap} / ({icap} - {exchange})")
Work = Callable[[Requirements, Area], Step]


def if_known(work: Work, requirements: Requirements, area: Area) -> Step | None:
    with suppress(SettlementError):
        return work(requirements, area)
    return None


class AssumedRequirements:
    def __init__(self, facts: Facts, stand_ins: StandIns) -> None:
        self.facts = facts
        self.stand_ins = stand_ins

    @once
    def rows(self, month: str) -> list[Requirement]:
        """One for each area. What cannot be assumed stays blank, for the settlement to name."""
        actual = self._actual(month)
        rows = (self._row(actual, area) for area in actual.month.areas.outer_first)
        return [row for row in rows if row]

    def _row(self, actual: Requirements, area: Area) -> Requirement | None:
        month, assumed = actual.month.name, dict[str, Assumption]()
        if not (row := actual.recorded().get(area.name)):
            return self._carried_whole(month, area)
        if not if_known(Requirements.peak_load, actual, area):
            assumed |= self._loads(month, area, coincident=row.coincident_load_mw is None)
        if row.ucap_mw is not None:
            return self.stand_ins.filled(row, **assumed)
        has_peak = bool(assumed or if_known(Requirements.peak_load, actual, area))
        if has_peak and if_known(Requirements.derating, actual, area):
            return self.stand_ins.filled(row, **assumed)
        if has_peak and (found := self._first(_derating, month, area)):
            assumed["derating_factor"] = _from("derating factor", area, *found)
        elif found := self._first(Requirements.ucap, month, area):
            assumed["ucap_mw"] = _from("UCAP requirement", area, *found)
        return self.stand_ins.filled(row, **assumed)

    def _carried_whole(self, month: str, area: Area) -> Requirement | None:
        if not (found := self._first(Requirements.ucap, month, area)):
            return None
        assumed = {"ucap_mw": _from("UCAP requirement", area, *found)}
        if area.inside or not self._actual(month).forecasts():
            assumed |= self._loads(month, area, coincident=True, first=found[0])
        # The price factor is posted anew with each year's curves, so it is not carried.
        row = replace(
            found[0].row(area),
            source=ASSUMED,
            period=period_of(month),
            month=None,
            peak_load_mw=None,
            price_factor=None,
        )
        return self.stand_ins.filled(row, **assumed)

    def _loads(
        self, month: str, area: Area, *, coincident: bool, first: Requirements | None = None
    ) -> dict[str, Assumption]:
        """The peak load, with the coincident load that went with it."""
        peak = first and if_known(Requirements.peak_load, first, area)
        found = (first, peak) if first and peak else self._first(Requirements.peak_load, month, area)
        assumed = {"peak_load_mw": _from("peak load", area, *found)} if found else {}
        like = found[0] if found else first
        if coincident and like and (row := like.row(area)).coincident_load_mw is not None:
            load = recorded(f"{area.name} coincident load", row, "coincident_load_mw", "MW", PUBLIC, "5.11.1")
            assumed["coincident_load_mw"] = _from("coincident load", area, like, load)
        return assumed

    def _first(self, work: Work, month: str, area: Area) -> tuple[Requirements, Step] | None:
        for like in self._most_alike(period_of(month), area, yearly=work is Requirements.peak_load):
            if step := if_known(work, like, area):
                return like, step
        return None

    def _most_alike(self, period: str, area: Area, *, yearly: bool) -> Iterator[Requirements]:
        """The same period, earlier ones of its season, the other earlier ones, and then later ones.

        A `yearly` figure is one for both periods of a Capability Year, so the other period comes second.
        """
        periods = self._periods(area)
        earlier = sorted((name for name in periods if name <= period), reverse=True)
        earlier.sort(key=lambda name: name[4:] != period[4:])
        names = earlier + sorted(periods.keys() - earlier)
        names.sort(key=lambda name: (name != period, not (yearly and name[:4] == period[:4])))
        for name in names:
            own_rows = periods[name]
            plain = [month for month in months_of(name) if month not in own_rows]
            yield from map(self._actual, plain[-1:] + sorted(own_rows, reverse=True))

    @once
    def _periods(self, area: Area) -> dict[str, set[str]]:
        """Those that may give a figure, each with the months that have a row of their own."""
        forecast = {str(f.year) for f in self.facts.about(DistrictForecast)}
        periods: dict[str, set[str]] = {}
        for row in self.facts.about(Requirement):
            gives = row.peak_load_mw or row.ucap_mw or row.derating_factor is not None
            if row.area == area.name and (gives or row.period[:4] in forecast):
                periods.setdefault(row.period, set()).update([row.month] if row.month else [])
        return periods

    @once
    def _actual(self, month: str) -> Requirements:
        return Requirements(Month(self.facts, month))


def _derating(requirements: Requirements, area: Area) -> Step:
    """A posted UCAP requirement outranks the factor, so it gives the one that really applied."""
    row = requirements.row(area)
    if row.ucap_mw is not None and (icap := if_known(Requirements.icap, requirements, area)):
        label, exchange = (
            f"{area.name} derating factor that the posted requirement implies",
            row.exchange_mw or 0,
        )
        if icap.value > exchange:
            return IMPLIED_DERATING(label, PUBLIC, ucap=requirements.ucap(area), icap=icap, exchange=exchange)
    return requirements.derating(area)


def _from(figure: str, area: Area, like: Requirements, step: Step) -> Assumption:
    row = like.row(area)
    return taken(figure, area.name, f"that of {row.month or row.period}", step)

"""Minimum capacity requirements, in ICAP and UCAP (5.10, 5.11.4, 5.11.5)."""

from contextlib import suppress

from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.exact import Q
from ledger.facts.load import DistrictForecast, Requirement, ResourceRating
from ledger.messages import Message
from ledger.published.hints import not_recorded
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.trace import PUBLIC, Step, cell, passed_on, recorded, rule, sum_of, summed


class Requirements:
    def __init__(self, month: Month) -> None:
        self.month = month

    @once
    def recorded(self) -> dict[str, Requirement]:
        """Each area's row: the month's own, else the period's."""
        rows = self.month.facts.about(Requirement, self.month.name)
        return {r.area: r for wanted in (None, self.month.name) for r in rows if r.month == wanted}

    def row(self, area: Area) -> Requirement:
        if area.name not in self.recorded():
            raise self._lacks(f"no requirement is recorded for {area.name} in {self.month.period}", area)
        return self.recorded()[area.name]

    @once
    def forecasts(self) -> dict[str, Step]:
        """5.10: Adjusted Actual Load, or the ISO's substitute, times one plus the growth factor."""
        steps, forecast = {}, rule("5.10", "MW", "{load} x (1 + {growth_pct} / 100)")
        for f in self.month.facts.about(DistrictForecast, self.month.name):
            load = cell(f, "adjusted_load_mw" if f.substituted_mw is None else "substituted_mw")
            label = f"forecast of {f.district}"
            steps[f.district] = forecast(label, PUBLIC, [f], load=load, growth_pct=cell(f, "growth_pct"))
        return dict(sorted(steps.items()))

    @once
    def peak_load(self, area: Area) -> Step:
        row, label = self.row(area), f"{area.name} peak load"
        if row.peak_load_mw is not None:
            return recorded(label, row, "peak_load_mw", "MW", PUBLIC, "5.10")
        if area is not self.month.areas.root:
            raise self._lacks(f"{row} has no peak_load_mw", area, "peak_load_mw")
        peak = summed(label, list(self.forecasts().values()), "MW", PUBLIC, "5.10")
        if not peak.value:
            cause = f"{row} has no peak_load_mw, and {self.month.year} has no district_forecast"
            raise self._lacks(cause, area, "peak_load_mw")
        return peak

    @once
    def icap(self, area: Area) -> Step:
        """5.10, 5.11.4: peak load times the LCR, or times one plus the IRM."""
        row, label = self.row(area), f"{area.name} ICAP requirement"
        icap = rule("5.11.4" if area.inside else "5.10", "MW", "{peak_load} x {percent} / 100")
        return icap(
            label, PUBLIC, [row], peak_load=self.peak_load(area), percent=cell(row, "requirement_pct")
        )

    @once
    def derating(self, area: Area) -> Step:
        """5.10, 5.11.5: one less the ratio of the area's UCAP to its ICAP, unless it is posted."""
        row, label = self.row(area), f"{area.name} derating factor"
        if row.derating_factor is not None:
            return recorded(label, row, "derating_factor", "", PUBLIC, _section(area))
        if self.month.own is not None:
            cause = f"{row} has no derating_factor, and one company's ratings cannot give the market's"
            raise self._lacks(f"{cause}: record the posted one", area, "derating_factor", "ucap_mw")
        every = self.month.facts.about(ResourceRating, self.month.name)
        ratings = [r for r in every if r.month is None and r.zone in area.zones]
        adjusts = not self.month.in_force("capacity_accreditation")
        adjusted = sum_of(
            [r for r in ratings if adjusts and r.adjusted_icap_mw is not None], "adjusted_icap_mw"
        )
        icap = sum_of([r for r in ratings if not adjusts or r.adjusted_icap_mw is None], "icap_mw")
        if not icap.value + adjusted.value:
            cause = f"{row} has no derating_factor, and the period has no resource_rating in {area.name}"
            raise self._lacks(cause, area, "derating_factor", "ucap_mw")
        ucap, basis = sum_of(ratings, "ucap_mw"), [row, *ratings]
        if not adjusted.parts:
            derating = rule(_section(area), "", "1 - rated UCAP {ucap} / rated ICAP {icap}")
            return derating(label, PUBLIC, basis, ucap=ucap, icap=icap)
        derating = rule(
            _section(area), "", "1 - rated UCAP {ucap} / (rated ICAP {icap} + adjusted {adjusted})"
        )
        return derating(label, PUBLIC, basis, ucap=ucap, icap=icap, adjusted=adjusted)

    @once
    def ucap(self, area: Area) -> Step:
        """5.10, 5.11.5: the ICAP requirement, without Locality Exchange MW, translated to UCAP."""
        row, label = self.row(area), f"{area.name} UCAP requirement"
        if row.ucap_mw is not None:
            return passed_on(_section(area), "MW", "as posted")(
                label, PUBLIC, [row], figure=cell(row, "ucap_mw")
            )
        missing = MissingInputs()
        with missing:
            icap = self.icap(area)
        with missing:
            derating = self.derating(area)
        missing.check()
        if row.exchange_mw:
            translated = rule(_section(area), "MW", "({icap} - {exchange}) x (1 - {derating})")
            ucap = translated(
                label, PUBLIC, [row], icap=icap, exchange=cell(row, "exchange_mw"), derating=derating
            )
        else:
            ucap = rule(_section(area), "MW", "{icap} x (1 - {derating})")(
                label, PUBLIC, icap=icap, derating=derating
            )
        if ucap.value <= 0:
            raise SettlementError(
                Message(
                    "conflicting_facts",
                    f"{row} leaves no UCAP requirement: check its exchange_mw, and the ratings",
                )
            )
        return ucap

    def ucap_known(self) -> dict[str, Q]:
        """The UCAP requirement of each area whose inputs are in."""
        found = {}
        for area in self.month.areas.outer_first:
            with suppress(SettlementError):
                found[area.name] = self.ucap(area).value
        return found

    def _lacks(self, cause: str, area: Area, *columns: str) -> SettlementError:
        return not_recorded(cause, Requirement, self.month.name, columns, area=area.name)


def _section(area: Area) -> str:
    return "5.11.5" if area.inside else "5.10"

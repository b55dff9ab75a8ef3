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
from projections.trace import PUBLIC, Figure, Step, cell, passed_on, recorded, rule, sum_of, summed

FORECAST = rule("5.10", "MW", "{load} x (1 + {growth_pct} / 100)")
DERATING = "1 - rated UCAP {ucap} / rated ICAP {icap}"
ADJUSTED_DERATING = "1 - rated UCAP {ucap} / (rated ICAP {icap} + adjusted {adjusted})"
IN_UCAP = "{icap} x (1 - {derating})"
IN_UCAP_LESS_EXCHANGE = "({icap} - {exchange}) x (1 - {derating})"


class Requirements:
    def __init__(self, month: Month) -> None:
        self.month = month

    @once
    def recorded(self) -> dict[str, Requirement]:
        """Give each area's row: the month's own, else the period's."""
        rows = self.month.facts.about(Requirement, self.month.name)
        for_period = {row.area: row for row in rows if row.month is None}
        for_month = {row.area: row for row in rows if row.month == self.month.name}
        return for_period | for_month

    def row(self, area: Area) -> Requirement:
        if area.name not in self.recorded():
            cause = f"no requirement is recorded for {area.name} in {self.month.period}"
            raise self._lacks(cause, area)
        return self.recorded()[area.name]

    @once
    def forecasts(self) -> dict[str, Step]:
        """Give each district's forecast (5.10).

        It is Adjusted Actual Load, or the ISO's substitute, times one plus the growth factor.
        """
        steps = {}
        for row in self.month.facts.about(DistrictForecast, self.month.name):
            load_column = "adjusted_load_mw" if row.substituted_mw is None else "substituted_mw"
            load = cell(row, load_column)
            growth = cell(row, "growth_pct")
            label = f"forecast of {row.district}"
            steps[row.district] = FORECAST(label, PUBLIC, [row], load=load, growth_pct=growth)
        return dict(sorted(steps.items()))

    @once
    def peak_load(self, area: Area) -> Step:
        row = self.row(area)
        label = f"{area.name} peak load"
        if row.peak_load_mw is not None:
            return recorded(label, row, "peak_load_mw", unit="MW", audience=PUBLIC, section="5.10")
        if area is not self.month.areas.root:
            raise self._lacks(f"{row} has no peak_load_mw", area, "peak_load_mw")
        peak = summed(label, list(self.forecasts().values()), "MW", PUBLIC, "5.10")
        if not peak.value:
            cause = f"{row} has no peak_load_mw, and {self.month.year} has no district_forecast"
            raise self._lacks(cause, area, "peak_load_mw")
        return peak

    @once
    def icap(self, area: Area) -> Step:
        """Give the ICAP requirement: peak load times the LCR, or times one plus the IRM (5.10, 5.11.4)."""
        row = self.row(area)
        section = "5.11.4" if area.inside else "5.10"
        icap = rule(section, "MW", "{peak_load} x {percent} / 100")
        label = f"{area.name} ICAP requirement"
        percent = cell(row, "requirement_pct")
        return icap(label, PUBLIC, [row], peak_load=self.peak_load(area), percent=percent)

    @once
    def derating(self, area: Area) -> Step:
        """Give the derating factor: the posted one, else that of the ratings (5.10, 5.11.5)."""
        row = self.row(area)
        label = f"{area.name} derating factor"
        if row.derating_factor is not None:
            return recorded(label, row, "derating_factor", unit="", audience=PUBLIC, section=_section(area))
        if self.month.own is not None:
            cause = f"{row} has no derating_factor, and one company's ratings cannot give the market's"
            raise self._lacks(f"{cause}: record the posted one", area, "derating_factor", "ucap_mw")
        return self._derating_from_ratings(label, area, row)

    def _derating_from_ratings(self, label: str, area: Area, row: Requirement) -> Step:
        """Give one less the ratio of the area's rated UCAP to its rated ICAP."""
        every_rating = self.month.facts.about(ResourceRating, self.month.name)
        ratings = [each for each in every_rating if each.month is None and each.zone in area.zones]
        icap, adjusted = self._rated_icap(ratings)
        if not icap.value + adjusted.value:
            cause = f"{row} has no derating_factor, and the period has no resource_rating in {area.name}"
            raise self._lacks(cause, area, "derating_factor", "ucap_mw")
        ucap = sum_of(ratings, "ucap_mw")
        basis = [row, *ratings]
        if not adjusted.parts:
            derating = rule(_section(area), "", DERATING)
            return derating(label, PUBLIC, basis, ucap=ucap, icap=icap)
        derating = rule(_section(area), "", ADJUSTED_DERATING)
        return derating(label, PUBLIC, basis, ucap=ucap, icap=icap, adjusted=adjusted)

    def _rated_icap(self, ratings: list[ResourceRating]) -> tuple[Figure, Figure]:
        """Sum the plain ICAP, and the adjusted ICAP that stands for it before capacity accreditation."""
        adjusts = not self.month.in_force("capacity_accreditation")
        plain = []
        adjusted = []
        for rating in ratings:
            if adjusts and rating.adjusted_icap_mw is not None:
                adjusted.append(rating)
            else:
                plain.append(rating)
        return sum_of(plain, "icap_mw"), sum_of(adjusted, "adjusted_icap_mw")

    @once
    def ucap(self, area: Area) -> Step:
        """Give the UCAP requirement: the posted one, else the formula's (5.10, 5.11.5)."""
        row = self.row(area)
        label = f"{area.name} UCAP requirement"
        if row.ucap_mw is not None:
            as_posted = passed_on(_section(area), "MW", "as posted")
            return as_posted(label, PUBLIC, [row], figure=cell(row, "ucap_mw"))
        ucap = self._ucap_from_icap(label, area, row)
        if ucap.value <= 0:
            cause = f"{row} leaves no UCAP requirement: check its exchange_mw, and the ratings"
            raise SettlementError(Message("conflicting_facts", cause))
        return ucap

    def _ucap_from_icap(self, label: str, area: Area, row: Requirement) -> Step:
        """Translate the ICAP requirement, without Locality Exchange MW, to UCAP."""
        missing = MissingInputs()
        with missing:
            icap = self.icap(area)
        with missing:
            derating = self.derating(area)
        missing.check()
        if not row.exchange_mw:
            translated = rule(_section(area), "MW", IN_UCAP)
            return translated(label, PUBLIC, icap=icap, derating=derating)
        translated = rule(_section(area), "MW", IN_UCAP_LESS_EXCHANGE)
        exchange = cell(row, "exchange_mw")
        return translated(label, PUBLIC, [row], icap=icap, exchange=exchange, derating=derating)

    def ucap_known(self) -> dict[str, Q]:
        """Give the UCAP requirement of each area whose inputs are in."""
        found = {}
        for area in self.month.areas.outer_first:
            with suppress(SettlementError):
                found[area.name] = self.ucap(area).value
        return found

    def _lacks(self, cause: str, area: Area, *columns: str) -> SettlementError:
        return not_recorded(cause, Requirement, self.month.name, columns, area=area.name)


def _section(area: Area) -> str:
    return "5.11.5" if area.inside else "5.10"

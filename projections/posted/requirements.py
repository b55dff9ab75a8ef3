"""Minimum capacity requirements, in ICAP and UCAP (5.10, 5.11.4, 5.11.5)."""

from contextlib import suppress

from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.exact import ZERO, Q, total
from ledger.facts.load import DistrictForecast, Requirement, ResourceRating
from projections.month import Month
from projections.once import once
from projections.trace import PUBLIC, Step, summed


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
            raise SettlementError(f"no requirement is recorded for {area.name} in {self.month.period}")
        return self.recorded()[area.name]

    @once
    def forecasts(self) -> dict[str, Step]:
        """5.10: Adjusted Actual Load, or the ISO's substitute, times one plus the growth factor."""
        steps = {}
        for f in self.month.facts.about(DistrictForecast, self.month.name):
            load = f.adjusted_load_mw if f.substituted_mw is None else f.substituted_mw
            value, terms = load * (1 + f.growth_pct / 100), (load, f.growth_pct)
            label = f"forecast of {f.district}"
            steps[f.district] = Step(label, value, "MW", PUBLIC, "5.10", "{} x (1 + {} / 100)", terms, [f])
        return dict(sorted(steps.items()))

    @once
    def peak_load(self, area: Area) -> Step:
        row, label = self.row(area), f"{area.name} peak load"
        if row.peak_load_mw is not None:
            return Step(label, row.peak_load_mw, "MW", PUBLIC, "5.10", "as recorded", (), [row])
        if area is not self.month.areas.root:
            raise SettlementError(f"{row} has no peak_load_mw")
        peak = summed(label, list(self.forecasts().values()), "MW", PUBLIC, "5.10")
        if not peak.value:
            raise SettlementError(
                f"{row} has no peak_load_mw, and {self.month.year} has no district_forecast"
            )
        return peak

    @once
    def icap(self, area: Area) -> Step:
        """5.10, 5.11.4: peak load times the LCR, or times one plus the IRM."""
        row, peak = self.row(area), self.peak_load(area)
        value, terms = peak.value * row.requirement_pct / 100, (peak, row.requirement_pct)
        section = "5.11.4" if area.inside else "5.10"
        return Step(
            f"{area.name} ICAP requirement", value, "MW", PUBLIC, section, "{} x {} / 100", terms, [row]
        )

    @once
    def derating(self, area: Area) -> Step:
        """5.10, 5.11.5: one less the ratio of the area's UCAP to its ICAP, unless it is posted."""
        row, label = self.row(area), f"{area.name} derating factor"
        if row.derating_factor is not None:
            return Step(label, row.derating_factor, "", PUBLIC, _section(area), "as recorded", (), [row])
        if self.month.own is not None:
            raise SettlementError(
                f"{row} has no derating_factor, and one company's ratings cannot give the market's: "
                "record the posted one"
            )
        every = self.month.facts.about(ResourceRating, self.month.name)
        ratings = [r for r in every if r.month is None and r.zone in area.zones]
        adjusted = not self.month.in_force("capacity_accreditation")
        icap = total(
            r.adjusted_icap_mw if adjusted and r.adjusted_icap_mw is not None else r.icap_mw for r in ratings
        )
        if not icap:
            raise SettlementError(
                f"{row} has no derating_factor, and the period has no resource_rating in {area.name}"
            )
        ucap = total(r.ucap_mw for r in ratings)
        formula = "1 - rated UCAP {} / rated ICAP {}"
        return Step(
            label, 1 - ucap / icap, "", PUBLIC, _section(area), formula, (ucap, icap), [row, *ratings]
        )

    @once
    def ucap(self, area: Area) -> Step:
        """5.10, 5.11.5: the ICAP requirement, without Locality Exchange MW, translated to UCAP."""
        row, label = self.row(area), f"{area.name} UCAP requirement"
        if row.ucap_mw is not None:
            return Step(label, row.ucap_mw, "MW", PUBLIC, _section(area), "as posted", (), [row])
        icap, derating, exchange = self.icap(area), self.derating(area), row.exchange_mw or ZERO
        value = (icap.value - exchange) * (1 - derating.value)
        if value <= 0:
            raise SettlementError(f"{row} leaves no UCAP requirement: check its exchange_mw, and the ratings")
        if not exchange:
            return Step(label, value, "MW", PUBLIC, _section(area), "{} x (1 - {})", (icap, derating))
        terms = (icap, exchange, derating)
        return Step(label, value, "MW", PUBLIC, _section(area), "({} - {}) x (1 - {})", terms, [row])

    def ucap_known(self) -> dict[str, Q]:
        """The UCAP requirement of each area whose inputs are in."""
        found = {}
        for area in self.month.areas.outer_first:
            with suppress(SettlementError):
                found[area.name] = self.ucap(area).value
        return found


def _section(area: Area) -> str:
    return "5.11.5" if area.inside else "5.10"

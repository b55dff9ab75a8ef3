"""The peaking plant's gross cost, escalated by four weighted indices (5.14.1.2.2.1)."""

from collections.abc import Sequence
from datetime import date

from ledger.calendar import add_months, quarter_span
from ledger.errors import SettlementError
from ledger.exact import Q, plain, total
from ledger.facts.curve_update import COMPONENTS, CostIndex, IndexValue, PeakingPlant
from ledger.grouping import grouped
from ledger.lookup import Facts
from ledger.messages import Message
from projections.market.curves.shipped import TARIFF, Shipped
from projections.missing import MissingInputs
from projections.once import once
from projections.trace import PUBLIC, Step, Term, cell, passed_on, recorded, rule

SECTION = "5.14.1.2.2.1"
MONTHS_AVERAGED = 3

_escalated = rule(SECTION, "$/kW-year", "{first} x (1 + {factor})")
_weighted = rule(SECTION, "", " + ".join(f"{{{name}_weight}}% x {{{name}}}" for name in COMPONENTS))
_change = rule(SECTION, "", "{now} / {then} - 1")
_average_of_three = rule(SECTION, "", "({first} + {second} + {third}) / 3")


def _period(row: IndexValue) -> str:
    return row.month or row.quarter or str(row.calendar_year)


def _last_month(row: IndexValue) -> str:
    if row.month:
        return row.month
    if row.quarter:
        return quarter_span(row.quarter)[1]
    return f"{row.calendar_year}-12"


def _year(period: str) -> int:
    return int(period[:4])


def _years_before(period: str, years: int) -> str:
    return f"{_year(period) - years}{period[4:]}"


class Escalation:
    def __init__(self, facts: Facts, year: int, shipped: Shipped) -> None:
        self.facts = facts
        self.shipped = shipped
        self.year = year
        self.series = grouped(facts.about(IndexValue), lambda row: row.series)
        self.warnings: list[str] = []

    def gross_cost(self, plant: PeakingPlant, month: str) -> Step:
        """Give the plant's gross cost, for the curve that starts in this month."""
        first = self._first_year_cost(plant, month)
        if self.year == plant.review:
            return first
        return _escalated(f"{plant.area} gross cost", PUBLIC, first=first, factor=self._factor(plant))

    def _first_year_cost(self, plant: PeakingPlant, month: str) -> Step:
        """Give the recorded cost, or else the restated one, or else the one that the tariff prints."""
        area = plant.area
        label = f"{area} gross cost in the review's first year"
        printed = self.shipped.table["gross_cost"].get(str(plant.review), {}).get(area)
        restated = self.shipped.restatement(month)
        if plant.gross_cost is not None:
            if restated and printed and plant.gross_cost == Q(printed):
                self.warnings.append(
                    f"{plant} gives the gross_cost that held before {restated['months'][0]}; leave it "
                    f"blank to take {restated['costs'][area]} from then on, by {restated['source']}"
                )
            return recorded(label, plant, "gross_cost", unit="$/kW-year", audience=PUBLIC, section=SECTION)
        if printed is None:
            cause = f"{plant} has no gross_cost, and the tariff prints none for that review"
            raise SettlementError(Message("missing_fact", cause))
        if restated:
            source = restated["source"]
            cost = self.shipped.use(area, "restated first-year gross cost", restated["costs"][area], source)
        else:
            source = TARIFF
            cost = self.shipped.use(area, "first-year gross cost", printed)
        as_shipped = passed_on("5.14.1.2.2.3", "$/kW-year", f"from {source}")
        return as_shipped(label, PUBLIC, [plant], figure=cost)

    def _factor(self, plant: PeakingPlant) -> Step:
        """Sum each index's percentage change times its weight."""
        indices = self._indices(plant)
        missing = MissingInputs()
        weights = total(index.weight_pct for index in indices)
        if weights != 100:
            cause = f"the cost_index weights of review {plant.review} add up to {plain(weights)}, not 100"
            missing.add(Message("conflicting_facts", cause))
        terms: dict[str, Term] = {}
        for index in indices:
            with missing:
                terms[f"{index.component}_weight"] = cell(index, "weight_pct")
                terms[index.component] = self.change(index.series, plant.review)
        missing.check()
        return _weighted(f"{plant.area} escalation factor", PUBLIC, indices, **terms)

    def _indices(self, plant: PeakingPlant) -> list[CostIndex]:
        """Give the index of each component: the area's own, or else the one for every area."""
        in_force = self.facts.about(CostIndex, f"{self.year}-05")
        rows = [row for row in in_force if row.review == plant.review]
        chosen = {row.component: row for row in rows if row.area is None}
        chosen |= {row.component: row for row in rows if row.area == plant.area}
        absent = [component for component in COMPONENTS if component not in chosen]
        if absent:
            cause = f"review {plant.review} has no cost_index for {', '.join(absent)}"
            raise SettlementError(Message("missing_fact", cause))
        return [chosen[component] for component in COMPONENTS]

    @once
    def change(self, series: str, review: int) -> Step:
        """Compare the latest final values with the same part of the baseline period.

        That period is the calendar year of the latest value that was final when the review was filed.
        """
        final = self._final(series, self.year)
        latest = final[max(final)]
        baseline_year = _year(max(self._final(series, review)))
        cutoff = f"1 October {self.year - 1}"
        if _last_month(latest) < f"{self.year - 2}-10":
            self.warnings.append(
                f"the latest final value of {series} is for {_period(latest)}, over a year before "
                f"{cutoff}: is a later index_value missing?"
            )
        recent = [_period(latest)]
        if latest.month:
            recent = [add_months(latest.month, step) for step in range(1 - MONTHS_AVERAGED, 1)]
        years_back = _year(recent[-1]) - baseline_year
        baseline = [_years_before(period, years_back) for period in recent]
        absent = sorted({*recent, *baseline} - final.keys())
        if absent:
            cause = f"{series} has no index_value for {', '.join(absent)} that was final by {cutoff}"
            raise SettlementError(Message("missing_fact", cause))
        now = _average(f"latest {series}", [final[period] for period in recent])
        then = _average(f"{series} in the baseline period", [final[period] for period in baseline])
        return _change(f"change in {series}", PUBLIC, now=now, then=then)

    def _final(self, series: str, year: int) -> dict[str, IndexValue]:
        """Give the final values by period, as they stood on the 1 October before a Capability Year."""
        rows = self.series.get(series, [])
        frequencies = {(row.month is None, row.quarter is None) for row in rows}
        if len(frequencies) > 1:
            cause = f"{series} mixes annual, quarterly or monthly values: give each its own series"
            raise SettlementError(Message("conflicting_facts", cause))
        cutoff = date(year - 1, 10, 1)
        final = [row for row in rows if row.final and row.published <= cutoff]
        if not final:
            cause = f"{series} has no index_value that was final by 1 October {cutoff.year}"
            raise SettlementError(Message("missing_fact", cause))
        final.sort(key=lambda row: row.published)
        return {_period(row): row for row in final}


def _average(label: str, rows: Sequence[IndexValue]) -> Step:
    if len(rows) == 1:
        return recorded(label, rows[0], "value", unit="", audience=PUBLIC, section=SECTION)
    first, second, third = (cell(row, "value") for row in rows)
    return _average_of_three(label, PUBLIC, rows, first=first, second=second, third=third)

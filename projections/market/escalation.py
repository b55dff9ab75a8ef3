"""The peaking plant's gross cost, escalated by four weighted indices (5.14.1.2.2.1)."""

from collections.abc import Sequence
from datetime import date

from ledger.calendar import add_months, quarter_span
from ledger.errors import SettlementError
from ledger.exact import Q, plain, total
from ledger.facts.curve_update import COMPONENTS, CostIndex, IndexValue, PeakingPlant
from ledger.grouping import grouped
from ledger.lookup import Facts
from projections.market.review import RULES
from projections.missing import MissingInputs
from projections.once import once
from projections.trace import PUBLIC, Step

SECTION = "5.14.1.2.2.1"
MONTHS_AVERAGED = 3


def _period(row: IndexValue) -> str:
    return row.month or row.quarter or str(row.calendar_year)


def _last_month(row: IndexValue) -> str:
    return row.month or (quarter_span(row.quarter)[1] if row.quarter else f"{row.calendar_year}-12")


class Escalation:
    def __init__(self, facts: Facts, year: int) -> None:
        self.facts = facts
        self.year = year
        self.series = grouped(facts.about(IndexValue), lambda row: row.series)
        self.warnings: list[str] = []

    def gross_cost(self, plant: PeakingPlant) -> Step:
        first = _first_year_cost(plant)
        if self.year == plant.review:
            return first
        factor = self._factor(plant)
        label, value = f"{plant.area} gross cost", first.value * (1 + factor.value)
        return Step(label, value, "$/kW-year", PUBLIC, SECTION, "{} x (1 + {})", (first, factor))

    def _factor(self, plant: PeakingPlant) -> Step:
        """The sum of each index's percentage change times its weight."""
        rows = [row for row in self.facts.about(CostIndex, f"{self.year}-05") if row.review == plant.review]
        chosen = {row.component: row for area in (None, plant.area) for row in rows if row.area == area}
        if absent := [component for component in COMPONENTS if component not in chosen]:
            raise SettlementError(f"review {plant.review} has no cost_index for {', '.join(absent)}")
        indices, missing, terms = (
            [chosen[component] for component in COMPONENTS],
            MissingInputs(),
            list[Step | Q](),
        )
        if (weights := total(index.weight_pct for index in indices)) != 100:
            missing.add(
                f"the cost_index weights of review {plant.review} add up to {plain(weights)}, not 100"
            )
        for index in indices:
            with missing:
                terms += (index.weight_pct, self.change(index.series, plant.review))
        missing.check()
        value = total(i.weight_pct / 100 * self.change(i.series, plant.review).value for i in indices)
        label, formula = f"{plant.area} escalation factor", " + ".join(["{}% x {}"] * len(indices))
        return Step(label, value, "", PUBLIC, SECTION, formula, tuple(terms), indices)

    @once
    def change(self, series: str, review: int) -> Step:
        """The latest final values, against the same part of the baseline period.

        That period is the calendar year of the latest value that was final when the review was filed.
        """
        final = self._final(series, self.year)
        latest, baseline_year = final[max(final)], int(max(self._final(series, review))[:4])
        if _last_month(latest) < f"{self.year - 2}-10":
            self.warnings.append(
                f"the latest final value of {series} is for {_period(latest)}, over a year before "
                f"1 October {self.year - 1}: is a later index_value missing?"
            )
        recent = [_period(latest)]
        if latest.month:
            recent = [add_months(latest.month, step) for step in range(1 - MONTHS_AVERAGED, 1)]
        back = int(recent[-1][:4]) - baseline_year
        baseline = [f"{int(period[:4]) - back}{period[4:]}" for period in recent]
        if absent := sorted({*recent, *baseline} - final.keys()):
            raise SettlementError(
                f"{series} has no index_value for {', '.join(absent)} that was final by "
                f"1 October {self.year - 1}"
            )
        now = _average(f"latest {series}", [final[period] for period in recent])
        then = _average(f"{series} in the baseline period", [final[period] for period in baseline])
        value = now.value / then.value - 1
        return Step(f"change in {series}", value, "", PUBLIC, SECTION, "{} / {} - 1", (now, then))

    def _final(self, series: str, year: int) -> dict[str, IndexValue]:
        """By period, as they stood on the 1 October before a Capability Year."""
        rows, cutoff = self.series.get(series, []), date(year - 1, 10, 1)
        if len({(row.month is None, row.quarter is None) for row in rows}) > 1:
            raise SettlementError(
                f"{series} mixes annual, quarterly or monthly values: give each its own series"
            )
        rows = sorted(
            (row for row in rows if row.final and row.published <= cutoff), key=lambda r: r.published
        )
        if not rows:
            raise SettlementError(f"{series} has no index_value that was final by 1 October {cutoff.year}")
        return {_period(row): row for row in rows}


def _average(label: str, rows: Sequence[IndexValue]) -> Step:
    values = tuple(row.value for row in rows)
    formula = f"({' + '.join(['{}'] * len(rows))}) / {len(rows)}" if len(rows) > 1 else "as recorded"
    return Step(label, total(values) / len(rows), "", PUBLIC, SECTION, formula, values, rows)


def _first_year_cost(plant: PeakingPlant) -> Step:
    label = f"{plant.area} gross cost in the review's first year"
    if plant.gross_cost is not None:
        return Step(label, plant.gross_cost, "$/kW-year", PUBLIC, SECTION, "as recorded", (), [plant])
    if (printed := RULES["gross_cost"].get(str(plant.review), {}).get(plant.area)) is None:
        raise SettlementError(f"{plant} has no gross_cost, and the tariff prints none for that review")
    return Step(label, Q(printed), "$/kW-year", PUBLIC, "5.14.1.2.2.3", "from the tariff", (), [plant])
